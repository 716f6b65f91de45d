"""A dashboard server, and a user of it in Chromium. The benchmarks share these."""

import contextlib
import os
import re
import socket
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, FrameLocator, Locator, expect

expect.set_options(timeout=30_000)


@dataclass
class Server:
    url: str
    process: psutil.Process
    log: Path
    tile_url: str = ""

    def workers(self) -> list[psutil.Process]:
        return [one for one in self.process.children() if one.status() != psutil.STATUS_ZOMBIE]


@contextlib.contextmanager
def dashboard(folder: Path, **environment: str) -> Iterator[Server]:
    """`STSP_COMMAND` names another installation to start."""
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    own = os.environ.get("STSP_COMMAND")
    command = [own] if own else [sys.executable, "-m", "stsp"]
    offline = {"STSP_TILE_URL": "", "STSP_OVERPASS_URL": "unset", "STSP_NOMINATIM_URL": "unset"}
    folders = {"STSP_CACHE_DIR": str(folder / "cache"), "STSP_PLANS_DIR": str(folder / "plans")}
    chosen = {**os.environ, **offline, **folders, "STREAMLIT_SERVER_HEADLESS": "1", **environment}
    log = folder / "server.log"
    with (
        log.open("wb") as output,
        psutil.Popen(
            [*command, f"--port={port}"], cwd=folder, env=chosen, stdout=output, stderr=output
        ) as process,
    ):
        try:
            while not _listens(port):
                assert process.poll() is None, log.read_text()
                time.sleep(0.1)
            yield Server(f"http://127.0.0.1:{port}", process, log, chosen["STSP_TILE_URL"])
        finally:
            with contextlib.suppress(psutil.NoSuchProcess):
                process.kill()


def _listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class User:
    """One browser profile. Requests to anywhere but our servers are blocked and recorded."""

    def __init__(self, browser: Browser, server: Server, path: str = "", **options: Any) -> None:
        self.server, self.outside, self.errors = server, list[str](), list[str]()
        laptop = {"viewport": {"width": 1366, "height": 768}}
        self.context = browser.new_context(**(laptop | options))
        ours = filter(None, (f"{server.url}/", server.tile_url.partition("{")[0]))
        self.context.route(re.compile(f"^(?!{'|'.join(map(re.escape, ours))})https?:"), self._block)
        self.page = self.context.new_page()
        self.page.on("pageerror", lambda error: self.errors.append(str(error)))
        self.page.goto(server.url + path)

    def _block(self, route: Any) -> None:
        self.outside.append(route.request.url)
        route.abort()

    @property
    def map(self) -> FrameLocator:
        return self.page.locator("iframe[title=Map]").first.content_frame

    @property
    def verdict(self) -> Locator:
        return self.page.locator(".st-key-verdict")

    def on_map(self, script: str, argument: Any = None) -> Any:
        return self.map.locator("body").evaluate(f"(_, given) => {script}", argument)

    def pixel(self, lat: float, lon: float) -> tuple[float, float]:
        at = self.on_map("stsp.map.latLngToContainerPoint(given)", [lat, lon])
        frame = self.page.locator("iframe[title=Map]").first.bounding_box()
        assert frame is not None
        return frame["x"] + 1 + at["x"], frame["y"] + 1 + at["y"]

    def click_at(self, lat: float, lon: float) -> None:
        self.page.mouse.click(*self.pixel(lat, lon))

    def pins(self, kind: str = "stop") -> Locator:
        return self.map.locator(f".holder .pin.{kind}")

    def settled(self) -> None:
        """Wait until no run of the page is under way."""
        self.page.wait_for_timeout(150)
        expect(self.page.get_by_test_id("stApp")).to_have_attribute(
            "data-test-script-state", "notRunning"
        )

    def solved(self, served: int | None = None, by: str = "auto") -> None:
        if served is not None:
            expect(self.pins().filter(has_text=re.compile(r"\d"))).to_have_count(served)
        proved = re.compile(f"Proved optimal +(by auto, confirmed )?by {by} ")
        expect(self.verdict).to_contain_text("No stops yet" if served == 0 else proved)
        self.settled()

    def sees(self, text: str | re.Pattern[str]) -> None:
        expect(self.page.get_by_text(text).filter(visible=True).first).to_be_visible()

    def press(self, name: str, role: Any = "button") -> None:
        # An icon's name comes before a button's own.
        label = re.compile(rf"^(\w+ icon |[a-z_]+ )?{re.escape(name)}$")
        dialog = self.page.get_by_test_id("stDialog")
        within = dialog if dialog.count() and role != "option" else self.page
        within.get_by_role(role, name=label).filter(visible=True).first.click()
        self.settled()

    def choose(self, label: str, option: str) -> None:
        self.page.get_by_test_id("stSelectbox").filter(has_text=label).locator("input").click()
        self.press(option, "option")

    def fill(self, label: str, value: object) -> None:
        field = self.page.get_by_label(label, exact=True).filter(visible=True).first
        field.fill(str(value))
        field.blur()
        self.settled()

    def formulation(self, code: str) -> None:
        self.page.get_by_test_id("stSelectbox").filter(has_text="Formulation").locator(
            "input"
        ).click()
        self.page.get_by_role("option", name=f"({code})").click()
        self.settled()

    def within(self, popover: str, action: Callable[[], object]) -> None:
        self.press(popover)
        action()
        self.page.keyboard.press("Escape")

    def clear(self) -> None:
        self.within("Add stops", lambda: self.press("Remove all stops"))

    def rows(self, table: str) -> Locator:
        return self.page.get_by_role("table", name=table, exact=True).locator("tbody tr")

    def type_in(self, row: Locator, column: str, text: str) -> None:
        row.locator(f"[data-column='{column}']").press("Enter")
        row.locator("td.editable input").fill(text)
        self.page.keyboard.press("Enter")
        self.settled()

    def example(self, title: str) -> None:
        self.press("Examples")
        self.page.get_by_role("menuitem", name=title).click()
        self.settled()

    def upload(self, name: str, data: bytes) -> None:
        file: Any = {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        self.page.locator("input[type=file]").last.set_input_files(file)
        self.settled()

    def open_scenario(self, name: str, data: bytes) -> None:
        self.press("Plans")
        self.upload(name, data)
        expect(self.page.get_by_test_id("stDialog")).to_have_count(0)

    def download(self, label: str) -> bytes:
        with self.page.expect_download() as download:
            self.press(label)
        return download.value.path().read_bytes()

    def save(self, label: str = "Download the scenario") -> bytes:
        self.press("Save")
        data = self.download(label)
        self.page.keyboard.press("Escape")
        return data

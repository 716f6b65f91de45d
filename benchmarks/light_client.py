"""A user of the dashboard without a browser: it speaks Streamlit's WebSocket protocol."""

import asyncio
import contextlib
import json
from collections.abc import AsyncIterator, Callable
from typing import Any

from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import ClientConnection, connect

from stsp.ui.session import COOKIE


class LightClient:
    """Like the browser, it polls when told to, and names the large messages that it holds."""

    def __init__(self, socket: ClientConnection, page: str) -> None:
        self._socket, self._page_name, self._page_hash = socket, page, ""
        self._states: dict[str, WidgetState] = {}
        self._held: dict[str, ForwardMsg] = {}
        self._polls: dict[str, asyncio.Task[None]] = {}
        self._drawing: dict[tuple[int, ...], Any] = {}
        self._drawn = asyncio.Event()
        self._events_sent = 0
        # The deltas of the last run of the whole page that reached its end.
        self._page: list[Any] = []

    def elements(self, kind: str) -> list[Any]:
        return [getattr(delta.new_element, kind) for delta in self._deltas(kind)]

    def says(self, words: str) -> bool:
        return any(words in one.body for one in self.elements("markdown"))

    @property
    def map(self) -> dict[str, Any]:
        return dict(json.loads(self._map_delta().new_element.bidi_component.json))

    async def until(self, holds: Callable[[], object]) -> None:
        while not (self._page and holds()):
            self._drawn.clear()
            await self._drawn.wait()
            if faults := self.elements("exception"):
                raise RuntimeError(f"The page failed: {faults[0].message}")

    async def fill(self, label: str, value: float) -> None:
        (field,) = (one for one in self.elements("number_input") if one.label == label)
        self._states[field.id] = WidgetState(id=field.id, double_value=value)
        await self.rerun()

    async def use_map(self, **event: Any) -> None:
        """Returns once the whole page has been drawn with the event's effect."""
        self._events_sent += 1
        sent, delta = {"client": "light", "number": self._events_sent}, self._map_delta()
        value = {"events": {"client": "light", "list": [event | {"number": sent["number"]}]}}
        identity = delta.new_element.bidi_component.id
        self._states[identity] = WidgetState(id=identity, json_value=json.dumps(value))
        await self.rerun(delta.fragment_id)
        await self.until(lambda: self.map["seen"] == sent)

    async def rerun(self, fragment: str = "", *, is_poll: bool = False) -> None:
        message = BackMsg()
        state = message.rerun_script
        state.page_name, state.page_script_hash = self._page_name, self._page_hash
        state.fragment_id, state.is_auto_rerun = fragment, is_poll
        state.widget_states.widgets.extend(self._states.values())
        state.cached_message_hashes.extend(list(self._held)[-20:])
        await self._socket.send(message.SerializeToString())

    async def listen(self) -> None:
        try:
            async for data in self._socket:
                assert isinstance(data, bytes)
                self._take(ForwardMsg.FromString(data))
        finally:
            self._stop_polls()

    def _take(self, message: ForwardMsg) -> None:
        path = tuple(message.metadata.delta_path)
        if message.metadata.cacheable:
            self._held[message.hash] = message
        if message.ref_hash:
            self._held[message.ref_hash] = message = self._held.pop(message.ref_hash)
        match message.WhichOneof("type"):
            case "new_session":
                if not message.metadata.run.fragment_ids:
                    self._drawing = {}
                    self._stop_polls()
            case "navigation":
                self._page_hash = message.navigation.page_script_hash
            case "delta":
                self._drawing[path] = message.delta
            case "auto_rerun" if message.auto_rerun.fragment_id not in self._polls:
                poll = message.auto_rerun
                self._polls[poll.fragment_id] = asyncio.create_task(self._poll(poll))
            case "script_finished" if message.script_finished == message.FINISHED_SUCCESSFULLY:
                self._page = list(self._drawing.values())
                self._drawn.set()

    async def _poll(self, asked: Any) -> None:
        while True:
            await asyncio.sleep(asked.interval)
            await self.rerun(asked.fragment_id, is_poll=True)

    def _stop_polls(self) -> None:
        while self._polls:
            self._polls.popitem()[1].cancel()

    def _deltas(self, kind: str) -> list[Any]:
        return [delta for delta in self._page if delta.new_element.WhichOneof("type") == kind]

    def _map_delta(self) -> Any:
        parts = self._deltas("bidi_component")
        return next(d for d in parts if d.new_element.bidi_component.component_name == "stsp_map")


@contextlib.asynccontextmanager
async def visiting(url: str, token: str, page: str = "") -> AsyncIterator[LightClient]:
    """Opens the plan that the server keeps under `token`."""
    async with (
        connect(
            url.replace("http", "ws", 1) + "/_stcore/stream",
            additional_headers={"Cookie": f"{COOKIE}={token}"},
            max_size=None,
            ping_interval=None,
            proxy=None,
        ) as socket,
        asyncio.TaskGroup() as tasks,
    ):
        client = LightClient(socket, page)
        listening = tasks.create_task(client.listen())
        await client.rerun()
        yield client
        listening.cancel()

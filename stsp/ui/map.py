"""The map component: a scene goes out, and numbered events come back."""

from collections.abc import Callable, Sequence
from functools import cache, lru_cache
from importlib.resources import files
from typing import Any

import streamlit as st

from stsp.maps.page import map_page
from stsp.maps.scene import Scene
from stsp.streets.network import Network
from stsp.ui.session import current

Event = dict[str, Any]
Tool = tuple[str, str]

STAGE = "var(--stage)"
_page = lru_cache(maxsize=12)(map_page)
_STYLE = """iframe { display: block; width: 100%; min-height: 260px; box-sizing: border-box;
  border: 1px solid var(--st-border-color); border-radius: 8px; color: var(--st-text-color); }"""


def handle_events(key: str, handle: Callable[[Event], object]) -> bool:
    """Pass on each event of the map `key` exactly once, and say whether there was any.

    Call this before reading the plan.
    """
    session, handled = current(), False
    if not (events := (st.session_state.get(key) or {}).get("events")):
        return False
    with session.lock:
        for event in events["list"]:
            seen = seen_events(key)
            if seen.get("client") != events["client"] or event["number"] > seen["number"]:
                session.choices[f"{key}-seen"] = {
                    "client": events["client"],
                    "number": event["number"],
                }
                handle(event)
                handled = True
    return handled


def show_map(
    key: str,
    network: Network,
    scene: Scene,
    *,
    view: object = "",
    tools: Sequence[Tool] = (),
    height: str = STAGE,
) -> None:
    """The map stays where the user left it until `network` or `view` changes."""
    choices, page_id = current().choices, network.digest
    # The browser keeps the pages that it has been sent, and asks if it lacks one.
    asked = (st.session_state.get(key) or {}).get("missing")
    sent = choices.setdefault("pages-sent", set())
    is_new = page_id not in sent or (asked is not None and asked != choices.get(f"{key}-answered"))
    data = {
        "pageId": page_id,
        "page": _page(network) if is_new else None,
        "scene": scene.to_json(),
        "view": f"{page_id}/{view}",
        "tools": [{"id": tool, "label": label} for tool, label in tools],
        "height": height,
        "seen": seen_events(key),
    }
    component = st.components.v2.component("stsp_map", js=asset("map_host.js"), css=_STYLE)
    component(key=key, data=data, on_events_change=lambda: None, on_missing_change=lambda: None)
    sent.add(page_id)
    choices[f"{key}-answered"] = asked


@cache
def asset(name: str) -> str:
    return (files(__package__) / name).read_text("utf-8")


def seen_events(key: str) -> dict[str, Any]:
    """The last event that was handled, which a component may then stop sending."""
    return dict(current().choices.get(f"{key}-seen", {}))

"""One bad row at a time: retyped, matched, placed on the map or skipped."""

from functools import partial

import streamlit as st

from stsp.files.stops.cells import text_of
from stsp.files.stops.layout import cell_at
from stsp.files.stops.outcome import Fault, StopList
from stsp.files.stops.stop_list import as_retyped
from stsp.maps.scene import Marker, Scene
from stsp.streets.addresses.matching import Candidate
from stsp.streets.network import Network
from stsp.system.reading.text import excerpt
from stsp.ui import layout
from stsp.ui.importing.draft import Draft
from stsp.ui.map import Event, handle_events, show_map
from stsp.ui.session import bound, current
from stsp.ui.text import literal

_MAP, _PLACING = "import-map", "import-placing"
_MOST_CANDIDATES = 6


def take_map_clicks(draft: Draft) -> None:
    """Call this before reading the rows."""
    state = current().choices

    def handle(event: Event) -> None:
        key, fault = state.get(_PLACING, ("", None))
        if key != draft.key:
            return
        offered = {f"match-{n}": (c.lon, c.lat) for n, c in enumerate(_candidates(fault))}
        clicked = (round(event["lon"], 7), round(event["lat"], 7)) if "lon" in event else None
        if point := offered.get(event.get("id", ""), clicked):
            draft.choices.placed[fault.origin.index] = point
            del state[_PLACING]

    handle_events(_MAP, handle)


def is_placing(draft: Draft, faults: list[Fault]) -> bool:
    key, placing = current().choices.get(_PLACING, ("", None))
    return key == draft.key and bool(faults) and _in_hand(draft, faults) == placing.origin.index


def _in_hand(draft: Draft, faults: list[Fault]) -> int:
    rows, chosen = [one.origin.index for one in faults], current().choices.get(f"fault-{draft.key}")
    return next((row for row in rows if row == chosen), rows[0])


def show_faults(draft: Draft, found: StopList, faults: list[Fault]) -> None:
    choices, state = draft.choices, current().choices
    by_index = {fault.origin.index: fault for fault in faults}
    with st.container(border=True):
        index = _in_hand(draft, faults)
        with layout.toolbar():
            many = len(faults) > 1
            title = f"{len(faults):,} rows need your eye" if many else "1 row needs your eye"
            st.markdown(f"**{title}**", width="content")
            if many:
                st.selectbox(
                    "Row to mend",
                    by_index,
                    format_func=lambda one: str(by_index[one].origin),
                    label_visibility="collapsed",
                    width=320,
                    **bound("fault", index, partial(state.__setitem__, f"fault-{draft.key}")),
                )
                _offer_all(draft, faults)
        fault = by_index[index]
        st.warning(literal(str(fault)))
        _offer_remedies(draft, fault)
        if choices.streets and is_placing(draft, faults):
            state[_PLACING] = draft.key, fault
            _show_map(choices.streets, found, fault)


def _offer_all(draft: Draft, faults: list[Fault]) -> None:
    choices = draft.choices
    on_streets = {
        fault.origin.index: (fault.match.candidates[0].lon, fault.match.candidates[0].lat)
        for fault in faults
        if fault.match and fault.match.kind == "street"
    }
    if len(on_streets) > 1:
        label = f"Accept all {len(on_streets):,} street matches"
        st.button(label, on_click=choices.placed.update, args=(on_streets,))
    rows = [fault.origin.index for fault in faults]
    st.button(f"Skip all {len(rows):,}", on_click=choices.skipped.update, args=(rows,))


def _offer_remedies(draft: Draft, fault: Fault) -> None:
    choices, index, labels = draft.choices, fault.origin.index, draft.sheet.labels
    cells = as_retyped(draft.sheet, choices, index)

    def retype(column: int, text: str) -> None:
        choices.retyped.setdefault(index, {})[column] = text.strip()
        if fault.needs_position:
            choices.placed.pop(index, None)

    with layout.row():
        for column in fault.columns:
            label = excerpt(labels[column]) if column < len(labels) else "No heading"
            text = text_of(cell_at(cells, column))
            shown = bound(f"cell-{draft.key}-{index}-{column}", text, partial(retype, column))
            st.text_input(literal(label), width=260 if len(text) > 14 else 140, **shown)
        candidates = _candidates(fault)
        for number, one in enumerate(candidates):
            st.button(
                f"Use {f'{number + 1}: ' * (len(candidates) > 1)}{literal(one.label)}",
                key=f"use-{index}-{number}",
                on_click=choices.placed.update,
                args=({index: (one.lon, one.lat)},),
            )
        if fault.needs_position and choices.streets and not choices.streets.is_diagram:
            placing = {_PLACING: (draft.key, fault)}
            st.button("Place on the map", on_click=current().choices.update, args=(placing,))
        st.button("Skip this row", on_click=choices.skipped.add, args=(index,))


def _show_map(streets: Network, found: StopList, fault: Fault) -> None:
    (west, south), (east, north) = streets.position.min(axis=0), streets.position.max(axis=0)
    markers = [
        Marker([stop.lat, stop.lon], "dot", tip=stop.name)
        for stop in found.stops
        if stop.lat is not None and stop.lon is not None
        if south <= stop.lat <= north and west <= stop.lon <= east
    ]
    markers += [
        Marker([one.lat, one.lon], "candidate", str(number + 1), one.label, id=f"match-{number}")
        for number, one in enumerate(_candidates(fault))
    ]
    scene = Scene(markers=markers, caption=f"Click where {fault.origin} is.")
    view, tools = f"import-{fault.origin.index}", [("stop", "Place it")]
    show_map(_MAP, streets, scene, view=view, tools=tools, height="400px")


def _candidates(fault: Fault) -> tuple[Candidate, ...]:
    return fault.match.candidates[:_MOST_CANDIDATES] if fault.match else ()

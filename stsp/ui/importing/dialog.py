"""The import dialog: a preview, the doubts and bad rows, and what to make of the list."""

from dataclasses import replace
from functools import partial

import streamlit as st

from stsp.core.errors import InputError
from stsp.files.stops.choices import needed_by
from stsp.files.stops.columns import ADDRESS_ROLES, COORDINATE_ROLES
from stsp.files.stops.merging import Use, imported, rows_of
from stsp.files.stops.outcome import Fault, StopList, named
from stsp.files.stops.stop_list import read_stops
from stsp.plan import edits
from stsp.plan.case import Case, build_case
from stsp.plan.scenario import Scenario
from stsp.streets.network import Network
from stsp.streets.osm.area import around
from stsp.streets.snap import TooFarError
from stsp.ui import layout
from stsp.ui.importing.columns import show_columns
from stsp.ui.importing.draft import Draft, show_source
from stsp.ui.importing.mending import is_placing, show_faults, take_map_clicks
from stsp.ui.importing.preview import show_preview
from stsp.ui.importing.problem import Figures, ask_figures, chosen_problem, reason
from stsp.ui.session import Session, StreetRequest, bound, current, remembered
from stsp.ui.text import literal, show_warnings

_AWAY = "import-awaits-streets"
_USES: dict[Use, str] = {
    "new": "Start a new plan",
    "replace": "Replace the stops, keep my depot",
    "add": "Add to my stops",
}


@st.dialog("Import", width="large", on_dismiss=lambda: current().show_dialog())
def import_dialog(*, candidates: bool) -> None:
    session, slot = current(), f"import-{'candidates' if candidates else 'stops'}"
    if (draft := show_source(slot)) is None:
        return
    take_map_clicks(draft)
    use: Use = "candidates" if candidates else session.choices.get(f"use-{draft.key}", "new")
    found = _read(session, draft, use)
    # The rows that lie too far are known only once the plan is made, from the fields below them.
    rows, settings, ending = st.container(), st.container(), st.container()
    with settings:
        show_columns(draft.sheet, draft.choices, draft.key)
        _ask_questions(draft, found)
        figures = _ask_use(session, draft, found, use) if found.stops else None
    faults, case, notes = found.faults, None, list[str]()
    with ending:
        if found.stops:
            case, notes, far = _make_plan(session, draft, found, use, figures)
            faults = sorted([*faults, *far], key=lambda fault: fault.origin.index)
        show_warnings([*found.warnings, *(case.warnings if case else ())])
        if figures:
            notes.insert(0, reason(found, figures.fields["problem"]))
        _show_notes(draft, notes)
        if found.stops and _confirm(len(found.stops), case, faults, figures) and case:
            streets = None if use in ("add", "candidates") else case.streets
            session.edit(lambda _: case.scenario, streets)
            del session.choices[slot]
            session.show_dialog()
            st.rerun()
    with rows:
        _show_rows(session, draft, found, faults)


def _read(session: Session, draft: Draft, use: Use) -> StopList:
    """First to see which problem the columns ask for, and then as strictly as that one needs."""
    choices, streets = draft.choices, session.case.streets
    choices.streets = streets if isinstance(streets, Network) else None
    choices.depot_first = use == "new"
    choices.start = (session.scenario.start or 0) if use == "add" else None
    found = read_stops(draft.sheet, replace(choices, needed=()))
    if use == "candidates":
        return found
    needed = needed_by(chosen_problem(found, session.scenario, use, draft.key))
    if not needed:
        return found
    return replace(read_stops(draft.sheet, replace(choices, needed=needed)), filled=found.filled)


def _show_rows(session: Session, draft: Draft, found: StopList, faults: list[Fault]) -> None:
    if found.refusal:
        st.error(literal(found.refusal))
    elif found.stops or faults:
        # The map needs the room.
        if not is_placing(draft, faults):
            show_preview(draft, found, faults)
    else:
        st.error("There are no stops to import.")
    lost = sum(match.kind == "none" for match in found.matches.values())
    if 2 * lost > len(found.stops) + len(found.faults) and draft.choices.streets:
        with layout.toolbar():
            where = literal(draft.choices.streets.name)
            st.info(f"Most addresses are not in {where}.")
            if st.button("Choose other streets"):
                _go_for_streets(session, StreetRequest())
    if faults:
        show_faults(draft, found, faults)


def _ask_questions(draft: Draft, found: StopList) -> None:
    choices = draft.choices
    if found.is_projected:
        shown = bound(f"crs-{draft.key}", choices.crs, partial(setattr, choices, "crs"))
        st.text_input("Coordinate system", placeholder="EPSG:3067", width=240, **shown)
    for question in found.questions:
        answer = partial(choices.answers.__setitem__, question.key)
        st.selectbox(
            f":orange[**Please check.**] {literal(question.subject)} are",
            list(question.options),
            format_func=question.options.__getitem__,
            width=420,
            **bound(f"{question.key}-{draft.key}", question.taken, answer),
        )


def _ask_use(session: Session, draft: Draft, found: StopList, use: Use) -> Figures | None:
    if use == "candidates":
        return None
    st.radio(
        "What to do",
        _USES,
        format_func=_USES.__getitem__,
        horizontal=True,
        label_visibility="collapsed",
        **remembered(f"use-{draft.key}", "new"),
    )
    return ask_figures(found, session.scenario, use, draft.key)


def _make_plan(
    session: Session, draft: Draft, found: StopList, use: Use, figures: Figures | None
) -> tuple[Case | None, list[str], list[Fault]]:
    """The plan as it would be, what was assumed, and the rows that lie too far."""
    fields, each = (figures.fields, figures.each) if figures else (None, None)
    try:
        scenario, notes = imported(session.case, found, use, fields, each)
        return build_case(scenario, session.case.streets, candidates=use == "candidates"), notes, []
    except TooFarError as error:
        far = rows_of(session.case, found, use, error.spots)
        is_whole = not (found.faults or (figures and figures.missing))
        _offer_remedies(session, draft, scenario, error, is_whole)
    except InputError as error:
        st.error(literal(str(error)))
        far = []
    columns = draft.choices.columns or draft.sheet.columns
    roles = ADDRESS_ROLES if found.matches else COORDINATE_ROLES
    where = tuple(sorted(columns[role] for role in roles if role in columns))
    cause = "it is too far from these streets."
    faults = [Fault(origin, cause, where, needs_position=True) for origin in far]
    return None, [], faults if len(far) < len(found.stops) else []


def _offer_remedies(
    session: Session, draft: Draft, scenario: Scenario, error: TooFarError, is_whole: bool
) -> None:
    choices = draft.choices
    st.error(literal(str(error)))
    with layout.row():
        if error.swap_fits:
            swap = partial(setattr, choices, "swapped", not choices.swapped)
            st.button("Swap latitude and longitude", type="primary", on_click=swap)
        if st.button("Get the streets around these stops"):
            located = edits.by_coordinates(replace(session.case, scenario=scenario))
            places = (located.depot, *located.stops, *located.candidates)
            try:
                area = around([(place.lon or 0, place.lat or 0) for place in places])
            except InputError as problem:
                st.error(literal(str(problem)))
                return
            _go_for_streets(session, StreetRequest(area, located if is_whole else None))


def _go_for_streets(session: Session, request: StreetRequest) -> None:
    session.choices[_AWAY] = session.dialog, request.scenario
    session.streets, session.dialog = request, "streets"
    st.rerun()


def resume_import(session: Session) -> None:
    """Come back from choosing streets, unless the list has been opened on them."""
    if not session.dialog and _AWAY in session.choices:
        dialog, scenario = session.choices.pop(_AWAY)
        if scenario and scenario.stops == session.scenario.stops:
            session.choices.pop(f"import-{dialog}", None)
        else:
            session.show_dialog(dialog)


def _show_notes(draft: Draft, notes: list[str]) -> None:
    choices, sheet = draft.choices, draft.sheet
    notes = notes + ["Latitude and longitude have been swapped."] * choices.swapped
    if choices.columns not in (None, sheet.columns):
        notes.append("The columns are as you corrected them.")
    if text := " ".join(notes).strip():
        st.caption(literal(text))
    if choices.skipped:
        with layout.toolbar():
            rows = [f"{sheet.table.unit} {sheet.rows[n][0]}" for n in sorted(choices.skipped)]
            st.markdown(f"Skipped: {named(rows)}.", width="content")
            st.button("Bring back", type="tertiary", on_click=choices.skipped.clear)


def _confirm(count: int, case: Case | None, faults: list[Fault], figures: Figures | None) -> bool:
    missing = figures.missing if figures else []
    with layout.toolbar():
        label = f"Import {count:,} {'rows' if count > 1 else 'row'}"
        pressed = st.button(label, type="primary", disabled=bool(faults or missing or not case))
        if faults:
            st.caption("First mend or skip each marked row.")
        elif missing:
            st.caption(f"First fill in: {', '.join(missing)}.")
    return pressed

"""The formulations side by side: a table that fills in, and two charts."""

from functools import partial
from typing import Any

import streamlit as st

from stsp.files.exports import as_csv
from stsp.plan import figures
from stsp.studies.batch import Batch
from stsp.teaching.comparison import Row, compare_formulations
from stsp.ui import charts, layout
from stsp.ui.formulations.subject import Subject
from stsp.ui.session import remembered
from stsp.ui.text import without_settings
from stsp.ui.work import batch_pool, batch_progress, work

# The others have far larger models on a real network.
_QUICK = ("classical", "scf", "scf-strong", "mcf", "legs", "legs-arc-clocks", "tsp-mtz")
_WITH_CUTS = ("classical", "tsp-dfj")
_STATUS = {"optimal": "proved optimal", "feasible": "not proved", "unknown": "no route"}


def show_race(subject: Subject) -> None:
    small = not subject.graph.is_fleet and subject.graph.steps[-1].arc_count <= 40
    default = [
        name
        for name in subject.names
        if name in _QUICK or (small and name.startswith("ts") and "-" not in name)
    ]
    batch: Batch[str, Row] | None = work().get("race", subject.key)
    with layout.row():
        key = f"racers-{subject.case.problem.kind}-{small}"
        names = st.pills(
            "Formulations",
            subject.names,
            selection_mode="multi",
            label_visibility="collapsed",
            **remembered(key, default),
        )
        if (batch is None or batch.done()) and st.button("Run", type="primary", disabled=not names):
            chosen = [name for name in subject.names if name in names]
            begin = partial(
                compare_formulations, subject.graph, chosen, batch_pool(), subject.time_limit
            )
            work().start("race", subject.key, begin)
            st.rerun()
    if batch is None:
        st.info(
            "Choose formulations and press **Run**. Each is built "
            "and solved now, on the same graph."
        )
        return
    work().settle(batch, 0)
    batch_progress(batch, "race")
    found = batch.so_far()
    if rows := [found[name] for name in subject.names if name in found]:
        _show(subject, rows, {row.formulation for row in rows} - set(batch.results))


def _show(subject: Subject, rows: list[Row], running: set[str]) -> None:
    case = subject.case
    title, unit = figures.objective_unit(case)
    values = [row.objective for row in rows if row.objective is not None]
    best = (max if case.problem.maximises else min)(values, default=None)
    target = "optimum" if any(row.status == "optimal" for row in rows) else "best route"
    table = [_cells(row, best, unit, row.formulation in running) for row in rows]
    number = st.column_config.NumberColumn
    columns: dict[str, Any] = {
        name: number(format="localized") for name in ("Variables", "Constraints", "Non-zeros")
    }
    columns |= {name: number(format="%.2f") for name in ("Build (s)", "Solve (s)")}
    columns["LP gap (%)"] = number(
        format="%.1f", help=f"How far the LP bound is from the {target}."
    )
    for name in ("LP bound", "Best"):
        columns[name] = number(f"{name} {title.partition(' ')[2]}", format="%.2f")
    columns["Cuts"] = number(
        format="localized", help="Connectivity cuts added in the solve, beyond the constraints."
    )
    columns["Nodes"] = number(format="localized", help="Branch-and-bound nodes.")
    height = layout.table_height(len(table), 13)
    st.dataframe(
        table, column_config=columns, hide_index=True, row_height=30, height=height, placeholder=""
    )
    if with_cuts := [row.formulation for row in rows if row.formulation in _WITH_CUTS]:
        st.caption(
            f"The LP bound of {' and '.join(with_cuts)} is after all its connectivity cuts, which "
            "are part of that model. The other LP bounds have no added cuts."
        )
    if late := [r.formulation for r in rows if r.lp_bound is None and r.objective is not None]:
        st.caption(f"The time limit was too short for the LP of {' and '.join(late)}.")
    left, right = st.columns(2)
    with left:
        st.markdown(f"**LP bound** against the {target} (grey line). Closer is stronger.")
        bounds = [
            {"formulation": r.formulation, "value": r.lp_bound / unit}
            for r in rows
            if r.lp_bound is not None
        ]
        if bounds:
            charts.show(
                charts.bounds_against_optimum(
                    bounds, title, None if best is None else best / unit, subject.names
                )
            )
    with right:
        st.markdown("**Best route** (solid) **and bound** (dashed). They meet at the proof.")
        history = [
            {
                "formulation": row.formulation,
                "seconds": seconds,
                "side": side,
                "value": value / unit,
            }
            for row in rows
            for seconds, *pair in row.history
            for side, value in zip(("best route", "bound"), pair, strict=True)
            if value is not None
        ]
        if history:
            charts.show(charts.progress_in_time(history, title, subject.names))
    headings = [f"{name}: {title}" if name in ("LP bound", "Best") else name for name in table[0]]
    data = as_csv(headings, (row.values() for row in table))
    st.download_button("Download the table", data, "formulations.csv", on_click="ignore")


def _cells(row: Row, best: float | None, unit: float, running: bool) -> dict[str, Any]:
    model, note = row.model, without_settings(row.note)
    gap = 100 * abs(best - row.lp_bound) / abs(best) if best and row.lp_bound is not None else None
    return {
        "Formulation": row.formulation,
        "Variables": model and model.variables,
        "Constraints": model and model.constraints,
        "Non-zeros": model and model.nonzeros,
        "Cuts": model and model.cuts,
        "LP bound": None if row.lp_bound is None else row.lp_bound / unit,
        "LP gap (%)": gap,
        "Best": None if row.objective is None else row.objective / unit,
        "Nodes": model and model.search_nodes,
        "Build (s)": model and model.build_seconds,
        "Solve (s)": model and max(0.0, row.seconds - model.build_seconds),
        "Status": "running" if running else note or _STATUS.get(row.status, row.status),
    }

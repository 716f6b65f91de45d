"""A compiled model as the text of an `.lp` or `.mps` file.

HiGHS's own writer gives what GLPK refuses: rows without terms, a constant in the objective, and
OBJSENSE. These files keep to what both read.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import highspy
import numpy as np
from scipy.sparse import csc_array, csr_array

from stsp.formulations.model import Model

_TERMS_A_LINE = 6
_RELATIONS = {"E": "=", "L": "<=", "G": ">="}


@dataclass(frozen=True)
class _Column:
    name: str
    cost: float
    lower: float
    upper: float
    whole: bool = False


@dataclass(frozen=True)
class _Row:
    name: str
    # As MPS has it: E, L or G.
    relation: str
    limit: float
    # Each term's coefficient and column.
    terms: list[tuple[float, int]]


def name_of(model: Model, part: Any) -> str:
    """A variable's or a constraint's name, such as x(tail_head_key)."""
    whole = part.parent_component()
    graph = model.owner_of(whole).data.graph
    name = str(whole.name)
    if not whole.is_indexed():
        return name
    kinds = [
        kind for one in whole.index_set().subsets() for kind in re.findall("[a-z]+", one.local_name)
    ]
    words = []
    for kind, value in zip(kinds, np.atleast_1d(part.index()).tolist(), strict=True):
        if kind == "arc":
            words.append("_".join(map(str, graph.label(value))))
        elif kind == "node":
            words.append(str(graph.ids[value]))
        else:
            words.append(f"{kind}{value + (kind in ('stop', 'v'))}")
    # A minus sign would end the name. Negative ids are doors.
    return f"{name}({','.join(words)})".replace("-", "door")


def model_text(
    lp: Any, column_names: list[str], row_names: list[str], suffix: str, *, contradictory: bool
) -> bytes:
    """`lp` is HiGHS's. A model that was found `contradictory` is written as one that is."""
    whole = [kind == highspy.HighsVarType.kInteger for kind in lp.integrality_]
    parts = (lp.col_cost_, lp.col_lower_, lp.col_upper_, whole or [False] * lp.num_col_)
    columns = [_Column(*one) for one in zip(_distinct(column_names), *parts, strict=True)]
    rows = list(_rows(lp, _distinct(row_names)))
    if lp.offset_ or not columns:
        columns.append(_Column("constant", lp.offset_, 1, 1))
    if contradictory or not rows:
        rows.append(_Row("impossible" if contradictory else "trivial", "G", contradictory, []))
    maximises = lp.sense_ == highspy.ObjSense.kMaximize
    lines = (_lp if suffix == ".lp" else _mps)(columns, rows, maximises)
    return "".join(f"{line}\n" for line in lines).encode()


def _distinct(names: list[str]) -> list[str]:
    """A constraint with two sides makes two rows."""
    seen, distinct = Counter[str](), []
    for name in names:
        seen[name] += 1
        distinct.append(name if seen[name] == 1 else f"{name}_{seen[name]}")
    return distinct


def _rows(lp: Any, names: list[str]) -> Iterator[_Row]:
    held = lp.a_matrix_
    layout = csc_array if held.format_ == highspy.MatrixFormat.kColwise else csr_array
    matrix = layout((held.value_, held.index_, held.start_), (lp.num_row_, lp.num_col_)).tocsr()
    terms = list(zip(matrix.data.tolist(), matrix.indices.tolist(), strict=True))
    for row, (name, low, high) in enumerate(zip(names, lp.row_lower_, lp.row_upper_, strict=True)):
        own = terms[matrix.indptr[row] : matrix.indptr[row + 1]]
        if math.isfinite(low):
            yield _Row(name, "E" if low == high else "G", low, own)
        elif math.isfinite(high):
            yield _Row(name, "L", high, own)


def _number(value: float) -> str:
    """Every digit, so that the file is the model."""
    return repr(float(value) + 0.0).removesuffix(".0")


def _bounds(column: _Column) -> tuple[float, float]:
    """GLPK wants an integer's bounds whole."""
    if not column.whole:
        return column.lower, column.upper
    return float(np.ceil(column.lower - 1e-9)), float(np.floor(column.upper + 1e-9))


def _lp(columns: list[_Column], rows: list[_Row], maximises: bool) -> Iterator[str]:
    def total(terms: Iterable[tuple[float, int]]) -> str:
        words = [
            f"{'-' if value < 0 else '+'}{_number(abs(value))} {columns[column].name}"
            for value, column in list(terms) or [(0, 0)]
        ]
        starts = range(0, len(words), _TERMS_A_LINE)
        return "\n  ".join(" ".join(words[start : start + _TERMS_A_LINE]) for start in starts)

    yield "max" if maximises else "min"
    yield f" obj: {total((one.cost, at) for at, one in enumerate(columns) if one.cost)}"
    yield "st"
    for row in rows:
        yield f" {row.name}: {total(row.terms)} {_RELATIONS[row.relation]} {_number(row.limit)}"
    yield "bounds"
    for column in columns:
        lower, upper = _bounds(column)
        if upper < math.inf:
            yield f" {_number(lower)} <= {column.name} <= {_number(upper)}"
        elif lower:
            yield f" {column.name} {'free' if lower == -math.inf else f'>= {_number(lower)}'}"
    if whole := [f" {column.name}" for column in columns if column.whole]:
        yield from ("general", *whole)
    yield "end"


def _mps(columns: list[_Column], rows: list[_Row], maximises: bool) -> Iterator[str]:
    """Free MPS, since the names are long."""
    if maximises:
        yield "* MPS minimises, so the objective is negated. The best value is minus the optimum."
    yield from ("NAME stsp", "ROWS", " N obj", *(f" {row.relation} {row.name}" for row in rows))
    entries = {one.name: [("obj", -one.cost if maximises else one.cost)] for one in columns}
    for row in rows:
        for value, at in row.terms:
            entries[columns[at].name].append((row.name, value))
    yield "COLUMNS"
    for whole, run in groupby(columns, key=lambda column: column.whole):
        yield from [" MARKER 'MARKER' 'INTORG'"] * whole
        for column in run:
            for name, value in entries[column.name]:
                yield f" {column.name} {name} {_number(value)}"
        yield from [" MARKER 'MARKER' 'INTEND'"] * whole
    yield from ("RHS", *(f" RHS {row.name} {_number(row.limit)}" for row in rows if row.limit))
    yield "BOUNDS"
    for column in columns:
        # Both are always given, since readers differ on an integer's default bounds.
        lower, upper = _bounds(column)
        name = f"BOUND {column.name}"
        yield f" LO {name} {_number(lower)}" if lower > -math.inf else f" MI {name}"
        yield f" UP {name} {_number(upper)}" if upper < math.inf else f" PL {name}"
    yield "ENDATA"

"""Solomon's tables of customers, and Dumas's instances as a matrix or as such a table."""

import re

import numpy as np

from stsp.core.arrays import Floats
from stsp.core.errors import InputError
from stsp.files.instances.instance import Instance, node_ids
from stsp.files.instances.numbers import read_amount, read_count, read_numbers, require_few_nodes
from stsp.files.instances.weights import METRICS, TENTHS

CUSTOMER_HEADING = re.compile(r"^[ \t]*+CUST[ \t]++NO\b.*+", re.MULTILINE | re.IGNORECASE)
_VEHICLES = re.compile(r"NUMBER\s++CAPACITY\s++(\S++)\s++(\S++)", re.IGNORECASE)
# As Solomon's own pages give them.
_VEHICLES_BY_LINE = re.compile(r"NUMBER\s++(\S++)\s++CAPACITY\s++(\S++)", re.IGNORECASE)
_LINE = re.compile(r"\S.*")
_COLUMNS, _END_MARK = 7, 999


def read_matrix_with_windows(text: str) -> Instance:
    """The number of nodes, the matrix, and a window for each node. The first is the depot."""
    first, *rest = text.split(maxsplit=1)
    require_few_nodes(size := read_count(first, "the number of nodes"))
    where = f"the matrix with its windows, for {size:,} nodes,"
    values = read_numbers("".join(rest), size * (size + 2), where)
    matrix, windows = values[: size * size].reshape(size, size), values[size * size :]
    words = "Distances and times are the file's own matrix, without its diagonal."
    instance = Instance("", "time_windows", np.arange(size), matrix, [words])
    instance.limits["horizon"] = instance.set_windows(windows[::2], windows[1::2])
    return instance


def read_customer_table(text: str) -> Instance:
    """With vehicles it is Solomon's, and without them Dumas's. The first row is the depot."""
    heading = CUSTOMER_HEADING.search(text)
    if heading is None:
        raise InputError("it has no table of customers, under CUST NO. It may be cut short.")
    top, rows = text[: heading.start()], _rows(text[heading.end() :])
    vehicles = _VEHICLES.search(top) or _VEHICLES_BY_LINE.search(top)
    if not vehicles and re.search("VEHICLE|CAPACITY", top, re.IGNORECASE):
        raise InputError("the NUMBER and CAPACITY of its vehicles cannot be read.")
    ids = node_ids(rows[:, 0], "the table of customers")
    order = np.argsort(ids)
    points, (demand, earliest, latest, service) = rows[order, 1:3], rows[order, 3:].T
    metric = TENTHS if vehicles else METRICS["FLOOR_2D"]
    instance = Instance(
        title=top.strip().partition("\n")[0].strip("! \t")[:100],
        problem="fleet" if vehicles else "time_windows",
        ids=ids[order],
        matrix=metric.matrix(points),
        conventions=[f"Distances and times are {metric.words}."],
        position=points,
        depot=int(order.argmin()),
        columns={"service": service},
    )
    horizon = instance.set_windows(earliest, latest)
    if vehicles:
        count, capacity = read_count(vehicles[1], "NUMBER"), read_amount(vehicles[2], "CAPACITY")
        instance.columns["demand"] = demand
        instance.limits["vehicles"] = [{"count": count, "capacity": capacity, "horizon": horizon}]
        instance.conventions.append("Distance alone counts, not the number of vehicles.")
    else:
        instance.limits["horizon"] = horizon
        instance.unused += ["The demands are not used: the file gives no capacity."] * bool(
            demand.any()
        )
    return instance


def _rows(text: str) -> Floats:
    require_few_nodes(count := sum(1 for _ in _LINE.finditer(text)) - _has_end_mark(text))
    if not count:
        raise InputError("its table of customers is empty. It may be cut short.")
    rows = [
        read_numbers(line[0], _COLUMNS, f"row {number} of the table of customers")
        for number, line in enumerate(_LINE.finditer(text), 1)
    ]
    return np.array(rows[:count])


def _has_end_mark(text: str) -> bool:
    """Dumas's tables end with a customer 999 that is all zeros."""
    last = text.rstrip().rpartition("\n")[2]
    return bool(re.fullmatch(rf"\s*+{_END_MARK}(\s++[0.]++){{6}}", last))

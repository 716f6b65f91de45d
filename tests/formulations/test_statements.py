"""The maths that a model shows is true of the model that was built."""

import re

import pytest

from stsp import Graph, Orienteering, Profitable, Stop, TimeWindows, Tour
from stsp.formulations.instance import Instance
from stsp.formulations.registry import FORMULATIONS

EDGES = [(0, 1, 1), (1, 2, 5), (2, 3, 1), (1, 3, 9)]
TWO_WAY = Graph.from_arcs([*EDGES, *((head, tail, cost) for tail, head, cost in EDGES)])
ONE_WAY = Graph.from_arcs([(0, 1, 1), (1, 2, 1), (2, 3, 1), (3, 0, 1)])


def built(name, problem):
    model = FORMULATIONS[name].build(Instance(problem))
    return model.pyomo, "\n".join(f"{one.maths} {one.meaning}" for one in model.statements)


def weight(row, variable):
    """The size of a variable's coefficient in a row."""
    variable.model().g[row.index()].set_value(0)
    variable.set_value(1)
    return abs(row.body())


@pytest.mark.parametrize(
    ("graph", "name", "stated"),
    [
        (TWO_WAY, "ts1", "K = |A| = 8"),
        (TWO_WAY, "ts2", "K = 2(n-1) = 6"),
        (ONE_WAY, "ts1", "K = (m+1)(n-1) = 12"),
        (ONE_WAY, "ts2", r"p\,(n+1-p) = 6"),
    ],
)
def test_a_staged_model_states_its_number_of_stages(graph, name, stated):
    model, text = built(name, Tour(graph, 0, [Stop(1), Stop(2), Stop(3)]))
    assert stated in text
    assert len(model.stage) == int(stated.split()[-1])


@pytest.mark.parametrize("limit", [20, 10**6])
def test_a_lowered_budget_is_stated(limit):
    model, text = built("scf", Orienteering(TWO_WAY, 0, [Stop(2, prize=1)], budget=limit))
    used = weight(model.affordable[0], model.x[0]) + TWO_WAY.cost[0]
    assert used == min(limit, 32)
    assert re.findall(r"U is lowered to (\d+)", text) == ["32"] * (limit > 32)


@pytest.mark.parametrize("limit", [4, 100])
def test_a_lowered_capacity_is_stated(limit):
    stops = [Stop(node, prize=20, demand=3) for node in (2, 3)]
    model, text = built("scf", Profitable(TWO_WAY, 0, stops, capacity=limit))
    assert weight(model.loaded[0], model.x[0]) == min(limit, 6)
    assert re.findall(r"Q is lowered to (\d+)", text) == ["6"] * (limit > 6)


@pytest.mark.parametrize("limit", [5, 10**6])
def test_the_horizon_is_stated_as_used(limit):
    model, text = built("legs", TimeWindows(ONE_WAY, 0, [Stop(2)], horizon=limit))
    assert f"T = {model.B[2].ub:g} " in text
    assert ("The horizon is lowered" in text) == (model.B[2].ub < limit) == (limit > 5)

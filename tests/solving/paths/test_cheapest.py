import numpy as np
import pytest

from stsp.core.graph import Graph
from stsp.solving.paths import cheapest
from stsp.solving.paths.cheapest import StopPaths
from tests.instances import random_problem


def floyd(graph):
    cost = np.where(np.eye(graph.node_count), 0.0, np.inf)
    np.minimum.at(cost, (graph.tail, graph.head), graph.cost)
    for via in range(graph.node_count):
        cost = np.minimum(cost, cost[:, [via]] + cost[via])
    return cost


@pytest.mark.parametrize("kept_entries", [0, 10**6])
def test_paths_are_connected_and_cheapest_whether_or_not_trees_are_kept(kept_entries, monkeypatch):
    monkeypatch.setattr(cheapest, "_KEPT_TREE_ENTRIES", kept_entries)
    for seed in range(40):
        problem = random_problem("tour", seed, most_nodes=12)
        graph, terminals = problem.graph, problem.terminals
        paths = StopPaths(graph, terminals)
        assert np.array_equal(paths.cost, floyd(graph)[np.ix_(terminals, terminals)])
        used = set()
        for i, j in np.ndindex(paths.cost.shape):
            arcs = paths.arcs(i, j)
            assert [terminals[i], *graph.head[arcs]] == [*graph.tail[arcs], terminals[j]]
            assert graph.cost[arcs].sum() == paths.cost[i, j]
            used.update(arcs)
        assert set(np.flatnonzero(paths.arcs_of(np.isfinite(paths.cost)))) == used


def test_an_unreachable_terminal_has_no_cost_and_no_path():
    paths = StopPaths(Graph.from_arcs([(0, 1, 2)]), [0, 1])
    assert paths.cost.tolist() == [[0, 2], [np.inf, 0]]
    with pytest.raises(ValueError, match="No path"):
        paths.arcs(1, 0)


def test_measuring_stops_at_the_deadline_and_can_go_on(monkeypatch):
    monkeypatch.setattr(cheapest, "_BATCH_NODES", 1)
    paths = StopPaths(Graph.from_arcs([(0, 1, 2), (1, 0, 3)]), [0, 1])
    assert not paths.measure(expired=lambda: True)
    assert paths.cost.tolist() == [[0, 2], [3, 0]]


@pytest.mark.parametrize("most_arcs", [0, 10**9], ids=["on the core", "on the graph"])
@pytest.mark.parametrize("search", ["plain", "compiled", "compiled, with no trees kept"])
def test_shortcuts_unpack_to_the_same_costs_and_times(most_arcs, search, monkeypatch):
    monkeypatch.setattr(cheapest, "_MOST_UNCOMPILED_ARCS", 10**9 if search == "plain" else -1)
    monkeypatch.setattr(cheapest, "_MOST_ARCS_WITHOUT_CORE", most_arcs)
    for seed in range(60):
        problem = random_problem("tour", seed, most_nodes=30)
        graph, terminals = problem.graph, problem.terminals
        paths = StopPaths(graph, terminals, 2, keeps_trees="no trees" not in search)
        assert np.array_equal(paths.cost, floyd(graph)[np.ix_(terminals, terminals)])
        for (i, j), seconds in np.ndenumerate(paths.times()):
            arcs = paths.arcs(i, j)
            assert [terminals[i], *graph.head[arcs]] == [*graph.tail[arcs], terminals[j]]
            assert (graph.cost[arcs].sum(), graph.time[arcs].sum()) == (paths.cost[i, j], seconds)

"""A problem as the methods take it: without turn rules, and without what no route can use."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from stsp.core.arrays import Ints
from stsp.core.errors import InputError
from stsp.core.graph import Graph
from stsp.core.problems import KerbStop, Problem, Stop, served_at
from stsp.core.result import Partial, Result, Skipped
from stsp.core.route import Route, drive
from stsp.core.states import StateGraph, state_graph
from stsp.solving.search import Search


def states_of(problem: Problem) -> StateGraph:
    kerbs = [stop.arc for stop in problem.stops if isinstance(stop, KerbStop)]
    watched = np.array(kerbs, dtype=np.int64)
    return state_graph(problem.graph, timed=problem.timed, watched=watched)


class Reachable:
    """In `problem`, every node lies on a route, and a stop may have several.

    Unless the route is closed, it ends at a node of its own that no arc leaves.
    """

    def __init__(self, whole: Problem, states: StateGraph | None = None) -> None:
        self.whole, states = whole, states or states_of(whole)
        self.has_states = len(states.node) > whole.graph.node_count
        start, by_node = states.free(whole.terminals[0]), StatesByNode(whole.graph, states)
        options = [by_node.serving(stop) for stop in whole.stops]
        if whole.end == "anywhere":
            ends = np.unique(np.concatenate([[start], *options]))
        else:
            ends = by_node.at(whole.finish)
        closed = ends.tolist() == [start] and whole.end != "anywhere"
        graph = states.graph if closed else _with_finish(states.graph, ends)
        finish = start if closed else graph.node_count - 1
        inside = graph.between(start, finish)
        self.can_end = bool(inside[start])
        inside[[start, finish]] = True
        part, arcs = graph.subgraph(inside)
        # For each arc, the original one, or -1 for a step into the finish.
        self.arcs: Ints = np.append(states.arc, np.full(len(ends), -1))[arcs]
        # For each node, the original one.
        self.nodes: Ints = np.append(states.node, states.node[ends[0]])[np.flatnonzero(inside)]
        options = [graph.ids[some[inside[some]]] for some in options]
        self.stops = [stop for stop, nodes in enumerate(options) if len(nodes)]
        self.lost = [stop for stop, nodes in enumerate(options) if not len(nodes)]
        self.problem = replace(
            whole,
            graph=part,
            depot=int(graph.ids[start]),
            stops=[served_at(whole.stops[stop], options[stop].tolist()) for stop in self.stops],
            end=None if closed else int(graph.ids[finish]),
        )

    @property
    def is_impossible(self) -> bool:
        return not self.can_end or (bool(self.lost) and not self.whole.maximises)

    def require_whole(self) -> None:
        """For work that has no infeasible result to give."""
        if self.is_impossible:
            raise InputError(self.impossible("").notes[0])

    def impossible(self, formulation: str) -> Result:
        whole, lost = self.whole, self.lost if self.can_end else []
        names = whole.describe_all(lost)
        onward = {None: " and back", "anywhere": ""}.get(whole.end, " and on to the end")  # type: ignore[arg-type]
        legal = "legal " * self.has_states
        note = f"No {legal}route leads from the depot to {names + onward if lost else 'the end'}."
        return Result(
            problem=whole.kind,
            formulation=formulation,
            status="infeasible",
            conflict=tuple(lost),
            notes=(note,),
        )

    def kept(self, order: Iterable[int]) -> list[int]:
        """Those of the whole problem's stops that are here, each once, as numbered here."""
        place = {stop: index for index, stop in enumerate(self.stops)}
        return [place[stop] for stop in dict.fromkeys(order) if stop in place]

    def restored(
        self, arcs: Iterable[int], served: Iterable[tuple[int, int]], *, partial: bool = False
    ) -> Route:
        """Drive a walk on the original graph, given its arcs there. A -1 among them is skipped."""
        walk, visits = [arc for arc in arcs if arc >= 0], list(served)
        if self.whole.end == "anywhere":
            del walk[visits[-1][1] if visits else 0 :]
        served = [(self.stops[stop], min(after, len(walk))) for stop, after in visits]
        return drive(self.whole, walk, served, partial=partial)

    def renumbered(self, result: Result) -> Result:
        """With the skipped and conflicting stops numbered as in the whole problem."""
        skipped = [replace(skip, stop=self.stops[skip.stop]) for skip in result.skipped]
        lost = "No route leads there from the depot, and on to the route's end."
        skipped += [Skipped(stop, "unreachable", lost) for stop in self.lost]
        return replace(
            result,
            skipped=tuple(sorted(skipped, key=lambda skip: skip.stop)),
            conflict=tuple(self.stops[stop] for stop in result.conflict),
        )

    def result(self, search: Search, formulation: str) -> Result:
        """The search's state, with its route driven again on the original graph."""
        graph, model, best = self.whole.graph, search.model, search.best
        if model and model.assist:
            sizes = {"network_junctions": graph.node_count, "network_arcs": graph.arc_count}
            model = replace(model, on_states=self.has_states, **sizes)  # type: ignore[arg-type]
        result = Result(
            problem=self.whole.kind,
            formulation=formulation,
            status=search.status(),
            bound=None if search.infeasible else search.valid_bound(),
            model=model,
            notes=search.all_notes(),
        )
        if best is None and search.partial:
            some, left = search.partial
            route = self.restored(self.arcs[list(some.arcs)].tolist(), some.served, partial=True)
            left_over = tuple(replace(skip, stop=self.stops[skip.stop]) for skip in left)
            late = search.later_end and search.later_end - self.whole.limit("horizon")
            return replace(
                result, partial=Partial(route, graph.labels(route.arcs), left_over, late)
            )
        if best is None or search.relaxed:
            return result
        return result.with_route(
            self.restored(self.arcs[list(best.arcs)].tolist(), best.served), graph
        )


class StatesByNode:
    def __init__(self, graph: Graph, states: StateGraph) -> None:
        self._graph, self._last = graph, states.last
        self._order = np.argsort(states.node, kind="stable")
        self._sorted = states.node[self._order]

    def at(self, node: int) -> Ints:
        return self._order[slice(*np.searchsorted(self._sorted, (node, node + 1)))]

    def serving(self, stop: Stop) -> Ints:
        found = np.concatenate([self.at(self._graph.number(node)) for node in stop.nodes])
        return found[self._last[found] == stop.arc] if isinstance(stop, KerbStop) else found


def _with_finish(graph: Graph, ends: Ints) -> Graph:
    """One more node, which each of `ends` reaches for nothing."""
    zeros = np.zeros(len(ends), dtype=np.int64)
    unused = int(
        np.setdiff1d(graph.ids[graph.ids < 2**63 - 1] + 1, graph.ids).max(initial=-(2**63))
    )
    return Graph(
        ids=np.append(graph.ids, unused),
        tail=np.append(graph.tail, ends),
        head=np.append(graph.head, zeros + graph.node_count),
        key=np.append(graph.key, zeros),
        cost=np.append(graph.cost, zeros),
        time=np.append(graph.time, zeros),
    )

"""A network under the rules that a plan chooses: its times, its turns, and what is open."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from stsp.core.arrays import Bools, Floats, Ints
from stsp.core.states import state_graph
from stsp.core.turns import Turns, pair_codes
from stsp.streets import travel_times
from stsp.streets.geometry import turned_by
from stsp.streets.nearest import Finder
from stsp.streets.network import Network
from stsp.streets.osm.profiles import MAIN_ROADS, MOTORWAYS
from stsp.streets.signs import RESTRICTED, Barrier, Mark, Signs
from stsp.streets.split import Split, carried_over, only, split_streets
from stsp.streets.u_turns import UTurns, all_turns, forbidden_u_turns

# A component with a smaller share of the largest one's size is an island or a stub.
_SIZEABLE_SHARE = 0.2
ANYWHERE, SIZEABLE = -1, -2


@dataclass(frozen=True)
class Rules:
    u_turns: UTurns = "anywhere"
    delays: bool = False
    # Every time is multiplied by this.
    traffic: float = 1.0
    keeps_right: bool = True
    # Runs of node ids, and closed arcs.
    bans: tuple[tuple[int, ...], ...] = ()
    closed: frozenset[int] = frozenset()
    doors_anywhere: bool = False


@lru_cache(maxsize=8)
def under(network: Network, rules: Rules) -> "Traffic":
    return Traffic(network, rules)


class Traffic:
    """What does not depend on the stops, worked out once."""

    def __init__(self, network: Network, rules: Rules) -> None:
        graph, self.rules = network.graph, rules
        self.signs = signs = network.signs or Signs.blank(graph.node_count, graph.arc_count)
        self._bans = [*signs.bans, *graph.arc_runs(rules.bans)]
        self.open = ~np.isin(np.arange(graph.arc_count), list(rules.closed))
        self.restricted = signs.marked(RESTRICTED)
        service = signs.marked(Mark.SERVICE)
        self._forks = _street_ends(network, np.ones_like(service)) > 2
        is_junction = _street_ends(network, ~service) > 2
        main = np.bincount(_ends(network, network.of_class(MAIN_ROADS)), minlength=graph.node_count)
        # The mouth of a driveway is no place to turn, but a fork within a yard is, and a quay.
        roomy = (is_junction | _corners(network, ~service))[graph.head]
        roomy |= service & self._forks[graph.head]
        ferry = signs.marked(Mark.FERRY)
        roomy |= ((_street_ends(network, ferry) > 0) & (_street_ends(network, ~ferry) > 0))[
            graph.head
        ]
        self._may_turn = roomy & (main == 0)[graph.head] & (rules.u_turns == "side-streets")
        time = travel_times.arc_seconds(network, signs, is_junction) if rules.delays else graph.time
        timed = rules.delays or rules.traffic != 1
        self.network = (
            replace(network, graph=replace(graph, time=time * rules.traffic)) if timed else network
        )
        self._finders: dict[int, Finder] = {}

    def with_turns(self, split: Split, opened_gates: Bools | None = None) -> Split:
        """`split` is of this network. With no gates named, all are open."""
        network, rules, signs = split.network, self.rules, self.signs
        graph, junctions = network.graph, len(signs.barriers)
        bans = carried_over(split, self._bans, len(signs.marks)) if self._bans else []
        shut = signs.barriers == Barrier.BLOCK
        if opened_gates is not None:
            shut = shut | ((signs.barriers == Barrier.GATE) & ~opened_gates)
        delayed = rules.delays and travel_times.DELAYS[network.mode].u_turn > 0
        if not (bans or shut.any() or delayed or rules.u_turns != "anywhere"):
            return split

        before, after = turns = all_turns(graph)
        at, points, first = graph.head[before], network.points, network.first_point
        reverses = network.twin[before] == after
        back = np.flatnonzero(graph.head[after] == graph.tail[before])
        # Two ways may be drawn over the same nodes.
        reverses[back] |= (
            points[first[before[back] + 1] - 2] == points[first[after[back]] + 1]
        ).all(axis=1)
        doors = (0, graph.node_count - junctions)
        banned = np.pad(shut, doors)[at] & ~reverses
        if rules.u_turns != "anywhere":
            signed = Turns.banning(bans).look_up(before, after)[0]
            may_turn = self._may_turn[split.origin] & (graph.head < junctions)
            banned |= forbidden_u_turns(graph, turns, reverses, banned | signed, may_turn)
        seconds: Floats = np.zeros(len(at))
        if delayed:
            starts, ends = travel_times.end_bearings(network)
            degrees = (
                np.nan_to_num(turned_by(ends[before], starts[after]))
                * np.pad(self._forks, doors)[at]
            )
            seconds = rules.traffic * travel_times.turn_seconds(
                network.mode, degrees, reverses, keeps_right=rules.keeps_right
            )
        codes = pair_codes(before, after)
        ruled = Turns.of(bans, codes[banned], codes[seconds > 0], seconds[seconds > 0])
        return replace(split, network=replace(network, graph=graph.with_turns(ruled)))

    @cached_property
    def components(self) -> Ints:
        """For each arc, a label shared by those on one legal round trip with it, or -1.

        Restricted streets and gates count as open, since a stop may open them.
        """
        split = self.with_turns(only(split_streets(self.network, []), self.open))
        states = state_graph(split.network.graph, timed=False)
        graph, found = states.graph, np.full(len(self.open), -1)
        label = graph.components[graph.tail]
        inner = np.flatnonzero(label == graph.components[graph.head])
        # An arc may lie in several, and the largest is written last.
        inner = inner[np.argsort(np.bincount(graph.components)[label[inner]], kind="stable")]
        found[split.origin[states.arc[inner]]] = label[inner]
        return found

    @cached_property
    def _sizes(self) -> Ints:
        """The junctions in each component."""
        inner = self.components >= 0
        pairs = np.unique(pair_codes(self.components[inner], self.network.graph.tail[inner]))
        return np.bincount(pairs >> 32)

    def component_at(self, node: int) -> int | None:
        graph = self.network.graph
        labels = self.components[(graph.tail == node) | (graph.head == node)]
        labels = labels[labels >= 0]
        return int(labels[self._sizes[labels].argmax()]) if len(labels) else None

    @property
    def largest(self) -> int | None:
        return int(self._sizes.argmax()) if len(self._sizes) else None

    def finder(self, component: int) -> Finder:
        """Of the streets in a component on which a door may lie."""
        if component not in self._finders:
            network, labels = self.network, self.components
            inside = (labels == component) | (component == ANYWHERE)
            if component == SIZEABLE and len(self._sizes):
                inside = (labels >= 0) & (
                    self._sizes[labels] >= _SIZEABLE_SHARE * self._sizes.max()
                )
            apart = network.of_class(MOTORWAYS)
            if not self.rules.doors_anywhere:
                apart = apart | self.signs.marked(Mark.NO_DOORS)
            chosen = inside & ~apart if (inside & ~apart).any() else inside
            self._finders[component] = Finder(network, chosen)
        return self._finders[component]


def _ends(network: Network, arcs: Bools) -> Ints:
    """Both ends of each street among these arcs."""
    streets = arcs & (network.twin < np.arange(len(arcs)))
    return np.append(network.graph.tail[streets], network.graph.head[streets])


def _street_ends(network: Network, arcs: Bools) -> Ints:
    return np.bincount(_ends(network, arcs), minlength=network.graph.node_count)


def _corners(network: Network, arcs: Bools) -> Bools:
    """The mouths of dead ends that leave a street of another name at an angle.

    Any other corner of just two streets is a bend in the road.
    """
    before, after = all_turns(graph := network.graph)
    starts, ends = travel_times.end_bearings(network)
    named = arcs & np.array([bool(label) for label in network.labels])[network.street]
    sharp = np.abs(turned_by(ends[before], starts[after])) > travel_times.TURN_DEGREES
    sharp &= named[before] & named[after] & (network.street[before] != network.street[after])
    sharp &= (_street_ends(network, np.ones_like(arcs)) == 1)[graph.head[after]]
    return np.asarray(np.bincount(graph.head[before[sharp]], minlength=graph.node_count) > 0)

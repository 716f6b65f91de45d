import itertools

import numpy as np
import pytest

from stsp import Graph, Stop, Tour
from stsp.solving.closure import Closure
from stsp.solving.proof.cut_pool import CutPool
from stsp.solving.proof.links import links_of
from stsp.solving.search import Search


@pytest.mark.parametrize("skew", [0, 1], ids=["symmetric", "directed"])
@pytest.mark.parametrize("long_teeth", [0, 1, 2])
def test_a_comb_cuts_off_two_half_triangles_and_no_tour(skew, long_teeth):
    size = 6 + long_teeth
    graph = Graph.from_arcs(
        (a, b, 9 + skew * (a < b)) for a, b in itertools.permutations(range(size), 2)
    )
    closure = Closure(Search(Tour(graph, 0, map(Stop, range(1, size))), 60))
    links, x = links_of(closure, closure.allowed), np.zeros((size, size))
    for first in (0, 3):
        x[first + np.arange(3), first + np.array([1, 2, 0])] = 0.5
    for tooth in range(3):
        path = [tooth, *[6 + tooth] * (tooth < long_teeth), tooth + 3]
        x[path[:-1], path[1:]] = 1
    pool, share = CutPool(links), 1 if closure.symmetric else 0.5
    point = (x + x.T)[links.tail, links.head] * share
    cuts = pool.comb_cuts(point, np.zeros((0, size), dtype=bool))
    assert cuts and pool.slack(point)[cuts].max() == pytest.approx(-0.5)
    for order in itertools.permutations(range(1, size)):
        tour = np.zeros((size, size))
        tour[[0, *order], [*order, 0]] = 1
        assert pool.slack((tour + tour.T * closure.symmetric)[links.tail, links.head]).min() >= 0

from itertools import product

import numpy as np

from stsp.solving.proof.min_cut import violated_sets


def test_sets_are_found_exactly_when_one_is_violated():
    outcomes = set()
    for seed in range(300):
        rng = np.random.default_rng(seed)
        tail, head = rng.integers(6, size=(2, 22))
        x, need = rng.integers(5, size=22) / 4, rng.integers(4, size=6) / 4
        root = seed % 6
        violated = set()
        for members in product([False, True], repeat=6):
            inside = np.array(members)
            entering = x[inside[head] & ~inside[tail]].sum()
            if not inside[root] and entering < need[inside].max(initial=0):
                violated.add(members)
        found = [tuple(inside) for inside in violated_sets(6, tail, head, x, root, need)]
        assert len(set(found)) == len(found)
        assert set(found) <= violated
        assert bool(found) == bool(violated)
        outcomes.add(bool(found))
    assert outcomes == {False, True}

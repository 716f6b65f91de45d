"""Reliability branching: strong branching at first, then the pseudocosts that it has shown."""

import math
from collections import defaultdict

import numpy as np

from stsp.core.arrays import Bools, Floats
from stsp.solving.proof.node_lp import Branch, Limits, NodeLP

_FRACTIONAL = 1e-6
# The branches tried at a node and near the root, and the simplex steps for each.
_THOROUGH, _HASTY = (6, 16, 40), (2, 4, 30)
_RELIABLE = 2


def clusters_of(cost: Floats) -> Bools:
    """The nested neighbourhoods of average-linkage clustering.

    How often a tour enters a neighbourhood settles more than any one link does: on streets, a
    link that is ruled out nearly always has a twin of about the same length.
    """
    apart, members = cost + cost.T, np.eye(len(cost), dtype=bool)
    np.fill_diagonal(apart, np.inf)
    found = []
    for _ in range(len(cost) - 3):
        one, other = divmod(int(apart.argmin()), len(cost))
        share = members[one].sum() / (members[one].sum() + members[other].sum())
        apart[one] = apart[:, one] = share * apart[one] + (1 - share) * apart[other]
        apart[other] = apart[:, other] = np.inf
        members[one] |= members[other]
        if members[one].sum() > 2:
            found.append(members[one].copy())
    return np.array(found, dtype=bool).reshape(-1, len(cost))


class Brancher:
    def __init__(self, lp: NodeLP, *, hasty: bool) -> None:
        self._lp = lp
        self._trials, self._root_trials, self._steps = _HASTY if hasty else _THOROUGH
        # For each branch: the gains per unit seen downwards and upwards, summed, and their count.
        self._pseudocosts: dict[Branch, Floats] = defaultdict(lambda: np.zeros(3))

    def children(self, limits: Limits) -> list[tuple[float, Limits]]:
        """Two sets of limits that cut off the LP's solution, each with an estimate of its value."""
        lp, closure = self._lp, self._lp.links.closure
        options = self._options()
        gap = max(closure.best_value - lp.value, 1e-12 * closure.best_value)
        known = [seen[:2] / seen[2] for seen in self._pseudocosts.values() if seen[2]]
        typical = np.mean(known, axis=0) if known else np.full(2, gap)
        gains = {}
        for branch, (value, unit) in options.items():
            seen = self._pseudocosts[branch]
            rate = seen[:2] / seen[2] if seen[2] else typical * (1 if branch[0] == "link" else 1.5)
            gains[branch] = rate * (value / unit % 1, 1 - value / unit % 1)

        def score(branch: Branch) -> float:
            return float(np.prod(np.clip(gains[branch], 1e-3 * gap, gap)))

        def sides(branch: Branch) -> list[tuple[float, float]]:
            value, unit = options[branch]
            low, high = limits.get(branch, (-math.inf, math.inf))
            below = math.floor(value / unit) * unit
            return [(low, below), (below + unit, high)]

        ranked = sorted(options, key=score, reverse=True)
        most = self._root_trials if len(limits) < 3 else self._trials
        tried = [
            b for b in ranked[: 2 * most] if self._pseudocosts[b][2] < _RELIABLE or len(limits) < 3
        ]
        tried = list(dict.fromkeys(ranked[:2] + tried))[:most]
        values = lp.strong_branch([(b, side) for b in tried for side in sides(b)], self._steps)
        for branch, pair in zip(tried, np.reshape(values, (-1, 2)), strict=True):
            gains[branch] = np.clip(pair - lp.value, 0, gap)
            share = options[branch][0] / options[branch][1] % 1
            self._pseudocosts[branch] += (*gains[branch] / np.maximum((share, 1 - share), 0.05), 1)
        best = max(tried, key=score)
        return [
            (lp.value + gain, {**limits, best: side})
            for gain, side in zip(gains[best].tolist(), sides(best), strict=True)
        ]

    def _options(self) -> dict[Branch, tuple[float, int]]:
        """Each sum of links that is not a multiple of its unit, as it would be on a circuit."""
        lp, closure = self._lp, self._lp.links.closure
        used = np.flatnonzero(lp.x > _FRACTIONAL / 10)
        tail, head, x = lp.links.ends[0][used], lp.links.ends[1][used], lp.x[used]
        sums: dict[Branch, float] = defaultdict(float)
        for one, other, value in zip(tail.tolist(), head.tolist(), x.tolist(), strict=True):
            sums["pair", min(one, other), max(one, other)] += value
            if one != other and not closure.symmetric:
                sums["link", one, other] += value
        entered = np.bincount(lp.links.head[used], x * (tail != head), closure.size)
        for point in closure.groups.followers.tolist():
            sums["state", point, 0] = float(entered[point])
        options = {branch: (value, 1) for branch, value in sums.items()}
        crossings = (lp.clusters[:, tail] ^ lp.clusters[:, head]) @ x
        unit = 2 if closure.symmetric else 1
        for cluster, value in enumerate((crossings * unit / 2).tolist()):
            options["cluster", cluster, 0] = value, unit
        for margin in (0.05, _FRACTIONAL / 2):
            found = {b: (v, u) for b, (v, u) in options.items() if margin < v / u % 1 < 1 - margin}
            if found:
                break
        return found

"""Seeded stop sets that the solver was not written against."""

import json
import random
from pathlib import Path
from typing import Any

import numpy as np

from stsp import Stop, Tour, solve
from stsp.streets.load import load_network


def fresh_case(network: Path, kind: str, count: int, seed: int, folder: Path) -> Path:
    """Budgets, capacities and windows are set from the plain tour, so that they bind."""
    graph, draw = load_network(network).graph, random.Random(f"{network.name}{kind}{count}{seed}")
    largest = graph.ids[graph.components == np.bincount(graph.components).argmax()].tolist()
    depot, *nodes = draw.sample(largest, count + 1)
    stops: list[dict[str, Any]] = [{"node": node} for node in nodes]
    case = {"format": 1, "problem": kind, "network": str(network), "depot": depot, "stops": stops}
    if kind != "tour":
        route = solve(Tour(graph, depot, [Stop(node) for node in nodes]), time_limit=2).route
        assert route is not None
        for order, visit in enumerate(route.visits):
            stop, due = stops[visit.stop], 1.3 * visit.arrival + 120 * order
            if kind == "time_windows":
                opens = max(0, due + draw.uniform(-1500, 300))
                stop |= {
                    "service": 120,
                    "earliest": opens,
                    "latest": max(opens, due) + draw.uniform(300, 1800),
                }
            else:
                scale = 1 if kind == "orienteering" else route.cost / count / 25
                stop |= {
                    "prize": round(scale * draw.randint(10, 100)),
                    "demand": draw.randint(1, 20),
                }
        limits = {
            "orienteering": {"budget": round(route.cost / 2)},
            "profitable": {"capacity": 6 * count},
        }
        case |= limits.get(kind, {})
    path = folder / f"{network.name.split('.')[0]}-{kind}-{count}-seed{seed}.json"
    path.write_text(json.dumps(case))
    return path

"""Seeded doors on real streets, as a planner's list would place them."""

import random
from pathlib import Path

import numpy as np

from stsp.files.loading import load_case
from stsp.plan.case import Case
from stsp.streets.geometry import local_scale
from stsp.streets.load import load_network
from stsp.streets.traffic import Rules, under

_SET_BACK_METRES = 12


def door_list(streets: Path, count: int, seed: int, folder: Path) -> Path:
    """A depot and `count` doors, each a few metres from a public street of the main network."""
    network, draw = load_network(streets), random.Random(f"{streets.name}{seed}")
    traffic = under(network, Rules(u_turns="side-streets"))
    assert traffic.largest is not None
    arcs = traffic.finder(traffic.largest).arcs
    rows = ["name,lat,lon"]
    for number, arc in enumerate(draw.sample(arcs[~traffic.restricted[arcs]].tolist(), count + 1)):
        shape = network.shape(arc)
        start = draw.randrange(len(shape) - 1)
        point = shape[start] + draw.uniform(0.2, 0.8) * (shape[start + 1] - shape[start])
        aside = np.array([draw.uniform(-1, 1), draw.uniform(-1, 1)]) * _SET_BACK_METRES
        lon, lat = point + aside / local_scale(point[1])
        rows.append(f"{f'Door {number}' if number else 'Depot'},{lat:.7f},{lon:.7f}")
    (path := folder / f"{streets.name.split('.')[0]}-{count}-{seed}.csv").write_text(
        "\n".join(rows)
    )
    return path


def door_case(streets: Path, count: int, seed: int, folder: Path) -> Case:
    return load_case(streets, door_list(streets, count, seed, folder))

"""The Folium page of a network. It needs nothing from the internet."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import folium
import numpy as np
from xstatic.pkg import leaflet

from stsp.maps.scene import Scene
from stsp.maps.street_signs import street_signs
from stsp.plan.figures import number
from stsp.streets.diagram import is_dense
from stsp.streets.network import Network
from stsp.streets.signs import RESTRICTED
from stsp.system.settings import settings

_SCRIPTS = ("streets.js", "lines.js", "notes.js", "markers.js", "signs.js", "playback.js", "map.js")
_MAIN_ROADS = ("motorway", "trunk", "primary", "secondary")
_MOST_PRICED_ARCS = 70
_STEPS_A_DEGREE = 100_000


def map_page(network: Network, scene: Scene | None = None) -> str:
    """Without a scene, the page waits for one through `window.stsp.show`."""
    folium_map = folium.Map(
        location=(0, 0),
        tiles=None,
        zoom_snap=0.1,
        max_zoom=20,
        double_click_zoom=False,
        box_zoom=False,
    )
    folium_map.default_js, folium_map.default_css = [], []
    page: str = folium_map.get_root().render()
    setup = {
        "streets": _streets(network),
        "signs": street_signs(network),
        "isDiagram": network.is_diagram,
        "tiles": "" if network.is_diagram else settings().tile_url,
        "scene": scene and scene.to_json(),
    }
    # Data goes in after Folium has rendered, so that no name is ever read as a template.
    data = json.dumps(setup, separators=(",", ":")).replace("<", "\\u003c")
    start = f"<script>{_own_script()}\nstartMap({folium_map.get_name()}, {data});</script>"
    before, _, after = page.replace("</head>", f"{_head()}</head>", 1).rpartition("</html>")
    return f"{before}{start}</html>{after}"


@cache
def _head() -> str:
    library = Path(leaflet.BASE_DIR)
    script, styles = ((library / name).read_text("utf-8") for name in ("leaflet.js", "leaflet.css"))
    for name in ("map.css", "diagram.css"):
        styles += (files(__package__) / name).read_text("utf-8")
    return f"<title>Route map</title><style>{styles}</style><script>{script}\n</script>"


@cache
def _own_script() -> str:
    return "\n".join((files(__package__) / name).read_text("utf-8") for name in _SCRIPTS)


def _streets(network: Network) -> dict[str, Any]:
    """Each street once. Points are whole steps from the point before, which keeps them short."""
    graph = network.graph
    drawn = network.twin < np.arange(graph.arc_count)
    drawn &= not (network.is_diagram and is_dense(graph))
    sizes = np.diff(network.first_point)
    steps = _STEPS_A_DEGREE * (10 if network.is_diagram else 1)
    points = (network.points[np.repeat(drawn, sizes)][:, ::-1] * steps).round().astype(np.int64)
    main = [index for index, label in enumerate(network.labels) if label.startswith(_MAIN_ROADS)]
    access = network.signs.marked(RESTRICTED) if network.signs else False
    priced = network.is_diagram and graph.arc_count <= _MOST_PRICED_ARCS
    return {
        "steps": steps,
        "moves": np.diff(points, axis=0, prepend=[[0, 0]]).ravel().tolist(),
        "sizes": sizes[drawn].tolist(),
        # 1 for a main road, plus 2 if it is one-way, plus 4 if it is only for access.
        "kinds": (np.isin(network.road_class, main) + 2 * (network.twin < 0) + 4 * access)[
            drawn
        ].tolist(),
        "costs": [number(cost) for cost in graph.cost[drawn]] if priced else [],
    }

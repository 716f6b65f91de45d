"""Overpass and Nominatim on loopback, replaying the replies that a test sets."""

import contextlib
import json
import threading
import time
from collections import defaultdict
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote_plus, urlsplit

FREE = "Connected as: 1\nRate limit: 2\n2 slots available now.\n"
BUSY = (
    "Connected as: 1\nRate limit: 2\nSlot available after: 2030-01-01T00:00:00Z, in 99 seconds.\n"
)
SILENCE = object()


def grid(size=4):
    """An Overpass reply: streets 111 m apart from (0.01, 0.01). Row 0 runs east, row 1 west."""
    ids = [[1 + row * size + column for column in range(size)] for row in range(size)]
    elements = [
        {"type": "node", "id": node, "lat": 0.01 + row / 1000, "lon": 0.01 + column / 1000}
        for row, nodes in enumerate(ids)
        for column, node in enumerate(nodes)
    ]
    ways = {f"Row {n}": nodes for n, nodes in enumerate(ids)}
    ways |= {f"Column {n}": list(nodes) for n, nodes in enumerate(zip(*ids, strict=True))}
    for number, (name, nodes) in enumerate(ways.items(), 1):
        oneway = {"Row 0": "yes", "Row 1": "-1"}.get(name, "no")
        tags = {"highway": "residential", "name": name, "oneway": oneway}
        elements.append({"type": "way", "id": number, "nodes": nodes, "tags": tags})
    return {"elements": elements}


def match(name="Gridtown, Nowhere", degrees=0.02, point=False, **fields):
    """A Nominatim reply: a square from (0, 0), or its centre."""
    ring = [[0, 0], [degrees, 0], [degrees, degrees], [0, degrees], [0, 0]]
    middle = degrees / 2
    shape = ("Point", [middle, middle]) if point else ("Polygon", [ring])
    return [
        {
            "display_name": name,
            "importance": 0.5,
            "lat": str(middle),
            "lon": str(middle),
            "boundingbox": ["0", str(degrees), "0", str(degrees)],
            "geojson": dict(zip(("type", "coordinates"), shape, strict=True)),
            **fields,
        }
    ]


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        endpoint = urlsplit(self.path).path.strip("/")
        body = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        asked = {"text": unquote_plus(self.path + body), "agent": self.headers["User-Agent"]}
        self.server.asked[endpoint].append(asked | {"at": time.monotonic()})
        queue = self.server.replies[endpoint]
        reply = queue.pop(0) if len(queue) > 1 else queue[0]
        if reply is SILENCE:
            self.server.closing.wait(30)
            return
        status, content = reply if isinstance(reply, tuple) else (200, reply)
        data = (content if isinstance(content, str) else json.dumps(content)).encode()
        self.send_response(status)
        self.send_header("Content-Length", str(len(data)))
        self.end_headers()
        self.wfile.write(data)

    do_POST = do_GET

    def log_message(self, *_):
        pass


class Services(ThreadingHTTPServer):
    """`replies` are given in turn for each endpoint, and the last one repeats."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.replies = {"status": [FREE], "interpreter": [grid()], "search": [match()]}
        self.asked = defaultdict(list)
        self.closing = threading.Event()


@contextlib.contextmanager
def replaying():
    with Services() as services:
        threading.Thread(target=services.serve_forever, args=(0.02,), daemon=True).start()
        try:
            yield services
        finally:
            services.closing.set()
            services.shutdown()

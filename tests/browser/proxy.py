"""A strict reverse proxy and a tile server, both on loopback."""

import contextlib
import re
import socket
import threading
from http.server import BaseHTTPRequestHandler
from socketserver import StreamRequestHandler, ThreadingTCPServer
from urllib.parse import urlsplit


@contextlib.contextmanager
def _serving(handler):
    with ThreadingTCPServer(("127.0.0.1", 0), handler, bind_and_activate=False) as server:
        server.daemon_threads, server.request_queue_size = True, 64
        server.server_bind()
        server.server_activate()
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_address[1]}"
        finally:
            server.shutdown()


def _relay(source, target, added=b""):
    """One message without its cookies, and then all that follows it, such as a WebSocket."""
    with contextlib.suppress(OSError, ValueError):
        head = b""
        while (line := source.readline()).strip():
            head += line * (not re.match(rb"(?i)(set-)?cookie:|connection: keep-alive", line))
        if head:
            closing = b"Connection: close\r\n" * (b"\nupgrade:" not in head.lower())
            target.sendall(head + closing + added + b"\r\n")
        while data := source.read1():
            target.sendall(data)
    with contextlib.suppress(OSError):
        target.shutdown(socket.SHUT_RDWR)


def strict_proxy(url):
    """Drops cookies both ways, and sets `Referrer-Policy: same-origin`. Gives its own address."""

    class Relay(StreamRequestHandler):
        def handle(self):
            address = "127.0.0.1", urlsplit(url).port
            with socket.create_connection(address) as behind, behind.makefile("rb") as replies:
                threading.Thread(target=_relay, args=(self.rfile, behind), daemon=True).start()
                _relay(replies, self.connection, b"Referrer-Policy: same-origin\r\n")

    return _serving(Relay)


def tile_server(referers):
    """Notes the Referer of each request."""

    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            referers.append(self.headers["Referer"])
            self.send_response_only(204)
            self.end_headers()

    return _serving(Tiles)

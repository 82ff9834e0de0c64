"""A small street grid, prepared for the real bindings and served by the real osrm-routed."""

import importlib.util
import os
import socket
import subprocess
import threading
import urllib.error
import urllib.request
from contextlib import ExitStack, contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

from bsslrp.roads.engine import Display
from bsslrp.roads.prepare import BASE, prepared
from bsslrp.roads.source import Source
from street_grid import SITES, write_grid


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr("bsslrp.roads.server.PAUSES", (0, 0, 0, 0))
    monkeypatch.chdir(tmp_path)
    Path("sites.csv").write_text(SITES)


@pytest.fixture(scope="session")
def grid(tmp_path_factory):
    """The extract. Every test that needs OSRM asks for it."""
    if not all(map(importlib.util.find_spec, ("osrm", "osmium"))):
        stop = pytest.fail if os.environ.get("BSSLRP_REQUIRE_OSRM") else pytest.skip
        stop("OSRM is not installed: the extra 'roads' needs Python 3.12 or later")
    return write_grid(tmp_path_factory.mktemp("map") / "grid.osm")


@contextmanager
def _routed(extract, cache, flags):
    import osrm

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(cache))
        folder = prepared(Source(osm=str(extract)), Display())
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    program = Path(osrm.__file__).parent / "bin" / "osrm-routed"
    words = [program, folder / BASE, "--ip", "127.0.0.1", "--port", str(port), "--threads", "1", *flags]
    environment = {**os.environ, "DISABLE_ACCESS_LOGGING": "1"}
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True, env=environment) as process:
        try:
            assert any("waiting for requests" in line for line in process.stdout)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


@pytest.fixture
def start_server(grid, tmp_path):
    """Start osrm-routed with these flags, and get its address."""
    with ExitStack() as stack:
        yield lambda *flags, extract=grid: stack.enter_context(_routed(extract, tmp_path / "served", flags))


@pytest.fixture
def start_relay():
    """Start a server that answers with `answer(path, number)`: a status and a body, or an address to ask."""
    servers = []

    def start(answer):
        paths = []

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                paths.append(self.path)
                result = answer(self.path, len(paths))
                if result is None:
                    return
                status, body = _fetch(result + self.path) if isinstance(result, str) else result
                self.send_response(status)
                self.send_header("Content-Length", str(len(body)))
                self.send_header("Location", "/moved")
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *words):
                pass

        servers.append(server := ThreadingHTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        return f"http://127.0.0.1:{server.server_port}", paths

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


def _fetch(url):
    try:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=30) as response:
            return response.status, response.read()
    except urllib.error.HTTPError as error:
        return error.code, error.read()

import os
import runpy
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest

GUARD = Path(__file__).parent / "support" / "loopback_only"
runpy.run_path(str(GUARD / "sitecustomize.py"))
for name in list(os.environ):
    if name.lower().endswith("_proxy") or name in ("GLOBE_OFFLINE", "DISPLAY", "WAYLAND_DISPLAY"):
        del os.environ[name]
os.environ |= {"PYTHONPATH": str(GUARD), "GLOBE_CHECK_GL": "1"}


@pytest.fixture(autouse=True)
def scratch_home(tmp_path, monkeypatch):
    monkeypatch.setenv("GLOBE_HOME", str(tmp_path / "home"))


class Server(ThreadingHTTPServer):
    """Answers from `pages` and `redirects`, else 404. Paths in `stalled` wait until the test ends."""

    def __init__(self):
        super().__init__(("127.0.0.1", 0), Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.pages, self.redirects, self.requests, self.stalled = {}, {}, [], set()
        self.ending = threading.Event()


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server, path = self.server, self.path.split("?")[0]
        server.requests.append(self.path)
        if path in server.stalled:
            server.ending.wait(60)
        page = server.pages.get(self.path, server.pages.get(path))
        body = page.encode() if isinstance(page, str) else page or b""
        self.send_response(302 if path in server.redirects else 404 if page is None else 200)
        if path in server.redirects:
            self.send_header("Location", server.redirects[path])
        self.send_header("Content-Length", str(len(body)))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass


@pytest.fixture
def server():
    with Server() as running:
        threading.Thread(target=running.serve_forever, args=(0.02,), daemon=True).start()
        yield running
        running.ending.set()
        running.shutdown()


@pytest.fixture
def command(tmp_path):
    """Runs `globe` in a scratch folder, with no display."""

    def run(*arguments, **environment):
        done = subprocess.run(
            [sys.executable, "-m", "globe", *map(str, arguments)],
            cwd=tmp_path,
            env=os.environ | environment,
            capture_output=True,
            text=True,
            timeout=120,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run


@pytest.fixture(scope="session")
def studios():
    from tests.support.studio import Studio

    both = {"bare": Studio(bare=True), "earth": Studio(bare=False)}
    yield both
    for studio in both.values():
        studio.viewer.close()


@pytest.fixture
def bare(studios, tmp_path):
    """Draws KML on the black ellipsoid, with real OpenGL."""
    return studios["bare"].working_in(tmp_path)


@pytest.fixture
def earth(studios, tmp_path):
    """Draws KML on the built-in Earth."""
    return studios["earth"].working_in(tmp_path)

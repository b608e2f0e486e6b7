"""Whom the dashboard's server lets in. It listens on loopback, and can reach nothing else."""

import contextlib
import http.client
import os
import socket
import subprocess
import sys
from types import SimpleNamespace

import psutil
import pytest
from helpers import COMMAND, ROOT, free_port, wait_for

from engine import BowlineError

# Python calls an audit hook before the socket is used, so an attempt is noted and goes nowhere.
NO_WAY_OUT = """
import pathlib, sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    elif event in ("socket.getaddrinfo", "socket.gethostbyname"):
        host = arguments[0]
    else:
        return
    if host not in ("127.0.0.1", "localhost"):
        with pathlib.Path(__file__).with_name("attempts").open("a") as file:
            print(host, file=file)
        raise OSError("There is no way out of this test.")

sys.addaudithook(refuse)
pathlib.Path(__file__).with_name("attempts").touch()
"""
STARTS = {
    "bowline": [*COMMAND, "dashboard", "--no-browser", "--port"],
    "streamlit": [
        sys.executable,
        "-m",
        "streamlit",
        "run",
        "dashboard/app.py",
        "--server.headless=true",
        "--server.port",
    ],
}


def handshake(port, host, origin):
    """The status with which a page from `origin` is answered when it opens the app's WebSocket."""
    headers = {
        "Host": host,
        "Origin": origin,
        "Connection": "Upgrade",
        "Upgrade": "websocket",
        "Sec-WebSocket-Version": "13",
        "Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==",
    }
    with (
        contextlib.suppress(ConnectionRefusedError),
        contextlib.closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection,
    ):
        connection.request("GET", "/_stcore/stream", headers=headers)
        return connection.getresponse().status


@pytest.fixture
def server(tmp_path, studied):
    """Starts a server, and returns its port. In the end it must not have tried to reach anything."""
    (tmp_path / "sitecustomize.py").write_text(NO_WAY_OUT, encoding="utf-8")
    environment = {name: value for name, value in os.environ.items() if "proxy" not in name.lower()}
    environment |= {"PYTHONPATH": str(tmp_path), "BOWLINE_STORE": str(studied), "no_proxy": "*"}
    attempt = "import sys; sys.audit('socket.getaddrinfo', 'elsewhere.invalid')"
    assert subprocess.run([sys.executable, "-c", attempt], env=environment, capture_output=True).returncode
    (tmp_path / "attempts").unlink()
    processes = []

    def start(way, **variables):
        port = free_port()
        processes.append(psutil.Popen([*STARTS[way], str(port)], cwd=ROOT, env=environment | variables))
        wait_for(lambda: handshake(port, f"127.0.0.1:{port}", f"http://127.0.0.1:{port}"))
        return port

    yield start
    for process in processes:
        process.kill()
        process.wait()
    assert (tmp_path / "attempts").read_text(encoding="utf-8") == ""


@pytest.mark.parametrize("way", STARTS)
def test_only_the_dashboards_own_pages_get_in(server, way):
    port = server(way)
    here, named, rebound = (f"{name}:{port}" for name in ("127.0.0.1", "localhost", "other.invalid"))
    expected = {
        (here, f"http://{here}"): 101,
        (named, f"http://{named}"): 101,
        (rebound, f"http://{rebound}"): 403,
        (here, "http://other.invalid"): 403,
        (here, "http://localhost:1"): 403,
        (here, "null"): 403,
    }
    assert {visitor: handshake(port, *visitor) for visitor in expected} == expected


def test_a_proxys_name_can_be_let_in(server):
    port = server(
        "bowline",
        STREAMLIT_SERVER_ALLOWED_HOSTS="127.0.0.1 lines.invalid",
        STREAMLIT_SERVER_CORS_ALLOWED_ORIGINS="https://front.invalid",
    )
    assert handshake(port, "lines.invalid", "https://lines.invalid") == 101
    assert handshake(port, f"127.0.0.1:{port}", "https://front.invalid") == 101
    assert handshake(port, "other.invalid", "https://other.invalid") == 403


def test_a_server_that_is_open_to_the_network_goes_by_any_name():
    from dashboard.__main__ import _names_served

    assert _names_served("0.0.0.0") == ["*"]
    assert set(_names_served("127.0.0.2")) == {"127.0.0.2", "127.0.0.1", "localhost", "::1"}


def test_a_port_that_answers_is_taken_even_if_it_can_be_bound(monkeypatch):
    """Windows and macOS let a server bind 127.0.0.1 beside one that listens on every address."""
    from engine.cli import dashboard

    def bind(address, **_):
        return contextlib.nullcontext(SimpleNamespace(getsockname=lambda: address))

    with socket.create_server(("127.0.0.1", 0)) as other_app:
        taken = other_app.getsockname()[1]
        free = free_port()
        monkeypatch.setattr(socket, "create_server", bind)
        monkeypatch.setattr(dashboard, "_PORTS", [taken, free])
        assert dashboard._free_port("127.0.0.1", None) == free
        with pytest.raises(BowlineError, match="another program is listening"):
            dashboard._free_port("127.0.0.1", taken)

"""`bowline dashboard`: starts the web server as a child process."""

import contextlib
import socket
import time
import webbrowser
from typing import Annotated

from typer import Exit, Option

from engine import options
from engine.cli.flags import StorePath
from engine.errors import BowlineError

Port = Annotated[int | None, Option(help="0 for any free one. Default: the first free port from 8501.")]
Browser = Annotated[bool, Option("--browser/--no-browser", help="Open the dashboard in a browser.")]
ReadOnly = Annotated[bool, Option("--read-only", help="Hide every control that writes or starts work.")]
_LOOPBACK = "127.0.0.1"
_PORTS = range(8501, 8600)


def _local(host: str) -> str:
    """The address at which this machine reaches a server that listens on `host`."""
    return {"0.0.0.0": _LOOPBACK, "::": "::1"}.get(host, host)


def _url(host: str, port: int) -> str:
    address = _local(host)
    if ":" in address:  # An IPv6 address needs brackets.
        address = f"[{address}]"
    return f"http://{address}:{port}"


def _answers(host: str, port: int) -> bool:
    """Whether a server listens there. Windows takes seconds to refuse, so this does not wait for that."""
    with contextlib.suppress(OSError), socket.create_connection((_local(host), port), timeout=0.3):
        return True
    return False


def _free_port(host: str, port: int | None) -> int:
    """A port that the server can use: the given one, or else the first free one of the usual ports.

    Binding does not prove it free. Windows and macOS allow that beside a server on all addresses.
    """
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    candidates = _PORTS if port is None else [options.count("port", port)]
    for candidate in candidates:
        try:
            with socket.create_server((host, candidate), family=family) as probe:
                bound = probe.getsockname()[1]
        except OSError as error:
            reason = error.strerror
            continue
        if not _answers(host, bound):
            return bound
        reason = "another program is listening on it"
    raise BowlineError(
        f"port {candidate} on {host} cannot be used: {reason}. Choose another --port or --host."
    )


def dashboard(
    port: Port = None,
    browser: Browser = True,
    host: Annotated[
        str, Option(help="The address to listen on. 0.0.0.0 opens it to your network, with no login.")
    ] = _LOOPBACK,
    read_only: ReadOnly = False,
    store: StorePath = None,
) -> None:
    """Open the dashboard. With an empty store it starts the built-in study."""
    from engine import processes
    from engine.store import runs
    from engine.store.database import Database, StoreBusy

    database = Database(store, patience=0, read_only=read_only)
    if read_only and not database.path.exists():
        raise BowlineError(f"{database.path} does not exist, so there is nothing to show read-only.")
    with contextlib.suppress(StoreBusy):
        runs.all_runs(database)  # A store that cannot be opened is refused here, not in the browser.
    port = _free_port(host, port)
    arguments = [host, str(port), f"--store={database.path}"]
    if read_only:
        arguments.append("--read-only")
    server = processes.start_module("dashboard", *arguments)
    try:
        while server.poll() is None and not _answers(host, port):
            time.sleep(0.1)
        if server.poll() is None:
            url = _url(host, port)
            print(f"Bowline is at {url}, showing {database.path}. Press Ctrl-C to stop.", flush=True)
            if browser:
                webbrowser.open(url)
        processes.ends_within(server)
        raise Exit(server.returncode)
    except KeyboardInterrupt:
        pass
    finally:
        server.kill()
        server.wait()

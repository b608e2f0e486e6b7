"""The server that `bowline dashboard` starts: `python -m dashboard HOST PORT [arguments of the pages]`."""

import contextlib
import ipaddress
import os
import socket
import sys
from pathlib import Path

from streamlit.web import cli

from dashboard import launches, session
from engine.errors import BowlineError
from engine.processes import follow_parent


def _names_served(host: str) -> list[str]:
    """Return the host names that the server answers to.

    On a network it may go by any name. If it listens on this machine alone, it has only the local ones.
    """
    *_, socket_address = socket.getaddrinfo(host or "0.0.0.0", None)[0]
    if ipaddress.ip_address(socket_address[0]).is_loopback:
        return [host, "localhost", "127.0.0.1", "::1"]
    return ["*"]


def main() -> None:
    """Start the built-in study if the store needs it, and serve the pages until the parent process ends."""
    follow_parent()
    with contextlib.suppress(BowlineError):  # The page tries again, and says what is wrong.
        launches.start_builtin_if_needed(session.runs())

    package = Path(__file__).resolve().parent
    # Streamlit takes its theme from the working folder. A wheel has it in this package, a checkout above.
    os.chdir(package if (package / ".streamlit").is_dir() else package.parent)

    host, port, *page_arguments = sys.argv[1:]
    os.environ.setdefault("STREAMLIT_SERVER_ALLOWED_HOSTS", " ".join(_names_served(host)))
    flags = [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        # The welcome message would look up this machine's public address over the network.
        "--logger.hideWelcomeMessage=true",
    ]
    cli.main(["run", str(package / "app.py"), *flags, "--", *page_arguments])


if __name__ == "__main__":
    main()

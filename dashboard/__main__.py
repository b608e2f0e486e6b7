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
    """On a network the server may go by any name. On this machine alone it has only the local ones."""
    address = ipaddress.ip_address(socket.getaddrinfo(host or "0.0.0.0", None)[0][4][0])
    return [host, "localhost", "127.0.0.1", "::1"] if address.is_loopback else ["*"]


if __name__ == "__main__":
    follow_parent()
    with contextlib.suppress(BowlineError):  # The page tries again, and says what is wrong.
        launches.start_builtin_if_needed(session.runs())
    here = Path(__file__).resolve().parent
    # Streamlit takes its theme from the working folder. A wheel has it in this package, a checkout above.
    os.chdir(here if (here / ".streamlit").is_dir() else here.parent)
    host, port, *arguments = sys.argv[1:]
    os.environ.setdefault("STREAMLIT_SERVER_ALLOWED_HOSTS", " ".join(_names_served(host)))
    # Streamlit's welcome message would look up this machine's public address over the network.
    flags = [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--logger.hideWelcomeMessage=true",
    ]
    cli.main(["run", str(here / "app.py"), *flags, "--", *arguments])

"""The server that `bowline dashboard` starts: `python -m dashboard HOST PORT [arguments of app.py]`."""

import contextlib
import os
import sys
from pathlib import Path

from streamlit.web import cli

from dashboard import session
from engine.errors import BowlineError
from engine.processes import follow_parent

if __name__ == "__main__":
    follow_parent()
    with contextlib.suppress(BowlineError):  # The page tries again, and says what is wrong.
        session.start_builtin_if_needed(session.runs())
    here = Path(__file__).resolve().parent
    # Streamlit takes its theme from the working folder. A wheel has it in this package, a checkout above.
    os.chdir(here if (here / ".streamlit").is_dir() else here.parent)
    host, port, *arguments = sys.argv[1:]
    # Streamlit's welcome message would look up this machine's public address over the network.
    flags = [
        f"--server.address={host}",
        f"--server.port={port}",
        "--server.headless=true",
        "--logger.hideWelcomeMessage=true",
    ]
    cli.main(["run", str(here / "app.py"), *flags, "--", *arguments])

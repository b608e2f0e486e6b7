"""Installs Bowline into a new environment and uses it from another folder: `check_install.py wheel|git`."""

import json
import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
THEME_TEXT_COLOUR = "rgb(27, 39, 51)"


def install(source: str, folder: Path) -> Path:
    if source == "wheel":
        subprocess.run(["uv", "build", "--quiet", "--out-dir", folder, ROOT], check=True)
    package = str(next(folder.glob("*.whl"))) if source == "wheel" else f"git+{ROOT.as_uri()}"
    subprocess.run(["uv", "venv", "--quiet", "--python", sys.executable, folder / "env"], check=True)
    subprocess.run(["uv", "pip", "install", "--quiet", "--python", folder / "env", package], check=True)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def check_dashboard(bowline: Path, folder: Path, environment: dict[str, str]) -> None:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [str(bowline), "--no-browser", "--port", str(port)]
    with (
        subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as server,
        sync_playwright() as playwright,
    ):
        try:
            assert server.stdout and server.stdout.readline(), "the dashboard did not start"
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
            )
            page = browser.new_page()
            page.goto(f"http://127.0.0.1:{port}")
            headline = page.get_by_role("heading", name="beat the balanced line")
            expect(headline).to_be_visible(timeout=400_000)
            expect(headline).to_have_css("color", THEME_TEXT_COLOUR)
            page.goto(f"http://127.0.0.1:{port}/design")
            expect(page.get_by_text("office-chair: 24 tasks")).to_be_visible(timeout=60_000)
        finally:
            server.kill()


def main() -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        scripts = install(sys.argv[1], folder)
        # Nothing but the new environment is on the path, so there is no glpsol to fall back on.
        environment = {**os.environ, "PATH": str(scripts), "BOWLINE_STORE": str(folder / "store.duckdb")}
        environment.pop("PYTHONPATH", None)
        check_dashboard(scripts / "bowline", folder, environment)
        (folder / "line.csv").write_text("task,time,predecessors\na,4,\nb,3,a\nc,2,b\n", encoding="utf-8")

        def run(*arguments: str) -> dict:
            command = [str(scripts / "bowline"), *arguments, "--json"]
            return json.loads(subprocess.check_output(command, cwd=folder, env=environment))

        assert run("balance", "line.csv", "--stations", "2", "--solver", "glpk")["cycle_time"] == 5
        assert run("tables")["cells"][0]["paper_bowl_share"]
        assert run("report", "-o", "report.html")["run"] == 1
    print(f"The install from {sys.argv[1]} works.")


if __name__ == "__main__":
    main()

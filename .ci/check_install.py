"""Installs Bowline into a new environment and uses it from another folder.

check_install.py wheel     the built wheel, on this Python
check_install.py lowest    the same with the lowest versions that pyproject.toml allows, on the oldest Python
check_install.py git       from the repository, with a first visit that runs the built-in study
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

from check_wheels import allowed_pythons
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).resolve().parent.parent
THEME_TEXT_COLOUR = "rgb(27, 39, 51)"


def interpreter(version: str) -> str:
    """One that pyenv keeps, which uv does not see. Otherwise uv finds or fetches one, or fails."""
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    return str(next(pyenv.glob(f"versions/{version}.*/bin/python"), version))


def install(kind: str, folder: Path) -> Path:
    python, wanted = sys.executable, [f"git+{ROOT.as_uri()}"]
    if kind != "git":
        subprocess.run(["uv", "build", "--quiet", "--out-dir", folder, ROOT], check=True)
        wanted = [str(next(folder.glob("*.whl")))]
    if kind == "lowest":
        python = interpreter(allowed_pythons()[0])
        # The wheel's own requirements would not count as direct ones.
        wanted += ["--resolution", "lowest-direct", "-r", str(ROOT / "pyproject.toml"), "--extra", "cluster"]
    subprocess.run(["uv", "venv", "--quiet", "--python", python, folder / "env"], check=True)
    subprocess.run(["uv", "pip", "install", "--quiet", "--python", folder / "env", *wanted], check=True)
    return folder / "env" / ("Scripts" if os.name == "nt" else "bin")


def check_dashboard(bowline: Path, folder: Path, environment: dict[str, str]) -> None:
    command = [str(bowline), "--no-browser", "--port", "0"]
    with (
        subprocess.Popen(command, cwd=folder, env=environment, stdout=subprocess.PIPE) as server,
        sync_playwright() as playwright,
    ):
        try:
            said = server.stdout.readline() if server.stdout else b""
            assert said, "the dashboard did not start"
            url = said.decode().split()[3].rstrip(",")
            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=["--disable-background-networking"]
            )
            page = browser.new_page()
            page.goto(url)
            headline = page.get_by_role("heading", name="beat the balanced line")
            expect(headline).to_be_visible(timeout=400_000)
            expect(headline).to_have_css("color", THEME_TEXT_COLOUR)
            page.goto(f"{url}/design")
            expect(page.get_by_text("office-chair: 24 tasks")).to_be_visible(timeout=60_000)
        finally:
            server.kill()


def main(kind: str) -> None:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as name:
        folder = Path(name)
        scripts = install(kind, folder)
        # Nothing but the new environment is on the path, so there is no glpsol to fall back on.
        environment = {**os.environ, "PATH": str(scripts), "BOWLINE_STORE": str(folder / "store.duckdb")}
        environment.pop("PYTHONPATH", None)
        (folder / "line.csv").write_text("task,time,predecessors\na,4,\nb,3,a\nc,2,b\n", encoding="utf-8")

        def run(*arguments: str) -> dict:
            command = [str(scripts / "bowline"), *arguments, "--json"]
            done = subprocess.run(command, cwd=folder, env=environment, capture_output=True)
            messages = done.stderr.decode(errors="replace")
            assert done.returncode == 0 and "leaked" not in messages, messages
            return json.loads(done.stdout)

        if kind != "git":  # The built-in study, which an empty store starts, takes longer.
            run("data", "import", "line.csv")
            assert run("study", "--set", "line", "--stations", "3", "--buffers", "0", "1")["done"] == 1
        assert run("data", "list")["sets"][0]["instances"] == 506
        check_dashboard(scripts / "bowline", folder, environment)
        assert (
            run("design", "line.csv", "--stations", "2", "-o", "design.xlsx", "-o", "design.pptx")[
                "cycle_time"
            ]
            == 5
        )
        for solver in ("glpk", "highs"):
            assert run("balance", "design.xlsx", "--solver", solver)["cycle_time"] == 5
        assert run("tables")["cells"][0]["paper_bowl_share"]
        assert run("report", "-o", "report.html")["run"] == 1
        run("export", "-o", "results.xlsx")
        assert zipfile.is_zipfile(folder / "results.xlsx")
        python = subprocess.check_output([scripts / "python", "--version"], text=True).strip()
    print(f"The install ({kind}) works on {python}.")


if __name__ == "__main__":
    main(sys.argv[1])

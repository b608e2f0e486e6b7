"""Checks that Bowline installs without a compiler on every Python that `requires-python` allows."""

import subprocess
import sys
import tomllib
from pathlib import Path

from packaging.specifiers import SpecifierSet

PROJECT = Path(__file__).resolve().parent.parent / "pyproject.toml"
PLATFORMS = (
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-unknown-linux-gnu",
    "aarch64-unknown-linux-gnu",
)


def allowed_pythons() -> list[str]:
    """The minor releases that `requires-python` allows, from the oldest."""
    allowed = SpecifierSet(tomllib.loads(PROJECT.read_text(encoding="utf-8"))["project"]["requires-python"])
    if "3.99" in allowed:
        sys.exit("requires-python has no upper bound, so uv may fetch a Python that has no wheels yet.")
    return [f"3.{minor}" for minor in range(99) if f"3.{minor}" in allowed]


def missing_wheels(locked: str, python: str, platform: str) -> str | None:
    """What uv says if one of the `locked` versions has no wheel for that Python and platform."""
    target = ["--python", sys.executable, "--python-version", python, "--python-platform", platform]
    command = ["uv", "pip", "compile", "--quiet", "--only-binary", ":all:", *target, "-"]
    done = subprocess.run(command, input=locked, capture_output=True, text=True)
    return done.stderr if done.returncode else None


def main() -> None:
    """`uv run` takes the newest versions, wheels or no wheels. So exactly those versions are checked."""
    pythons = allowed_pythons()
    export = ["uv", "export", "--quiet", "--all-extras", "--no-hashes", "--no-emit-project"]
    locked = subprocess.check_output(export, cwd=PROJECT.parent, text=True)
    for python in pythons:
        for platform in PLATFORMS:
            if problem := missing_wheels(locked, python, platform):
                sys.exit(f"Python {python} on {platform}:\n{problem}")
    print(f"Every dependency has a wheel for Python {', '.join(pythons)} on {len(PLATFORMS)} platforms.")


if __name__ == "__main__":
    main()

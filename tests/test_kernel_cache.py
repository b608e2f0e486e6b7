"""Compiled kernels follow their source, on a copy of the package with two toy kernels added."""

import ast
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from helpers import ROOT, seeds

CALLEE = "from engine.compiled import inner\n\n@inner\ndef callee():\n    return {}\n"
CALLER = """from engine.callee import callee
from engine.compiled import kernel

@kernel
def caller():
    return callee()
"""


@pytest.fixture
def package(tmp_path):
    folder = tmp_path / "installed" / "engine"
    shutil.copytree(ROOT / "engine", folder, ignore=shutil.ignore_patterns("__pycache__"))
    (folder / "callee.py").write_text(CALLEE.format(1), encoding="utf-8")
    (folder / "caller.py").write_text(CALLER, encoding="utf-8")
    return folder


def call(package, before="", **variables):
    """The toy kernel's answer, and what was said on the way."""
    environment = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
    done = subprocess.run(
        [sys.executable, "-B", "-c", f"{before}\nfrom engine.caller import caller; print(caller())"],
        cwd=package.parent,
        env=environment | {name: str(value) for name, value in variables.items()},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return int(done.stdout), done.stderr.strip()


def test_a_change_to_a_callee_reaches_its_caller_and_leaves_no_old_files(package):
    assert call(package) == (1, "Compiling Bowline's kernels. This happens only once.")
    first = set(package.rglob("*.nb[ic]"))
    (package / "errors.py").write_bytes((package / "errors.py").read_bytes() + b"# No kernel is here.\n")
    assert call(package) == (1, "")
    (package / "callee.py").write_text(CALLEE.format(2), encoding="utf-8")
    assert call(package)[0] == 2
    assert first and not any(path.exists() for path in first)


DAMAGE = {
    "empty": lambda content: b"",
    "cut": lambda content: content[: len(content) // 2],
    "zeros": lambda content: bytes(len(content)),
    "a hole": lambda content: content[:100] + bytes(len(content) // 2) + content[100 + len(content) // 2 :],
}


@pytest.mark.parametrize("damage", seeds(DAMAGE, ["empty", "a hole"]))
def test_a_damaged_file_is_compiled_again_and_then_kept(package, damage):
    call(package)
    for pattern in ("caller*.nbi", "caller*.nbc"):
        (file,) = package.rglob(pattern)
        file.write_bytes(DAMAGE[damage](file.read_bytes()))
        assert call(package) == (1, "Compiling Bowline's kernels. This happens only once.")
    assert call(package) == (1, "")


def test_of_two_processes_that_need_a_kernel_at_once_only_one_compiles_it(package):
    meet = f"""import engine.caller, os, pathlib, time
met = pathlib.Path({str(package)!r})
(met / f"here-{{os.getpid()}}").touch()
while len(list(met.glob("here-*"))) < 2: time.sleep(0.001)"""
    with ThreadPoolExecutor(2) as both:
        found = sorted(both.map(call, [package] * 2, [meet] * 2))
    assert found == [(1, ""), (1, "Compiling Bowline's kernels. This happens only once.")]


@pytest.mark.skipif(sys.platform != "linux", reason="moves the home folder with a Linux variable")
def test_a_read_only_installation_with_a_read_only_home_runs(package, tmp_path):
    """A file stands where each folder would go, which stops even root."""
    (blocked := package / "__pycache__").touch()
    (temporary := tmp_path / "temporary").mkdir()
    places = {"HOME": blocked, "XDG_CACHE_HOME": blocked, "TMPDIR": temporary}
    assert [call(package, **places)[1].endswith("only once.") for _ in range(2)] == [True, False]

    (kept,) = temporary.iterdir()
    kept.chmod(0o777)
    answer, said = call(package, **places)
    assert (answer, "NUMBA_CACHE_DIR" in said) == (1, True)


@pytest.mark.skipif(sys.platform != "linux", reason="stands in for a full disk with a Linux resource limit")
def test_a_kernel_that_cannot_be_saved_still_runs(package):
    assert call(package, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (10, 10))")[0] == 1


def test_kernels_use_nothing_of_bowlines_from_a_file_outside_the_digest():
    from engine.kernel_cache import sources

    covered, kernels = sources(), 0
    for path in (ROOT / "engine").rglob("*.py"):
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        outside = set()
        for node in nodes:
            if isinstance(node, ast.ImportFrom) and node.module.startswith("engine"):
                home = ROOT.joinpath(*node.module.split("."))
                outside |= {
                    name.asname or name.name
                    for name in node.names
                    if not {home.with_suffix(".py"), home / f"{name.name}.py"} & covered.keys()
                }
        for node in nodes:
            if {"kernel", "inner", "part", "pasted"} & set(
                map(ast.unparse, getattr(node, "decorator_list", ()))
            ):
                used = {
                    name.id for line in node.body for name in ast.walk(line) if isinstance(name, ast.Name)
                }
                assert (path in covered, used & outside) == (True, set()), f"{path.name}: {node.name}"
                kernels += 1
    assert kernels

"""Ways to drive the product that several test files share."""

import contextlib
import csv
import gzip
import io
import json
import logging
import os
import random
import socket
import subprocess
import sys
import time
import zipfile
from pathlib import Path
from unittest import mock

import duckdb
import psutil
import pytest
import xlsxwriter

import engine
from engine import cli
from engine.instances.reading import parse

ROOT = Path(__file__).parent.parent
EXAMPLES = ROOT / "data" / "examples"
QUICK = {"replications": 40}
HOSTILE = '=<img src=x onerror=alert(1)> **b** [l](x) :smile: "q" \'); DROP TABLE runs; --'
COMMAND = [sys.executable, "-m", "engine"]


def seeds(every, usual):
    """Parameters of which all but the usual ones wait for --soak."""
    return [seed if seed in usual else pytest.param(seed, marks=pytest.mark.soak) for seed in every]


def _in_this_process(arguments):
    """The command's own entry point, without the second or two that a new interpreter takes to load it."""
    out, error, log, code = io.StringIO(), io.StringIO(), logging.getLogger("engine"), 0
    with (
        mock.patch.object(sys, "argv", ["bowline", *arguments]),
        mock.patch.object(log, "handlers", []),
        mock.patch.dict(os.environ),
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(error),
    ):
        try:
            cli.main()
        except SystemExit as ending:
            code = ending.code or 0
    return subprocess.CompletedProcess(arguments, code, out.getvalue(), error.getvalue())


def bowline(*arguments, code=0, **more):
    """With any arguments for `subprocess.run`, the command gets a process of its own."""
    words = list(map(str, arguments))
    if more:
        done = subprocess.run(
            [*COMMAND, *words], capture_output=True, encoding="utf-8", errors="replace", timeout=300, **more
        )
    else:
        done = _in_this_process(words)
    assert done.returncode == code, done.stderr
    assert "Traceback" not in done.stderr
    return done


def bowline_json(*arguments):
    return json.loads(bowline(*arguments, "--json").stdout)


@contextlib.contextmanager
def started(*arguments, **more):
    process = subprocess.Popen(
        [*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True, **more
    )
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def reference(shared, name):
    with (shared / "reference" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def released_store(name, path):
    """A copy of a store in tests/stores."""
    path.write_bytes(gzip.decompress((ROOT / "tests" / "stores" / f"{name}.duckdb.gz").read_bytes()))
    return path


def wait_for(condition, seconds=120, pause=0.1):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(pause)
    return found


def all_gone(processes):
    def alive(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.is_running() and process.status() != psutil.STATUS_ZOMBIE

    return wait_for(lambda: not any(map(alive, processes)), 20)


def contents(path, run_id=1):
    """Everything that a run computed, without what depends on the clock."""
    store = engine.Store(path)
    tables = {"cases": "", "balances": ", seconds", "assignments": "", "simulations": "", "results": ""}
    return {
        table: store.query(
            f"SELECT to_json(t) AS row FROM (SELECT * EXCLUDE (run_id{left_out}) FROM {table} WHERE run_id "
            "= ?) t ORDER BY 1",
            [run_id],
        )["row"].tolist()
        for table, left_out in tables.items()
    }


def table(text, name="line.csv"):
    return parse(text.encode(), name).instance


def workbook(*sheets):
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"strings_to_formulas": False, "default_date_format": "h:mm:ss"}) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def alb(times, arcs=(), cycle=10):
    rows = ["<number of tasks>", len(times), "", "<cycle time>", cycle, "", "<task times>"]
    rows += [f"{n} {t}" for n, t in enumerate(times, 1)]
    rows += ["", "<precedence relations>", *(f"{a},{b}" for a, b in arcs), "", "<end>"]
    return "\n".join(map(str, rows)) + "\n"


def other_client(path):
    """A connection that holds the store, or None while Bowline has it open."""
    try:
        return duckdb.connect(path, read_only=True)
    except duckdb.IOException:
        return None


def hard_table():
    """On 31 stations it keeps a solver busy for far longer than any test runs."""
    rng = random.Random(0)
    return "task,time,predecessors\n" + "".join(f"t{n},{rng.uniform(250, 500):.6f},\n" for n in range(90))


def designed(instance, **asked):
    """The result behind what `engine.design` returns."""
    return engine.design(instance, **asked).result


def answer_to(question_module, line):
    """Ask one question of what `engine.design` returned."""
    question = question_module.QUESTION
    return question.answer_in(line.designer.ask(line.result, [question]))


def sentences_on(topic_name, line):
    from engine.reporting.design.topics import all_topics

    (topic,) = (topic for topic in all_topics() if topic.name == topic_name)
    return topic.presentation(line.designer.ask(line.result, [topic.question])).sentences

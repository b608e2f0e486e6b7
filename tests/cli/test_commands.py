import csv
import math
import os
import subprocess
import sys
import zipfile

import pandas as pd
import pytest
from helpers import EXAMPLES, HOSTILE, alb, bowline, bowline_json, table, workbook
from python_calamine import CalamineWorkbook

import engine
from engine import BowlineError

TEMPLATE = EXAMPLES / "template.csv"


def test_the_public_api_is_small_and_help_loads_no_library():
    assert dir(engine) == [
        "BowlineError",
        "Store",
        "balance",
        "design",
        "ideal",
        "read",
        "run_study",
        "simulate",
    ]
    assert all(callable(getattr(engine, name)) for name in engine.__all__)
    loaded = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "engine", "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    assert "study" in loaded.stdout
    assert not {"numpy", "numba", "duckdb", "streamlit"} & {
        line.split("|")[-1].strip() for line in loaded.stderr.splitlines()
    }


def test_balance_json(tmp_path):
    (tmp_path / "line.alb").write_text(alb([6, 5, 4], [(1, 2), (2, 3)]), encoding="utf-8")
    found = bowline_json("balance", tmp_path / "line.alb")
    assert found.pop("seconds") >= 0
    stations = [{"tasks": ["1"], "worker": None, "load": 6}, {"tasks": ["2", "3"], "worker": None, "load": 9}]
    assert found == {
        "status": "optimal",
        "cycle_time": 9,
        "lower_bound": 9,
        "stations": stations,
        "stations_lower_bound": 2,
        "efficiency": pytest.approx(15 / 18),
        "balance_delay": pytest.approx(3 / 18),
        "smoothness_index": 3,
    }
    assert (
        bowline_json("balance", tmp_path / "line.alb", "--stations", 3, "--beta", 0.5, "--solver", "glpk")[
            "cycle_time"
        ]
        == 9
    )


def test_simulate_and_design_json():
    found = bowline_json("simulate", "--means", "1,2", "--cv", 0, "--buffers", 0)
    assert found == {
        "throughput": 0.5,
        "throughput_ci": [0.5, 0.5],
        "wip": 2,
        "lead_time": 4,
        "sequence": None,
        "stations": [
            {"busy": 0.5, "blocked": 0.5, "starved": 0, "down": 0, "operators": 1, "load": 1},
            {"busy": 1, "blocked": 0, "starved": 0, "down": 0, "operators": 1, "load": 2},
        ],
        "items": 150,
        "warmup": 50,
    }
    found = bowline_json("design", TEMPLATE, "--stations", 3, "--buffer-budget", 2)
    assert (sum(found["buffers"]), sum(s["load"] for s in found["stations"])) == (2, 142)
    assert found["throughput_ci"][0] < found["throughput"] < found["throughput_ci"][1]
    assert found["gain_ci"][0] <= found["gain_percent"] <= found["gain_ci"][1]
    assert bowline_json("designs", found["design_id"]) == found


def test_tables_agree_with_the_rows_behind_them(studied_once):
    results = engine.Store(studied_once).results()
    cells = bowline_json("tables", "--store", studied_once)["cells"]
    assert {cell["table"] for cell in cells} == set(range(1, 8))
    for cell in cells:
        rows = results[(results.problem == cell["problem"]) & (results.experiment == cell["experiment"])]
        rows = rows[rows.stations == cell["stations"]] if cell["stations"] else rows
        rows = (
            rows[
                (rows[["graph_structure", "time_distribution", "worker_variance"]] == cell["group"]).any(
                    axis=1
                )
            ]
            if cell["group"]
            else rows
        )
        ours = [cell[key] for key in ("instances", "bowl_share", "confirmed_share", "mean_gain_percent")] + [
            cell["mean_parameter"] or math.nan
        ]
        expected = [
            len(rows),
            rows.published_bowl.mean(),
            rows.confirmed.mean(),
            rows.gain_percent.mean(),
            rows.best_parameter[rows.published_bowl].mean(),
        ]
        assert ours == pytest.approx(expected, nan_ok=True)
    assert "generated, and not the paper's" in bowline("tables", "--store", studied_once).stdout


def test_lists_may_follow_one_flag(studied):
    bowline(
        "study",
        "--set",
        "builtin",
        "builtin",
        "--betas",
        0.9,
        0.8,
        "--cv",
        "0.1,0.2",
        "--limit",
        1,
        "--store",
        studied,
    )
    assert (
        engine.Store(studied)
        .query("SELECT count(DISTINCT (parameter, condition_id)) FROM simulations WHERE run_id = 2")
        .iloc[0, 0]
        == 6
    )


@pytest.mark.parametrize(
    ("command", "flags", "arguments", "named"),
    [
        ("balance", ["--beta", "0"], {"beta": 0.0}, "beta"),
        ("balance", ["--alpha", "nan"], {"alpha": math.nan}, "alpha"),
        ("balance", ["--stations", "1000000"], {"stations": 1_000_000}, "stations"),
        ("balance", ["--time-limit", "-1"], {"time_limit": -1.0}, "time limit"),
        ("balance", ["--solver", "cplex"], {"solver": "cplex"}, "solver"),
        ("simulate", ["--replications", "0"], {"replications": 0}, "replications"),
        ("simulate", ["--warmup", "150", "--items", "150"], {"warmup": 150, "items": 150}, "warmup"),
        ("simulate", ["--buffers", "1,1"], {"buffers": [1, 1]}, "buffers"),
        ("simulate", ["--cv", "inf"], {"cv": math.inf}, "cv"),
        ("design", ["--buffer-budget", "-1"], {"buffer_budget": -1}, "buffer budget"),
        ("design", ["--unit", "min"], {"unit": "min"}, "unit"),
        ("study", ["--betas", "nan"], {"betas": [math.nan]}, "beta"),
        ("study", ["--limit", "0"], {"limit": 0}, "limit"),
        ("study", ["--jobs", "0"], {"jobs": 0}, "jobs"),
    ],
)
def test_a_bad_option_is_refused_by_name_and_in_the_same_words(command, flags, arguments, named):
    given, subject = {
        "simulate": (["--means", "1,1"], [1, 1]),
        "study": (["--set", "builtin"], "builtin"),
    }.get(command, ([TEMPLATE], engine.read(TEMPLATE)))
    with pytest.raises(BowlineError, match=f"^{named} ") as caught:
        getattr(engine, command.replace("study", "run_study"))(subject, **arguments)
    done = bowline(command, *given, *flags, "--json", code=2)
    assert (done.stdout, done.stderr.splitlines()[-1]) == ("", f"Error: {caught.value}")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["tables"], "holds no run yet"),
        (["balance", "absent.alb"], "absent.alb cannot be read"),
        (["export", "-o", "x.txt"], "must end in .csv"),
        (["designs", "4"], "no design 4"),
        (["designs", "9" * 40], "no design 9999"),
    ],
)
def test_mistakes_get_a_sentence(arguments, message):
    assert message in bowline(*arguments, code=2).stderr


@pytest.mark.parametrize(
    ("command", "name"),
    [
        (["export"], "s.csv"),
        (["report"], "s.html"),
        (["design", TEMPLATE], "s.xlsx"),
        (["designs", 1], "s.pptx"),
    ],
)
def test_no_output_overwrites_a_store(studied, command, name):
    store = studied.rename(studied.with_name(name))
    before = store.read_bytes()
    for given in (["--store", store], []):
        assert "is a store" in bowline(*command, "-o", store, *given, code=2).stderr
    assert store.read_bytes() == before


def test_a_bowl_too_deep_for_its_middle_to_hold_any_task(tmp_path):
    """Only the outer stations can be used, so a longer line changes nothing."""
    deep, short = (bowline_json("balance", TEMPLATE, "--stations", m, "--beta", 0.01) for m in (400, 40))
    assert (deep["status"], deep["cycle_time"]) == ("optimal", short["cycle_time"])
    (tmp_path / "tied.csv").write_text("task,time,allowed stations\na,1,\nb,1,200\n", encoding="utf-8")
    refused = bowline("balance", tmp_path / "tied.csv", "--stations", 400, "--beta", 0.01, code=2)
    assert "leaves station 200 of 400 no room" in refused.stderr


def test_redirected_output_is_utf8_whatever_the_systems_code_page(tmp_path):
    (tmp_path / "line.csv").write_text("task,time,predecessors\na,1,組立\n", encoding="utf-8")
    ascii_only = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    assert "'組立'" in bowline("check", tmp_path / "line.csv", code=2, env=os.environ | ascii_only).stderr


def test_exports_hold_the_same_rows_in_every_format(studied_once, tmp_path):
    expected = engine.Store(studied_once).results().query("stations == 4 and experiment == 'mean'")
    readers = {
        "csv": pd.read_csv,
        "parquet": pd.read_parquet,
        "xlsx": lambda path: pd.read_excel(path, engine="calamine"),
    }
    for kind, read in readers.items():
        bowline(
            "export",
            "-o",
            tmp_path / f"out.{kind}",
            "--stations",
            4,
            "--experiment",
            "mean",
            "--store",
            studied_once,
        )
        found = read(tmp_path / f"out.{kind}")
        assert (list(found.columns), found["instance"].tolist()) == (
            list(expected.columns),
            expected["instance"].tolist(),
        )
        assert found["gain_percent"].tolist() == pytest.approx(expected["gain_percent"].tolist())


def test_users_text_stays_text_in_every_file(tmp_path):
    source = tmp_path / "=1+1 'x'.xlsx"
    source.write_bytes(
        workbook(
            [
                ["task", f"time {HOSTILE}", "time W", "predecessors", "name"],
                [HOSTILE, 1, 2, "", "</script>"],
                ["[bold]b", 2, 1, HOSTILE],
            ]
        )
    )
    assert (
        "[bold]b"
        in bowline("design", source, "-o", tmp_path / "design.xlsx", "-o", tmp_path / "design.html").stdout
    )
    bowline("data", "import", source, "--set", HOSTILE)
    bowline("study", "--set", HOSTILE, "--replications", 5, "--name", HOSTILE)
    for name in ("run.csv", "run.xlsx", "run.html"):
        bowline("report" if name.endswith("html") else "export", "-o", tmp_path / name)
    for name in ("design.xlsx", "run.xlsx"):
        assert HOSTILE in CalamineWorkbook.from_path(tmp_path / name).get_sheet_by_index(0).to_python()[1]
        with zipfile.ZipFile(tmp_path / name) as book:
            assert not any(b"<f>" in book.read(part) for part in book.namelist())
    for name in ("design.html", "run.html"):
        page = (tmp_path / name).read_text(encoding="utf-8")
        assert "<img src=x" not in page and "&lt;img src=x" in page
    with (tmp_path / "run.csv").open(encoding="utf-8-sig") as file:
        assert next(csv.DictReader(file))["instance"] == "'=1+1 'x'"
    assert (
        engine.read(tmp_path / "design.xlsx").precedence
        == table("task,time,predecessors\na,1,\nb,1,a\n").precedence
    )


@pytest.mark.soak
def test_the_first_run_says_that_it_compiles_and_the_second_does_not(tmp_path):
    fresh = {"env": {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}}
    assert ["Compiling" in bowline("simulate", "--means", "1,1", **fresh).stderr for _ in range(2)] == [
        True,
        False,
    ]

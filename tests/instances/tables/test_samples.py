"""Small invented tables, each shaped like a kind that people really keep."""

import csv
import shlex
from pathlib import Path

import pytest
from helpers import bowline, bowline_json

import engine

SAMPLES = Path(__file__).with_name("samples")
EXPECTED = {
    row["file"]: row for row in csv.DictReader((SAMPLES / "expected.csv").read_text("utf-8").splitlines())
}


@pytest.mark.parametrize("name", EXPECTED)
def test_each_gives_its_right_value(name):
    row = EXPECTED[name]
    flags = shlex.split(row["flags"])
    line = engine.read(
        SAMPLES / name,
        **{flag[2:].replace("-", "_"): value for flag, value in zip(flags[::2], flags[1::2], strict=True)},
    )
    assert (len(line.tasks), len(line.precedence), line.unit or "") == (
        int(row["tasks"]),
        int(row["precedences"]),
        row["unit"],
    )
    assert line.total_time == pytest.approx(float(row["total_time"]))
    assert engine.balance(line, stations=int(row["stations"])).cycle_time == pytest.approx(
        float(row["cycle_time"])
    )


def test_an_sd_shown_as_a_percentage_is_a_share_of_the_time():
    line = engine.read(SAMPLES / "percent-format.xlsx")
    assert [task.deviation(task.time(), 0.0) for task in line.task_records] == pytest.approx([5, 6, 6])


def test_formulas_without_values_are_refused_with_the_cause_and_the_cure():
    with pytest.raises(engine.BowlineError, match=r"row 3: a formula has no stored result.*recalculate"):
        engine.read(SAMPLES / "formulas-without-values.xlsx")


def test_a_file_gives_the_default_for_stations():
    assert len(engine.balance(engine.read(SAMPLES / "station-count.alb")).stations) == 2


def test_check_shows_the_reading_and_solves_nothing():
    found = bowline_json("check", SAMPLES / "time-heading.csv")
    assert found | {"notes": None} == {
        "tasks": 9,
        "precedences": 9,
        "total_time": 5.3,
        "unit": "min",
        "times_are": None,
        "mix": None,
        "stations": None,
        "columns": {
            "task": "Op No",
            "name": "Operation description",
            "machine": "M/C",
            "time": "SMV",
            "predecessors": "Predecessors",
        },
        "notes": None,
    }
    assert "'SMV' as the times" in " ".join(found["notes"])
    assert "--times-are readings" in bowline("check", SAMPLES / "readings.csv").stdout


def test_check_shows_the_headings_and_the_flag_that_settles_a_doubt(tmp_path):
    (table := tmp_path / "line.csv").write_text("Kood,Aeg,Hind\na,5,2.5\nb,7,1.5\n", encoding="utf-8")
    (pairs := tmp_path / "pairs.txt").write_text("b -> a\n", encoding="utf-8")
    refused = bowline("check", table, code=2)
    assert "Hind" in refused.stdout and "'Aeg', 'Hind' could each hold the times" in refused.stderr
    assert "--column time=B" in refused.stderr
    found = bowline_json("balance", table, "--column", "time=B", "--precedences", pairs, "--stations", 2)
    assert [(s["tasks"], s["load"]) for s in found["stations"]] == [(["b"], 7), (["a"], 5)]


def test_balance_shows_each_variants_loads():
    found = bowline_json("balance", SAMPLES / "variants.csv", "--stations", 2, "--mix", "Basic=1,Deluxe=1")
    assert sum(station["loads"]["Basic model"] for station in found["stations"]) == 172
    assert [s["load"] for s in found["stations"]] == [sum(s["loads"].values()) / 2 for s in found["stations"]]


def test_a_unit_that_was_assumed_stands_beside_the_hourly_figure():
    def headline(*flags):
        return bowline("design", SAMPLES / "bracket-lists.csv", "--stations", 2, *flags).stdout.splitlines()[
            0
        ]

    assert "an hour" in headline() and "if its times are in seconds" in headline()
    assert "seconds" not in headline("--unit", "min")

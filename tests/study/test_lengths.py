"""A study leaves out the line lengths that an instance cannot fill."""

import itertools
import random
from dataclasses import replace

import pytest
from helpers import bowline, bowline_json
from oracles import column, random_instance, with_columns

import engine
from engine import BowlineError
from engine.balancing.filling import leaves_a_station_empty
from engine.model import Rules
from engine.runs.job_size import job_size
from engine.store import runs
from engine.store.database import Database
from engine.study.selection import Selection
from engine.study.settings import Settings

FOUR = "task,time,predecessors\na,5,\nb,4,a\nc,5,b\nd,4,c\n"


def imported(tmp_path, text):
    (tmp_path / "mine.csv").write_text(text, encoding="utf-8")
    bowline("data", "import", tmp_path / "mine.csv")


def valid_lines(instance, stations):
    for at in itertools.product(range(stations), repeat=len(instance.tasks)):
        if (
            all(at[a] <= at[b] for a, b in instance.precedence)
            and all(at[a] == at[b] for a, b in instance.rules.together)
            and all(
                station in allowed
                for station, allowed in zip(at, column(instance, "allowed"), strict=True)
                if allowed
            )
        ):
            yield at


def test_an_empty_station_is_foreseen_just_where_brute_force_finds_no_full_line():
    outcomes = set()
    for seed in range(300):
        rng = random.Random(seed)
        tasks, stations = rng.randint(2, 5), rng.randint(2, 4)
        spans = [sorted((rng.randint(1, 4), rng.randint(1, 4))) for _ in range(tasks)]
        instance = with_columns(
            random_instance(rng, tasks, 0, 0, False),
            allowed=[tuple(range(a - 1, b)) if rng.random() < 0.3 else () for a, b in spans],
        )
        instance = replace(instance, rules=Rules(together=((0, 1),) if seed % 4 == 0 else ()))
        if lines := list(valid_lines(instance, stations)):
            expected = all(len(set(at)) < stations for at in lines)
            assert leaves_a_station_empty(instance, stations) == expected, seed
            outcomes.add((expected, tasks < stations))
    assert outcomes == {(True, True), (True, False), (False, False)}


@pytest.mark.parametrize(
    ("text", "lengths", "said"),
    [
        (FOUR, [3, 4], "'mine' cannot fill 5 to 7 stations with its 4 tasks."),
        (
            "task,time,predecessors,allowed stations\n"
            + "".join(f"t{n},5,t{n - 1},\n" for n in range(2, 9))
            + "t1,5,,\nlast,5,t8,1-5\n",
            [3, 4, 5],
            "'mine' cannot fill 6 or 7 stations with its 9 tasks and their rules.",
        ),
    ],
)
def test_a_study_and_its_estimate_leave_out_the_same_lengths_and_say_so(tmp_path, text, lengths, said):
    imported(tmp_path, text)
    size = job_size(Database(), Selection(("mine",)), Settings())
    assert said in bowline("study", "--set", "mine", "--replications", 5, "--jobs", 1).stderr
    assert sorted(set(engine.Store().results()["stations"])) == lengths
    assert (size.cases, said in size.left_out) == (len(lengths), True)


def test_a_study_with_no_length_left_is_refused(tmp_path):
    imported(tmp_path, FOUR)
    with pytest.raises(BowlineError, match=r"No line is left to study.* 6 stations with its 4 tasks"):
        engine.run_study("mine", stations=6)
    refused = bowline("study", "--generate", 2, "--tasks", 10, "--workers", 12, code=2)
    assert "cannot fill 12 stations" in refused.stderr
    assert bowline_json("runs")["runs"] == []


def test_a_stored_run_with_more_stations_than_tasks_carries_a_warning(tmp_path):
    imported(tmp_path, FOUR)
    engine.run_study("mine", replications=5, jobs=1)
    assert runs.find(Database(), 1).warning is None
    with Database().writing() as connection:
        connection.execute("UPDATE cases SET stations = 7 WHERE stations = 4")
    assert "more stations than tasks" in runs.find(Database(), 1).warning

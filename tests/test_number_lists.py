import pytest
from helpers import bowline, bowline_json

import engine
from engine import BowlineError, number_lists, options


@pytest.mark.parametrize(
    ("name", "text", "meant"),
    [
        ("cv", "0,2", (0.2,)),
        ("cv", " 0,25 ", (0.25,)),
        ("cv", "1,5", (1.5,)),
        ("cv", "1,0", None),
        ("cv", "1,2", None),
        ("cv", "0,1; 0,2", (0.1, 0.2)),
        ("cv", "0,1 1,2", (0.1, 1.2)),
        ("cv", "0,1, 0,2", (0.1, 0.2)),
        ("cv", "0,1,0,2", (0.1, 0.2)),
        ("cv", "0.1, 0,2", (0.1, 0.2)),
        ("cv", "0,1,2", None),
        ("cv", "0.1,0,2", None),
        ("cv", ",2", (0.2,)),
        ("cv", "1,2; 0.5", (1.2, 0.5)),
        ("cv", "0.1,0.2", (0.1, 0.2)),
        ("cv", "0,0.1,1", (0, 0.1, 1)),
        ("cv", "0, 2", (0, 2)),
        ("beta", "0,98", (0.98,)),
        ("beta", "0,99, 0,98, 0,96", (0.99, 0.98, 0.96)),
        ("beta", "1,0.98", (1, 0.98)),
    ],
)
def test_a_sweep_is_read_as_it_was_meant_or_the_user_is_asked(name, text, meant):
    if meant is None:
        with pytest.raises(BowlineError, match="can be read in"):
            number_lists.sweep_in(name, text)
    else:
        assert number_lists.sweep_in(name, text) == meant


@pytest.mark.parametrize(
    ("text", "meant"),
    [
        ("1,2", (1, 2)),
        ("1,1,1,1", (1, 1, 1, 1)),
        ("1,5; 2", (1.5, 2)),
        ("1,5; 2.5", (1.5, 2.5)),
        ("1,5 2,5", (1, 5, 2, 5)),
        ("1,2, 3", (1, 2, 3)),
    ],
)
def test_a_number_for_each_station(text, meant):
    found = bowline_json("simulate", "--means", text, "--replications", 2)
    assert tuple(station["load"] for station in found["stations"]) == meant


def test_one_number_takes_a_decimal_comma_but_not_one_that_could_mark_thousands():
    read = [number_lists.number_in("cycle time", text) for text in ("0,85", "7,5", "0,125", " 1.500 ", "1e3")]
    assert read == [0.85, 7.5, 0.125, 1.5, 1000]
    assert number_lists.number_in("cv", "1,250") == 1.25
    assert [options.duration("mtbf", text, "min") for text in ("1,5h", "0,125h")] == [90, 7.5]
    with pytest.raises(BowlineError, match=r"Write 1\.500 or 1500"):
        number_lists.number_in("cycle time", "1,500")
    with pytest.raises(BowlineError, match="must be a time"):
        options.duration("mtbf", "1,500", "s")


@pytest.mark.parametrize(("typed", "cvs", "said"), [("0,2", [0.2], "0.2"), ("1,2", [1, 2], "1; 2")])
def test_a_study_says_how_it_read_a_comma(studied, typed, cvs, said):
    done = bowline("study", "--set", "builtin", "--limit", 1, "--cv", typed, "--jobs", 1, "--store", studied)
    assert f"was read as {said}." in done.stderr
    assert sorted(set(engine.Store(studied).results(2)["cv"])) == cvs

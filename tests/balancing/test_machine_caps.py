"""Caps on the machines of a whole line: how they are given, checked, and left out by the exact solvers."""

from dataclasses import replace

import pytest
from helpers import table

import engine
from engine import BowlineError
from engine.balancing.check import Broken, violations
from engine.designing.by_hand import obstacles
from engine.model.conditions import with_machine_caps

LINE = table(
    "task,time,predecessors,machine,station\n"
    'a,5,,Flat bed,1\nb,5,,"press, hot",2\nc,5,,"press, hot",2\nd,1,,,3\n'
)


@pytest.mark.parametrize(
    "machines",
    ["press, hot=1,flat bed=2", " FLATBED = 2; Press, Hot=1 ", {"flat-bed": 2, "press, hot": 1}],
)
def test_kinds_are_matched_whatever_their_case_and_spaces(machines):
    assert with_machine_caps(LINE, machines).rules.machine_caps == (("Flat bed", 2), ("press, hot", 1))


@pytest.mark.parametrize(
    ("machines", "message"),
    [
        ("saw=1", "'saw', but the table's kinds are 'Flat bed', 'press, hot'"),
        ("flat bed=1,Flat Bed=2", "'Flat bed' twice"),
        ("flat bed=0", "For 'Flat bed', machines must be a whole number from 1"),
        ({"flat bed": 1.5}, "whole number"),
        ("flat bed", "must look like press=2"),
        ("flat bed=1.5", "must look like press=2"),
        (2, "a count for each kind"),
    ],
)
def test_bad_caps_get_a_message(machines, message):
    with pytest.raises(BowlineError, match=message):
        engine.design(LINE, machines=machines)


def test_caps_need_a_machine_column():
    with pytest.raises(BowlineError, match="no machine column"):
        engine.design(table("task,time,predecessors\na,1,\n"), stations=1, machines="press=1")


def test_the_checker_counts_a_machine_for_each_workplace():
    capped = with_machine_caps(LINE, "press, hot=1")
    too_many = ["The line needs 2 machines of the kind 'press, hot', and may have only 1."]
    assert violations(capped, capped.today) == []
    assert violations(capped, replace(capped.today, workplaces=(2, 1, 2))) == []
    assert violations(capped, replace(capped.today, workplaces=(1, 2, 1))) == too_many
    assert violations(capped, replace(capped.today, stations=(0, 1, 2, 2))) == too_many
    assert obstacles(capped, capped.today)[1] == [Broken("cap", 1), None, Broken("cap", 1)]


def test_a_balance_leaves_caps_out_and_says_so(caplog):
    assert engine.balance(with_machine_caps(LINE, "press, hot=1")).cycle_time == 6
    assert "needs 2 machines of the kind 'press, hot'" in caplog.text

import dataclasses
import subprocess
import sys

import pytest
from helpers import ROOT, table

from engine import BowlineError
from engine.instances.columns import COLUMNS, ROLES, SPEC_OF, ValueKind
from engine.instances.reading import parse
from engine.instances.tables.choices import Choices
from engine.instances.tables.roles.headings import columns_of
from engine.instances.writing import task_rows
from engine.model import Task
from engine.reporting import exports

FIELD_COLUMNS = [spec for spec in COLUMNS if spec.field]

# For each kind of value: a cell, the value that it gives in a table of seconds, and a cell that is refused.
SAMPLES = {
    ValueKind.TEXT: ("Fit the lid", "Fit the lid", None),
    ValueKind.CATEGORY: ("Press", "Press", None),
    ValueKind.DURATION: ("2 min", 120, "soon"),
    ValueKind.SHARE: ("25%", 0.25, "250%"),
    ValueKind.STATIONS: ("2-3", (1, 2), "3-2"),
}


def role_of(spec):
    return spec.role


def with_column(heading, cell):
    return f"task,time (s),predecessors,{heading}\nA,5,,\nB,4,A,{cell}\n"


@pytest.mark.parametrize("spec", COLUMNS, ids=role_of)
def test_the_manual_mentions_every_column(spec):
    manual = (ROOT / "docs" / "formats.md").read_text(encoding="utf-8")
    assert f"`{spec.role}`" in manual
    assert f"`{spec.heading or spec.role}`" in manual


def test_each_role_is_listed_once():
    assert len(ROLES) == len(COLUMNS) + 1 == len(set(ROLES))


@pytest.mark.parametrize("spec", [spec for spec in COLUMNS if spec.pattern], ids=role_of)
def test_the_heading_that_is_written_is_one_of_bowlines_own(spec):
    column, _ = columns_of([spec.heading or spec.role, "time"], ["A", "B"])
    assert (column.role, column.by) == (spec.role, "own")


@pytest.mark.parametrize("spec", FIELD_COLUMNS, ids=role_of)
def test_a_field_is_read_written_and_read_back(spec):
    cell, value, _ = SAMPLES[spec.kind]
    default = {field.name: field.default for field in dataclasses.fields(Task)}[spec.field]
    instance = table(with_column(spec.heading or spec.role, cell))
    assert [getattr(task, spec.field) for task in instance.task_records] == [default, value]

    written = exports.workbook({"Tasks": task_rows(instance, None, instance.unit)})
    assert parse(written, "line.xlsx").instance == instance


@pytest.mark.parametrize("spec", FIELD_COLUMNS, ids=role_of)
def test_a_field_can_be_chosen_under_any_heading(spec):
    cell, value, _ = SAMPLES[spec.kind]
    choices = Choices(columns=((spec.role, "Xyz"),))
    instance = parse(with_column("Xyz", cell).encode(), "line.csv", choices).instance
    assert getattr(instance.task_records[1], spec.field) == value


@pytest.mark.parametrize("spec", [spec for spec in FIELD_COLUMNS if SAMPLES[spec.kind][2]], ids=role_of)
def test_a_bad_cell_of_a_field_is_named(spec):
    _, _, bad = SAMPLES[spec.kind]
    with pytest.raises(BowlineError, match=f"row 3: .*{spec.role}.*'{bad}'"):
        table(with_column(spec.heading or spec.role, bad))


def test_written_columns_keep_their_order():
    instance = table(
        "mttr,mtbf,machine,apart from,together with,allowed,predecessors,time (s),task\n"
        "1,9,press,,,1,,5,A\n,,,A,,,A,4,B\n,,,,A,,,3,C\n"
    )
    assert ",".join(task_rows(instance, None, "s")[0]) == (
        "task,name,time (s),predecessors,sd,cv,allowed stations,same station as,different station from,"
        "machine,mtbf (s),mttr (s),station"
    )


def test_std_time_beside_a_time_is_a_deviation():
    assert SPEC_OF[columns_of(["time", "std time"], ["A", "B"])[1].role].label == "Std. dev."


def test_the_list_imports_no_numerical_library():
    code = "import sys, engine.instances.columns; assert 'numpy' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)

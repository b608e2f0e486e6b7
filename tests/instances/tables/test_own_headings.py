import datetime as dt
import io
import math

import pytest
import xlsxwriter
from helpers import table, workbook
from oracles import column

from engine import BowlineError
from engine.instances.reading import parse
from engine.instances.tables.choices import Choices
from engine.model import Layout

CLEAN = "task,name,time,predecessors\n1,Öl prüfen,12.5,\n2,Fit,90,1\n3,Test,7,1; 2\n"
HEAD = "task,time,predecessors\n"


def meaning(instance):
    tasks = instance.tasks
    return dict(zip(tasks, zip(instance.times, column(instance, "name"), strict=True), strict=True)), {
        (tasks[a], tasks[b]) for a, b in instance.precedence
    }


SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": CLEAN.replace("\n", "\r\n").encode("cp1252"),
    "decimal commas": "task;name;time;predecessors\n1;Öl prüfen;12,5;\n2;Fit;90,0;1\n3;Test;7;1,2\n".encode(),
    "title, blanks and total": (
        "Line 4, time study\n\n" + CLEAN.replace("\n2", "\n,,,\n2") + "\nTotal,,109.5,\nChecked in May\n"
    ).encode(),
    "full width": CLEAN.replace("time", "time（s）").replace("12.5", "１２．５").encode(),
    "numeric title": ("2026\n12 March\n" + CLEAN).encode(),
    "synonyms and extras": "Cost, WORK ELEMENT ,Description,Duration (s),Preceded by\n9,1,Öl "
    "prüfen,12.5,none\n9,2,Fit,90,1\n9,3,Test,7,1 2\n".encode(),
    "float ids": "task,name,time,predecessors\n1.0,Öl "
    'prüfen,12.5,-\n2.0,Fit,90,1.0\n3.0,Test,7,"1, 2.0"\n'.encode(),
    "any order": "task,name,time,predecessors\n3,Test,7,1;2\n2,Fit,90,1\n1,Öl prüfen,12.5,0".encode(),
    "clock times": "task,name,time,predecessors\n1,Öl "
    "prüfen,0:12.5,\n2,Fit,1:30,1\n3,Test,00:00:07,1;2\n".encode(),
    "ids beside a task column": "Task,No.,Time,Predecessors\nÖl "
    "prüfen,1,12.5,\nFit,2,90,1\nTest,3,7,1;2\n".encode(),
    "workbook": workbook(
        [["Notes"]],
        [
            ["Title"],
            [],
            ["", "Operation", "Name", "Task time", "Immediate predecessors"],
            ["", 1, "Öl prüfen", 12.5],
            ["", 2.0, "Fit", "90", 1],
            ["", 3, "Test", 7, "1,2"],
            ["", "", "Sum", 109.5],
        ],
    ),
    "spreadsheet times": workbook(
        [
            ["task", "name", "time", "predecessors"],
            [1, "Öl prüfen", dt.time(0, 0, 12, 500000)],
            [2, "Fit", dt.time(0, 1, 30), 1],
            [3, "Test", dt.time(0, 0, 7), "1;2"],
        ]
    ),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_a_file_as_people_save_it_reads_like_a_clean_one(form):
    assert meaning(parse(SAVED_AS[form], "line").instance) == meaning(table(CLEAN))


def test_every_problem_is_reported_at_once_with_its_row():
    with pytest.raises(BowlineError) as caught:
        table("Title\n" + HEAD + "a,1,\na,2,\nb,3,zz\nc,fast,d\nd,-4,c\n,5,b\ne,,\n")
    assert str(caught.value).splitlines() == [
        "line.csv has 7 problems:",
        "  row 4: task 'a' is a duplicate of row 3.",
        "  row 5: the predecessor 'zz' is unknown.",
        "  row 6: the precedences form a cycle: 'c' before 'd' before 'c'. See rows 6, 7.",
        "  row 6: the time 'fast' is not a number.",
        "  row 7: the time '-4' must be 0, or from 1e-09 to 1e+12.",
        "  row 8: the task id is missing.",
        "  row 9: the time is missing.",
    ]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEAD + 'a,"1,250",\n', "could be about 1 or 1250"),
        ("task;time;predecessors\na;1.250;\nb;2,5;\n", "could be about 1 or 1250"),
        (HEAD + "a,1:30,\nb,45,\n", "row 3: the time '45' has no unit"),
        (HEAD + "a,1,\nb,1,\nc,1,a,b\n", "row 4: it has more cells"),
        (HEAD + "a,1,\nb,2,\nTotal,9,\n", "row 4: it looks like a totals row"),
        (HEAD + 'a,1,\nb,2,"a\nc,3,\n', "row 3: its quotation marks"),
        (HEAD + "a,1,\nb,22,a\nc,3", "row 4: .* cut short"),
        (HEAD + 'a,1,\nb,1,\n"a,b",1,\nc,1,"a,b"\n', "one task or several"),
        ("task,predecessors\na,\nb,a\n", "no column holds the tasks' times. It has 'task', 'predecessors'"),
        ("task,time,duration,predecessors\na,1,2,\n", "could each hold the times"),
        ("task,time,predecessors,sd,cv\na,1,,1,1\n", "both an sd and a cv"),
        ("task,time,predecessors,cv\na,1,,15\n", "row 2: cv must be"),
        ("task,time,predecessors,station\na,1,,1\nb,1,,\n", "row 3: the station"),
        ("task,time,predecessors,allowed stations\na,1,,3-1\n", "row 2: allowed stations"),
        ("task,time V,time W,predecessors\na,1,1,\nb,-,Inf,\n", "row 3: no worker can do task 'b'"),
        (HEAD, "no tasks"),
        (HEAD + "a,5,\nb,7,a\nc,4,b\n,4,\n", "row 5: it looks like a totals row"),
        (HEAD + "a,5,\nb,7,a\nc,4,b\nTotal,11,\n", "says 11 where the tasks add up to 16"),
        ("Step,Task ID,time,predecessors\n1,3,5,\n2,1,7,\n3,2,4,1\n", "'Step' or to 'Task ID'"),
        ("task,time,sd (s),predecessors\na,5,6,\n", "the sd has a unit"),
        ("task,time,cv (%),predecessors\na,5,0.1,\n", "could be 0.1% or 10%"),
        ("task,time,predecessors,notes\na,5\nb,7\nc,3,a,b\n", "row 4: it has more cells"),
        ("task,time (m:ss),predecessors\na,25:30:00,\nb,00:00:45,\n", "25:30 is stored as hours"),
        (
            workbook([["task", "time (m:ss)", "predecessors"], ["a", dt.time(0, 2)]]),
            "0:02 is stored as hours",
        ),
        ("task,time V,time W,predecessors\na,NaN,1,\n", "'NaN' is not a number"),
        ((HEAD + "Größe prüfen,1,\n").encode() + b"\xff,2,\n", "damaged near row 3"),
        (workbook([HEAD.strip().split(","), ["a", dt.time(1, 30)]]), "1:30 is stored as hours"),
        (
            workbook([[*HEAD.strip().split(","), "allowed stations"], ["a", 1, "", "1"], ["b", 1, 1.2]]),
            "turned a list into a number",
        ),
        (workbook(*[[HEAD.strip().split(","), ["a", 1]]] * 2), "Say which sheet"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_what_is_ambiguous_gets_a_message(content, message):
    with pytest.raises(BowlineError, match=message):
        parse(content.encode() if isinstance(content, str) else content, "line")


def test_spreadsheet_errors_and_dates_are_not_taken_for_blanks():
    file = io.BytesIO()
    with xlsxwriter.Workbook(file) as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["task", "time", "predecessors", "allowed stations"])
        sheet.write_row(1, 0, ["a", 1])
        sheet.write_formula(1, 2, "=A99", None, "#REF!")
        sheet.write_datetime(1, 3, dt.date(2026, 1, 2), book.add_format({"num_format": "d-mmm"}))
    with pytest.raises(BowlineError, match=r"'#REF!' is unknown.\n.*allowed stations into a date"):
        parse(file.getvalue(), "line.xlsx")


def test_a_heading_settles_a_time_that_the_spreadsheet_took_for_hours():
    found = [
        parse(
            workbook([["task", f"time ({form})", "predecessors"], ["a", dt.time(1, 30)]]), "x"
        ).instance.times
        for form in ("m:ss", "h:mm")
    ]
    assert found == [((90,),), ((5400,),)]


def test_optional_columns_and_workers():
    found = table(
        "task,time A (min),time S (min),predecessors,sd (s),cv,station,worker,allowed stations,buffer after\n"
        'fit lid,1:30,,,6,,1,a,"1,4",2\nseal,2,0.5,Fit Lid,,15%,2,,1-2,\n'
    )
    assert (found.workers, found.times, found.unit) == (("A", "S"), ((1.5, math.inf), (2, 0.5)), "min")
    assert (found.precedence, column(found, "sd"), column(found, "cv"), column(found, "allowed")) == (
        ((0, 1),),
        (0.1, None),
        (None, 0.15),
        ((0, 3), (0, 1)),
    )
    assert found.today == Layout(stations=(0, 1), workers=(0, 1), buffers=(2,))


@pytest.mark.parametrize(
    "heading", ["Time (min/unit)", "Time (minutes per piece)", "Time in decimal minutes", "Cycle time [min]"]
)
def test_units_in_longer_headings(heading):
    assert table(f"task,{heading},predecessors\na,1.5,\n").unit == "min"


def test_subtotals_and_summary_rows_are_no_tasks():
    rows = "1,a,5,\n2,b,7,1\n,Subtotal,12,\n3,c,4,\n,Subtotal,4,\n4,Total task time,16,\nTakt time,,8,\n"
    assert table("No,task,time,predecessors\n" + rows).times == ((5,), (7,), (4,))


def test_allowed_stations_are_renumbered_with_todays():
    found = table("task,time,predecessors,station,allowed stations\na,5,,10,10-20\nb,7,a,20,20\n")
    assert column(found, "allowed") == ((0, 1), (1,))


def test_assumptions_are_said():
    text = "task,time,predecessors,station,colour\nşü,1,,10,red\nb,1,,20,\n"
    instance, notes = parse(text.encode("cp1254"), "x")
    assert [word in " ".join(notes) for word in ("renumbered", "'colour'", "cp1252")] == [True] * 3
    assert instance.today.stations == (0, 1)
    assert parse(text.encode("cp1254"), "x", Choices(encoding="cp1254")).instance.tasks[0] == "şü"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("cp1251", ["Установить корпус изделия", "Проверить затяжку болтов", "Упаковать в коробку"]),
        ("cp1250", ["Założyć osłonę", "Dokręcić"]),
        ("cp1252", ["Größe prüfen", "Pièce à côté"]),
    ],
)
def test_code_pages_are_recognised(page, names):
    assert (
        list(parse((HEAD + "".join(f"{name},1,\n" for name in names)).encode(page), "x").instance.tasks)
        == names
    )

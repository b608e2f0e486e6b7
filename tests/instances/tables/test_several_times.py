"""Workers, product variants and stopwatch readings."""

import statistics

import pytest
from oracles import column
from writers import Sheet, delimited, reading, xlsx

from engine import BowlineError
from engine.instances.writing import task_rows
from engine.model import codec

HEAD, ROWS = "task,time A,time B,predecessors\n", "a,10,20,\nb,-,8,a\nc,4,0,b\n"
GRID = [["task", "time A", "time B", "predecessors"], ["a", 10, 20, ""], ["b", "", 8, "a"], ["c", 4, 0, "b"]]
READINGS = "element,reading 1,reading 2,reading 3,rating,allowance\na,10,12,14,{},{}\nb,5,7,,,\n"


@pytest.mark.parametrize(
    ("content", "choices"),
    [
        (HEAD + ROWS, {"mix": "A=3,B=1"}),
        (HEAD + ROWS + "Demand,10,10,\n", {"mix": {"b": 0.25, "a": 0.75}}),
        ("task,A,B,predecessors\n" + ROWS, {"mix": "A=75%; B=25%"}),
        ("task,time A (75%),time B (25%),predecessors\n" + ROWS, {}),
        ("task,Model A (300 units),Model B (100 units),predecessors\n" + ROWS, {}),
        (HEAD + "Mix,75%,25%,\n" + ROWS, {}),
        ("Share,0.75,0.25\n" + HEAD + ROWS, {}),
        (HEAD + ROWS + 'Demand per day,"1,500",500,\n', {}),
        (HEAD + ROWS + "\nDemand: A = 300; B = 100\n", {}),
        ("75% A and 25% B\n" + HEAD + ROWS, {}),
        (HEAD + ROWS + "\nProduct,Demand\nA,30\nB,10\n", {}),
        (xlsx(Sheet(GRID), Sheet([["Model", "Price", "Demand"], ["B", 9, 10], ["A", 8, 30]], "Plan")), {}),
        (
            "Tarea;Tiempo modelo A;Tiempo modelo B;Precedentes\n" + ROWS.replace(",", ";") + "Demanda;3;1;\n",
            {},
        ),
    ],
    ids=range(13),
)
def test_variants_are_weighted_by_their_mix(content, choices):
    found, _ = reading(content, **choices)
    assert (found.tasks, found.times, found.workers) == (("a", "b", "c"), ((12.5,), (2,), (3,)), ())
    assert [(v.name[-1], v.share) for v in found.variants] == [("A", 0.75), ("B", 0.25)]
    assert column(found, "variant_times") == ((10, 20), (0, 8), (4, 0))


@pytest.mark.parametrize(
    ("content", "choices"),
    [(HEAD + ROWS, {"times_are": "variants"}), ("task,time Model A,time Model B,predecessors\n" + ROWS, {})],
)
def test_without_a_mix_the_shares_are_equal_and_that_is_said(content, choices):
    found, notes = reading(content, **choices)
    assert found.times == ((15,), (4,), (2,)) and "equal shares" in notes and "--mix" in notes


@pytest.mark.parametrize(
    "content",
    [
        HEAD + ROWS,
        "task,time 1,time 2,predecessors\n" + ROWS,
        "task,time Ann (80%),time Sam (90%),predecessors\n" + ROWS,
        HEAD + "Mix,3,4,\nb,1,2,Mix\nc,2,1,b\n",
        HEAD + "a,1,2,\nb,1,2,a\nMix the glue,3,4,\n",
    ],
)
def test_bare_names_stay_workers_and_the_flag_is_named(content):
    found, notes = reading(content)
    assert (len(found.workers), len(found.tasks), found.unit) == (2, 3, None) and "--times-are" in notes


@pytest.mark.parametrize(("rating", "allowance"), [("110%", "12%"), ("1.1", "0.12"), ("110", "12")])
def test_readings_give_a_standard_time_and_its_deviation(rating, allowance):
    found, _ = reading(READINGS.format(rating, allowance))
    assert [each.values for each in column(found, "readings")] == [(10, 12, 14), (5, 7)]
    assert [time for (time,) in found.times] == pytest.approx([12 * 1.1 * 1.12, 6])
    assert column(found, "sd") == pytest.approx([2 * 1.1 * 1.12, statistics.stdev([5, 7])])


@pytest.mark.parametrize(
    ("content", "choices"),
    [
        ("Element,Obs 1,Obs 2,Obs 3,Average\na,10,12,14,12\nb,5,7,,6\n", {}),
        ("工序,第1次,第2次,第3次\na,10,12,14\nb,5,7,\n", {}),
        ("Element,1,2,3\na,10,12,14\nb,5,7,\n", {"times_are": "readings"}),
        ("a\t10\t12\t14\nb\t5\t7\n", {"times_are": "readings"}),
        ("task,cycle,time\na,1,10\nb,1,5\na,2,12\nb,2,7\na,3,14\n", {"times_are": "readings"}),
        ("task,time,predecessors\na,10,\na,12,\na,14,\nb,5,a\nb,7,a\n", {"times_are": "readings"}),
    ],
)
def test_readings_in_columns_or_in_repeated_rows(content, choices):
    found, _ = reading(content, **choices)
    assert ([each.values for each in column(found, "readings")], found.precedence) == (
        [(10, 12, 14), (5, 7)],
        ((0, 1),),
    )


def test_a_wild_reading_is_pointed_out_and_kept():
    found, notes = reading("task,reading 1,reading 2,reading 3,reading 4\na,10,11,99,10\nb,13,12,9,13\n")
    assert found.times[0] == (32.5,) and notes.count("wild") == 1 and "'a' has a wild reading of 99" in notes


def test_a_rating_is_not_applied_to_a_time_that_may_include_it():
    text = "task,time,predecessors,rating\na,10,,120%\n"
    assert reading(text)[0].times == ((10,),) and "--times-are readings" in reading(text)[1]
    assert reading(text, times_are="readings")[0].times == ((12,),)


@pytest.mark.parametrize(
    ("content", "choices", "message"),
    [
        (HEAD + ROWS, {"mix": "A=1"}, "one share to each of 'A', 'B', but names 'A'"),
        (HEAD + ROWS, {"mix": "A=0,B=0"}, "a share above 0"),
        (HEAD + ROWS, {"mix": "A:1"}, "mix must look like"),
        (HEAD + ROWS, {"mix": {"A": -1, "B": 2}}, "0 or more"),
        (HEAD + ROWS, {"mix": "A=1,B=1", "times_are": "workers"}, "A mix is for variants"),
        ("task,time\na,1\n", {"mix": "A=1,B=1"}, "a time column for each variant"),
        ("Tarea,Tiempo 1,Tiempo 2\na,1,2\nb,3,4\n", {}, "--times-are workers, variants or readings"),
        ("task,time\na,10\nb,5\na,12\nb,7\n", {}, "--times-are readings, or --order listed"),
        (READINGS.format("1.1", "1.12"), {}, "could be 1.12% or a factor"),
        (READINGS.format("0.1", ""), {}, "rating '0.1' must be from 30% to 300%"),
        (READINGS.format("", "") + "c,,,,1,\n", {}, "row 4: task 'c' needs from 1"),
        (delimited([["task", *(f"Model {n}" for n in range(61))], ["a", *range(2, 63)]]), {}, "61 variants"),
    ],
)
def test_what_cannot_be_meant_gets_a_message(content, choices, message):
    with pytest.raises(BowlineError, match=message):
        reading(content, **choices)


@pytest.mark.parametrize("content", ["Mix: A 2; B 1\n" + HEAD + ROWS, READINGS.format("110%", "12%")])
def test_variants_and_readings_are_kept_whole(content):
    found, _ = reading(content)
    assert codec.decode_instance(codec.encode_instance(found)) == found
    rows = task_rows(found, None, None)
    back, _ = reading(
        xlsx(Sheet([list(rows[0]), *([v if v is not None else "" for v in row.values()] for row in rows)]))
    )
    assert (column(back, "readings"), column(back, "sd")) == (column(found, "readings"), column(found, "sd"))
    assert [(v.name, pytest.approx(v.share)) for v in back.variants] == [
        (v.name, v.share) for v in found.variants
    ]
    assert column(back, "variant_times") == column(found, "variant_times")

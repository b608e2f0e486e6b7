"""A design's workbook reads back as the same line, under the same conditions."""

import random
from dataclasses import replace

import pytest
from helpers import bowline, bowline_json, table
from oracles import column, random_instance, with_columns

import engine
from engine import BowlineError
from engine.balancing.check import machine_counts, machines_at, violations
from engine.instances import settings_sheet
from engine.instances.adopting import adopted
from engine.instances.writing import task_rows
from engine.model import CANNOT, Assumptions, Instance, Layout, Rules, Stoppage, Variant, conditions
from engine.model.records import FIRST, LAST
from engine.model.sequence import Given, Random
from engine.reporting import exports

TASKS = 6
RUN = {"replications": 2, "items": 120, "warmup": 20}
NAMES = [(), ("10", "20", "30", "40"), ("WS-1", "WS-2", "WS-3", "WS-4"), ("0010", "0011", "0030", "OP 40")]
MIXED_MODEL = (
    "task,time A (50%),time B (50%),predecessors,machine,station\n"
    "a,30,10,,press,10\nb,10,30,a,saw,20\nc,20,20,b,press,30\n"
)


def random_layout(rng, workers):
    """A line on which some of today's four stations have closed, and others have opened."""
    numbers = sorted(rng.sample(range(4), rng.randint(1, 4)))
    for new in range(4, 4 + rng.randint(0, 4 - len(numbers) if workers else 2)):
        numbers.insert(rng.randint(0, len(numbers)), new)
    length = len(numbers)
    return Layout(
        stations=tuple(rng.randrange(length) for _ in range(TASKS)),
        workers=tuple(rng.sample(range(4), length)) if workers else (0,) * length,
        buffers=tuple(rng.randint(0, 2) for _ in range(length - 1)),
        workplaces=tuple(1 if workers else rng.choice([1, 1, 2]) for _ in range(length)),
        numbers=tuple(numbers),
    )


def with_variants(rng, instance, layout):
    variants = tuple(Variant(name, 1 / 3) for name in ("A", "B, red", "C"))
    times = [tuple(time * rng.choice([0.5, 1, 2]) for _ in variants) for (time,) in instance.times]
    tasks = (replace(task, variant_times=own) for task, own in zip(instance.task_records, times, strict=True))
    order = Given((2, 0, 1, *rng.choices(range(3), k=rng.randint(0, 4))))
    instance = replace(instance, task_records=tuple(tasks), variants=variants).with_mix(order.shares(3))
    return instance, replace(layout, sequence=rng.choice([order, Random()]))


def with_rules_that_hold(rng, instance, layout):
    allowed = []
    for station in layout.stations:
        ties = [(), tuple(sorted({layout.numbers[station], rng.randrange(4)}))]
        if station == 0:
            ties.append((FIRST,))
        if station == layout.length - 1:
            ties.append((rng.randrange(4), LAST))
        allowed.append(rng.choice(ties))
    machines = ["flat bed", *rng.choices(["", "flat bed", "press, hot"], k=TASKS - 1)]
    instance = with_columns(instance, allowed=allowed, machine=machines)
    most_kinds = max(len(machines_at(instance, layout.stations, station)) for station in range(layout.length))
    caps = tuple(machine_counts(instance, layout).items())
    rules = Rules(max_machines=rng.choice([None, most_kinds]), machine_caps=rng.choice([(), caps]))
    return replace(instance, rules=rules)


def random_line(seed):
    """An instance with every feature, and a valid line for it that is not today's."""
    rng = random.Random(seed)
    workers = 4 if seed % 3 == 0 else 0
    layout = random_layout(rng, workers)
    instance = random_instance(rng, TASKS, workers, decimals=True)
    times = [list(row) for row in instance.times]
    for row, station in zip(times, layout.stations, strict=True):
        if row[layout.workers[station]] == CANNOT:
            row[layout.workers[station]] = 2.0
    stoppages = [rng.choice([None, None, Stoppage(50, 4)]) for _ in times]
    cvs = [rng.choice([None, None, 0.4]) for _ in times]
    instance = replace(
        with_columns(instance, times=list(map(tuple, times)), stoppage=stoppages, cv=cvs),
        precedence=tuple((a, b) for a, b in instance.precedence if layout.stations[a] <= layout.stations[b]),
        today=Layout.unbuffered([0, 0, 1, 2, 3, 3], range(4) if workers else [0] * 4),
        station_names=rng.choice(NAMES),
        unit=rng.choice([None, "min"]),
        workplace_stoppage=rng.choice([None, Stoppage(100 / 3, 2.5)]),
        assumptions=Assumptions(rng.choice([0.0, 0.1, 0.3]), rng.choice(["normal", "gamma"]), 7.5),
    )
    if seed % 3 == 1:
        instance, layout = with_variants(rng, instance, layout)
    return with_rules_that_hold(rng, instance, layout), layout


def write(path, instance: Instance, settings):
    tasks = task_rows(instance, instance.today, instance.unit)
    path.write_bytes(exports.workbook({"Tasks": tasks, settings_sheet.SHEET: settings}))
    return path


def in_order_of(original, instance):
    """The instance's tasks and today's stations in the original's order, which decides the random draws."""
    order = [instance.tasks.index(task) for task in original.tasks]
    today = replace(instance.today, stations=tuple(instance.today.stations[task] for task in order))
    tasks = tuple(instance.task_records[task] for task in order)
    return replace(instance, task_records=tasks, precedence=original.precedence, today=today)


def positions_allowed(instance, layout):
    positions = range(layout.length)
    return [[task.is_allowed_at(at, layout.numbers) for at in positions] for task in instance.task_records]


def test_any_line_reads_back_with_the_same_output_and_rules(tmp_path):
    for seed in range(90):
        instance, layout = random_line(seed)
        assert not violations(instance, layout), seed
        written = adopted(instance, layout)
        read = engine.read(write(tmp_path / "line.xlsx", written, settings_sheet.setting_rows(written)))
        assert not violations(read, read.today), seed

        read = in_order_of(instance, read)
        own = instance.assumptions
        before = replace(instance, today=layout, station_names=())
        expected = engine.simulate(before, cv=own.cv, distribution=own.distribution, **RUN)
        assert engine.simulate(read, **RUN).throughput == pytest.approx(expected.throughput), seed
        assert (read.rules, read.unit, read.assumptions) == (instance.rules, instance.unit, own), seed
        assert positions_allowed(read, read.today) == positions_allowed(instance, layout), seed
        if max(layout.numbers) < 4:
            names = [read.station_name(station) for station in range(layout.length)]
            assert names == [instance.station_name(number) for number in layout.numbers], seed


@pytest.mark.parametrize(("names", "kept"), [("10 20", ("10", "11", "20")), ("1 2", ())])
def test_a_new_station_takes_a_free_number_or_else_all_are_renumbered(names, kept):
    first, second = names.split()
    instance = table(
        f"task,time,predecessors,allowed stations,station\na,1,,,{first}\nb,1,,{second},{second}\n"
    )
    after = adopted(instance, Layout((1, 2), (0, 0, 0), (0, 0), numbers=(0, 2, 1)))
    assert after.station_names == kept
    assert column(after, "allowed") == ((), (2,))


def test_the_commands_take_a_workbooks_settings_unless_a_flag_overrules_them(tmp_path):
    source = tmp_path / "line.csv"
    source.write_text(MIXED_MODEL)
    workbook = tmp_path / "out.xlsx"
    variability = ["--cv", 0.4, "--distribution", "gamma"]
    flow = ["--mtbf", "10min", "--mttr", "1min", "--sequence", "random", "--unit", "s"]
    rules = ["--shift-hours", 7, "--max-machines", 1, "--machines", "PRESS=2", "--time-limit", 1]
    first = bowline_json("design", source, *variability, *flow, *rules, "-o", workbook)
    again = bowline_json("design", workbook, "--time-limit", 1)["today"]
    assert again["per_shift"] == pytest.approx(first["per_shift"], rel=0.02)
    assert again["sequence"] == "random"
    assert [station["name"] for station in again["stations"]] == [10, 20, 30]

    def simulated(*flags):
        return bowline_json("simulate", workbook, *flags)["throughput"]

    assert simulated() == simulated(*variability, *flow) == pytest.approx(first["throughput"], rel=0.02)
    assert simulated("--cv", 0.1) > 1.02 * simulated()
    assert simulated("--mttr", 0) > 1.1 * simulated()
    assert "max machines 1; machines press=2" in bowline("simulate", workbook).stderr


def test_a_mix_that_is_given_overrules_the_workbooks_sequence(tmp_path, caplog):
    path = write(tmp_path / "line.xlsx", table(MIXED_MODEL), [{"Setting": "sequence", "Value": "B, B, A, A"}])
    assert conditions.with_sequence(engine.read(path), None).sequence == Given((1, 1, 0, 0))
    assert conditions.with_sequence(engine.read(path, mix="A=2,B=1"), None).sequence.shares(2)[0] == 2 / 3
    assert "does not make the variants' mix" in caplog.text


@pytest.mark.parametrize(
    ("name", "value", "message"),
    [
        ("colour", "red", "'colour' in row 2 is none of cv"),
        ("cv", 7, "cv must be a number from 0 to 3"),
        ("mtbf", "4h", "Stoppages need both"),
        ("max-machines", 1.5, "max machines must be a whole number"),
        ("sequence", "A,Z", "sequence must be .*'Z' is none"),
        ("machines", "drill=1", "machines names 'drill'"),
    ],
)
def test_a_bad_setting_gets_a_message(name, value, message, tmp_path):
    path = write(tmp_path / "line.xlsx", table(MIXED_MODEL), [{"Setting": name, "Value": value}])
    with pytest.raises(BowlineError, match=f"the sheet 'Bowline settings': {message}"):
        engine.read(path)

"""Whatever a file holds, reading it gives a valid instance or a clear error."""

import csv
import io
import math
import random
from dataclasses import replace

import pytest
from helpers import EXAMPLES, alb, workbook, zipped
from hypothesis import given
from hypothesis import strategies as st
from oracles import column, random_instance, with_columns

from engine import BowlineError
from engine.instances.published.archives import Walk
from engine.instances.published.collecting import collect
from engine.instances.reading import parse
from engine.instances.writing import task_rows
from engine.model import codec
from engine.reporting import exports

SAMPLES = [
    alb([4, 5, 3], [(1, 2)]).encode(),
    b"3\n4\n5\n3\n1,2\n-1,-1\n",
    b"2\n4 Inf\n5 2\n1 2\n-1 -1\n",
    *(path.read_bytes() for path in sorted(EXAMPLES.glob("*.csv"))),
    workbook([["task", "time", "predecessors"], ["a", 1], ["b", 2, "a"]]),
]
WIDE = [(EXAMPLES / f"{name}.csv").read_bytes() for name in ("coffee-machines", "desk-lamp", "polo-shirt")]
"""Their columns have to be inferred, which takes several times as long."""
PIECES = [
    b"",
    b",",
    b";",
    b"\n",
    b'"',
    b"-",
    b"0",
    b"9" * 400,
    b"1e999",
    b"nan",
    b"inf",
    b"\x00",
    b"\xff",
    b":",
    b" ",
    b"Total",
    "²٣".encode(),
    b"<end>",
    b"%",
]


def mutated(data, rng):
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(data) + 1)
        data = (
            data[:at]
            + rng.choice([*PIECES, data[rng.randrange(len(data) + 1) :][:30]])
            + data[at + rng.choice([0, 1, 1, 2, 9]) :]
        )
    return data


def valid_or_refused(data):
    try:
        instance = parse(data, "fuzzed").instance
    except BowlineError as error:
        assert "fuzzed" in str(error)
        return False
    assert all(0 <= min(row) < math.inf for row in instance.times)
    # An instance's stored text is hashed and released, so only a saved design holds its stations' names.
    assert codec.decode_instance(codec.encode_instance(instance)) == replace(instance, station_names=())
    return True


@pytest.mark.parametrize("sample", range(len(SAMPLES)))
def test_damaged_files(sample, soak):
    rng = random.Random(sample)
    tries = 60 if not soak else 100 if SAMPLES[sample] in WIDE else 500
    verdicts = [valid_or_refused(mutated(SAMPLES[sample], rng)) for _ in range(tries)]
    assert not all(verdicts)


def test_damaged_archives():
    rng, archive, refused = (
        random.Random(0),
        zipped({"a/b.alb": SAMPLES[0], "c.zip": zipped({"d.IN2": SAMPLES[1]})}),
        0,
    )
    for _ in range(500):
        try:
            assert collect(Walk().stream(io.BytesIO(mutated(archive, rng)), "x.zip")).entries
        except BowlineError:
            refused += 1
    assert refused > 100


@given(
    st.binary(max_size=200)
    | st.text(max_size=200).map(
        lambda text: f"task,time,predecessors,sd,station,allowed stations\n{text}".encode()
    )
)
def test_arbitrary_content(data):
    valid_or_refused(data)


NAMES = st.text(
    st.characters(categories=["Lu", "Nd"], include_characters="<>*=\"'_/", max_codepoint=0x17F),
    min_size=1,
    max_size=6,
).map(lambda text: f"x{text}")


@given(
    st.integers(0, 10_000),
    st.lists(NAMES, min_size=6, max_size=6, unique=True),
    st.sampled_from([",", ";", "\t", "xlsx"]),
)
def test_any_instance_written_as_a_table_reads_back(seed, ids, form):
    made = random_instance(random.Random(seed), 6, workers=seed % 2 * 3, stations=3, decimals=True)
    rows = task_rows(with_columns(made, id=ids), None, None)
    if form == "xlsx":
        data = exports.workbook({"Tasks": rows})
    else:
        text = io.StringIO()
        mark = "," if form == ";" else "."
        cells = [
            [str(value).replace(".", mark) if isinstance(value, float) else value for value in row.values()]
            for row in rows
        ]
        csv.writer(text, delimiter=form).writerows([rows[0], *cells])
        data = text.getvalue().encode()
    found = parse(data, "x").instance
    assert (found.tasks, found.times, set(found.precedence)) == (tuple(ids), made.times, set(made.precedence))
    assert column(found, "allowed") == column(made, "allowed")

"""Reading time against a table's size, for each kind of shape."""

import random
from collections.abc import Callable, Iterator

from benchmarks.common import Data, Measurement, agree, timed
from engine.instances.reading import parse
from engine.instances.tables.choices import Choices, File
from engine.reporting import exports

Task = tuple[str, float, list[str]]
_SIZES = (500, 5_000)
_TURNS = 5


def _tasks(count: int) -> list[Task]:
    rng = random.Random(0)
    return [
        (
            str(n + 1),
            rng.randint(10, 900) / 10,
            [str(k + 1) for k in rng.sample(range(max(0, n - 9), n), min(n, 2))],
        )
        for n in range(count)
    ]


def _text(tasks: list[Task], header: str) -> bytes:
    return (
        header + "".join(f"{task}\t{time}\t{', '.join(before)}\n" for task, time, before in tasks)
    ).encode()


def _across(tasks: list[Task]) -> bytes:
    rows = [line.split("\t") for line in _text(tasks, "task\ttime\tpredecessors\n").decode().splitlines()]
    return "".join("\t".join(column) + "\n" for column in zip(*rows, strict=True)).encode()


def _second(tasks: list[Task], form: str, around: str = "{}") -> tuple[bytes, Choices]:
    pairs = "".join(form.format(earlier, task) for task, _, before in tasks for earlier in before)
    times = "task,time\n" + "".join(f"{task},{time}\n" for task, time, _ in tasks)
    return times.encode(), Choices(precedences=File("second", around.format(pairs).encode()))


def _readings(tasks: list[Task]) -> tuple[bytes, Choices]:
    rows = [(task, time + turn, before) for turn in range(5) for task, time, before in tasks]
    return _text(rows, "task\ttime\tpredecessors\n"), Choices(times_are="readings")


def _workbook(tasks: list[Task]) -> bytes:
    return exports.workbook(
        {"PublishedLine": [{"Tarea": t, "Tiempo": x, "Precedentes": "; ".join(p)} for t, x, p in tasks]}
    )


_SHAPES: dict[str, Callable[[list[Task]], tuple[bytes, Choices]]] = {
    "own headings": lambda tasks: (_text(tasks, "task\ttime\tpredecessors\n"), Choices()),
    "no header": lambda tasks: (_text(tasks, ""), Choices()),
    "across": lambda tasks: (_across(tasks), Choices()),
    "Spanish workbook": lambda tasks: (_workbook(tasks), Choices()),
    "pairs in a second file": lambda tasks: _second(tasks, "{},{}\n"),
    "Graphviz": lambda tasks: _second(tasks, "{} -> {};\n", "digraph {{\n{}}}"),
    "five readings, a row each": _readings,
}


def growth(_: Data) -> Iterator[Measurement]:
    """How much longer ten times as many tasks take to read, for each shape of table."""
    for name, write in _SHAPES.items():
        best = []
        for size in _SIZES:
            data, choices = write(_tasks(size))
            turns = [timed(parse, data, name, choices) for _ in range(_TURNS)]
            agree(len(turns[0][0].instance.precedence), 2 * size - 3, 0, "precedences")
            best.append(min(seconds for _, seconds in turns))
        measured = f"{best[1] / best[0]:.1f} times the time ({best[1]:.2f} s)"
        yield Measurement(
            f"Read 5,000 tasks against 500: {name}", measured, "About 10 times", best[1] <= 13 * best[0]
        )

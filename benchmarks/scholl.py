"""Scholl's classical cases: the fewest stations for a cycle time, and the shortest cycle for a line."""

from collections.abc import Iterator
from typing import Any

from benchmarks import release
from benchmarks.common import Data, Measurement

_SECONDS = 3


def _solve_cases(folder: str, minimise: str, seconds: float) -> dict[str, Any]:
    """The table of cases stands in `reference`, beside the folder of instances."""
    import csv
    import time
    from pathlib import Path

    import engine

    with Path(folder, "..", "reference", "scholl_optima.csv").open(encoding="utf-8", newline="") as file:
        cases = [case for case in csv.DictReader(file) if case["minimise"] == minimise]
    graphs = {name: engine.read(Path(folder, "scholl", name)) for name in {case["file"] for case in cases}}
    engine.balance(graphs["WEE-MAG.IN2"], cycle_time=47, time_limit=seconds)  # Loads every kernel.
    matched = proved = 0
    started = time.process_time()
    for case in cases:
        graph = graphs[case["file"]]
        given = int(case["given"])
        if minimise == "stations":
            balance = engine.balance(graph, cycle_time=given, time_limit=seconds)
            reached = float(len(balance.stations))
            bound = float(balance.stations_lower_bound or 0)
        else:
            balance = engine.balance(graph, stations=given, time_limit=seconds)
            reached = balance.cycle_time
            bound = balance.lower_bound
        if reached < int(case["lower"]) or bound > int(case["upper"]):
            raise SystemExit(f"{case}: Bowline has {bound:g} to {reached:g}, outside the published bounds.")
        matched += reached <= int(case["upper"])
        proved += balance.status == "optimal"
    return {"cases": len(cases), "matched": matched, "proved": proved, "cpu": time.process_time() - started}


def _beside_release(data: Data, minimise: str) -> tuple[dict[str, Any], dict[str, Any], str]:
    (ours,), (theirs,) = release.in_turns(1, _solve_cases, str(data.path.resolve()), minimise, _SECONDS)
    words = "best known on {matched}, {proved} proved, {cpu:.0f} s of CPU in all"
    return ours, theirs, f"Now: {words.format(**ours)}. In the release: {words.format(**theirs)}"


def fewest_stations(data: Data) -> Iterator[Measurement]:
    """How many cases of the fewest stations are matched and proved, against the release."""
    ours, theirs, measured = _beside_release(data, "stations")
    yield Measurement(
        f"Fewest stations, Scholl's {ours['cases']} cases, {_SECONDS} s",
        measured,
        "All proved, at most a tenth slower",
        ours["proved"] == ours["cases"] and release.NO_SLOWER * ours["cpu"] <= theirs["cpu"],
    )


def shortest_cycle(data: Data) -> Iterator[Measurement]:
    """How many cases of the shortest cycle are matched and proved, against the release."""
    ours, _, measured = _beside_release(data, "cycle_time")
    yield Measurement(
        f"Shortest cycle, Scholl's {ours['cases']} cases, {_SECONDS} s",
        measured,
        "300 matched, 280 proved",
        ours["matched"] >= 300 and ours["proved"] >= 280,
    )

"""Measures the figures of docs/performance.md, and the speed against the latest release. Prints Markdown."""

import argparse
import os
import platform
from pathlib import Path

from benchmarks import (
    balancing,
    dashboard,
    designing,
    first_design,
    hard_lines,
    reading,
    real_lines,
    scholl,
    simulation,
    studies,
    to_beat,
)
from benchmarks.common import Data

PARTS = {
    "startup": studies.startup,
    "balance": studies.warm_balance,
    "first-result": studies.first_result,
    "first-design": first_design.with_nothing_compiled,
    "simulation": simulation.against_simpy,
    "distributions": simulation.against_release,
    "solves": balancing.paper_solves,
    "study": studies.whole_study,
    "scaling": studies.scaling,
    "bowls": hard_lines.bowls,
    "fewest": hard_lines.fewest_stations,
    "scholl-fewest": scholl.fewest_stations,
    "scholl-cycle": scholl.shortest_cycle,
    "workers": hard_lines.workers,
    "thousand": hard_lines.thousand_tasks,
    "reading": reading.growth,
    "design": designing.gains,
    "first-answer": designing.first_answer,
    "design-size": designing.sizes,
    "to-beat": to_beat.against_annealer,
    "time-limit": to_beat.time_limit,
    "real-simulation": real_lines.against_simpy,
    "real-design": real_lines.design_time,
    "real-gains": real_lines.gains,
    "dashboard": dashboard.redraw,
    "first-page": dashboard.first_page,
    "drag": dashboard.drag,
}

_MET = {True: "yes", False: "NO", None: ""}


def main() -> None:
    """Run the parts that the command line names, or all of them, and print each row when it is ready."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("data", type=Path, help="a folder or zip with the published instances")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=list(PARTS))
    arguments = parser.parse_args()
    data = Data(arguments.data)
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Work | Measured | Target | Met |\n|---|---|---|---|", flush=True)
    for part in arguments.only:
        for row in PARTS[part](data):
            print(f"| {row.work} | {row.measured} | {row.target} | {_MET[row.met]} |", flush=True)


if __name__ == "__main__":
    main()

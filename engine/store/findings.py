"""Filtered and aggregated results. DuckDB does the work; callers get small data frames."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from engine.store.database import Connection, Database, Record, rows

FILTERS = ("graph_structure", "time_distribution", "stations", "desired_order_strength", "worker_variance")
GROUPINGS = ("stations", "graph_structure", "time_distribution", "worker_variance")
_VERDICTS = {
    "all": "true",
    "confirmed": "confirmed",
    "unconfirmed": "NOT confirmed",
    "published": "published_bowl",
}


@dataclass(frozen=True)
class View:
    """A selection of one run's results. What is None or empty is not filtered on."""

    run_id: int
    condition_id: int | None = None
    problem: str | None = None
    experiment: str | None = None
    graph_structure: tuple[str, ...] = ()
    time_distribution: tuple[str, ...] = ()
    stations: tuple[int, ...] = ()
    desired_order_strength: tuple[float, ...] = ()
    worker_variance: tuple[str, ...] = ()

    def sql(self) -> tuple[str, list[Any]]:
        """The query for these rows of `results`, and its parameters. Each field is named as its column."""
        conditions = []
        parameters = []
        for column, wanted in vars(self).items():
            if wanted in (None, ()):
                continue
            conditions.append(f"list_contains(?, {column})" if column in FILTERS else f"{column} = ?")
            parameters.append(wanted)
        return f"SELECT * FROM results WHERE {' AND '.join(conditions)}", parameters


def _mean(value: str, where: str = "true") -> str:
    """SQL for a mean. It sums decimals, so that no digit depends on the order in which rows were saved."""
    return f"(avg(({value})::DECIMAL(36, 14)) FILTER ({where}))::DOUBLE"


_MEASURES = f"""
    count(*) AS instances,
    count(*) FILTER (published_bowl) AS published,
    count(*) FILTER (confirmed) AS confirmed,
    count(*) FILTER (same_line) AS same_line,
    count(*) FILTER (gain_high < 0) AS worse,
    count(*) FILTER (NOT proved) AS unproved,
    count(*) FILTER (generated) AS generated,
    {_mean("best_parameter", "published_bowl")} AS mean_parameter,
    quantile_disc(best_parameter, 0.5) FILTER (confirmed) AS typical_parameter,
    {_mean("gain_percent")} AS mean_gain,
    stddev_samp(gain_percent) / sqrt(count(*)) AS gain_error,
    median(gain_percent) FILTER (confirmed) AS median_confirmed_gain,
    min(gain_low) AS lowest_gain_low,
    max(gain_high) AS highest_gain_high,
    max(gain_percent) AS largest_gain"""
"""The figures that are worked out for every group of results."""


def _choose(connection: Connection, view: View) -> None:
    """Make a view's results available to the next statements as the table `chosen`."""
    sql, parameters = view.sql()
    connection.execute(f"CREATE TEMP TABLE chosen AS {sql}", parameters)


def _grouped(connection: Connection, columns: str) -> pd.DataFrame:
    return connection.execute(
        f"SELECT {columns}, {_MEASURES} FROM chosen GROUP BY {columns} ORDER BY {columns}"
    ).df()


Group = tuple[str, Record]
"""The column that defines a group of lines, and its measures."""


class RunFindings(NamedTuple):
    """The figures that sum up a view of a run."""

    overall: Record
    """The measures of all its results together."""
    groups: list[Group]
    depths: pd.DataFrame
    """The mean gain at each depth, from the screening runs, where no winner has been picked yet."""
    gains: pd.DataFrame
    """Each result's gain, and whether it is confirmed."""


def findings(database: Database, view: View) -> RunFindings:
    """Sum up a view: as a whole, by each of the `GROUPINGS`, and by the depth of the bowl."""
    with database.reading() as connection:
        _choose(connection, view)
        depths = connection.execute(
            f"""WITH screened AS (
                SELECT parameter, 100 * (throughput / arg_max(throughput, parameter)
                    OVER (PARTITION BY case_id, condition_id, experiment) - 1) AS gain
                FROM simulations SEMI JOIN chosen USING (case_id, condition_id, experiment)
                WHERE run_id = ? AND stage = 'screen'
            )
            SELECT parameter, count(*) AS instances, {_mean("gain")} AS mean_gain,
                stddev_samp(gain) / sqrt(count(*)) AS gain_error
            FROM screened GROUP BY parameter ORDER BY parameter DESC""",
            [view.run_id],
        ).df()
        columns = ", ".join(GROUPINGS)
        grouped = rows(
            connection,
            f"""SELECT {columns}, {_MEASURES} FROM chosen GROUP BY GROUPING SETS ((), {columns})
            ORDER BY grouping({columns}) DESC, {columns}""",
        )
        gains = connection.execute("SELECT gain_percent, confirmed FROM chosen ORDER BY case_id").df()
    groups = []
    for column in GROUPINGS:
        groups += [(column, row) for row in grouped if row[column]]
    return RunFindings(overall=grouped[0], groups=groups, depths=depths, gains=gains)


def results(
    database: Database, view: View, verdict: str = "all", gains: tuple[float, float] | None = None
) -> pd.DataFrame:
    """A view's rows of `results`.

    Args:
        verdict: Which to keep: all, confirmed, unconfirmed, or published (bowls by the paper's test).
        gains: Keeps those whose gain in percent is at least the first of these, and below the second.
    """
    sql, parameters = view.sql()
    sql += f" AND {_VERDICTS[verdict]}"
    if gains:
        sql += " AND gain_percent >= ? AND gain_percent < ?"
        parameters += gains
    return database.frame(f"{sql} ORDER BY case_id, condition_id, experiment DESC", parameters)


def _by_problem(problem_rows: list[Record]) -> dict[str, Record]:
    """The rows by their column `problem`, which is taken out of them."""
    return {row.pop("problem"): row for row in problem_rows}


def choices(database: Database, run_id: int) -> dict[str, dict[str, list[Any]]]:
    """For each problem in a run, finished or not, the values that each filter can take."""
    lists = ", ".join(f"list_sort(list_distinct(list({column}))) AS {column}" for column in FILTERS)
    problem_rows = database.rows(
        f"""SELECT problem, {lists} FROM cases JOIN instance_details USING (instance_id)
        WHERE run_id = ? GROUP BY problem ORDER BY problem DESC""",
        [run_id],
    )
    return _by_problem(problem_rows)


def sweep(database: Database, view: View) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The measures in each condition, overall and by line length."""
    with database.reading() as connection:
        _choose(connection, view)
        condition = "condition_id, distribution, cv, buffer"
        return _grouped(connection, condition), _grouped(connection, f"{condition}, stations")


def table_cells(database: Database, run_id: int, condition_id: int) -> list[Record]:
    """The measures in every grouping that the paper's tables use."""
    sets = ", ".join(
        f"(problem, experiment, {columns})"
        for columns in (*GROUPINGS, "stations, graph_structure", "stations, time_distribution")
    )
    with database.reading() as connection:
        _choose(connection, View(run_id, condition_id))
        return rows(
            connection,
            f"""SELECT problem, experiment, stations, coalesce(graph_structure, time_distribution) AS class,
                worker_variance, grouping(graph_structure, time_distribution) < 3 AS by_class,
                grouping(graph_structure) AS class_order, {_MEASURES}
            FROM chosen GROUP BY GROUPING SETS ({sets})
            ORDER BY stations, class_order, class, worker_variance DESC, experiment DESC""",
        )


def compare(database: Database, first: View, second: View) -> pd.DataFrame:
    """The instances that two selections share, matched by content and line length."""
    sides = []
    parameters = []
    for view in (first, second):
        sql, values = view.sql()
        sides.append(
            f"""(SELECT r.*, fingerprint FROM ({sql}) r
            JOIN cases USING (run_id, case_id) JOIN instances USING (instance_id)
            QUALIFY row_number() OVER (PARTITION BY fingerprint, r.stations ORDER BY case_id) = 1)"""
        )
        parameters += values
    return database.frame(
        f"""SELECT a.case_id, a.instance, a.problem, stations,
            a.gain_percent AS first_gain, b.gain_percent AS second_gain,
            a.confirmed AS first_confirmed, b.confirmed AS second_confirmed, a.proved AND b.proved AS proved
        FROM {sides[0]} a JOIN {sides[1]} b USING (fingerprint, stations) ORDER BY a.case_id""",
        parameters,
    )


def composition(database: Database, run_id: int) -> list[Record]:
    """How many of a run's cases come from each set, and their line lengths."""
    return database.rows(
        """SELECT set_name, count(*) AS cases, min(stations) AS shortest, max(stations) AS longest
        FROM cases JOIN instances USING (instance_id) WHERE run_id = ? GROUP BY ALL ORDER BY ALL""",
        [run_id],
    )


def against_placebo(database: Database, run_id: int, condition_id: int) -> dict[str, dict[str, int]]:
    """How often a lighter middle wins by the paper's test, and how often the placebo does.

    For each problem it counts `instances`, `bowls`, `placebos` and `both`. The last two are 0 in a run
    without a placebo.
    """
    problem_rows = database.rows(
        """SELECT problem, count(*) AS instances, count(*) FILTER (r.published_bowl) AS bowls,
            count(*) FILTER (p.published_bowl) AS placebos,
            count(*) FILTER (r.published_bowl AND p.published_bowl) AS "both"
        FROM results r LEFT JOIN placebos p USING (run_id, case_id, condition_id)
        WHERE run_id = ? AND condition_id = ? AND experiment = 'mean'
        GROUP BY problem ORDER BY problem DESC""",
        [run_id, condition_id],
    )
    return _by_problem(problem_rows)


def with_instances(database: Database, view: View, most: int) -> list[Record]:
    """The gain and the instance's id for a fixed sample of the selection's lines."""
    sql, parameters = view.sql()
    return database.rows(
        f"""SELECT r.stations, gain_percent, instance_id FROM ({sql}) r JOIN cases USING (run_id, case_id)
        JOIN instances USING (instance_id) ORDER BY fingerprint, case_id LIMIT ?""",
        [*parameters, most],
    )

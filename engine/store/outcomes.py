"""Writing finished cases, and reading one back."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.model import Instance, Layout
from engine.store import instances
from engine.store.database import Connection, Database, Record, insert, rows, stage
from engine.study.records import CaseOutcome


def _balance_rows(outcome: CaseOutcome) -> list[Record]:
    return [
        {
            "beta": beta,
            "status": balance.status,
            "cycle_time": balance.cycle_time,
            "lower_bound": balance.lower_bound,
            "seconds": balance.seconds,
        }
        for beta, balance in outcome.balances.items()
    ]


def _assignment_rows(outcome: CaseOutcome) -> list[Record]:
    assignments = []
    for beta, balance in outcome.balances.items():
        for number, station in enumerate(balance.stations, 1):
            assignments.append(
                {
                    "beta": beta,
                    "station": number,
                    "tasks": list(station.tasks),
                    "worker": station.worker,
                    "load": station.load,
                }
            )
    return assignments


def _simulation_rows(outcome: CaseOutcome) -> list[Record]:
    return [simulated._asdict() for simulated in outcome.simulations]


def _verdict_rows(outcome: CaseOutcome) -> list[Record]:
    return [
        {
            "condition_id": judged.condition_id,
            "experiment": judged.experiment,
            "proved": judged.proved,
            **judged.verdict._asdict(),
        }
        for judged in outcome.verdicts
    ]


def _placebo_rows(outcome: CaseOutcome) -> list[Record]:
    return [placebo._asdict() for placebo in outcome.placebos]


_ROWS_BY_TABLE = {
    "balances": _balance_rows,
    "assignments": _assignment_rows,
    "simulations": _simulation_rows,
    "verdicts": _verdict_rows,
    "placebos": _placebo_rows,
}


def _mark_as_ended(connection: Connection, run_id: int, outcomes: list[CaseOutcome]) -> None:
    states = [
        {
            "case_id": outcome.case_id,
            "state": "failed" if outcome.error else "done",
            "message": outcome.error or outcome.warning,
        }
        for outcome in outcomes
    ]
    stage(connection, states)
    connection.execute(
        """UPDATE cases c SET state = s.state, message = s.message FROM staged s
        WHERE c.run_id = ? AND c.case_id = s.case_id""",
        [run_id],
    )


def save(database: Database, run_id: int, outcomes: Sequence[CaseOutcome]) -> None:
    """Store finished cases in one transaction, so that each is whole. None is ever written twice."""
    by_case = {outcome.case_id: outcome for outcome in outcomes}
    with database.writing() as connection:
        query = "SELECT case_id FROM cases WHERE run_id = ? AND state = 'pending'"
        pending = {case_id for (case_id,) in connection.execute(query, [run_id]).fetchall()}
        unsaved = [outcome for outcome in by_case.values() if outcome.case_id in pending]
        if not unsaved:
            return
        for table, rows_of in _ROWS_BY_TABLE.items():
            records = []
            for outcome in unsaved:
                records += [{"run_id": run_id, "case_id": outcome.case_id, **row} for row in rows_of(outcome)]
            insert(connection, table, records)
        _mark_as_ended(connection, run_id, unsaved)


class StoredCase(NamedTuple):
    """A finished case, as the pages and slides show it."""

    instance: Instance
    layouts: dict[float, Layout]
    """By beta."""
    balances: list[Record]
    """The `status`, `cycle_time` and `lower_bound` at each `beta`, from the level line down."""
    screened: list[Record]
    """The `throughput` and its interval at each depth, in one condition and experiment."""


def _layout(instance: Instance, assignments: list[Record]) -> Layout:
    """The layout that one balance's rows of `assignments` describe."""
    station_of = {}
    workers = []
    for station, assignment in enumerate(assignments):
        for task in assignment["tasks"]:
            station_of[task] = station
        workers.append(instance.workers.index(assignment["worker"]) if instance.workers else 0)
    return Layout.unbuffered([station_of[task] for task in instance.tasks], workers)


def load(database: Database, run_id: int, case_id: int, condition_id: int, experiment: str) -> StoredCase:
    """Read a finished case back, with its screening runs in one condition and experiment."""
    of_case = "WHERE run_id = ? AND case_id = ?"
    key = [run_id, case_id]
    with database.reading() as connection:
        instance_id = rows(connection, f"SELECT instance_id FROM cases {of_case}", key)[0]["instance_id"]
        balances = rows(
            connection,
            f"SELECT beta, status, cycle_time, lower_bound FROM balances {of_case} ORDER BY beta DESC",
            key,
        )
        assignments = rows(
            connection, f"SELECT beta, worker, tasks FROM assignments {of_case} ORDER BY station", key
        )
        screened = rows(
            connection,
            f"""SELECT parameter, throughput, throughput_low, throughput_high FROM simulations {of_case}
            AND condition_id = ? AND experiment = ? AND stage = 'screen' ORDER BY parameter DESC""",
            [*key, condition_id, experiment],
        )
    instance = instances.load(database, [instance_id])[instance_id]
    layouts = {}
    for balance in balances:
        beta = balance["beta"]
        layouts[beta] = _layout(instance, [row for row in assignments if row["beta"] == beta])
    return StoredCase(instance, layouts, balances, screened)

"""What goes to a worker and what comes back. Workers need no file and no store.

The fields of `CaseKey`, `Simulated`, `Verdict` and `Placebo` are named as the store's columns.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from engine.model import Balance, Instance


class CaseKey(NamedTuple):
    """What identifies a case in any run: a stored instance and the length of its line."""

    instance_id: str
    stations: int


class Case(NamedTuple):
    """One instance on a line of one length."""

    case_id: int
    instance: Instance
    stations: int


class Simulated(NamedTuple):
    """The simulation of one line, at one depth of one experiment."""

    condition_id: int
    experiment: str
    stage: str
    """screen or confirm."""
    parameter: float
    """The depth: beta in the mean experiment, and theta in the deviation experiment."""
    throughput: float
    throughput_low: float
    throughput_high: float
    responses: np.ndarray
    """Each replication's time for the measured items."""


class Verdict(NamedTuple):
    """The published verdict, and the evidence for the confirmed one, which needs the whole run."""

    best_parameter: float
    published_p: float
    published_bowl: bool
    same_line: bool
    gain_percent: float
    gain_low: float
    gain_high: float
    paired_p: float


class Judged(NamedTuple):
    """The verdict of one experiment in one condition."""

    condition_id: int
    experiment: str
    proved: bool
    """Every balance behind the verdict is proved optimal."""
    verdict: Verdict


class Placebo(NamedTuple):
    """The published verdict, with other optima of the balanced problem in the place of the bowls."""

    condition_id: int
    published_p: float
    published_bowl: bool


@dataclass
class CaseOutcome:
    """All that a worker reports of one case. If the case failed, that is only the `error`."""

    case_id: int
    balances: dict[float, Balance] = field(default_factory=dict)
    """By beta."""
    simulations: list[Simulated] = field(default_factory=list)
    verdicts: list[Judged] = field(default_factory=list)
    placebos: list[Placebo] = field(default_factory=list)
    warning: str | None = None
    error: str | None = None

"""How hard each station presses on the surrogate's cycle, and the sharing out of people that follows."""

import math
from typing import NamedTuple

import numpy as np

from engine.compiled import part
from engine.designing.search.position import (
    CANNOT_DO,
    FIRST_SWING,
    TIME,
    VARIANCE,
    Position,
    Slots,
    TaskArrays,
)

_LARGEST_EXPONENT = 300.0  # The sum of thousands of such powers still fits a double.
_NO_SLOT = -1

WORKPLACES, PRESSURE, FAULTS, RELIEF, STRAIN = range(5)
"""The columns of a ledger, which has a row for each slot. Faults are the rules that the station breaks by
itself. Relief is the pressure that one more workplace would take off, and strain what one fewer would add."""
LEDGER_COLUMNS = 5
TOTALS = -1
"""A last row has the sums of the first three columns."""


class Surrogate(NamedTuple):
    """A formula for a line's cycle time, which is far quicker than a simulation.

        cycle = softness * log(sum(pressure)) + a constant
        pressure = exp(((mean + risk * spread[k] * deviation) / k - offset) / softness)

    That is a soft maximum over the stations, where k is a station's workplaces. Its deviation includes that
    of its load between the variants.
    """

    risk: np.ndarray  # [slot]
    offset: np.ndarray  # [slot]
    spread: np.ndarray  # [workplaces]
    softness: float


@part
def _pressure(model: Surrogate, slot: int, mean: float, deviation: float, workplaces: int) -> float:
    excess = (mean + model.risk[slot] * model.spread[workplaces] * deviation) / workplaces - model.offset[
        slot
    ]
    exponent = max(excess / model.softness, -_LARGEST_EXPONENT)
    if exponent > _LARGEST_EXPONENT:  # It must go on rising, or nothing would lead away from such a station.
        return math.exp(_LARGEST_EXPONENT) * (1 + exponent - _LARGEST_EXPONENT)
    return math.exp(exponent)


@part
def _post(ledger: np.ndarray, slot: int, column: int, value: float) -> None:
    """Change one entry, and its column's sum. A sum that falls far would lose its digits, and is
    done again."""
    total = ledger[TOTALS, column] - ledger[slot, column] + value
    ledger[slot, column] = value
    if total < 0.25 * ledger[TOTALS, column]:
        total = 0.0
        for other in range(len(ledger) - 1):
            total += ledger[other, column]
    ledger[TOTALS, column] = total


@part
def enter_in_ledger(
    tasks: TaskArrays,
    slots: Slots,
    model: Surrogate,
    line: Position,
    ledger: np.ndarray,
    slot: int,
    change: int,
) -> None:
    """Bring a slot's row up to date, with `change` more workplaces as far as it may have them."""
    fewest = slots.fewest[slot]
    most = fewest
    if line.sizes[slot]:
        fewest = max(fewest, 1)
        most = slots.most[slot]
    workplaces = max(fewest, min(most, int(ledger[slot, WORKPLACES]) + change))

    mean = line.totals[slot, TIME]
    variance = line.totals[slot, VARIANCE]
    for swing in range(FIRST_SWING, tasks.first_kind):
        variance += line.totals[slot, swing] * line.totals[slot, swing]
    deviation = math.sqrt(max(variance, 0.0))
    pressure = _pressure(model, slot, mean, deviation, workplaces) if workplaces else 0.0
    _post(ledger, slot, WORKPLACES, workplaces)
    _post(ledger, slot, PRESSURE, pressure)
    ledger[slot, RELIEF] = -1.0
    ledger[slot, STRAIN] = np.inf
    if workplaces < most:
        ledger[slot, RELIEF] = pressure - _pressure(model, slot, mean, deviation, workplaces + 1)
    if workplaces > fewest:
        ledger[slot, STRAIN] = _pressure(model, slot, mean, deviation, workplaces - 1) - pressure

    kinds = 0
    for kind in range(tasks.first_kind, line.totals.shape[1]):
        kinds += line.totals[slot, kind] > 0
    _post(ledger, slot, FAULTS, line.totals[slot, CANNOT_DO] + max(0, kinds - tasks.max_machines))


@part
def machines_over(tasks: TaskArrays, line: Position, ledger: np.ndarray, in_store: np.ndarray) -> int:
    """How many machines a line has beyond their caps. `in_store` gets what is left of each capped kind."""
    over = 0
    for kind in range(len(in_store)):
        in_store[kind] = tasks.machine_caps[kind]
        for slot in range(len(line.sizes)):
            if line.totals[slot, tasks.first_kind + kind] > 0:
                in_store[kind] -= int(ledger[slot, WORKPLACES])
        over += max(0, -in_store[kind])
    return over


@part
def next_staffing(
    tasks: TaskArrays, line: Position, ledger: np.ndarray, in_store: np.ndarray, over: int, free_people: int
) -> tuple[int, int]:
    """The next slot that should get a workplace more (1) or fewer (-1). The change is 0 when all is well.

    A station's pressure falls ever more slowly with its workplaces. So the sharing out is best once the
    largest relief is no greater than the least strain.
    """
    giver = _NO_SLOT
    taker = _NO_SLOT
    least_strain = np.inf
    largest_relief = -1.0
    for slot in range(len(line.sizes)):
        scarcest = 1
        for kind in range(len(in_store)):
            if line.totals[slot, tasks.first_kind + kind] > 0:
                scarcest = min(scarcest, in_store[kind])
        if ledger[slot, STRAIN] < least_strain and (scarcest < 0 or not over):
            giver = slot
            least_strain = ledger[slot, STRAIN]
        if ledger[slot, RELIEF] > largest_relief and scarcest > 0:
            taker = slot
            largest_relief = ledger[slot, RELIEF]

    if giver != _NO_SLOT and (over or free_people < 0):
        return giver, -1
    if taker != _NO_SLOT and free_people > 0:
        return taker, 1
    if giver != taker and largest_relief > least_strain:
        return giver, -1
    return _NO_SLOT, 0

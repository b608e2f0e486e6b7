"""The values that steer the search. None decides whether a line is valid, only how good a one is found."""

from dataclasses import dataclass
from typing import NamedTuple


class StepOdds(NamedTuple):
    """How the annealer chooses its steps. Whole stations trade about once in as many steps as
    there are tasks."""

    swap: float = 0.65
    """The chance that a task which changes station sends another back. A tight line accepts little else."""
    home: float = 0.25
    """The chance that a task which has left today's station tries that one, where moves are limited."""
    trade_tasks_only: float = 0.3
    trade_workers_only: float = 0.3
    """Otherwise both are traded, which changes only the stations' order."""
    nearness: float = 3.0
    """A step's reach is a uniform draw to this power, since precedences forbid most long ones."""
    looks_for_a_partner: int = 3
    """Random looks, for each station, for a task to send back."""


@dataclass(frozen=True)
class SearchParams:
    """How much work a design does, and how it spends it. Work is counted, so that a seed's result repeats."""

    balancing_work: float = 40_000_000
    """For each exact balance, in the solver's own steps."""
    screening_work: float = 1_000_000
    """For the quick balance by which a split of the people is judged."""
    finalists: int = 6
    """The best lines of a search, among which an exact simulation chooses."""

    rounds: int = 40
    """For a line found from scratch. Twenty times the work adds under a thousandth of a percent."""
    rounds_for_a_variation: int = 12
    """For a line that starts from a good one, with a buffer place or a person more."""
    rounds_per_move_limit: int = 4
    runners_up: int = 4
    """Under a limit on moves, this many assignments get their buffers or their sequence chosen anew."""
    resequencing_steps: int = 8
    elite: int = 8
    """A round starts from one of this many best lines, the better ones more often."""

    anneals_per_round: int = 8
    steps_per_task: int = 400
    fewest_steps: int = 10_000
    most_steps: int = 150_000
    step_odds: StepOdds = StepOdds()  # noqa: RUF009 (a named tuple cannot change)
    temperature_decades: float = 3.5
    """An anneal starts at a temperature of one task's share of the cycle, or up to this many powers
    of 10 less."""
    temperature_decades_with_a_limit: float = 1.5
    """A limit on moves keeps even a hot anneal near its start, and only a hot one can undo a move."""
    final_temperature: float = 1e-4
    """As a fraction of one station's share of the cycle."""
    price_decades: tuple[float, float] = (-4.0, -2.0)
    """With a limit on moves, each costs a share of the cycle between these powers of 10. Some
    anneals thus give up a poor move for a better one, which they could not do with every move
    spent and none worth undoing."""

    softness_spread: tuple[float, float] = (-1.5, 0.7)
    """The natural logarithms of the factors between which the surrogate's softness is drawn."""
    least_softness: float = 2e-3
    """As a share of the heaviest load, for times that hardly vary."""
    prior_slope: float = 0.1
    """How much all stations together are believed to hold the line up, before their slopes are measured."""

    walk_steps: int = 90
    walk_temperature: float = 0.05
    """Divided by the number of tasks, it is the usual share by which a step of a walk may
    lengthen the cycle."""
    walk_slack: float = 1.05
    """A step that loads one station beyond this many cycles is not worth simulating."""
    walk_sequence_odds: float = 0.2
    walk_buffer_odds: float = 0.08


USUAL_PARAMS = SearchParams()

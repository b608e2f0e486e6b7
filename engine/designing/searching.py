"""From a goal to a design: the search, and then the measuring of its line on fresh replications."""

import functools
from collections.abc import Sequence

from engine.balancing.check import violations
from engine.balancing.loading import load_kernels
from engine.designing.choosing import Choice, Chooser
from engine.designing.goal import Goal, People, Stations, Takt
from engine.designing.request import Request
from engine.designing.result import BALANCED, BOWL, RECOMMENDED, TODAY, Design
from engine.designing.sample import Sample
from engine.designing.search.evaluator import Evaluator
from engine.designing.search.params import SearchParams
from engine.designing.search.rounds import Search
from engine.designing.search.stopping import never
from engine.designing.staffing import fewest_people, people_with_fixed_times
from engine.model import Instance, Layout, Stoppage, Task
from engine.simulation.streams import stream

_BROKEN_RULES_NAMED = 5


@functools.cache
def _run_a_toy(distribution: str, has_stoppages: bool) -> None:
    stoppage = Stoppage(mtbf=9.0, mttr=1.0) if has_stoppages else None
    toy = Instance("toy", (Task("a", (1.0,), stoppage=stoppage), Task("b", (2.0,))))
    request = Request(distribution=distribution, time_limit=0.001, seed=0)
    layout = Layout.unbuffered(stations=(0, 1), workers=(0, 0))
    evaluator = Evaluator(toy, request, layout)
    Search(toy, evaluator, [layout], rng=stream(), stop=never, params=SearchParams()).propose(layout)
    Sample(toy, request, [layout], "toy").run(layout)


def load_search(instance: Instance, request: Request) -> None:
    """Compile or load the kernels that a design needs, so that this never counts against its time limit."""
    load_kernels(bool(instance.workers))
    _run_a_toy(request.distribution, bool(instance.workplace_stoppage or instance.task_stoppages))


def _choose(chooser: Chooser, goal: Goal) -> tuple[Choice, int | None]:
    """The best line for a goal, and for a takt also the people that fixed times would need."""
    match goal:
        case Stations(workplaces):
            return chooser.for_split(workplaces), None
        case People(count, max_parallel):
            return chooser.for_people(count, max_parallel), None
        case Takt():
            least = people_with_fixed_times(chooser, goal)
            return fewest_people(chooser, goal, least), least


def _confirmed(chooser: Chooser, choice: Choice) -> Layout:
    """The chosen line, unless the fresh replications show that the balanced line or the bowl beats it."""
    sample = chooser.report_sample(choice.best, choice.balanced, choice.bowl)
    best = choice.best
    for baseline in (choice.balanced, choice.bowl):
        if chooser.allows(baseline) and sample.gain(best, over=baseline).high < 0:
            best = baseline
    if broken := violations(chooser.instance, best):
        raise RuntimeError(f"The search returned an invalid line for {chooser.instance.name}: {broken[0]}")
    return best


def _notes(chooser: Chooser, best: Layout, sample: Sample) -> list[str]:
    """All that limits how far the design can be trusted."""
    notes = []
    if chooser.today:
        for rule in violations(chooser.instance, chooser.today)[:_BROKEN_RULES_NAMED]:
            notes.append(f"Today's line breaks a rule. {rule}")
    for warning in (sample.run(best).warning, sample.length.warning("A longer run was not affordable.")):
        if warning:
            notes.append(warning)
    if best.workplaces in chooser.unproved:
        notes.append("The balanced line and the bowls are the best found; not all were proved optimal.")
    if chooser.budget.cut_short:
        notes.append("The time limit cut the search short. More time may find a better line.")
    return notes


def search(chooser: Chooser, goal: Goal, first_notes: Sequence[str] = ()) -> tuple[Design, Sample]:
    """Find the best line for a goal. Return the design, and the sample on which its lines were measured."""
    choice, fixed_time_people = _choose(chooser, goal)
    chooser.budget.report(0.85, "Measuring on fresh replications")
    best = _confirmed(chooser, choice)
    sample = chooser.report_sample(best, choice.balanced, choice.bowl)
    layouts = {TODAY: chooser.today, BALANCED: choice.balanced, BOWL: choice.bowl, RECOMMENDED: best}
    design = Design(
        instance=chooser.instance,
        request=chooser.request,
        lines={name: sample.measured(layout, choice.balanced) for name, layout in layouts.items() if layout},
        bowl_beta=choice.beta,
        gain_over_bowl=sample.gain(best, over=choice.bowl),
        gain_over_today=sample.gain(best, over=chooser.today) if chooser.today else None,
        fixed_time_people=fixed_time_people,
        cut_short=chooser.budget.cut_short,
        notes=(*first_notes, *_notes(chooser, best, sample)),
        seconds=chooser.budget.spent,
    )
    return design, sample

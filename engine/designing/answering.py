"""Measures the chosen line beside its alternatives, on fresh replications."""

from engine.balancing.check import violations
from engine.designing.choosing import Choice, Chooser
from engine.designing.result import BALANCED, BOWL, RECOMMENDED, TODAY
from engine.designing.sample import Sample
from engine.designing.whole import Design
from engine.model import Layout


def _notes(chooser: Chooser, best: Layout, trial: Sample) -> list[str]:
    broken = violations(chooser.instance, today) if (today := chooser.today) else []
    notes = [f"Today's line breaks a rule. {rule}" for rule in broken[:5]]
    notes += filter(None, (trial.run(best).warning, trial.length.warning("A longer run was not affordable.")))
    if best.workplaces in chooser.unproved:
        notes.append("The balanced line and the bowls are the best found; not all were proved optimal.")
    if chooser.budget.cut_short:
        notes.append("The time limit cut the search short. More time may find a better line.")
    return notes


def answer(chooser: Chooser, choice: Choice, fixed_time_stations: int | None, notes: list[str]) -> Design:
    chooser.budget.report(0.85, "Measuring on fresh replications")
    instance, best, today = chooser.instance, choice.best, chooser.today
    trial = chooser.report_sample(best, choice.balanced, choice.bowl)
    for baseline in filter(chooser.allows, (choice.balanced, choice.bowl)):
        best = baseline if trial.gain(best, over=baseline).high < 0 else best
    if broken := violations(instance, best):
        raise RuntimeError(f"The search returned an invalid line for {instance.name}: {broken[0]}")
    trial = chooser.report_sample(best, choice.balanced, choice.bowl)
    layouts = {TODAY: today, BALANCED: choice.balanced, BOWL: choice.bowl, RECOMMENDED: best}
    lines = {name: trial.measured(layout, choice.balanced) for name, layout in layouts.items() if layout}
    notes = notes + _notes(chooser, best, trial)
    chooser.budget.report(1.0, "Done")
    return Design(
        instance,
        chooser.request,
        lines,
        choice.beta,
        trial.gain(best, choice.bowl),
        trial.gain(best, today) if today else None,
        fixed_time_stations,
        chooser.budget.cut_short,
        tuple(notes),
        seconds=chooser.budget.spent,
        shared={"trial": trial},
    )

"""Designs that are put together by hand, with fixed times, so that their figures can be checked on paper."""

from dataclasses import replace
from pathlib import Path

import engine
from engine.designing.questions.buffer_curve import BufferStep
from engine.designing.questions.leverage import Leverage
from engine.designing.questions.move_curve import MoveStep
from engine.designing.questions.people_curve import PeopleStep
from engine.designing.request import Request
from engine.designing.result import BALANCED, BOWL, RECOMMENDED, TODAY, Answer, Design, Measured
from engine.model import Layout, moves_between, stations_of
from engine.simulation.estimates import Estimate
from engine.simulation.result import Shares

LINES = Path(__file__).with_name("lines")


def exactly(value):
    return Estimate(value, value, value)


def throughput(instance, layout):
    return exactly(min(each.operators / each.load for each in stations_of(instance, layout) if each.load))


def gain(instance, layout, over):
    return exactly(100 * (throughput(instance, layout).value / throughput(instance, over).value - 1))


def line(stations, numbers=(), workplaces=(), buffers=None, workers=None):
    length = max(stations) + 1
    return Layout(
        tuple(stations),
        workers or (0,) * length,
        buffers or (0,) * (length - 1),
        workplaces,
        numbers=numbers,
    )


def measured(instance, layout, balanced):
    made = throughput(instance, layout)
    return Measured(
        layout=layout,
        throughput=made,
        gain=gain(instance, layout, balanced),
        cycle_time=1 / made.value,
        shares=(Shares(1.0, 0.0, 0.0),) * layout.length,
        chance=exactly(0.5),
        down=(0.0,) * layout.length,
        wip=float(layout.people),
    )


def move_steps(instance, layouts):
    today = instance.today
    return tuple(
        MoveStep(moves_between(today, each), each, throughput(instance, each), gain(instance, each, today))
        for each in layouts
    )


def people_steps(instance, layouts):
    """One step for each layout, from the first one's head count upwards."""
    return tuple(
        PeopleStep(people, layout, throughput(instance, layout))
        for people, layout in enumerate(layouts, layouts[0].people)
    )


def design_of(instance, layout, request=None, **fields):
    """A design that recommends `layout`, with every question answered. The balanced line is the same."""
    layouts = {TODAY: instance.today, BALANCED: layout, BOWL: layout, RECOMMENDED: layout}
    station_effects = [0.0] * layout.length
    station_effects[min(1, layout.length - 1)] = 1.0
    answers = {
        "leverage": Leverage(
            task_gains=(1.0,) * len(instance.tasks),
            station_effects=tuple(station_effects),
            best_gap=0,
            place_gain=1.0,
            person_gain=None,
        ),
        "buffer_curve": (BufferStep(layout.buffers, throughput(instance, layout), layout, 100.0),),
        "people_curve": people_steps(instance, [layout]),
    }
    if instance.today:
        answers["move_curve"] = move_steps(instance, [layout])
    design = Design(
        instance=instance,
        request=request or Request(),
        lines={name: measured(instance, each, layout) for name, each in layouts.items() if each},
        bowl_beta=1.0,
        gain_over_bowl=exactly(0.0),
        gain_over_today=gain(instance, layout, instance.today) if instance.today else None,
        fixed_time_people=None,
        cut_short=False,
        notes=(),
        answers={key: Answer(value) for key, value in answers.items()},
    )
    return replace(design, **fields)


def with_answer(design, key, value, cut_short=False):
    return replace(design, answers={**design.answers, key: Answer(value, cut_short)})


def new_station():
    """Five tasks of 40 s, with A and B at today's first station. B gets a new one, with a buffer before it.

    The curve of people goes from today's line to one on which the sixth person is spare.
    """
    instance = engine.read(LINES / "new-station.csv")
    layout = line(range(5), numbers=(0, 4, 1, 2, 3), buffers=(1, 0, 0, 0))
    steps = people_steps(instance, [instance.today, layout, layout])
    return with_answer(design_of(instance, layout), "people_curve", steps)

"""A design's baseline and kept line, as the data that the animation plays."""

from typing import Any

from engine.designing.animation import animate
from engine.designing.result import Design
from engine.options import SECONDS_PER_UNIT
from engine.reporting import animation
from engine.reporting.design.compare import NAMES
from engine.reporting.station_labels import station_labels, tick_text

CAPTION = (
    "One short simulated run, in which every task of every item gets the same random numbers on both lines. "
    "So short a run has luck in it; the figures come from far longer ones."
)


def data(design: Design) -> dict[str, Any]:
    """Simulate a short run of both lines, and return what `templates/animation.js` needs to play it."""
    baseline, kept = animate(design)
    cycle = 1 / design.kept.throughput.value
    labels = {}
    for name in (design.baseline_name, design.kept_name):
        of_line = station_labels(design.instance, design.lines[name].layout)
        labels[NAMES[name]] = [tick_text(label) for label in of_line]
    return animation.data(
        {NAMES[design.baseline_name]: baseline, NAMES[design.kept_name]: kept},
        cycle,
        seconds=cycle * SECONDS_PER_UNIT[design.request.unit],
        variants=[variant.name for variant in design.instance.variants],
        labels=labels,
    )

"""A chart laid out as PowerPoint needs it: a row for each category, and a column for each series."""

from collections.abc import Sequence
from typing import NamedTuple

from engine.reporting.charts import Bars, Chart, ChartSeries, Curve, Mark, Place, Threshold


class SheetColumn(NamedTuple):
    """One series of a native chart, with the series of the `Chart` that gives it its look."""

    name: str
    source: ChartSeries
    marks: list[Mark]
    """One for each category. Where the series has nothing, the mark has no value."""


class Datasheet(NamedTuple):
    """The figures behind a native chart. The columns of bars come first."""

    categories: list[str]
    columns: list[SheetColumn]


def datasheet_of(chart: Chart) -> Datasheet:
    """Lay out a chart's series by category. Curves on a second axis are left out."""
    bars = [series for series in chart.series if isinstance(series, Bars)]
    curves = [series for series in chart.series if isinstance(series, Curve) and not series.on_second_axis]
    thresholds = [series for series in chart.series if isinstance(series, Threshold)]
    categories = _categories(bars or curves)

    columns = []
    for series in bars:
        columns += _bar_columns(series, categories, stacked=chart.bar_layout == "stack")
    for curve in curves:
        columns += [SheetColumn(curve.name, curve, layer) for layer in _layers(curve.marks, categories)[:1]]
    for threshold in thresholds:
        level = [Mark(category, threshold.value) for category in categories]
        columns.append(SheetColumn(threshold.name, threshold, level))
    return Datasheet([_category_name(chart, category) for category in categories], columns)


def _category_of(mark: Mark) -> Place:
    return mark.slide_name or mark.place


def _categories(all_series: Sequence[Bars | Curve]) -> list[Place]:
    """Each category once, in the order in which they first appear."""
    categories: list[Place] = []
    for series in all_series:
        categories.extend(map(_category_of, series.marks))
    return list(dict.fromkeys(categories))


def _category_name(chart: Chart, category: Place) -> str:
    for tick in chart.place_axis.ticks:
        if tick.position == category:
            return tick.label
    if isinstance(category, float):
        return f"{category:.3g}"
    return str(category)


def _layers(marks: Sequence[Mark], categories: list[Place]) -> list[list[Mark]]:
    """The first mark of every category, then the second of every category, and so on."""
    piles: dict[Place, list[Mark]] = {category: [] for category in categories}
    for mark in marks:
        if _category_of(mark) in piles:
            piles[_category_of(mark)].append(mark)
    depth = max(map(len, piles.values()), default=0)
    for category, pile in piles.items():
        pile.extend([Mark(category, None)] * (depth - len(pile)))
    return [list(layer) for layer in zip(*piles.values(), strict=True)]


def _bar_columns(bars: Bars, categories: list[Place], stacked: bool) -> list[SheetColumn]:
    """A native series has one bar in each category, so a stack of tasks takes a column for each layer."""
    layers = _layers(bars.marks, categories)
    if stacked and len(layers) > 1:
        return [SheetColumn(f"Task {number}", bars, layer) for number, layer in enumerate(layers, 1)]
    return [SheetColumn(bars.name or "Series", bars, layer) for layer in layers[:1]]

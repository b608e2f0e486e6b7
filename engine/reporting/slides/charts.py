"""Draws a `Chart` as a native chart. Each has a workbook of its own, which PowerPoint opens for editing.

python-pptx has no calls for error bars, mixed plots or single legend entries, so those are written as XML.
"""

import math
import re
from collections.abc import Sequence
from typing import Any

from pptx.chart.data import CategoryChartData
from pptx.dml.color import RGBColor
from pptx.enum.chart import XL_CHART_TYPE, XL_LEGEND_POSITION, XL_MARKER_STYLE, XL_TICK_LABEL_POSITION
from pptx.enum.dml import MSO_LINE
from pptx.oxml import parse_xml
from pptx.oxml.ns import nsdecls, qn
from pptx.util import Pt

from engine.reporting import exports, style
from engine.reporting.charts import Bars, Chart, Curve, Mark, Threshold, is_in_legend
from engine.reporting.slides.datasheet import Datasheet, SheetColumn, datasheet_of

_MOST_LABELS = 18
_WHISKER_LOOK = '<c:spPr><a:ln w="12700"><a:solidFill><a:srgbClr val="55626F"/></a:solidFill></a:ln></c:spPr>'


def rgb(colour: str) -> RGBColor:
    """The library's colour for one written as `#RRGGBB` or `rgb(r, g, b)`."""
    if colour.startswith("#"):
        return RGBColor.from_string(colour[1:])
    return RGBColor(*map(int, re.findall(r"\d+", colour)))


def printable(text: str) -> str:
    """The text with spaces in place of newlines, and of the control characters that XML cannot hold."""
    return re.sub(r"[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", text)


def add_chart(slide: Any, chart: Chart, box: tuple[int, int, int, int]) -> Any:
    """Add a chart to a slide, and return its frame. `box` is left, top, width and height."""
    sheet = datasheet_of(chart)
    stacked = chart.bar_layout == "stack"
    bar_count = sum(isinstance(column.source, Bars) for column in sheet.columns)
    line_count = len(sheet.columns) - bar_count

    frame = slide.shapes.add_chart(_chart_type(chart, has_bars=bar_count > 0), *box, _chart_data(sheet))
    native = frame.chart
    native.has_title = False
    native.font.size = Pt(13)
    native.font.color.rgb = rgb(style.INK)
    native.plots[0].vary_by_categories = False
    if bar_count:
        native.plots[0].gap_width = 20 if stacked else 60
        if line_count:
            _move_to_line_plot(native, line_count)

    for drawn, column in zip(native.series, sheet.columns, strict=True):
        if isinstance(column.source, Bars):
            _style_bars(drawn, column, outlined=stacked)
        else:
            _style_line(drawn, column.source)
        if _has_whiskers(column):
            _add_error_bars(drawn, column)
    _style_axes(native, chart, sheet)
    _add_legend(native, sheet.columns)
    return frame


class _TextSafeData(CategoryChartData):
    """Chart data whose names stay text. The library would take a name that starts with = for a formula."""

    @property
    def xlsx_blob(self) -> bytes:
        rows = [
            {" ": category.label} | {series.name: series.values[n] for series in self}
            for n, category in enumerate(self.categories)
        ]
        return exports.workbook({"Sheet1": rows})


def _chart_data(sheet: Datasheet) -> CategoryChartData:
    data = _TextSafeData()
    data.categories = [printable(category) or " " for category in sheet.categories]
    for column in sheet.columns:
        values = [None if mark.value is None else float(mark.value) for mark in column.marks]
        data.add_series(printable(column.name), values)
    return data


def _chart_type(chart: Chart, has_bars: bool) -> XL_CHART_TYPE:
    if not has_bars:
        return XL_CHART_TYPE.LINE_MARKERS
    if chart.sideways:
        return XL_CHART_TYPE.BAR_CLUSTERED
    if chart.bar_layout == "stack":
        return XL_CHART_TYPE.COLUMN_STACKED
    return XL_CHART_TYPE.COLUMN_CLUSTERED


def _move_to_line_plot(native: Any, count: int) -> None:
    """Move the last `count` series from the bar plot to a line plot on the same axes."""
    bars = native.plots[0]._element
    axes = "".join(f'<c:axId val="{axis.get("val")}"/>' for axis in bars.findall(qn("c:axId")))
    lines = parse_xml(
        f'<c:lineChart {nsdecls("c")}><c:grouping val="standard"/><c:varyColors val="0"/>'
        f'<c:marker val="1"/>{axes}</c:lineChart>'
    )
    for series in bars.findall(qn("c:ser"))[-count:]:
        for only_for_bars in series.findall(qn("c:invertIfNegative")):
            series.remove(only_for_bars)
        lines.find(qn("c:marker")).addprevious(series)
    bars.addnext(lines)


def _fill(shape: Any, colour: str, outlined: bool = False) -> None:
    shape.fill.solid()
    shape.fill.fore_color.rgb = rgb(colour)
    if outlined:
        shape.line.color.rgb = rgb("#FFFFFF")


def _style_bars(drawn: Any, column: SheetColumn, outlined: bool) -> None:
    colours = {
        n: mark.colour or column.source.colour
        for n, mark in enumerate(column.marks)
        if mark.value is not None
    }
    series_colour = next(iter(colours.values()), column.source.colour)
    drawn.invert_if_negative = False
    _fill(drawn.format, series_colour, outlined)
    for n, colour in colours.items():
        if colour != series_colour:
            _fill(drawn.points[n].format, colour, outlined)
    # Without this, PowerPoint leaves a negative bar white if it has a colour of its own.
    for point in drawn._element.findall(qn("c:dPt")):
        point.insert(1, parse_xml(f'<c:invertIfNegative {nsdecls("c")} val="0"/>'))
    _label_bars(drawn, column.marks)


def _label_bars(drawn: Any, marks: Sequence[Mark]) -> None:
    for n, mark in enumerate(marks):
        if mark.label:
            frame = drawn.points[n].data_label.text_frame
            frame.text = printable(mark.label)
            frame.word_wrap = False
            frame.paragraphs[0].runs[0].font.size = Pt(10)
            drawn._element.dLbls.showVal.val = False


def _style_line(drawn: Any, series: Curve | Threshold) -> None:
    has_line = isinstance(series, Threshold) or series.line is not None
    has_markers = isinstance(series, Curve) and series.marker is not None
    drawn.smooth = False
    if has_line:
        drawn.format.line.color.rgb = rgb(series.colour)
        drawn.format.line.width = Pt(2.25)
        drawn.format.line.dash_style = MSO_LINE.SOLID if has_markers else MSO_LINE.DASH
    else:
        drawn.format.line.fill.background()
    if has_markers:
        drawn.marker.style = XL_MARKER_STYLE.CIRCLE
        drawn.marker.size = 9
        _fill(drawn.marker.format, series.colour)
        drawn.marker.format.line.color.rgb = rgb(series.colour)
    else:
        drawn.marker.style = XL_MARKER_STYLE.NONE


def _has_whiskers(column: SheetColumn) -> bool:
    return any(above for _, above in (mark.whisker_lengths for mark in column.marks))


def _numbers_xml(values: Sequence[float]) -> str:
    points = "".join(f'<c:pt idx="{n}"><c:v>{float(value)}</c:v></c:pt>' for n, value in enumerate(values))
    count = f'<c:ptCount val="{len(values)}"/>'
    return f"<c:numLit><c:formatCode>General</c:formatCode>{count}{points}</c:numLit>"


def _add_error_bars(drawn: Any, column: SheetColumn) -> None:
    below, above = zip(*(mark.whisker_lengths for mark in column.marks), strict=True)
    direction = "" if isinstance(column.source, Bars) else '<c:errDir val="y"/>'
    error_bars = parse_xml(
        f'<c:errBars {nsdecls("c", "a")}>{direction}<c:errBarType val="both"/>'
        f'<c:errValType val="cust"/><c:noEndCap val="0"/><c:plus>{_numbers_xml(above)}</c:plus>'
        f"<c:minus>{_numbers_xml(below)}</c:minus>{_WHISKER_LOOK}</c:errBars>"
    )
    drawn._element.find(qn("c:cat")).addprevious(error_bars)


def _style_axes(native: Any, chart: Chart, sheet: Datasheet) -> None:
    _title_axis(native.category_axis, chart.place_axis.title)
    _title_axis(native.value_axis, chart.value_axis.title)
    native.value_axis.major_gridlines.format.line.color.rgb = rgb(style.GRID)
    native.category_axis.tick_label_position = XL_TICK_LABEL_POSITION.LOW
    native.category_axis.reverse_order = chart.sideways
    if chart.sideways:
        # The reversed order of the categories would otherwise put the values at the top.
        native.value_axis.tick_label_position = XL_TICK_LABEL_POSITION.HIGH

    label_every = math.ceil(len(sheet.categories) / _MOST_LABELS)
    if label_every > 1:
        skip = parse_xml(f'<c:tickLblSkip {nsdecls("c")} val="{label_every}"/>')
        native.category_axis._element.find(qn("c:lblOffset")).addnext(skip)

    _scale(native.value_axis, sheet.columns)
    if chart.value_axis.limits:
        native.value_axis.maximum_scale = chart.value_axis.limits[1]


def _title_axis(axis: Any, title: str) -> None:
    axis.format.line.color.rgb = rgb(style.GREY)
    if title:
        axis.axis_title.text_frame.text = printable(title)
        font = axis.axis_title.text_frame.paragraphs[0].runs[0].font
        font.size = Pt(13)
        font.bold = False


def _scale(axis: Any, columns: Sequence[SheetColumn]) -> None:
    """Start bars at 0, count small whole numbers in steps of 1, and keep whiskers in view."""
    ends: list[float] = []
    for column in columns:
        for mark in column.marks:
            if mark.value is not None:
                ends.extend(mark.whisker or [mark.value])
    low = min(ends, default=0)
    high = max(ends, default=0)

    if isinstance(columns[0].source, Bars) and low >= -1e-9:
        axis.minimum_scale = 0
        if high < 8 and all(isinstance(end, int) for end in ends):
            axis.major_unit = 1
    elif high > low and any(map(_has_whiskers, columns)):
        step = 10.0 ** math.floor(math.log10(high - low))
        axis.minimum_scale = step * math.floor(low / step)
        axis.maximum_scale = step * math.ceil(high / step)


def _add_legend(native: Any, columns: Sequence[SheetColumn]) -> None:
    left_out = [n for n, column in enumerate(columns) if not is_in_legend(column.source)]
    native.has_legend = len(columns) > 1 and len(left_out) < len(columns)
    if not native.has_legend:
        return
    native.legend.position = XL_LEGEND_POSITION.TOP
    native.legend.include_in_layout = False
    for n in reversed(left_out):
        entry = f'<c:legendEntry {nsdecls("c")}><c:idx val="{n}"/><c:delete val="1"/></c:legendEntry>'
        native.legend._element.find(qn("c:legendPos")).addnext(parse_xml(entry))

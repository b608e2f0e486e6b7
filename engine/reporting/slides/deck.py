"""One slide for each finding: the finding as its title, one chart, and the method in its notes."""

import io
import math
import unicodedata
from collections.abc import Sequence
from typing import Any, NamedTuple

from pptx import Presentation
from pptx.enum.text import MSO_ANCHOR, PP_ALIGN
from pptx.util import Inches, Pt

from engine.reporting import style
from engine.reporting.points import Point
from engine.reporting.slides.charts import add_chart, printable, rgb


class _Box(NamedTuple):
    """A place on the slide, in inches."""

    left: float
    top: float
    width: float
    height: float

    def lengths(self) -> tuple[int, int, int, int]:
        """The same four measures in the library's own unit."""
        return Inches(self.left), Inches(self.top), Inches(self.width), Inches(self.height)


_PAGE = _Box(0, 0, 13.333, 7.5)
_TITLE = _Box(0.6, 0.35, 12.1, 1.15)
_DETAIL = _Box(0.6, 1.5, 12.1, 0.95)
_CHART = _Box(0.6, 2.45, 12.1, 4.55)
_CHART_ALONE = _Box(0.6, 1.6, 12.1, 5.4)
_FOOTER = _Box(0.6, 7.0, 12.1, 0.35)
_TITLE_ONLY_LAYOUT = 5
_MARGIN_INCHES = 0.1
_POINTS_PER_INCH = 72
_QUIET = "#55626F"

# As multiples of the font size. The width suits the widest fonts that may replace the deck's own.
_LETTER_WIDTH = 0.6
_LINE_HEIGHT = 1.22


def deck(title: str, points: Sequence[Point], source: str) -> bytes:
    """A PowerPoint file with a slide for each point. `source` goes at the end of every slide's notes."""
    presentation = Presentation()
    layout = _wide_layout(presentation)
    properties = presentation.core_properties
    properties.title = printable(title)[:255]
    properties.author = "Bowline"
    properties.last_modified_by = ""
    properties.comments = ""
    for number, point in enumerate(points, 1):
        slide = presentation.slides.add_slide(layout)
        _fill_slide(slide, point, footer=f"{number}  ·  {title}", source=source)
    file = io.BytesIO()
    presentation.save(file)
    return file.getvalue()


def _wide_layout(presentation: Any) -> Any:
    """Widen the page, and return the one layout that is used. The others are for a narrow page, and go."""
    presentation.slide_width = Inches(_PAGE.width)
    presentation.slide_height = Inches(_PAGE.height)
    layout = presentation.slide_layouts[_TITLE_ONLY_LAYOUT]
    for other in list(presentation.slide_layouts):
        if other is not layout:
            presentation.slide_layouts.remove(other)
    title = layout.placeholders[0]
    title.left, title.top, title.width, title.height = _TITLE.lengths()
    title.text_frame.vertical_anchor = MSO_ANCHOR.MIDDLE
    return layout


def _fill_slide(slide: Any, point: Point, footer: str, source: str) -> None:
    _write(slide.shapes.title, point.finding, _TITLE, sizes=(28, 24, 20, 17), colour=style.INK, bold=True)
    chart_box = _CHART_ALONE
    if point.detail:
        detail_shape = slide.shapes.add_textbox(*_DETAIL.lengths())
        _write(detail_shape, point.detail, _DETAIL, sizes=(16, 14, 12), colour=_QUIET)
        chart_box = _CHART

    frame = add_chart(slide, point.chart, chart_box.lengths())
    frame._element.nvGraphicFramePr.cNvPr.set("descr", printable(point.finding))  # For screen readers.
    _write(slide.shapes.add_textbox(*_FOOTER.lengths()), footer, _FOOTER, sizes=(10,), colour=_QUIET)

    notes = (f"{point.finding} {point.detail}", point.method, source)
    slide.notes_slide.notes_text_frame.text = "\n".join(printable(note) for note in notes if note)


def _write(shape: Any, text: str, box: _Box, sizes: Sequence[int], colour: str, bold: bool = False) -> None:
    """Write in the largest size that fits. Text that is too long even for the smallest is cut."""
    size = next((size for size in sizes if _fits(text, box, size)), sizes[-1])
    while not _fits(text, box, size):
        text = text[:-8] + "…"
    shape.text_frame.text = printable(text)
    shape.text_frame.word_wrap = True
    paragraph = shape.text_frame.paragraphs[0]
    paragraph.alignment = PP_ALIGN.LEFT
    for run in paragraph.runs:
        run.font.size = Pt(size)
        run.font.bold = bold
        run.font.color.rgb = rgb(colour)


def _fits(text: str, box: _Box, size: int) -> bool:
    """Whether the text fits at a font size. A wide East Asian letter counts as two."""
    lines = math.floor((box.height - _MARGIN_INCHES) * _POINTS_PER_INCH / (_LINE_HEIGHT * size))
    room = int(lines * (box.width - 2 * _MARGIN_INCHES) * _POINTS_PER_INCH / (_LETTER_WIDTH * size))
    wide_letters = sum(unicodedata.east_asian_width(letter) in "WF" for letter in text)
    return len(text) + wide_letters <= room

"""Charts of a study beside the paper."""

from engine.reporting import style, words
from engine.reporting.charts import Axis, Bars, Chart, Mark, one_line
from engine.reporting.study import paper_tables
from engine.reporting.study.charts import SHARE_AXIS, printed_mark, share_mark
from engine.reporting.study.paper_tables import PaperCell
from engine.reporting.study.replication import Replication, WinCounts

_TIE_COLOURS = {"smooth": style.PUBLISHED, "any": style.BOWL}
_MOST_UPRIGHT_GROUPS = 6


def overall(study: Replication, problems: list[str]) -> Chart:
    """How often a lighter middle wins, in the paper and under each tie rule, beside the placebo."""
    printed = [
        printed_mark(words.PROBLEMS[problem], paper_tables.overall_share(problem)) for problem in problems
    ]
    series = [Bars("The paper", printed, style.PAPER)]

    for rule, side in study.sides.items():
        marks = []
        for problem in problems:
            counts = side.counts.get(problem, WinCounts())
            marks.append(
                share_mark(words.TIES[rule], words.PROBLEMS[problem], counts.bowls, counts.instances)
            )
        series.append(Bars(words.TIES[rule], marks, _TIE_COLOURS[rule]))

    if "any" in study.sides:
        marks = []
        for problem in problems:
            counts = study.placebo_counts(problem) or WinCounts()
            marks.append(share_mark("Placebo", words.PROBLEMS[problem], counts.placebos, counts.instances))
        series.append(Bars("Placebo", marks, style.GREY))
    return Chart(series, place_axis=Axis(zoomable=False), value_axis=SHARE_AXIS)


def of_table(study: Replication, table: int) -> Chart:
    """One of the paper's tables as bars. Many groups are listed downwards, where their names have room."""
    cells = study.own_cells(table)
    sideways = len(cells) > _MOST_UPRIGHT_GROUPS

    def place(cell: PaperCell) -> str:
        name = one_line(cell.name)
        return name if sideways else name.replace(", ", "\n")

    def mark(series_name: str, cell: PaperCell, share: float, lines: int) -> Mark:
        return share_mark(series_name, place(cell), wins=round(share * lines), lines=lines)

    printed = [printed_mark(place(cell), cell.paper_bowl_share) for cell in cells]
    series = [Bars("The paper", printed, style.PAPER)]

    for rule in study.sides:
        marks = []
        for cell in cells:
            if same_group := study.under_rule(rule, cell):
                marks.append(mark(words.TIES[rule], cell, same_group.bowl_share, same_group.instances))
            else:
                marks.append(Mark(place(cell), None))
        series.append(Bars(words.TIES[rule], marks, _TIE_COLOURS[rule]))

    if study.missing:
        marks = [mark("Confirmed", cell, cell.confirmed_share, cell.instances) for cell in cells]
        series.append(Bars("Confirmed", marks, style.CONFIRMED))
    return Chart(
        series,
        place_axis=Axis(zoomable=False),
        value_axis=SHARE_AXIS,
        height=110 + 30 * len(cells) if sideways else 300,
        sideways=sideways,
    )

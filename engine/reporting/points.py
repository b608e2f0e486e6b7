"""The unit from which reports and slides are made."""

from typing import NamedTuple

from engine.reporting.charts import Chart


class Point(NamedTuple):
    """One finding with its evidence. A report shows it as a captioned chart, and a deck as a slide."""

    finding: str
    detail: str
    chart: Chart
    method: str

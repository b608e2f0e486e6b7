"""The columns that a task table can have.

The reader, the writer, the dashboard's preview and the help of `--column` all take their columns from
`COLUMNS`. To add a column that gives each task one value:

1. Add a field with a default to `engine.model.Task`.
2. Add an entry to `COLUMNS` that names this field.
3. Describe the column in docs/formats.md.

`bowline --help` imports this module, so it must import no numerical library.
"""

from dataclasses import dataclass
from enum import Enum, auto


class ValueKind(Enum):
    """What the cells of a column hold. This decides how they are read and written."""

    TEXT = auto()
    """Any text, which is kept as it stands."""
    CATEGORY = auto()
    """The name of a kind of thing. Letter case does not matter, and a dash means none."""
    DURATION = auto()
    """A length of time. Its unit may be in the heading or the cell. It is converted to the tasks' unit."""
    SHARE = auto()
    """A fraction above 0 and at most 1, written as 25%, 0.25 or 25."""
    STATIONS = auto()
    """Station numbers, written as 3, 1-2 or 1,4, and the words first and last."""
    TASKS = auto()
    """A list of task ids. A column of this kind needs code of its own, and cannot name a `field`."""
    NUMBER = auto()
    """Any other number. A column of this kind needs code of its own, and cannot name a `field`."""


@dataclass(frozen=True, kw_only=True)
class ColumnSpec:
    """One column that Bowline understands."""

    role: str
    """Its name in `--column ROLE=HEADING`, in messages and in the code."""
    kind: ValueKind
    label: str
    """Its name in the preview."""
    help: str
    """What it holds, in one sentence for the preview."""
    pattern: str = ""
    """A regular expression for Bowline's own headings. It is matched against a whole heading in lower case,
    without its unit, spaces and punctuation. If empty, no heading gives this role for certain."""
    heading: str = ""
    """The heading that Bowline writes, which `pattern` must match. If empty, the role is written."""
    field: str = ""
    """The field of `Task` that takes the cell's value. A blank cell leaves the field's default.
    If empty, the column is read and written by code of its own."""
    always_written: bool = False
    """Whether a column with a `field` is written even if every task has the default."""
    repeatable: bool = False
    """Whether a table may have several such columns."""
    uses_unit_column: bool = False
    """Whether the table's `unit` column also gives the unit of this duration."""
    plural: str = ""
    """What a note calls the values when the role had to be inferred. If empty, the note uses the role."""

    @property
    def is_numeric(self) -> bool:
        """Whether each cell holds one number."""
        return self.kind in (ValueKind.DURATION, ValueKind.SHARE, ValueKind.NUMBER)


TASK_WORDS = "(task|operation|op|(work)?element|activity|step|job)s?"

COLUMNS = (
    ColumnSpec(
        role="task",
        kind=ValueKind.TEXT,
        label="Task id",
        help="Any text that is different for each task.",
        pattern=TASK_WORDS,
        plural="task ids",
    ),
    ColumnSpec(
        role="name",
        kind=ValueKind.TEXT,
        label="Name",
        help="A description of the task.",
        pattern=f"({TASK_WORDS})?(name|description|desc)",
        field="name",
        always_written=True,
        plural="tasks' names",
    ),
    ColumnSpec(
        role="time",
        kind=ValueKind.DURATION,
        label="Time",
        help="The task's mean time. Several such columns are workers, variants or readings.",
        pattern=f"(mean|average|avg|standard|std|{TASK_WORDS}|process(ing)?)*(times?|duration)|mean",
        repeatable=True,
        uses_unit_column=True,
        plural="times",
    ),
    ColumnSpec(
        role="predecessors",
        kind=ValueKind.TASKS,
        label="Predecessors",
        help="The ids of the tasks that must be done before this one.",
        pattern="(immediate|direct)?(predecessors?|preds?|precedences?|precededby|preceding|dependson)"
        "(tasks?|ids?)?",
        repeatable=True,
    ),
    ColumnSpec(
        role="successors",
        kind=ValueKind.TASKS,
        label="Successors",
        help="The ids of the tasks that must be done after this one.",
        pattern="(immediate|direct)?successors?",
        repeatable=True,
    ),
    ColumnSpec(
        role="sd",
        kind=ValueKind.DURATION,
        label="Std. dev.",
        help="The standard deviation of the task's time.",
        pattern="(time)?(sd|std|stdev|stddev|(standard|std)deviation|deviation|sigma)(oftime|time)?",
        uses_unit_column=True,
        plural="standard deviations",
    ),
    ColumnSpec(
        role="cv",
        kind=ValueKind.NUMBER,
        label="Variability",
        help="The standard deviation of the task's time, divided by its mean.",
        pattern="(time)?(cv|coefficientofvariation|variability)",
        plural="variabilities",
    ),
    ColumnSpec(
        role="rating",
        kind=ValueKind.NUMBER,
        label="Rating",
        help="The pace of the worker who was timed, such as 110%. It applies only to stopwatch readings.",
        plural="ratings",
    ),
    ColumnSpec(
        role="allowance",
        kind=ValueKind.NUMBER,
        label="Allowance",
        help="The time added for rest and delays, such as 12%. It applies only to stopwatch readings.",
        plural="allowances",
    ),
    ColumnSpec(
        role="unit",
        kind=ValueKind.TEXT,
        label="Time's unit",
        help="The unit of the time on the same row.",
        plural="times' units",
    ),
    ColumnSpec(
        role="allowed",
        kind=ValueKind.STATIONS,
        label="Allowed at",
        help="The stations where the task may be done, such as 3, 1-2, 1,4, first or last.",
        pattern="(allowed|permitted|eligible)(work)?stations?|allowed",
        heading="allowed stations",
        field="allowed",
        always_written=True,
    ),
    ColumnSpec(
        role="station",
        kind=ValueKind.NUMBER,
        label="Station",
        help="The station where the task is done today.",
        pattern="(current|today|todays)?(work)?station(no|number|today|#)?",
        plural="stations today",
    ),
    ColumnSpec(
        role="worker",
        kind=ValueKind.TEXT,
        label="Worker",
        help="Who stands at that station today.",
        pattern="(current|today|todays)?(worker|operator)",
        plural="workers today",
    ),
    ColumnSpec(
        role="buffer",
        kind=ValueKind.NUMBER,
        label="Buffer after",
        help="The buffer places after that station today.",
        pattern="buffers?(places)?(after)?",
        heading="buffer after",
    ),
    ColumnSpec(
        role="operators",
        kind=ValueKind.NUMBER,
        label="Operators",
        help="The parallel workplaces at that station today.",
        pattern="operators|(parallel)?workplaces",
    ),
    ColumnSpec(
        role="together",
        kind=ValueKind.TASKS,
        label="Same station as",
        help="The ids of the tasks that must share a station with this one.",
        pattern="same(work)?station(as)?|togetherwith",
        heading="same station as",
    ),
    ColumnSpec(
        role="apart",
        kind=ValueKind.TASKS,
        label="Not with",
        help="The ids of the tasks that must not share a station with this one.",
        pattern="(different|other|separate)(work)?station(from|than|to)?|apartfrom",
        heading="different station from",
    ),
    ColumnSpec(
        role="machine",
        kind=ValueKind.CATEGORY,
        label="Machine",
        help="The kind of machine that the task needs.",
        pattern="machine(type|kind)?",
        field="machine",
        plural="machines",
    ),
    ColumnSpec(
        role="mtbf",
        kind=ValueKind.DURATION,
        label="MTBF",
        help="The mean working time between failures of the task's equipment.",
        pattern="mtbf|mttf|meantime(between|to)failures?",
    ),
    ColumnSpec(
        role="mttr",
        kind=ValueKind.DURATION,
        label="MTTR",
        help="The mean time to repair the task's equipment.",
        pattern="mttr|meantimetorepair",
    ),
    ColumnSpec(
        role="availability",
        kind=ValueKind.SHARE,
        label="Availability",
        help="The share of the time in which the task's equipment works.",
        pattern="availability",
    ),
)
"""In the order in which the columns are offered and written."""

SPEC_OF = {spec.role: spec for spec in COLUMNS}

IGNORE = "ignore"
"""The role that a user gives to a column that must not be read."""

ROLES = (*SPEC_OF, IGNORE)
"""The roles that a user can choose."""

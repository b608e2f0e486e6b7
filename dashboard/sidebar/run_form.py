"""The fields that describe a new run. Drawing them gives what was typed, which is checked afterwards."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import streamlit as st
from streamlit.runtime.uploaded_file_manager import UploadedFile

from dashboard import session
from engine import number_lists, options
from engine.model.distributions import DISTRIBUTION_NAMES
from engine.reporting import words
from engine.runs import selection
from engine.study.settings import Settings

LABELS = {
    "tasks": "Tasks",
    "workers": "Mixed workers",
    "limit": "Sample size",
    "generate": "Sample size",
    "stations": "Line lengths",
    "cv": "Variability",
    "buffers": "Buffer places",
    "beta": "Bowl depths (beta)",
    "betas": "Bowl depths (beta)",
    "distribution": "Distribution of times",
    "replications": "Replications",
    "seed": "Seed",
    "items": "Items",
    "warmup": "Warm-up",
    "time limit": "Seconds a solve",
}
"""Each field's label, by the engine's name for its option."""

_SAMPLE_SIZE = 40
_SECONDS_A_SOLVE = 5.0


class FromStore(NamedTuple):
    """The instances of a set that is in the store."""

    set_name: str


class FromGenerator(NamedTuple):
    """Fresh instances of one size."""

    tasks: int
    workers: int | None
    """None for identical workers."""


class FromUploads(NamedTuple):
    """The instances in uploaded files. There may be no file yet."""

    files: Sequence[UploadedFile]


@dataclass(frozen=True)
class InstanceFields:
    """The fields that say which lines to study."""

    source: FromStore | FromGenerator | FromUploads
    sample_size: int
    lengths: str

    def stations(self) -> tuple[int, ...]:
        """Return the line lengths that were typed. An empty tuple leaves them to the instances.

        Raises:
            BowlineError: The text is not a list of lengths.
        """
        if not self.lengths.strip():
            return ()
        return options.stations_in(self.lengths)


@dataclass(frozen=True)
class SettingsFields:
    """The fields that say how to study the lines. Lists and real numbers are still text."""

    cvs: str
    buffers: str
    betas: str
    distributions: Sequence[str]
    replications: int
    seed: int
    items: int | None
    warmup: int | None
    solver: str
    time_limit: str
    ties: str

    def checked(self) -> Settings:
        """Return the settings that the fields describe.

        Raises:
            BowlineError: A field is wrong.
        """
        return Settings(
            betas=number_lists.sweep_in("beta", self.betas),
            cvs=number_lists.sweep_in("cv", self.cvs),
            distributions=tuple(self.distributions),
            buffers=number_lists.counts_in("buffers", self.buffers),
            replications=self.replications,
            items=self.items,
            warmup=self.warmup,
            solver=self.solver,
            time_limit=number_lists.number_in("time limit", self.time_limit),
            seed=self.seed,
            ties=self.ties,
        )


def _stored_set() -> FromStore:
    sets = {row["name"]: row for row in session.query(selection.available_sets)}

    def described(name: str) -> str:
        origin = " generated" if sets[name]["generated"] else ""
        return f"{name} ({sets[name]['instances']:,}{origin})"

    return FromStore(st.selectbox("Set", list(sets), format_func=described, key="run_set"))


def _generated_size() -> FromGenerator:
    left, right = st.columns(2)
    tasks = left.number_input(LABELS["tasks"], value=20)
    workers = right.number_input(
        LABELS["workers"], value=None, step=1, placeholder="None", help="Leave empty for identical workers."
    )
    return FromGenerator(tasks, workers)


def _source() -> FromStore | FromGenerator | FromUploads:
    kind = st.segmented_control(
        "Instances", ["Stored", "Generated", "Uploaded"], default="Stored", required=True, width="stretch"
    )
    if kind == "Stored":
        return _stored_set()
    if kind == "Generated":
        return _generated_size()
    files = st.file_uploader(
        "Task tables, benchmark files or zips", accept_multiple_files=True, key="run_files"
    )
    return FromUploads(files)


def instance_fields() -> InstanceFields:
    """Draw the fields that say which lines to study."""
    source = _source()
    left, right = st.columns(2)
    sample_size = left.number_input(LABELS["limit"], value=_SAMPLE_SIZE, help="How many instances to study.")
    lengths = right.text_input(
        LABELS["stations"],
        placeholder="Auto",
        help="In stations, such as 4 or 3-7. An instance with a station count of its own is studied only if "
        "that is among them. Any other is studied at each length, by default on 3 to 7 stations.",
    )
    return InstanceFields(source, sample_size, lengths)


def settings_fields() -> SettingsFields:
    """Draw the fields that say how to study the lines."""
    left, right = st.columns(2)
    cvs = left.text_input(
        LABELS["cv"],
        value=str(options.CV),
        help="A task time's standard deviation over its mean (cv). To sweep several, list them with "
        "semicolons.",
    )
    buffers = right.text_input(
        LABELS["buffers"], value="0", help="Between each pair of stations. List several to sweep them."
    )
    with st.expander("More settings"):
        betas = st.text_input(
            LABELS["betas"],
            value=", ".join(str(beta) for beta in options.BETAS[1:]),  # The balanced line is always studied.
            help="Each station's share over its outer neighbour's: 0.98 is 2% less for each step inwards.",
        )
        distributions = st.multiselect(LABELS["distribution"], DISTRIBUTION_NAMES, default="normal")
        left, right = st.columns(2)
        replications = left.number_input(LABELS["replications"], value=options.REPLICATIONS)
        seed = right.number_input(LABELS["seed"], value=options.SEED)
        items = left.number_input(
            LABELS["items"],
            value=None,
            step=1,
            placeholder="Auto",
            help=f"In each replication, the warm-up included. Without buffers, {options.ITEMS}.",
        )
        warmup = right.number_input(
            LABELS["warmup"],
            value=None,
            step=1,
            placeholder="Auto",
            help=f"Items that are not measured. Without buffers, {options.WARMUP}; with them, as "
            "many as each line takes to settle.",
        )
        solver = left.selectbox(
            "Solver",
            options.SOLVERS,
            help="auto is the fast exact search. GLPK and HiGHS solve the paper's own models, far "
            "more slowly.",
        )
        time_limit = right.text_input(LABELS["time limit"], value=f"{_SECONDS_A_SOLVE:g}")
        ties = st.selectbox(
            "Among equally good balances",
            options.TIES,
            format_func=words.TIES.__getitem__,
            help="The paper took any optimum. That also runs the placebo.",
        )
    return SettingsFields(
        cvs=cvs,
        buffers=buffers,
        betas=betas,
        distributions=distributions,
        replications=replications,
        seed=seed,
        items=items,
        warmup=warmup,
        solver=solver,
        time_limit=time_limit,
        ties=ties,
    )

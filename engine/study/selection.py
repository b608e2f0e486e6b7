"""Which instances a study is asked to cover, and on how many stations."""

from dataclasses import dataclass

from engine import options
from engine.errors import BowlineError
from engine.study.generated_sets import InstanceSeries
from engine.study.settings import Settings

LONGEST_RUN_NAME = 200


@dataclass(frozen=True)
class Selection:
    """The sets that a study takes its instances from, and how it narrows them."""

    sets: tuple[str, ...] = ()
    stations: tuple[int, ...] = ()
    """Keeps the instances whose own count is among these. One that has none is run on each."""
    limit: int | None = None
    """The size of a fixed sample of the instances."""
    series: InstanceSeries | None = None
    """Instances that are generated for the study, besides those of the sets."""

    def __post_init__(self) -> None:
        if not self.sets and not self.series:
            raise BowlineError("Name at least one set, such as --set builtin.")
        # The checks also turn NumPy's numbers into Python's, which can be stored.
        stations = tuple(options.count("stations", count) for count in self.stations)
        object.__setattr__(self, "stations", stations)
        if self.limit is not None:
            object.__setattr__(self, "limit", options.count("limit", self.limit))

    def set_names(self, seed: int) -> list[str]:
        """The names of all the sets, including the one that the series is stored in."""
        names = list(self.sets)
        if self.series:
            names.append(self.series.name(seed))
        return names

    def title(self, settings: Settings) -> str:
        """The name of a run that the user has not named."""
        title = " + ".join(self.set_names(settings.seed))
        if self.limit:
            title += f", sample of {self.limit}"
        if settings.ties == "any":
            title += ", any optimum"
        return title[:LONGEST_RUN_NAME]

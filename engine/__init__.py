"""Bowline's engine. These names are its public API; the modules under it are internal."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from engine.errors import BowlineError

if TYPE_CHECKING:
    from engine.balancing.solve import balance
    from engine.instances.public import read
    from engine.public_design import design
    from engine.runs.public import run_study
    from engine.simulation.ideal import ideal
    from engine.simulation.simulate import simulate
    from engine.store.public import Store

    __version__: str

__all__ = ["BowlineError", "Store", "balance", "design", "ideal", "read", "run_study", "simulate"]

# Imported on first use, so that `bowline --help` loads no numerical library.
_HOMES = {
    "Store": "store.public",
    "balance": "balancing.solve",
    "design": "public_design",
    "ideal": "simulation.ideal",
    "read": "instances.public",
    "run_study": "runs.public",
    "simulate": "simulation.simulate",
}


def __getattr__(name: str) -> Any:
    if name == "__version__":
        from importlib import metadata

        return metadata.version("bowline")
    if name not in _HOMES:
        raise AttributeError(f"module 'engine' has no attribute {name!r}")
    value = getattr(import_module(f"engine.{_HOMES[name]}"), name)
    globals()[name] = value  # Python then finds it without this function.
    return value


def __dir__() -> list[str]:
    return __all__

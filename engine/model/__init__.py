"""The frozen values that every part of the engine shares. An instance and a layout are checked when made."""

from engine.model.balance import Balance, Evenness, Station, evenness, stations_of
from engine.model.distributions import Distribution
from engine.model.instance import Instance, checked_instance, describe_cycle
from engine.model.layout import Layout, moves_between, profile
from engine.model.records import (
    CANNOT,
    Assumptions,
    Readings,
    Rules,
    Stoppage,
    Task,
    Variant,
    Worker,
    is_time,
    mean_time,
)

__all__ = [
    "CANNOT",
    "Assumptions",
    "Balance",
    "Distribution",
    "Evenness",
    "Instance",
    "Layout",
    "Readings",
    "Rules",
    "Station",
    "Stoppage",
    "Task",
    "Variant",
    "Worker",
    "checked_instance",
    "describe_cycle",
    "evenness",
    "is_time",
    "mean_time",
    "moves_between",
    "profile",
    "stations_of",
]

"""Compares what Bowline gives now with the values in the folder `values`.

Those values are released. They are never regenerated to make a test pass. The tests in this folder use only
the public API, the commands and SQL, so that they also run on a released version.
"""

import functools
import json
from pathlib import Path

import pytest

VALUES = Path(__file__).with_name("values")
LINES = Path(__file__).with_name("lines")
NO_TIME_LIMIT = 100_000
"""Seconds. With this limit, a busy machine never cuts a search short."""
ROUNDING = 1e-12
"""How far NumPy's sums and the system's mathematical functions may differ between processors."""


@functools.cache
def _values_in(file):
    return json.loads((VALUES / f"{file}.json").read_text(encoding="utf-8"))


def _compare(actual, released, tolerance, place):
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in actual, f"{place} has lost {key}"
            _compare(actual[key], value, tolerance, f"{place} / {key}")
    elif isinstance(released, list):
        assert len(actual) == len(released), f"{place} is {actual}, and was {released}"
        for index, value in enumerate(released):
            _compare(actual[index], value, tolerance, f"{place} / {index}")
    else:
        expected = released
        if isinstance(released, float):
            expected = pytest.approx(released, rel=tolerance, abs=tolerance)
        assert actual == expected, f"{place} is {actual!r}, and was {released!r}"


def released_value(file, name):
    """The entry `name` of a JSON file."""
    return _values_in(file)[name]


def assert_same_types(actual, released, place):
    """Check that every released key is still there, with the same type. A list may have another length."""
    assert isinstance(actual, type(released)), f"{place} is {actual!r}, and was {released!r}"
    if isinstance(released, dict):
        for key, value in released.items():
            assert key in actual, f"{place} has lost {key}"
            assert_same_types(actual[key], value, f"{place} / {key}")
    elif isinstance(released, list) and released:
        assert actual, f"{place} is empty, and was {released!r}"
        for index, value in enumerate(actual):
            assert_same_types(value, released[min(index, len(released) - 1)], f"{place} / {index}")


def assert_as_released(file, name, actual, tolerance=ROUNDING):
    """Check a value against the entry `name` of a JSON file. A dictionary may have gained keys."""
    _compare(actual, released_value(file, name), tolerance, name)


def without(document, *keys):
    """A copy of a document that lacks these keys, such as those that depend on the clock."""
    return {key: value for key, value in document.items() if key not in keys}


def rows(store, sql, *parameters):
    """A query's rows as lists of plain values."""
    return store.query(sql, parameters).to_numpy(dtype=object).tolist()


def assert_same(actual, released, place):
    """As `assert_as_released`, for a released value that is at hand."""
    _compare(actual, released, ROUNDING, place)

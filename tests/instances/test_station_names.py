"""The names that a table gives to today's stations."""

from dataclasses import replace

import pytest
from helpers import table

from engine.model import codec, stations_of


def line(*names):
    rows = "".join(f"t{task},1,,{name}\n" for task, name in enumerate(names))
    return table("task,time,predecessors,station\n" + rows)


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (("1", "2.0", "3"), ()),
        (("Station 1", "station #2"), ()),
        (("30", "10.0", "20", "10"), ("10", "20", "30")),
        (("WS-1", "WS-3", "ws 3"), ("WS-1", "WS-3")),
    ],
)
def test_names_are_kept_but_do_not_identify_an_instance(cells, names):
    instance = line(*cells)
    assert instance.station_names == names
    assert codec.encode_instance(instance) == codec.encode_instance(replace(instance, station_names=()))


def test_a_station_keeps_its_name_and_a_new_one_has_none():
    instance = line("10", "20", "OP30")
    stations = stations_of(instance, replace(instance.today, numbers=(0, 3, 2)))
    assert [station.name for station in stations] == ["10", None, "OP30"]
    assert [station.to_dict(with_name=True)["name"] for station in stations] == [10, None, "OP30"]
    assert table("task,time,predecessors\na,1,\n").station_name(4) == "5"

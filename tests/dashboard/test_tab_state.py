"""The address and the welcome, which every page depends on. No test here needs Streamlit or a browser."""

from types import SimpleNamespace

from dashboard.state.address import Address
from dashboard.state.sidebar import Welcome


def opened(page="findings", **url):
    address = Address()
    address.arrive(page, url, went_back_or_forward=False)
    return address


def test_a_url_counts_on_the_first_visit_and_after_back_but_not_from_a_lagging_browser():
    address = opened(run=["1"], unknown=["x"])
    assert address.query == {"run": ["1"]}
    address.remember("run", 2)
    address.arrive("findings", {"run": ["1"]}, went_back_or_forward=False)
    assert address.asked("run") == ["2"]
    address.arrive("findings", {}, went_back_or_forward=True)
    assert address.asked("run") == ["2"]
    address.arrive("findings", {"run": ["1"]}, went_back_or_forward=True)
    assert address.asked("run") == ["1"]


def test_a_link_wins_over_the_url_once():
    address = opened(run=["1"], stations=["3"])
    link = address.follow_link({"instance": [7], "stations": []})
    assert link == {"run": ["1"], "instance": ["7"]}
    address.arrive("instances", {"run": ["9"]}, went_back_or_forward=True)
    assert address.query == link
    address.remember("run", 2)
    address.arrive("instances", link, went_back_or_forward=False)
    assert address.asked("run") == ["2"]


def test_a_pages_own_keys_are_dropped_when_it_is_left():
    address = opened("design", run=["1"], design=["2"])
    address.arrive("runs", {}, went_back_or_forward=False)
    assert address.query == {"run": ["1"]}


def test_a_value_that_names_nothing_is_reported_unless_the_user_changed_the_run():
    address = opened("instances", stations=["3", "77"], instance=["5"])
    assert address.chosen("stations", [3, 4], "length") == [3]
    address.end_quiet_change()
    assert address.missing == ["length 77"]

    address.change_quietly()
    address.arrive("instances", {}, went_back_or_forward=False)
    assert address.chosen("stations", [5], "length") == []
    address.end_quiet_change()
    assert address.missing == []
    assert address.query == {}


def test_the_token_of_ended_work_stays_in_the_url_and_is_not_awaited_after_back():
    url = {"search": ["abc"]}
    address = opened("design", **url)
    assert address.awaited("search") == "abc"
    address.stop_awaiting("search")
    assert not address.differs_from(url)
    address.remember("design", 1)
    assert address.differs_from(url)
    address.arrive("design", url, went_back_or_forward=True)
    assert address.awaited("search") is None


def test_a_widget_is_heeded_until_something_else_changes_its_value():
    address = opened()
    version = address.show_in_widget("run", [1])
    address.pick_in_widget("run", [2])
    assert address.asked("run") == ["2"]
    assert address.show_in_widget("run", [2]) == version
    assert address.heeds_widget("run", version)
    assert address.show_in_widget("run", [3]) != version
    assert not address.heeds_widget("run", version)


def run(state, done, aside=False):
    return SimpleNamespace(state=state, done=done, aside=aside)


def test_the_welcome_stays_until_the_first_study_ends():
    welcome = Welcome()
    for runs in ([], [run("running", 0)], [run("running", 5)]):
        welcome.update("findings", runs)
        assert welcome.stands_in
    welcome.update("findings", [run("finished", 9), run("running", 0, aside=True)])
    assert not welcome.stands_in


def test_the_welcome_does_not_come_back_once_there_are_results():
    welcome = Welcome(is_showing=True)
    welcome.dismiss()
    welcome.update("findings", [run("running", 5)])
    assert not welcome.stands_in


def test_a_touch_keeps_the_page_though_the_study_has_just_ended():
    welcome = Welcome(is_showing=True)
    welcome.touch()
    welcome.update("findings", [run("finished", 9)])
    assert welcome.stands_in
    assert welcome.take_touch()
    assert not welcome.take_touch()

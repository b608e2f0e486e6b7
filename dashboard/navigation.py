"""The pages, and the selection that travels with them in the URL.

The rules are those of `state.address.Address`. This module connects them to Streamlit. Each function looks
the address up anew, so that a run of the script which has been replaced ends before it changes anything.
"""

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from dashboard import tab
from dashboard.state.address import KEYS, Choice, Query

_PAGES = {
    "why": "Why a bowl?",
    "findings": "Findings",
    "replication": "Replication",
    "instances": "Instances",
    "sweep": "Where it pays",
    "design": "Design my line",
    "runs": "Runs",
}
"""Each page's title, by the name of its module in `views`, which is also its path in the URL."""
_HOME = "findings"


def _page(name: str) -> Any:
    def show() -> None:
        view = name
        if name == "findings" and tab.welcome().stands_in:
            view = "why"
        import_module(f"dashboard.views.{view}").show()

    return st.Page(show, title=_PAGES[name], url_path=name, default=name == _HOME)


def _page_asked_for() -> str | None:
    """Return Streamlit's id of the page that the browser has asked for in this run."""
    context = get_script_run_ctx()
    return context.page_script_hash if context else None


def _went_back_or_forward() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.is_history_navigation)


def _url() -> Query:
    return {key: st.query_params.get_all(key) for key in st.query_params}


def current_page() -> Any:
    """Draw the menu, settle the address for this run of the script, and return the page to run."""
    page = st.navigation([_page(name) for name in _PAGES], position="top")
    url = _url()
    address = tab.address()
    address.page_drawn = _page_asked_for()
    address.arrive(page.url_path or _HOME, url, _went_back_or_forward())
    return page


def publish() -> None:
    """Write the address to the browser's URL, if they differ."""
    url = _url()
    address = tab.address()
    if address.differs_from(url):
        st.query_params.from_dict(address.query)


def asked(key: str) -> list[str]:
    """Return the address's values under a key, whether or not they name anything."""
    return tab.address().asked(key)


def remember(key: str, *values: object) -> None:
    """Put values in the address, or with none take the key out."""
    tab.address().remember(key, *values)


def chosen(key: str, choices: Iterable[Choice], what: str) -> list[Choice]:
    """Return the choices that the address names. Other values are dropped, and reported as `what`."""
    return tab.address().chosen(key, choices, what)


def chosen_one(key: str, choices: Iterable[Any], default: Any = None) -> Any:
    """Return the one choice that the address names under `key`, or else the default."""
    return next(iter(chosen(key, choices, what=key)), default)


def change_quietly() -> None:
    """Have filters that no longer apply go without remark, after the user's own change of run or problem."""
    tab.address().change_quietly()


def awaited(key: str) -> str | None:
    """Return the token of the work that this tab waits for, if any."""
    return tab.address().awaited(key)


def stop_awaiting(key: str) -> None:
    """Take a token out of the address for good, since its work has ended."""
    tab.address().stop_awaiting(key)


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def bound(key: str, value: Any, also: Callable[[], None] | None = None) -> dict[str, Any]:
    """Return the arguments that tie a widget to a key of the address.

    When the address changes by other means, a new widget takes the old one's place. A browser that lags
    still sends the old one's value, which would pass for a choice, so that is ignored.

    Args:
        key: The key in the address.
        value: What the widget shows now. It is a list if several can be picked.
        also: Called after the user's pick has been put in the address.
    """
    version = tab.address().show_in_widget(key, _as_list(value))
    widget_key = f"widget_{key}_{version}"

    def changed() -> None:
        address = tab.address()
        if not address.heeds_widget(key, version):
            return
        address.pick_in_widget(key, _as_list(st.session_state[widget_key]))
        if also:
            also()

    st.session_state[widget_key] = value
    return {"key": widget_key, "on_change": changed}


def go(page: str, **changes: Sequence[object]) -> None:
    """Open a page with the current selection, changed as given. This ends the run of the script."""
    link = tab.address().follow_link(changes)
    st.switch_page(_page(page), query_params=link)


def go_unfiltered(page: str, **changes: Sequence[object]) -> None:
    """Open a page as `go` does, with every filter cleared that is not given."""
    no_filters: dict[str, Sequence[object]] = dict.fromkeys(KEYS.values(), ())
    go(page, **(no_filters | changes))


def catch_up() -> None:
    """Go to the page in view again if the browser has asked for another. A timed fragment calls this first.

    Such a fragment can fire before the browser has heard of a `go`. It then asks for the old page, and that
    would empty the new one.
    """
    address = tab.address()
    if _page_asked_for() != address.page_drawn:
        go(address.page)

"""The pages, and the selection that travels with them in the URL."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

_PAGES = {
    "why": "Why a bowl?",
    "findings": "Findings",
    "replication": "Replication",
    "instances": "Instances",
    "sweep": "Where it pays",
    "design": "Design my line",
    "runs": "Runs",
}
KEYS = {
    "graph_structure": "structure",
    "time_distribution": "distribution",
    "stations": "stations",
    "desired_order_strength": "strength",
    "worker_variance": "variance",
}
"""Each filter's name in the URL."""
_FILTERS = ("run", "problem", "experiment", "condition", *KEYS.values())
_AWAITED = ("starting", "search")
"""These name work that the tab has started and is waiting for."""
_OF_PAGE = {"instances": ("instance", "verdict", "gain"), "design": ("design", "view")}


def _page(name: str) -> Any:
    def show() -> None:
        stands_in = name == "findings" and (st.session_state.welcoming or st.session_state.get("touched"))
        import_module(f"dashboard.views.{'why' if stands_in else name}").show()

    return st.Page(show, title=_PAGES[name], url_path=name, default=name == "findings")


def _page_asked_for() -> str | None:
    context = get_script_run_ctx()
    return context.page_script_hash if context else None


def _went_back_or_forward() -> bool:
    context = get_script_run_ctx()
    return bool(context and context.is_history_navigation)


def current_page() -> Any:
    """Also settles the address: a link that was followed wins, then a URL that the user has gone to.

    At any other time the URL is ignored, since a browser that lags still sends an older one.
    """
    page = st.navigation([_page(name) for name in _PAGES], position="top")
    state, name = st.session_state, page.url_path or "findings"
    state.page, state.page_drawn = name, _page_asked_for()
    kept = (*_FILTERS, *_AWAITED, *_OF_PAGE.get(name, ()))
    in_url = {key: st.query_params.get_all(key) for key in kept if key in st.query_params}
    if "link" in state:
        state.address = state.pop("link")
    elif "address" not in state or (in_url and _went_back_or_forward()):
        state.address = in_url
    state.address = {key: values for key, values in state.address.items() if key in kept}
    state.stale = []
    return page


def remember(key: str, *values: object) -> None:
    """Put values in the address, or with none take the key out."""
    st.session_state.address.pop(key, None)
    if texts := [str(value) for value in values if value is not None]:
        st.session_state.address[key] = texts


def change_quietly() -> None:
    """After the user's own change of run or problem, filters that no longer apply go without remark."""
    st.session_state.quietly = True
    remember("instance")


def awaited(key: str) -> str | None:
    """The token of the work that this tab waits for. After Back, the URL may name work that has ended."""
    token = next(iter(asked(key)), None)
    if token in st.session_state.get("ended_tokens", ()):
        remember(key)
        return None
    return token


def stop_awaiting(key: str) -> None:
    """Take a token out of the address for good, since its work has ended."""
    st.session_state.setdefault("ended_tokens", set()).update(asked(key))
    remember(key)


def publish() -> None:
    """Write the address to the URL.

    It is not written just to remove a token, since Back would then return to that token each time.
    """
    address = st.session_state.address
    in_url = {
        key: st.query_params.get_all(key) for key in st.query_params if key in address or key not in _AWAITED
    }
    if in_url != address:
        st.query_params.from_dict(address)


def asked(key: str) -> list[str]:
    return st.session_state.address.get(key, [])


def chosen(key: str, choices: Sequence[Any], what: str) -> list[Any]:
    """The choices that the address names. Names that match none are dropped, and noted as stale."""
    by_text = {str(choice): choice for choice in choices}
    if missing := [text for text in asked(key) if text not in by_text]:
        st.session_state.stale.append(f"{what} {', '.join(missing)[:80]}")
    found = [choice for text, choice in by_text.items() if text in asked(key)]
    remember(key, *found)
    return found


def chosen_one(key: str, choices: Sequence[Any], default: Any = None) -> Any:
    """Return the one choice that the address names under `key`, or else the default."""
    return next(iter(chosen(key, choices, what=key)), default)


@dataclass
class _Binding:
    """What a widget shows, and how often something other than its user has changed that."""

    shown: set[Any]
    changes: int = 0


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def bound(key: str, value: Any, also: Callable[[], None] | None = None) -> dict[str, Any]:
    """The arguments that tie a widget to a key of the address. `value` is what it shows now.

    When the address changes by other means, a new widget takes the old one's place. A browser that lags
    still sends the old one's value, which would pass for a choice.
    """
    shown = set(_as_list(value))
    binding = st.session_state.setdefault(f"binding_{key}", _Binding(shown))
    if shown != binding.shown:
        binding.shown = shown
        binding.changes += 1
    changes = binding.changes
    widget = f"widget_{key}_{changes}"

    def changed() -> None:
        if changes != binding.changes:
            return
        picked = _as_list(st.session_state[widget])
        binding.shown = set(picked)
        remember(key, *picked)
        if also:
            also()

    st.session_state[widget] = value
    return {"key": widget, "on_change": changed}


def go(page: str, **changes: Sequence[object]) -> None:
    """Open a page with the current selection, changed as given."""
    link = st.session_state.address | {
        key: [str(value) for value in values] for key, values in changes.items()
    }
    st.session_state.link = {key: values for key, values in link.items() if values}
    st.switch_page(_page(page), query_params=st.session_state.link)


def catch_up() -> None:
    """For a timed fragment that stands on every page. If it fires before the browser has heard of a `go`,
    it asks for the old page, and that empties the new one."""
    if _page_asked_for() != st.session_state.page_drawn:
        go(st.session_state.page)


def go_unfiltered(page: str, **changes: Sequence[object]) -> None:
    go(page, **dict.fromkeys(KEYS.values(), ()) | changes)

"""What a tab is looking at: its page, and the selection that its URL should show."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

Choice = TypeVar("Choice")

Query = dict[str, list[str]]
"""The part of a URL after the question mark: each key with its values."""

KEYS = {
    "graph_structure": "structure",
    "time_distribution": "distribution",
    "stations": "stations",
    "desired_order_strength": "strength",
    "worker_variance": "variance",
}
"""Each filter's key in the URL, by its column in the store."""

_SELECTION_KEYS = ("run", "problem", "experiment", "condition", *KEYS.values())
"""These go with the user from page to page."""
_TOKEN_KEYS = ("starting", "search")
"""These name work that the tab has started and is waiting for."""
_KEYS_OF_PAGE = {"instances": ("instance", "verdict", "gain"), "design": ("design", "view")}
"""These are dropped when the user leaves their page."""

_MOST_CHARACTERS_QUOTED = 80


@dataclass
class _Binding:
    """What a widget shows, and how often something other than its user has changed that."""

    shown: set[object]
    version: int = 0


class Address:
    """The server's own copy of a tab's URL. The pages trust this copy, since a browser can lag behind.

    Attributes:
        page: The name of the page in view.
        page_drawn: Streamlit's id of the page that the browser asked for when the whole script last ran.
        query: The selection.
        missing: What the selection named, in this run of the script, that does not exist.
    """

    def __init__(self) -> None:
        self.page = ""
        self.page_drawn: str | None = None
        self.query: Query = {}
        self.missing: list[str] = []
        self._is_first_visit = True
        self._link: Query | None = None
        self._is_changing_quietly = False
        self._ended_tokens: set[str] = set()
        self._bindings: dict[str, _Binding] = {}

    def arrive(self, page: str, url: Query, went_back_or_forward: bool) -> None:
        """Settle the selection, at the start of a run of the script.

        A link that was followed wins. Next comes a URL that the user has gone to, by opening it or with Back
        or Forward. At any other time the URL is ignored, since a browser that lags still sends an older one.
        """
        keys = (*_SELECTION_KEYS, *_TOKEN_KEYS, *_KEYS_OF_PAGE.get(page, ()))
        in_url = {key: url[key] for key in keys if key in url}
        link = self._link
        if link is not None:
            query = link
        elif self._is_first_visit or (in_url and went_back_or_forward):
            query = in_url
        else:
            query = self.query
        self.page = page
        self.query = {key: values for key, values in query.items() if key in keys}
        self.missing = []
        self._link = None
        self._is_first_visit = False

    def follow_link(self, changes: Mapping[str, Sequence[object]]) -> Query:
        """Return the selection with some keys changed, and have the next run of the script start from it."""
        link = self.query.copy()
        for key, values in changes.items():
            link[key] = [str(value) for value in values]
        link = {key: texts for key, texts in link.items() if texts}
        self._link = link
        return link

    def differs_from(self, url: Query) -> bool:
        """Whether the URL needs to be written.

        A token that is left over does not count. If it did, Back would return to that token each time.
        """
        query = self.query
        return query != {key: values for key, values in url.items() if key in query or key not in _TOKEN_KEYS}

    def asked(self, key: str) -> list[str]:
        """Return the values under a key as they stand, whether or not they name anything."""
        return self.query.get(key, [])

    def remember(self, key: str, *values: object) -> None:
        """Put values under a key. With none, or only None, take the key out."""
        texts = [str(value) for value in values if value is not None]
        self.query.pop(key, None)
        if texts:
            self.query[key] = texts

    def chosen(self, key: str, choices: Iterable[Choice], what: str) -> list[Choice]:
        """Return the choices that a key names. Other values are dropped, and noted in `missing` as `what`."""
        asked = self.asked(key)
        by_text = {str(choice): choice for choice in choices}
        unknown = [text for text in asked if text not in by_text]
        if unknown:
            self.missing.append(f"{what} {', '.join(unknown)[:_MOST_CHARACTERS_QUOTED]}")
        chosen = [choice for text, choice in by_text.items() if text in asked]
        self.remember(key, *chosen)
        return chosen

    def change_quietly(self) -> None:
        """Note that the user has changed the run or the problem, which may leave filters with no meaning.

        Those filters are then dropped without remark. The line in view is closed.
        """
        self._is_changing_quietly = True
        self.remember("instance")

    def end_quiet_change(self) -> None:
        """Forget what is `missing` if a quiet change caused it. Call it once the filters have been read."""
        if self._is_changing_quietly:
            self._is_changing_quietly = False
            self.missing = []

    def awaited(self, key: str) -> str | None:
        """Return the token of the work that the tab waits for. One that Back has brought back is dropped."""
        token = next(iter(self.asked(key)), None)
        if token in self._ended_tokens:
            self.remember(key)
            return None
        return token

    def stop_awaiting(self, key: str) -> None:
        """Take a token out for good, since its work has ended."""
        self._ended_tokens.update(self.asked(key))
        self.remember(key)

    def show_in_widget(self, key: str, values: Iterable[object]) -> int:
        """Note what the widget of a key is about to show, and return that widget's version.

        The version goes up when something other than the widget's user has changed the values.
        """
        shown = set(values)
        binding = self._bindings.setdefault(key, _Binding(shown))
        if shown != binding.shown:
            binding.shown = shown
            binding.version += 1
        return binding.version

    def heeds_widget(self, key: str, version: int) -> bool:
        """Whether this version of a key's widget is the latest. An older one's value is not a choice."""
        return version == self._bindings[key].version

    def pick_in_widget(self, key: str, values: Sequence[object]) -> None:
        """Take what the user has picked in the widget of a key. The widget keeps its version."""
        self._bindings[key].shown = set(values)
        self.remember(key, *values)

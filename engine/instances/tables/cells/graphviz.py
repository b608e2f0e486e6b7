"""Reads the arrows and the nodes' labels of a Graphviz graph, and skips its styling."""

import itertools
import re
from typing import NamedTuple

from engine import limits
from engine.errors import BowlineError

_COMMENT = r"//[^\n]*|^[ \t]*#[^\n]*|/\*.*?(?:\*/|\Z)"
_TOKEN = re.compile(rf'(?ms){_COMMENT}|("(?:[^"\\]|\\.)*+"?|<(?:[^<>]|<[^<>]*>)*+>|->|--|[\w.]+|\S)')
"""A comment matches as an empty token."""
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_OPENING_CHARACTERS = 5_000
_MOST_ATTRIBUTE_TOKENS = 1_000
_DEEPEST_NESTING = 100


class Graph(NamedTuple):
    """A graph's arrows, as pairs of node names, and the label of each node that has one."""

    arrows: list[tuple[str, str]]
    labels: dict[str, str]


def is_graph(text: str) -> bool:
    """Whether a text opens as a Graphviz graph does."""
    tokens = _TOKEN.findall(text[:_OPENING_CHARACTERS])
    opening = [token.lower() for token in tokens if token and token != "strict"]
    return opening[:1] in (["graph"], ["digraph"]) and "{" in opening[1:3]


def graph_in(text: str, source: str) -> Graph:
    """Parse a text for which `is_graph` is true. `source` is the file's name in messages."""
    tokens = [token for token in _TOKEN.findall(text) if token]
    tokens = tokens[tokens.index("{") :]
    if "--" in tokens:
        raise BowlineError(
            f"{source} is a graph without arrows. Make it a digraph, with -> for each precedence."
        )
    return _GraphParser(tokens, source).parse()


def _unquoted(token: str) -> str:
    if token.startswith('"'):
        return token[1:-1].replace('\\"', '"')
    return token


class _Group(NamedTuple):
    """A brace that is still open."""

    nodes: list[str]
    tails: list[str]
    """The nodes whose arrow points at the group."""


class _GraphParser:
    """One pass over the tokens. An arrow joins the node or {group} before it to the one after it."""

    def __init__(self, tokens: list[str], source: str) -> None:
        self._tokens = tokens
        self._source = source
        self._position = 0
        """The place of the next token."""
        self._arrows: list[tuple[str, str]] = []
        self._labels: dict[str, str] = {}
        self._open_groups: list[_Group] = []
        self._last_nodes: list[str] = []
        """The node or the group that was read last."""
        self._tails: list[str] = []
        """The nodes before an arrow whose other end is not read yet."""
        self._statement_start = 0
        """The place among the arrows where those of the present statement begin."""

    def parse(self) -> Graph:
        while self._position < len(self._tokens):
            self._read_token()
        if self._open_groups:
            raise BowlineError(f"{self._source} stops before its closing brace, so it may be cut short.")
        return Graph(self._arrows, self._labels)

    def _ahead(self, count: int) -> list[str]:
        return self._tokens[self._position : self._position + count]

    def _read_token(self) -> None:
        token = self._tokens[self._position]
        self._position += 1
        if token == "[" and "]" in self._ahead(_MOST_ATTRIBUTE_TOKENS):
            self._read_attributes()
        elif token == "{":
            self._open_groups.append(_Group(nodes=[], tails=self._tails))
            self._tails = []
        elif token == "}" and self._open_groups:
            group = self._open_groups.pop()
            self._tails = group.tails
            self._add_nodes(group.nodes)
        elif token == "->":
            self._tails = self._last_nodes
        elif token in (":", "=") or (token.lower() == "subgraph" and self._ahead(1) != ["{"]):
            self._position += 1  # Skip a port, a setting's value, or a subgraph's name.
        elif token.lower() in _KEYWORDS:
            self._last_nodes = []
            self._statement_start = len(self._arrows)
        elif token not in ";," and self._ahead(1) != ["="]:
            self._add_nodes([_unquoted(token)])

    def _read_attributes(self) -> None:
        """Read a list such as [label="Fit lid"]. An invisible arrow is only there to shape the drawing."""
        end = self._tokens.index("]", self._position)
        inside = self._tokens[self._position : end]
        self._position = end + 1
        attributes = {}
        for key, sign, value in zip(inside, inside[1:], inside[2:], strict=False):
            if sign == "=":
                attributes[key] = _unquoted(value)
        is_about_one_node = len(self._last_nodes) == 1 and self._statement_start == len(self._arrows)
        if attributes.get("style") == "invis":
            del self._arrows[self._statement_start :]
        elif "label" in attributes and is_about_one_node:
            self._labels[self._last_nodes[0]] = attributes["label"]

    def _add_nodes(self, nodes: list[str]) -> None:
        """Record a node or a closed group, with the arrows that point at it."""
        arrow_count = len(self._arrows) + len(self._tails) * len(nodes)
        if arrow_count > limits.ARCS or len(self._open_groups) > _DEEPEST_NESTING:
            raise BowlineError(
                f"{self._source} has more than {limits.ARCS:,} arrows, or is nested too deeply."
            )
        if not self._tails:
            self._statement_start = len(self._arrows)
        self._arrows.extend(itertools.product(self._tails, nodes))
        self._last_nodes = list(dict.fromkeys(nodes))
        self._tails = []
        if self._open_groups:
            self._open_groups[-1].nodes.extend(self._last_nodes)

"""The words that tables use, from data/headings. The file en.toml explains the kinds of word."""

import functools
import re
import tomllib
import unicodedata

from engine.options import SECONDS_PER_UNIT
from engine.resources import DATA

_LONGEST_TEXT = 200
_UNSPACED = "\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
"""Japanese, Chinese and Korean letters, whose words need no spaces between them."""
_WORD_BREAK = re.compile(
    r"(?<=[a-z])(?=[A-Z])"  # In camelCase.
    r"|(?<=\D)(?=\d)|(?<=\d)(?=\D)"  # Round a number.
    rf"|(?<=[{_UNSPACED}])(?=[!-~])|(?<=[!-~])(?=[{_UNSPACED}])"  # Where the script changes.
)


@functools.lru_cache(maxsize=50_000)
def folded(text: str) -> str:
    """A text as lower-case words without accents, one space apart: 'DuréeSec_2' gives 'duree sec 2'.

    A text that is too long for a heading gives no words.
    """
    if len(text) > _LONGEST_TEXT:
        return ""
    if not text.isascii():
        letters = (c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
        text = unicodedata.normalize("NFC", "".join(letters))
    plain = _WORD_BREAK.sub(" ", text).casefold().replace("ı", "i")
    return " ".join(re.findall(r"[^\W_]+|[#%]", plain))


def has(kind: str, text: str) -> bool:
    """Whether a text contains a word of this kind, in any language."""
    return bool(_kind_pattern(kind).search(folded(text)))


def without(text: str, *kinds: str) -> str:
    """What is left of a folded text when the words of these kinds are taken out."""
    rest = folded(text)
    for kind in kinds:
        rest = _kind_pattern(kind).sub(" ", rest)
    return " ".join(rest.split())


def is_only(kind: str, text: str, *beside: str) -> bool:
    """Whether a text has a word of this kind, and no other words except those of the kinds `beside`."""
    return not text[-1:].isdigit() and has(kind, text) and not without(text, kind, *beside)


@functools.cache
def units() -> dict[str, str]:
    """The unit, s, min or h, that each folded word for a unit of time stands for."""
    unit_by_word = {}
    for unit in SECONDS_PER_UNIT:
        for word in _words_by_kind()[unit]:
            unit_by_word[folded(word)] = unit
    return unit_by_word


@functools.cache
def _words_by_kind() -> dict[str, list[str]]:
    """The words of all languages together."""
    words_by_kind: dict[str, list[str]] = {}
    for path in sorted((DATA / "headings").glob("*.toml")):
        for kind, words in tomllib.loads(path.read_text(encoding="utf-8")).items():
            words_by_kind.setdefault(kind, []).extend(words)
    return words_by_kind


@functools.cache
def _kind_pattern(kind: str) -> re.Pattern[str]:
    """A pattern for any word of a kind in folded text. It tries longer words first."""
    words = sorted(_words_by_kind()[kind], key=len, reverse=True)
    return re.compile("|".join(map(_word_pattern, words)))


def _word_pattern(word: str) -> str:
    """A pattern for a whole word. A * at either end of it stands for any letters."""
    if re.match(f"[{_UNSPACED}]", word):
        return folded(word)
    prefix = r"\w*" if word.startswith("*") else ""
    suffix = r"\w*" if word.endswith("*") else ""
    return rf"(?<!\w){prefix}{folded(word)}{suffix}(?!\w)"

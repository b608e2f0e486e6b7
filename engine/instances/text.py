"""Turns a file's bytes into text, whichever program wrote it."""

import codecs
import re
import unicodedata

import charset_normalizer

from engine.errors import BowlineError

_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BYTES_SAMPLED = 2000
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")
_CENTRAL_EUROPEAN = re.compile(
    rb"[\x8d\x8f\x9d]|[A-Za-z][\xa3\xa5\xb3\xb9\xbe\xbf][a-z]|[a-z]{3}[\xb3\xb9\xbf]"
)
"""Letters that the Western code page would leave unassigned, or would show as symbols inside a word."""


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """Returns the text with plain line endings, and the code page if one had to be guessed."""
    known = encoding or _marked_encoding(data)
    guessed = None
    if not known and not _is_utf8(data):
        guessed = _guess_code_page(data)
    used = known or guessed or "UTF-8"

    try:
        text = data.decode(used)
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise BowlineError(f"{source} is damaged near row {row}, or is not {used} text.") from None
    except (LookupError, ValueError):
        raise BowlineError(f"encoding must name a text encoding such as cp1250, not '{encoding}'.") from None

    if control := _CONTROL.search(text):
        row = text.count("\n", 0, control.start()) + 1
        raise BowlineError(f"{source} is neither text nor a workbook: row {row} has a control character.")
    text = text.replace("\ufeff", "").rstrip("\x1a")
    text = re.sub(r"\r*\n|\r", "\n", text)
    return unicodedata.normalize("NFC", text), guessed


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark names. Without a mark, many zero bytes show UTF-16."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    sample = data[:_BYTES_SAMPLED]
    even_zeros = sample[0::2].count(0)
    odd_zeros = sample[1::2].count(0)
    if max(even_zeros, odd_zeros) > len(sample) / 8:
        return "utf-16-le" if odd_zeros > even_zeros else "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    """Whether the data is UTF-8, apart from a few stray bytes. A code page would garble all the rest."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    outside_ascii = len(text) - len(text.encode("ascii", "ignore"))
    return outside_ascii >= 4 * broken


def _guess_code_page(data: bytes) -> str:
    """Chooses a European code page, unless whole words are outside ASCII. Accents alone prove too little."""
    if re.search(rb"[\x80-\xff]{4}", data):
        best = charset_normalizer.from_bytes(data, cp_isolation=_OTHER_SCRIPTS).best()
        if best is not None:
            return best.encoding
    return "cp1250" if _CENTRAL_EUROPEAN.search(data) else "cp1252"

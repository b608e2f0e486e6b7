"""From a file's bytes to its text, whatever wrote it."""

import codecs
import re
import unicodedata

import charset_normalizer

from engine.errors import BowlineError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp1251", "cp1253", "cp1255", "cp1256", "cp932", "gbk", "cp949", "cp950"]
_CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1b-\x1f]")


def decode(data: bytes, source: str, encoding: str | None = None) -> tuple[str, str | None]:
    """The text with plain line endings, and the code page if one had to be guessed."""
    marked = encoding or _marked(data)
    guessed = None if marked or _is_utf8(data) else _code_page(data)
    try:
        text = data.decode(marked or guessed or "utf-8")
    except LookupError:
        raise BowlineError(f"encoding must name a text encoding such as cp1250, not '{encoding}'.") from None
    except UnicodeError as error:
        row = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise BowlineError(
            f"{source} is damaged near row {row}, or is not {marked or guessed or 'UTF-8'} text."
        ) from None
    if control := _CONTROL.search(text):
        row = text.count("\n", 0, control.start()) + 1
        raise BowlineError(f"{source} is neither text nor a workbook: row {row} has a control character.")
    text = re.sub(r"\r*\n|\r", "\n", text.replace("\ufeff", "").rstrip("\x1a"))
    return unicodedata.normalize("NFC", text), guessed


def _marked(data: bytes) -> str | None:
    """The encoding that a byte-order mark names, or that the zero bytes of UTF-16 give away."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > min(len(data), 2000) / 8:
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_utf8(data: bytes) -> bool:
    """Also if it is so but for a stray byte or two: a code page would garble all the rest."""
    text = data.decode("utf-8", "replace")
    broken = text.count("\ufffd")
    return not broken or len(text) - len(text.encode("ascii", "ignore")) >= 4 * broken


def _code_page(data: bytes) -> str:
    """Western European, unless whole words are outside ASCII: accents alone say too little."""
    if re.search(rb"[\x80-\xff]{4}", data):
        best = charset_normalizer.from_bytes(data, cp_isolation=_OTHER_SCRIPTS).best()
        if best is not None:
            return best.encoding
    # Central European letters that would be unassigned in the West, or symbols in the middle of a word.
    central = rb"[\x8d\x8f\x9d]|[A-Za-z][\xa3\xa5\xb3\xb9\xbe\xbf][a-z]|[a-z]{3}[\xb3\xb9\xbf]"
    return "cp1250" if re.search(central, data) else "cp1252"

"""The one place where a user's file becomes text."""

import codecs
import logging
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from tracker.errors import InputError

BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
LATIN_PAGES = ("cp1252", "cp1250", "cp1254")
OTHER_PAGES = (
    "gb18030",
    "cp932",
    "cp950",
    "cp949",
    "cp1251",
    "cp1253",
    "cp1255",
    "cp1256",
    "cp874",
)
RARE_IN_WESTERN_WORDS = r"(?i)[a-z][ðþýøìœ¹³£¥¿]|[ðþýøìœ¹³£¥][a-z]"
"""How Turkish and Central European letters look when they are read as Windows-1252."""
log = logging.getLogger(__name__)


@contextmanager
def blaming(*paths: Path) -> Iterator[None]:
    """Turns a reader's ValueError into an InputError that names the files."""
    try:
        yield
    except ValueError as error:
        raise InputError(f"{' and '.join(map(str, paths))}: {error}.") from None


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}.") from None
    except ValueError:
        raise InputError(f"{path!r} is not a file name.") from None
    if len(data) > most_bytes:
        raise InputError(f"{path}: is larger than the limit of {most_bytes / 1e6:g} MB.")
    return data


def read_text(path: Path, most_bytes: int, encoding: str | None = None) -> str:
    return decode(read_bytes(path, most_bytes), path, encoding)


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Text with `\\n` line ends, from UTF-8, UTF-16, UTF-32 or a legacy code page.

    Nothing marks a code page, so it is detected from the words, with a warning.
    Digits are the same in every code page; only names and notes can come out wrong.
    """
    chosen = encoding or unicode_encoding(data)
    try:
        text = data.decode(chosen)
    except LookupError:
        raise InputError(f"{path}: the encoding {encoding} is not known.") from None
    except UnicodeError as error:
        if encoding or chosen != "utf-8":
            raise InputError(f"{path}: is not valid {chosen} text ({error}).") from None
        page = _code_page(data)
        text = data.decode(page, errors="replace")
        log.warning(
            "%s is not UTF-8, and was read as %s. If its names or notes come out "
            "wrong, save it as UTF-8.",
            path,
            {"cp932": "Shift-JIS", "cp950": "Big5"}.get(
                page, page.upper().replace("CP", "Windows-")
            ),
        )
    text = text.lstrip("\ufeff").rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path}: is not a text file.")
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")


def _code_page(data: bytes) -> str:
    """A few accents are too little for a detector, so text that reads as Western is taken as that."""
    from chardet import detect

    words = b"\n".join(line[:500] for line in data.splitlines() if not line.isascii())[:20_000]
    western = words.decode("cp1252", errors="replace")
    pages: tuple[str, ...] = LATIN_PAGES
    if "\ufffd" in western or re.search(rb"[\x80-\x9f\xa1-\xff]{3}", words):
        pages = OTHER_PAGES + LATIN_PAGES * ("\ufffd" not in western)
    elif not re.search(RARE_IN_WESTERN_WORDS, western):
        return "cp1252"
    found = detect(words, include_encodings=pages, no_match_encoding=pages[0])["encoding"]
    name = codecs.lookup(found or "cp1252").name
    return "cp950" if name.startswith("big5") else name


def unicode_encoding(data: bytes) -> str:
    for mark, encoding in BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside each ASCII letter.
    even, odd = data[0:400:2], data[1:400:2]
    if odd.count(0) > len(odd) / 2 > even.count(0):
        return "utf-16-le"
    if even.count(0) > len(even) / 2 > odd.count(0):
        return "utf-16-be"
    return "utf-8"

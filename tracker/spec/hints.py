"""What to write instead, for the slips that people make most in TOML."""

import re
from pathlib import Path

from tracker.errors import InputError
from tracker.spec.base import dotted
from tracker.spec.tables import Table, leaves

DECIDING_KEYS = {("kind",), ("buildings", "type")}
PATH_KEYS = {"file", "files", "paper", "published", "function", "records"}
BACKSLASH = (
    " A backslash in double quotes is an escape. Write the path with /, or in single quotes."
)
STRINGS_AND_COMMENTS = r"""("[^"]*"|'[^']*'|#.*)"""


def refuse_slips(path: Path, table: Table) -> None:
    r"""Those that are valid TOML: `"models\frame.py"` holds a form feed, and `Kind` is not `kind`."""
    for key, value in leaves(table):
        # Other keys in capitals get a suggestion once the kind and the type are known.
        place = (*map(str, key[:1]), *map(str, key[2:]))
        if place not in DECIDING_KEYS and tuple(map(str.lower, place)) in DECIDING_KEYS:
            raise InputError(f"{path}: {dotted(key)} has capitals. Keys are in small letters.")
        for text in value if isinstance(value, list) else [value]:
            is_path = isinstance(text, str) and PATH_KEYS.intersection(key[-2:])
            if is_path and re.search(r"[\b\t\n\f\r]", text):
                raise InputError(f"{path}: {dotted(key)} is {text[:80]!r}.{BACKSLASH}")


def toml_hint(source: str, error: str) -> str:
    """A sentence, with a space before it, about the line that the parser's `error` names; or nothing."""
    lines = source.rstrip("\n").split("\n")
    place = re.search(r"at line (\d+)", error)
    line = lines[min(int(place[1]), len(lines)) - 1] if place else lines[-1]
    bare = re.sub(STRINGS_AND_COMMENTS, '""', line)
    key, _, value = bare.partition("=")
    if re.search("[“”‘’„]", bare):
        return " Use straight quotes, not curly ones."
    if re.search(r'"[^"]*\\', line):
        return BACKSLASH
    if word := re.search(r"[^\s.,=\[\]{}]*[^\x00-\x7f\s][^\s.,=\[\]{}]*", key):
        return f' A name with letters beyond A to Z needs quotes: "{word[0][:60]}".'
    if word := re.search(r"\b(True|False|TRUE|FALSE)\b", value):
        return f" Write {word[0].lower()} in small letters."
    if re.fullmatch(r"\s*-?\d+,\d+\s*(\"\")?", value):
        return " Write the number with a decimal point."
    if re.match(r"\s*\[?\s*[^\W\d]", value):
        return " Text needs quotes around it."
    return ""

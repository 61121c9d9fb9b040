"""Turns Tcl's words, which are all text, into Python's values, and back."""

import numbers
import re
from collections.abc import Mapping, Sequence
from typing import Any

TclWord = int | float | str

TCL_INTEGER = re.compile(r"\s*([-+]?)(0[xX][0-9a-fA-F]+|[0-9]+)\s*")
TCL_REAL = re.compile(r"\s*[-+]?(?:(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?|Inf)\s*")
TCL_SPECIAL = re.compile(r'[\s\\{}\[\]$";]')


class TclRefusal(Exception):
    """A command that cannot be carried out as Tcl OpenSees would. `catch` does not hide it."""


class TclFailure(Exception):
    """An error that Tcl OpenSees would raise too, so a script may catch it."""


def tcl_unchecked(form: str) -> TclRefusal:
    return TclRefusal(
        f"`{form}` is not supported in a Tcl model, since OpenSeesPy may read it differently. "
        "Write the model in Python to use it"
    )


def tcl_value(word: str) -> TclWord:
    """The number that Tcl 8 reads in a word, or else the word. A leading zero means octal."""
    if whole := TCL_INTEGER.fullmatch(word):
        sign, digits = whole.groups()
        base = 16 if "x" in digits.lower() else 8 if re.fullmatch("0[0-7]+", digits) else 10
        return int(sign + digits, base)
    return float(word) if TCL_REAL.fullmatch(word) else word


def tcl_argument(word: str) -> TclWord:
    value = tcl_value(word)
    # OpenSees' integers have 32 bits, so a larger one is a modulus or the like.
    return float(value) if isinstance(value, int) and abs(value) >= 2**31 else value


def tcl_flat(words: Sequence[TclWord]) -> list[TclWord]:
    """The words, with each Tcl list among them replaced by its items."""
    flat: list[TclWord] = []
    for word in words:
        if isinstance(word, str):
            flat += map(tcl_argument, re.sub("[{}]", " ", word).split())
        else:
            flat.append(word)
    return flat


def tcl_text(value: Any) -> str:
    """A Python value as Tcl writes it. A float keeps its point, or Tcl would divide as integers."""
    if value is None:
        return ""
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, Mapping):
        value = [each for pair in value.items() for each in pair]
    return " ".join(map(_tcl_item, value))


def _tcl_item(value: Any) -> str:
    text = tcl_text(value)
    if not TCL_SPECIAL.search(text):
        return text or "{}"
    if not re.search(r"[\\{}]", text):
        return f"{{{text}}}"
    return TCL_SPECIAL.sub(lambda found: "\\" + found[0].replace("\n", "n"), text)


def tcl_typed(words: Sequence[TclWord], kinds: str) -> list[Any]:
    """The first words, one for each letter of `kinds`: `i` integer, `f` float, `s` any word.

    The rest are dropped, as OpenSees' Tcl commands drop them.
    """
    if len(words) < len(kinds):
        missing = len(kinds) - len(words)
        raise TclRefusal(f"the command needs {missing} more value{'s' * (missing > 1)}")
    typed: list[Any] = []
    for word, kind in zip(words, kinds, strict=False):
        if kind == "i" and not isinstance(word, int):
            raise TclRefusal(f'"{word}" stands where a whole number is needed')
        if kind == "f" and isinstance(word, str):
            raise TclRefusal(f'"{word}" stands where a number is needed')
        typed.append(float(word) if kind == "f" else word)
    return typed


def tcl_options(words: Sequence[TclWord], known: Mapping[str, str]) -> dict[str, list[Any]]:
    """The options among the words, each with values of the kinds that `known` gives it.

    Other words are skipped and the last of two wins, as in OpenSees' Tcl commands.
    """
    found: dict[str, list[Any]] = {}
    index = 0
    while index < len(words):
        word = words[index]
        index += 1
        if isinstance(word, str) and word in known:
            found[word] = tcl_typed(words[index:], known[word])
            index += len(known[word])
    return found


def tcl_spread(options: Mapping[str, Sequence[Any]]) -> list[Any]:
    return [each for flag, values in options.items() for each in (flag, *values)]


def tcl_leading(words: Sequence[TclWord]) -> int:
    """How many numbers stand before the first word that is not one."""
    return next((i for i, word in enumerate(words) if isinstance(word, str)), len(words))

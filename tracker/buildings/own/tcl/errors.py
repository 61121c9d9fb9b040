"""Finds the user's file, line and command in the trace that Tcl keeps of an error.

Tcl counts lines from the start of each body, and counts a continued line as one. So its numbers
only say where to start looking for the command that it quotes.
"""

import re
from collections.abc import Mapping

TCL_TRACE_STEP = re.compile(r'\n    (?:while executing|invoked from within)\n"')
TCL_TRACE_PLACE = re.compile(r'\n    \((?:(file|procedure) "(.*)"|.*) line (\d+)\)')


def tcl_error_place(trace: str, texts: Mapping[str, str]) -> tuple[str, int, str] | None:
    """The innermost file, line and command of `trace` that stand in one of the sourced `texts`."""
    place = None
    for step in reversed(TCL_TRACE_STEP.split(trace)[1:]):
        command = step.partition('"\n    (')[0].removesuffix('"')
        within = TCL_TRACE_PLACE.search(step)
        kind, name, offset = (within[1], within[2], int(within[3]) - 1) if within else (None, "", 0)
        if kind == "file":
            start = _tcl_file_start(name, texts)
        elif kind == "procedure":
            start = _tcl_procedure_start(name, texts)
        else:
            start = place[:2] if place else None
        if start is None:
            continue
        file, first = start
        lines = texts[file].split("\n")
        line = _tcl_line_of(command, lines, first + offset) or _tcl_line_of(command, lines, first)
        if line or kind == "file":
            place = (file, line or first + offset, command)
    return place


def _tcl_file_start(name: str, texts: Mapping[str, str]) -> tuple[str, int] | None:
    """Tcl cuts a long name short, and then the file that was sourced last is the best guess."""
    if name in texts:
        return name, 1
    cut = name.removesuffix("...")
    return next(((file, 1) for file in reversed(list(texts)) if file.startswith(cut)), None)


def _tcl_procedure_start(name: str, texts: Mapping[str, str]) -> tuple[str, int] | None:
    short = re.escape(name.rpartition("::")[2])
    for file in reversed(list(texts)):
        if found := list(re.finditer(rf"(?m)^[^#\n]*\bproc\s+(?:\S*::)?{short}\s", texts[file])):
            return file, texts[file].count("\n", 0, found[-1].start()) + 1
    return None


def _tcl_line_of(command: str, lines: list[str], first: int) -> int | None:
    """The first line from `first` on where the command starts."""
    words = command.removesuffix("...").partition("\n")[0].removesuffix("\\").split()
    rest = "\n".join(lines[first - 1 :])
    found = re.search(r"(?:\s|\\\n)+".join(map(re.escape, words)), rest)
    return first + rest.count("\n", 0, found.start()) if found and words else None

"""Tells each file's form from its content, and pairs the files that make one curve."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeVar

from tracker.errors import InputError
from tracker.formats.curves import etabs
from tracker.formats.curves.cleaning import CleanCurve, RawCurve, clean_curve
from tracker.formats.curves.columns import read_columns, read_recorders
from tracker.formats.curves.options import CurveOptions, quantity_of
from tracker.formats.grid import Line, read_sheets

Read = TypeVar("Read")
REACTIONS = re.compile(r"(?i)react|rbase|rxn|base_?shear|force")


@dataclass(frozen=True)
class CurveFile:
    paths: list[Path]
    curve: CleanCurve


def read_curves(files: Mapping[Path, bytes], options: CurveOptions) -> list[CurveFile]:
    """A file of bare numbers whose name speaks of reactions is an OpenSees recorder, and goes with
    the displacements' file in the same place of the list. ETABS tables may be in one file or two."""
    if unknown := [unit for unit in options.units if not quantity_of(unit)]:
        raise InputError(
            f"--unit {unknown[0]} is not a unit of force, length or drift that seistrack knows."
        )
    sheets = {
        path: list(filter(None, read_sheets(data, path, options.decimal).values()))
        for path, data in files.items()
    }
    if empty := [path for path, own in sheets.items() if not own]:
        raise InputError(f"{empty[0]}: is empty.")
    tables = {
        wanted: {
            path: table
            for path, own in sheets.items()
            if (table := _tried([path], partial(etabs.find_table, own, wanted)))
        }
        for wanted in (etabs.FORCES, etabs.DISPLACEMENTS)
    }
    forces, moves = tables.values()
    readers: list[tuple[list[Path], Callable[[], RawCurve]]] = [
        (list(dict.fromkeys([a, b])), partial(etabs.read_etabs, forces[a], moves[b], options))
        for a, b in _pairs(list(forces), list(moves), "tables Story Forces and Joint Displacements")
    ]
    rest = {path: own for path, own in sheets.items() if path not in forces and path not in moves}
    bare = [path for path, own in rest.items() if own[0][0].is_data]
    reactions = [path for path in bare if REACTIONS.search(path.stem)]
    if reactions and len(bare) > len(reactions):
        for a, b in _pairs(
            [path for path in bare if path not in reactions],
            reactions,
            "displacement and reaction files",
        ):
            readers.append(
                ([a, b], partial(read_recorders, rest.pop(a)[0], rest.pop(b)[0], options))
            )
    readers += [([path], partial(_only_table, own, options)) for path, own in rest.items()]
    return [CurveFile(paths, _tried(paths, partial(_cleaned, read))) for paths, read in readers]


def _cleaned(read: Callable[[], RawCurve]) -> CleanCurve:
    return clean_curve(read())


def _only_table(sheets: list[list[Line]], options: CurveOptions) -> RawCurve:
    numeric = [lines for lines in sheets if sum(len(line.values) > 1 for line in lines) > 1]
    if len(numeric) > 1:
        raise ValueError(
            f"has {len(numeric)} sheets of numbers. Save each curve as a file of its own"
        )
    return read_columns((numeric or sheets)[0], options)


def _pairs(first: list[Path], second: list[Path], what: str) -> list[tuple[Path, Path]]:
    if len(first) != len(second):
        raise InputError(
            f"{(first + second)[-1]}: the {what} go in pairs, but there are {len(first)} and {len(second)}."
        )
    return list(zip(first, second, strict=True))


def _tried(paths: list[Path], read: Callable[[], Read]) -> Read:
    try:
        return read()
    except ValueError as error:
        raise InputError(f"{' and '.join(map(str, paths))}: {error}.") from None

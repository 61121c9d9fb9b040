"""Curves that run along rows, each row with its title first, as in the files of GEM's Risk
Modeller's Toolkit (RMTK)."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from tracker.formats.curves.choosing import choose, name_a_curve
from tracker.formats.curves.cleaning import FEWEST_POINTS, RawCurve
from tracker.formats.curves.converting import convert
from tracker.formats.curves.options import CurveOptions
from tracker.formats.grid import Line, Sheets
from tracker.formats.table import Column, Table
from tracker.formats.units import parse_unit, stated_unit

NUMBERED = re.compile(r"(?i)(vb|droof|dfloor|sd|sa) ?(\d+)(-\d+)?\b")
"""The RMTK's titles: what the row is, the number of its curve, and that of any floor."""


def detect(files: Mapping[Path, Sheets]) -> list[list[Path]]:
    return [[path] for path, sheets in files.items() if len(sheets) == 1 and _is_in_rows(sheets[0])]


def _is_in_rows(lines: list[Line]) -> bool:
    if len(lines) <= 3 and all(len(line.values) > len(lines) + 2 for line in lines):
        return len({_title(line) for line in lines}) == len(lines) or len(lines) == 2
    if sum(line.is_data for line in lines) > 1:
        return False
    titles = list(
        dict.fromkeys(_title(line) for line in lines if len(line.values) >= FEWEST_POINTS)
    )
    return name_a_curve(titles[:50])


def _title(line: Line) -> str:
    start = next((n for n, value in enumerate(line.numbers) if value is not None), None)
    return " ".join(filter(None, line.cells[:start])).replace("_", " ")


def _row(number: int, title: str, values: list[float]) -> Column:
    return Column(number, number, title, stated_unit(title), np.array(values))


def _rows(lines: list[Line]) -> list[Column]:
    found = []
    for number, line in enumerate(lines, start=1):
        places = [index for index, value in enumerate(line.numbers) if value is not None]
        if len(places) <= places[-1] - places[0] or any(line.cells[places[-1] + 1 :]):
            raise ValueError(f"line {line.number} has a gap or a word among its numbers")
        row = _row(number, _title(line), line.values)
        is_percent = line.cells[places[-1]].endswith("%")
        found.append(replace(row, unit=parse_unit("%")) if is_percent else row)
    return found


def read(files: list[Sheets], options: CurveOptions) -> list[RawCurve]:
    """Numbered curves are all read, unless --case picks one."""
    [lines] = files[0]
    if not (curves := _numbered_curves(lines)):
        return [_curve([line for line in lines if len(line.values) >= FEWEST_POINTS], options)]
    names = [str(number) for number in range(1, len(curves) + 1)]
    chosen = names if options.case is None else [options.case_among(names, "curves")]
    factors = next((line.values for line in lines if "participation" in _title(line).lower()), [])
    found = []
    for name in chosen:
        rows, own = curves[int(name) - 1], options
        if len(factors) == len(curves) and any(_title(row)[:2].lower() == "sd" for row in rows):
            factor = factors[int(name) - 1]
            if options.participation_factor not in (None, factor):
                raise ValueError(
                    f"gives curve {name} a participation factor of {factor:g}. "
                    "Leave out --participation-factor"
                )
            own = replace(options, participation_factor=factor)
        floors = [row for row in rows if _title(row).lower().startswith("dfloor")]
        if floors and options.storey_heights_m and len(floors) != len(options.storey_heights_m):
            raise ValueError(
                f"has {len(floors)} floors, but --storey-heights has {len(options.storey_heights_m)}"
            )
        if not (options.storey_heights_m or options.columns):
            rows = [row for row in rows if row not in floors[:-1]]
        found.append(raw := _curve(rows, own))
        raw.used.add("case")
        raw.notes.insert(0, f"curve {name}")
    return found


def _numbered_curves(lines: list[Line]) -> list[list[Line]]:
    """In the file's order. A title that comes again belongs to a further curve."""
    curves: dict[tuple[str, int], list[Line]] = {}
    seen: dict[str, int] = {}
    for line in lines:
        if line.values and (title := NUMBERED.match(_title(line))):
            seen[title[0]] = seen.get(title[0], 0) + 1
            curves.setdefault((title[2], seen[title[0]]), []).append(line)
    return list(curves.values()) if any(rows[1:] for rows in curves.values()) else []


def _curve(lines: list[Line], options: CurveOptions) -> RawCurve:
    """The rows stand in for columns, and --columns picks among them."""
    choice = choose(Table([], lines, _rows(lines), {}), options)
    for row in (*choice.moves, *choice.drifts):
        if len(row.values) != len(choice.force.values):
            raise ValueError(
                f'the row "{row.title}" has {len(row.values)} values, '
                f'and "{choice.force.title}" has {len(choice.force.values)}'
            )
    raw = convert(choice, options)
    raw.notes = [re.sub(r"^column \d+", "row", note) for note in raw.notes]
    return raw

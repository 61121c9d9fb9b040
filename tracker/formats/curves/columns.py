"""A curve as columns of a table, which their titles and units tell apart."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from tracker.formats.curves.cleaning import RawCurve
from tracker.formats.curves.options import CurveOptions, quantity_of, unit_in
from tracker.formats.grid import Line, Sheets
from tracker.formats.layout import column_titles, data_rows
from tracker.probability.streams import Array

ROOF = r"roof|top|global|total|control|monitor"
TITLES = {
    "force": r"shear|force|reaction|\bload\b|\bv(b|base|x|y)?\b",
    "drift": r"drift|\b(m?idr|isdr?|rdr)\b|theta|θ",
    "length": rf"disp|deflec|deform|{ROOF}|\b(u[xy]?|d|delta)\b|δ",
}
ROLES = {
    "force": "base shear",
    "drift": "storey drift",
    "roof drift": "roof drift",
    "length": "roof displacement",
}


def detect(files: Mapping[Path, Sheets]) -> list[list[Path]]:
    return [[path] for path in files]


def numbers_of(lines: list[Line]) -> tuple[list[Line], Array, set[int]]:
    """The header, the numbers beneath it, and which columns have a percent sign in their cells."""
    head, rows = data_rows(lines)
    if not rows:
        raise ValueError("has no rows of numbers")
    width = max(len(row.cells) for row in rows)
    used = [i for i in range(width) if any(row.number_at(i) is not None for row in rows)]
    for row in rows:
        if any(row.number_at(index) is None for index in used):
            raise ValueError(
                f"line {row.number} has {len(row.values)} values, where others have {len(used)}"
            )
    percents = {n for n, i in enumerate(used) if any(row.cells[i].endswith("%") for row in rows)}
    return head, np.array([row.values for row in rows]), percents


def read(files: list[Sheets], options: CurveOptions) -> RawCurve:
    numeric = [lines for lines in files[0] if sum(len(line.values) > 1 for line in lines) > 1]
    if len(numeric) > 1:
        raise ValueError(
            f"has {len(numeric)} sheets of numbers. Save each curve as a file of its own"
        )
    head, table, percents = numbers_of((numeric or files[0])[0])
    titles = column_titles(head, table.shape[1])
    units = ["%" if index in percents else unit_in(title) for index, title in enumerate(titles)]
    chosen = [number - 1 for number in options.columns] or list(range(len(titles)))
    if not all(0 <= index < len(titles) for index in chosen):
        raise ValueError(f"has {len(titles)} columns, so --columns does not fit it")
    roles = {index: _role(titles[index], units[index]) for index in chosen}
    if not any(roles.values()) and len(options.units) == len(chosen):
        roles = dict(zip(chosen, map(quantity_of, options.units), strict=True))
        if "drift" in roles.values():
            raise ValueError(
                "has no header to say whether its drift is the storey's or the roof's. Add one"
            )
    found = {role: [index for index in chosen if roles[index] == role] for role in ROLES}
    counts = [len(each) for each in found.values()]
    if max(counts) > 1 or not found["force"] or sum(counts) < 2:
        listed = ", ".join(f"{n}: {title or 'no name'}" for n, title in enumerate(titles[:12], 1))
        raise ValueError(
            f"needs one column of base shear and one of storey drift or roof displacement, and has {listed}. "
            "Pick two with --columns; without a header, give their units in order, as in --unit mm,kN"
        )

    raw = RawCurve(np.zeros(0))
    for role, [index] in ((role, each) for role, each in found.items() if each):
        if role == "roof drift" and (found["length"] or (found["drift"] and not options.height_m)):
            continue
        where = f'column {index + 1} "{titles[index]}"' if titles[index] else f"column {index + 1}"
        quantity = role.split()[-1]
        stated = units[index] if quantity_of(units[index] or "") == quantity else None
        unit, size = options.unit_of(quantity, stated, where)
        raw.notes.append(f"{where} as {ROLES[role]} in {unit}")
        with np.errstate(all="ignore"):
            values = size * table[:, index]
            if role == "roof drift":
                if not options.height_m:
                    raise ValueError(
                        f"{where} is a roof drift, which is not a storey drift. Give the building's --height"
                    )
                values = values / 100 * options.height_m
        setattr(raw, {"force": "base_shear_kn", "drift": "drift_pct"}.get(role, "roof_m"), values)
    return raw


def _role(title: str, unit: str | None) -> str | None:
    """Which of ROLES a column has. Its unit tells best; its title tells where there is no unit."""
    if re.search(r"(?i)\b(step|time|factor|coef\w*|moment|weight)\b|/\s*w\b", title):
        return None
    named = next((role for role, words in TITLES.items() if re.search(f"(?i){words}", title)), None)
    role, at_roof = quantity_of(unit or "") or named, re.search(ROOF, title, re.IGNORECASE)
    if role == "drift" and named == "force":
        return None
    if role == "length" and re.search(r"(?i)stor(e?y|ies)", title) and not at_roof:
        return None
    return "roof drift" if role == "drift" and (named != "drift" or at_roof) else role

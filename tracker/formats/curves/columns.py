"""A curve as columns of a table, and as a pair of OpenSees recorder files."""

import re

import numpy as np

from tracker.formats.curves.cleaning import RawCurve, sound_rows
from tracker.formats.curves.options import CurveOptions, quantity_of, unit_in
from tracker.formats.grid import Line
from tracker.formats.layout import column_titles, data_rows
from tracker.probability.streams import Array

ROOF = r"roof|top|global|total|control|monitor"
TITLES = {
    "force": r"shear|force|reaction|\bload\b|\bv(b|base|x|y)?\b",
    "drift": r"drift|\b(m?idr|isdr?|rdr)\b|theta|θ",
    "length": rf"disp|deflec|deform|{ROOF}|\b(u[xy]?|d|delta)\b|δ",
}
PROPORTIONAL = 0.02


def numbers_of(lines: list[Line]) -> tuple[list[Line], Array, set[int]]:
    """The header, the numbers beneath it, and which columns have a percent sign in their cells."""
    head, rows = data_rows(lines)
    if not rows:
        raise ValueError("has no rows of numbers")
    used = [
        i
        for i in range(max(len(row.cells) for row in rows))
        if any(_cell(row, i) is not None for row in rows)
    ]
    for row in rows:
        if any(_cell(row, index) is None for index in used):
            raise ValueError(
                f"line {row.number} has {len(row.values)} values, where others have {len(used)}"
            )
    percents = {
        place
        for place, index in enumerate(used)
        if any(row.cells[index].endswith("%") for row in rows)
    }
    return head, np.array([row.values for row in rows]), percents


def _cell(row: Line, index: int) -> float | None:
    return row.numbers[index] if index < len(row.numbers) else None


def read_columns(lines: list[Line], options: CurveOptions) -> RawCurve:
    head, table, percents = numbers_of(lines)
    titles = column_titles(head, table.shape[1])
    units = ["%" if index in percents else unit_in(title) for index, title in enumerate(titles)]
    chosen = [number - 1 for number in options.columns] or list(range(len(titles)))
    if not all(0 <= index < len(titles) for index in chosen):
        raise ValueError(f"has {len(titles)} columns, so --columns does not fit it")
    roles = {index: _role(titles[index], units[index]) for index in chosen}
    if not any(roles.values()) and len(options.units) == len(chosen):
        roles = {
            index: quantity_of(unit) for index, unit in zip(chosen, options.units, strict=True)
        }
        if "drift" in roles.values():
            raise ValueError(
                "has no header to say whether its drift is the storey's or the roof's. Add one"
            )
    found = {
        role: [index for index in chosen if roles[index] == role]
        for role in ("force", "drift", "roof drift", "length")
    }
    if (
        any(len(each) > 1 for each in found.values())
        or not found["force"]
        or sum(map(len, found.values())) < 2
    ):
        listed = ", ".join(
            f"{index + 1}: {title or 'no name'}" for index, title in enumerate(titles[:12])
        )
        raise ValueError(
            f"needs one column of base shear and one of storey drift or roof displacement, and has {listed}. "
            "Pick two with --columns; without a header, give their units in order, as in --unit mm,kN"
        )

    raw = RawCurve(np.zeros(0))
    meanings = {
        "force": "base shear",
        "drift": "storey drift",
        "roof drift": "roof drift",
        "length": "roof displacement",
    }
    for role, [index] in ((role, each) for role, each in found.items() if each):
        if role == "roof drift" and (found["length"] or (found["drift"] and not options.height_m)):
            continue
        where = f'column {index + 1} "{titles[index]}"' if titles[index] else f"column {index + 1}"
        quantity = role.split()[-1]
        stated = units[index] if quantity_of(units[index] or "") == quantity else None
        unit, size = options.unit_of(quantity, stated, where)
        raw.notes.append(f"{where} as {meanings[role]} in {unit}")
        with np.errstate(all="ignore"):
            values = size * table[:, index]
            if role == "roof drift" and not options.height_m:
                raise ValueError(
                    f"{where} is a roof drift, which is not a storey drift. Give the building's --height"
                )
            if role == "roof drift":
                values = values / 100 * (options.height_m or 0)
        setattr(raw, {"force": "base_shear_kn", "drift": "drift_pct"}.get(role, "roof_m"), values)
    return raw


def _role(title: str, unit: str | None) -> str | None:
    """A unit tells the quantity best; the name tells it where there is none."""
    named = next(
        (role for role, words in TITLES.items() if re.search(words, title, re.IGNORECASE)), None
    )
    if re.search(r"(?i)\b(step|time|factor|coef\w*|moment|weight)\b|/\s*w\b", title):
        return None
    role = quantity_of(unit or "") or named
    if role == "drift" and named == "force":
        return None
    if (
        role == "length"
        and re.search(r"(?i)stor(e?y|ies)", title)
        and not re.search(ROOF, title, re.IGNORECASE)
    ):
        return None
    return (
        "roof drift"
        if role == "drift" and (named != "drift" or re.search(ROOF, title, re.IGNORECASE))
        else role
    )


def read_recorders(
    displacements: list[Line], reactions: list[Line], options: CurveOptions
) -> RawCurve:
    """Both files have the time first. In a pushover that is the load factor, which tells the
    horizontal reactions from any others that were recorded with them."""
    moves, forces = numbers_of(displacements)[1], numbers_of(reactions)[1]
    if len(moves) != len(forces) or not np.allclose(moves[:, 0], forces[:, 0], equal_nan=True):
        raise ValueError("its times are not those of the reactions' file. Record both with -time")
    if min(moves.shape[1], forces.shape[1]) < 2:
        raise ValueError("needs the time and then the values. Record both files with -time")
    length, metres = options.unit_of("length", None, "the displacements")
    force, kilonewtons = options.unit_of("force", None, "the reactions")
    sound = max(sound_rows(np.hstack([moves, forces])), 1)
    stride = _stride(forces[:sound])
    with np.errstate(all="ignore"):
        floors_m, shear_kn = metres * moves[:, 1:], -kilonewtons * forces[:, 1::stride].sum(axis=1)
    roof = int(np.argmax(np.abs(floors_m[:sound]).max(axis=0)))
    notes = [
        f"column {roof + 2} as roof displacement in {length}",
        f"minus the sum of {forces[:, 1::stride].shape[1]} reactions as base shear in {force}",
    ]
    return RawCurve(shear_kn, options.storey_drifts_pct(floors_m), floors_m[:, roof], notes)


def _stride(forces: Array) -> int:
    """How many values each node has: the number for which the first ones add up to a shear in
    proportion to the load factor, over the later half of the push."""
    late = forces[len(forces) // 2 :]
    for stride in (6, 3, 2, 1):
        if (forces.shape[1] - 1) % stride == 0:
            shear = late[:, 1::stride].sum(axis=1)
            with np.errstate(all="ignore"):
                # Gravity may have left the time at 1 or more, so the line need not meet the origin.
                line = np.column_stack([np.ones(len(late)), late[:, 0]])
                miss = shear - line @ np.linalg.lstsq(line, shear, rcond=None)[0]
            if np.abs(miss).max() <= PROPORTIONAL * np.ptp(shear) + 1e-5 * np.abs(
                shear
            ).max() and _is_first(late, stride):
                return stride
    raise ValueError(
        "its reactions do not add up in proportion to the load factor. Record only the pushed direction"
    )


def _is_first(late: Array, stride: int) -> bool:
    """With several values for each node, the second is a vertical or transverse force, whose sum
    over the supports does not change with the push."""
    if stride == 1:
        return True
    second, first = late[:, 2::stride].sum(axis=1), late[:, 1::stride].sum(axis=1)
    return bool(np.ptp(second) < 0.01 * np.ptp(first) + 1e-5 * np.abs(second).max())

"""What the user adds to curve files: their units, their columns, their heights and their pairing."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tracker.errors import InputError
from tracker.formats.units import DRIFTS, KILONEWTONS, METRES, spelling
from tracker.probability.streams import Array

UNITS = {"force": KILONEWTONS, "length": METRES, "drift": DRIFTS}
EXAMPLES = {"force": "kN or kip", "length": "m, mm or in", "drift": "% or ratio"}


@dataclass(frozen=True)
class CurveOptions:
    """`units` are those that a file leaves out: in the order of its columns, if it has no header.
    `columns` picks two, counting from 1. `case` picks an ETABS load case."""

    units: Sequence[str] = ()
    columns: Sequence[int] = ()
    height_m: float | None = None
    storey_heights_m: Sequence[float] = ()
    case: str | None = None
    decimal: str | None = None

    def unit_of(self, quantity: str, stated: str | None, what: str) -> tuple[str, float]:
        """The unit's name, and its size in kN, m or percent."""
        given = next((unit for unit in map(spelling, self.units) if unit in UNITS[quantity]), None)
        if stated and given and UNITS[quantity][stated] != UNITS[quantity][given]:
            raise ValueError(f"{what} is in {stated}, but --unit is {given}")
        if (unit := stated or given) is None:
            examples = EXAMPLES[quantity]
            raise ValueError(f"does not give the unit of {what}. Give it with --unit: {examples}")
        return unit.replace("kn", "kN").replace("mn", "MN"), UNITS[quantity][unit]

    def storey_drifts_pct(self, floors_m: Array) -> Array | None:
        """The largest at each step, from a column for each floor, if the storeys' heights are known."""
        if not self.storey_heights_m:
            return None
        if floors_m.shape[1] != len(self.storey_heights_m):
            raise ValueError(
                f"has {floors_m.shape[1]} floors, but --storey-heights has {len(self.storey_heights_m)}"
            )
        with np.errstate(all="ignore"):
            drifts = np.diff(floors_m, axis=1, prepend=0) / self.storey_heights_m
            return 100 * np.abs(drifts).max(axis=1)


def paired(first: list[Path], second: list[Path], what: str) -> list[list[Path]]:
    """Pairs files in the order that the user gave them. A file that is in both lists stands alone."""
    if len(first) != len(second):
        raise InputError(
            f"{(first + second)[-1]}: the {what} go in pairs, but there are {len(first)} and {len(second)}."
        )
    return [[a] if a == b else [a, b] for a, b in zip(first, second, strict=True)]


def quantity_of(unit: str) -> str | None:
    return next((quantity for quantity, known in UNITS.items() if spelling(unit) in known), None)


def unit_in(title: str) -> str | None:
    """A unit in brackets, or as a title's last word."""
    last_word = re.split(r"[\s,/]+", title.strip())[-1]
    candidates = [*re.findall(r"[(\[]([^)\]]*)[)\]]", title), last_word]
    candidates += ["%"] * ("%" in title)
    found = [spelling(re.sub(r"(?i)^in +", "", each)) for each in candidates]
    return next((unit for unit in found if quantity_of(unit)), None)

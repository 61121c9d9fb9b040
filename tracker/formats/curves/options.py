"""What a user can say about curve files, where the files leave it open."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tracker.errors import InputError
from tracker.formats.table import Column
from tracker.formats.units import Unit, parse_unit
from tracker.probability.streams import Array

EXAMPLES = {
    "force": "kN or kip, or tf for metric tons",
    "length": "m, mm or in",
    "drift": "% or ratio",
    "acceleration": "g or m/s2",
}
"""The quantities that a curve can have, and some of their units."""
CAPITALS = {"n": "N", "dan": "daN", "kn": "kN", "mn": "MN"}
FLAGS = {
    "columns": "--columns",
    "case": "--case",
    "drift": "--drift",
    "weight_kn": "--weight",
    "participation_factor": "--participation-factor",
    "mass_ratio": "--mass-ratio",
    "reactions": "--reactions",
}
"""The options that apply to only some files. A reader lists those it used in `RawCurve.used`."""


@dataclass(frozen=True)
class CurveOptions:
    """`units` are those that a file leaves out: in the order of its columns, if it has no header.
    `columns` picks by number from 1, name or sheet letter. `case` picks one of several curves.
    `drift` is storey or roof. `weight_kn`, `participation_factor` and `mass_ratio` convert a
    spectral curve. `reactions` are the columns of a reaction recorder to add up, from 1."""

    units: Sequence[str] = ()
    columns: Sequence[int | str] = ()
    height_m: float | None = None
    storey_heights_m: Sequence[float] = ()
    case: str | None = None
    decimal: str | None = None
    drift: str | None = None
    weight_kn: float | None = None
    participation_factor: float | None = None
    mass_ratio: float | None = None
    reactions: Sequence[int] = ()

    def check(self) -> None:
        """Raises InputError for what is wrong whatever the files hold."""
        for unit in map(parse_unit, self.units):
            if unit.quantity not in EXAMPLES or not unit.size:
                known = "; ".join(EXAMPLES.values())
                raise InputError(
                    f"--unit {unit.name} is not a unit of force, length or drift that seistrack "
                    f"knows for certain. Some that it knows: {known}."
                )
            if (first := self.given(unit.quantity)) and first.size != unit.size:
                raise InputError(f"--unit gives both {first.name} and {unit.name}. Give one.")
        if self.drift not in (None, "storey", "story", "roof"):
            raise InputError(f"--drift is {self.drift}; it must be storey or roof.")
        for name, most in (("weight_kn", 1e9), ("participation_factor", 5), ("mass_ratio", 1)):
            if (value := getattr(self, name)) is not None and not 0 < value <= most:
                raise InputError(
                    f"{FLAGS[name]} is {value:g}; it must be above 0 and up to {most:g}."
                )
        heights = [*self.storey_heights_m, *([] if self.height_m is None else [self.height_m])]
        if not all(0 < height <= 1000 for height in heights):
            raise InputError("give any height in metres, above 0 and up to 1000.")

    @property
    def drift_kind(self) -> str | None:
        return self.drift and self.drift.replace("story", "storey")

    @property
    def total_height_m(self) -> float | None:
        return self.height_m or math.fsum(self.storey_heights_m) or None

    def given(self, quantity: str) -> Unit | None:
        units = map(parse_unit, self.units)
        return next((unit for unit in units if unit.quantity == quantity), None)

    def unit_of(self, quantity: str, column: Column) -> tuple[str, float]:
        """The name of the column's unit, and its size in kN, m, percent or g."""
        unit = column.unit_as(quantity, self.given(quantity), EXAMPLES[quantity])
        assert unit.size
        return CAPITALS.get(unit.name, unit.name), unit.size

    def unit_for(self, quantity: str, stated: Unit | None, what: str) -> tuple[str, float]:
        """The same, for values that are not one column of a table."""
        column = Column(0, 0, "", stated, np.zeros(0))
        try:
            return self.unit_of(quantity, column)
        except ValueError as error:
            raise ValueError(str(error).replace(str(column), what)) from None

    def roof_of(self, drift_pct: Array, what: str) -> Array:
        """The roof's displacement in m, from its drift."""
        if not self.total_height_m:
            raise ValueError(
                f"{what} is a roof drift, which is not a storey drift. Give the building's --height"
            )
        return drift_pct / 100 * self.total_height_m

    def storey_drifts_pct(self, floors_m: Array) -> Array | None:
        """The largest at each step, from a column for each floor, if the storeys' heights are known."""
        if not self.storey_heights_m:
            return None
        if floors_m.shape[1] != len(self.storey_heights_m):
            raise ValueError(
                f"has {floors_m.shape[1]} floors, but --storey-heights has {len(self.storey_heights_m)}"
            )
        drifts = np.diff(floors_m, axis=1, prepend=0) / self.storey_heights_m
        return 100 * np.abs(drifts).max(axis=1)

    def case_among(self, cases: Sequence[str], what: str = "cases") -> str:
        """The one that --case names, or the only one."""
        wanted = None if self.case is None else str(self.case).strip()
        found = [case for case in cases if wanted in (None, case)]
        found = found or [case for case in cases if case.casefold() == (wanted or "").casefold()]
        if len(found) != 1:
            listed = ", ".join(cases[:30]) + ", ..." * (len(cases) > 30)
            raise ValueError(f"has these {what}: {listed or 'none'}. Choose one with --case")
        return found[0]


def paired(first: list[Path], second: list[Path], what: str) -> list[list[Path]]:
    """Pairs files in the order that the user gave them. A file that is in both lists stands alone."""
    if len(first) != len(second):
        raise InputError(
            f"{(first + second)[-1]}: the {what} go in pairs, but there are {len(first)} and {len(second)}."
        )
    return [[a] if a == b else [a, b] for a, b in zip(first, second, strict=True)]

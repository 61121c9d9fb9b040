"""What an accelerogram format is given and gives back, and the checks that the formats share."""

import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np

from tracker.formats.units import GRAVITIES, spelling
from tracker.structures.motion import Motion

FEWEST_POINTS, MOST_POINTS = 4, 2_000_000
STRONGEST_G = 20.0
UNITS = "g, m/s2, cm/s2, mm/s2, in/s2 or ft/s2"
HEADER_LENGTH = 20_000
REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
NOT_ACCELERATION = re.compile(r"(?i)\b(vel|veloc|velocity|disp|displ|displacement)\b")


@dataclass(frozen=True)
class RecordFile:
    """`text` is empty for a workbook. `decimal` is the user's --decimal."""

    path: Path
    data: bytes
    text: str
    decimal: str | None


@dataclass(frozen=True)
class Channel:
    """A series as its file gives it. What the file does not say is None."""

    values: list[float]
    dt_s: float | None
    unit: str | None
    points: int | None
    description: str = ""


class RecordFormat(Protocol):
    """`name` is stored as a record's source. `mark` is a pattern near the start of its files."""

    name: str
    mark: str

    def detect(self, file: RecordFile) -> bool:
        return bool(re.search(self.mark, file.text[:HEADER_LENGTH], re.IGNORECASE | re.MULTILINE))

    def read(self, file: RecordFile) -> list[Channel]: ...


def require_acceleration(label: str) -> None:
    if found := NOT_ACCELERATION.search(label):
        kind = "velocity" if found[1].lower().startswith("v") else "displacement"
        raise ValueError(f"holds {kind}, not acceleration")


def real(text: str) -> float:
    """Fortran writes some exponents with a D."""
    return float(text.lower().replace("d", "e"))


def checked_motion(channel: Channel, unit: str | None, dt_s: float | None) -> Motion:
    """The channel in g, if it is whole and plausible. `unit` and `dt_s` are the user's."""
    found = len(channel.values)
    if channel.points is not None and found != channel.points:
        state = "is truncated: it has" if found < channel.points else "has"
        raise ValueError(f"{state} {found} values, and its header says {channel.points}")
    if not FEWEST_POINTS <= found <= MOST_POINTS:
        raise ValueError(f"has {found} values; a record has {FEWEST_POINTS} to {MOST_POINTS:,}")
    if not (channel.unit or unit):
        raise ValueError(f"does not give its unit. Give it with --unit: {UNITS}")
    factors = [_size_in_g(each) for each in (channel.unit, unit) if each]
    if len(set(factors)) > 1:
        raise ValueError(f"is in {channel.unit}, but --unit is {unit}")
    step_s = dt_s if channel.dt_s is None else channel.dt_s
    if step_s is None:
        raise ValueError("does not give its time step. Give it with --dt, in seconds")
    if dt_s is not None and not math.isclose(step_s, dt_s, rel_tol=1e-3):
        raise ValueError(f"has a time step of {step_s:g} s, but --dt is {dt_s:g}")
    if not 1e-5 <= step_s <= 1:
        raise ValueError(f"has a time step of {step_s:g} s; a record's is between 0.00001 and 1 s")
    motion = Motion(step_s, np.array(channel.values) * factors[0])
    if not (finite := np.isfinite(motion.acceleration_g)).all():
        raise ValueError(f"value {np.argmin(finite) + 1} is not a finite number")
    if not 1e-12 < motion.pga_g <= STRONGEST_G:
        raise ValueError(
            f"has a peak of {motion.pga_g:g} g, which no ground motion has. Check its unit"
        )
    return motion


def _size_in_g(unit: str) -> float:
    name = spelling(unit)
    if name in GRAVITIES:
        return GRAVITIES[name]
    if re.fullmatch(r"[cm]?m(/s)?|in(/s)?|ft(/s)?", name):
        kind = "velocity" if name.endswith("/s") else "displacement"
        raise ValueError(f"{unit} is a unit of {kind}, not of acceleration")
    raise ValueError(f"the unit {unit} is not known. Use {UNITS}")

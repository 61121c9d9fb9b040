"""What every reader of accelerograms gives, and the checks that they share."""

import re
from dataclasses import dataclass

FEWEST_POINTS, MOST_POINTS = 4, 2_000_000
REAL = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
NOT_ACCELERATION = re.compile(r"(?i)\b(vel|veloc|velocity|disp|displ|displacement)\b")


class RecordError(ValueError):
    """What is wrong with the file being read."""


@dataclass(frozen=True)
class Channel:
    """A series as its file gives it. What the file does not say is None."""

    values: list[float]
    dt_s: float | None
    unit: str | None
    points: int | None
    description: str = ""


def require_acceleration(label: str) -> None:
    if found := NOT_ACCELERATION.search(label):
        kind = "velocity" if found[1].lower().startswith("v") else "displacement"
        raise RecordError(f"holds {kind}, not acceleration")


def real(text: str) -> float:
    return float(text.lower().replace("d", "e"))

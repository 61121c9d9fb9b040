"""Intensity measures: how strong a ground motion is. A new one is a class and a line in MEASURES."""

import re
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

from tracker.structures.motion import Motion


class Measure(Protocol):
    """An intensity measure. `name` is its standard spelling, which is stored. `period_s` is where
    it lies on a response spectrum, or None until `for_building` gives it a building's period."""

    examples: ClassVar[tuple[str, ...]]

    @property
    def name(self) -> str: ...

    @property
    def period_s(self) -> float | None: ...

    @classmethod
    def parse(cls, text: str) -> Self | None:
        """Reads a name in capitals without spaces. None if the text is not of this measure."""

    def for_building(self, period_s: float) -> Self: ...

    def of(self, motion: Motion) -> float:
        """The motion's intensity by this measure, in g."""


@dataclass(frozen=True)
class PeakAcceleration:
    examples: ClassVar[tuple[str, ...]] = ("PGA",)
    name: str = "PGA"
    period_s: float = 0.0

    @classmethod
    def parse(cls, text: str) -> Self | None:
        return cls() if text == cls.name else None

    def for_building(self, period_s: float) -> Self:
        return self

    def of(self, motion: Motion) -> float:
        return motion.pga_g


@dataclass(frozen=True)
class SpectralAcceleration:
    """Pseudo-acceleration at 5% damping. `SA(T1)` takes the main period, to two decimals."""

    examples: ClassVar[tuple[str, ...]] = ("SA(T1)", "SA(1.2)")
    period_s: float | None

    @property
    def name(self) -> str:
        if self.period_s is None:
            return "SA(T1)"
        return f"SA({self.period_s:g})" if self.period_s % 1 else f"SA({self.period_s:.1f})"

    @classmethod
    def parse(cls, text: str) -> Self | None:
        if (period := re.fullmatch(r"SA\((\d*\.?\d+)S?\)", text)) and float(period[1]) >= 0.01:
            return cls(float(period[1]))
        return cls(None) if text == "SA(T1)" else None

    def for_building(self, period_s: float) -> Self:
        return type(self)(self.period_s or max(round(period_s, 2), 0.01))

    def of(self, motion: Motion) -> float:
        assert self.period_s is not None
        return motion.sa_g(self.period_s)


MEASURES: list[type[Measure]] = [PeakAcceleration, SpectralAcceleration]


def measure_named(text: str, longest_period_s: float = 20.0) -> Measure:
    """Finds a measure by name. Raises ValueError, whose message says what could be written."""
    for kind in MEASURES:
        found = kind.parse(text.upper().replace(" ", ""))
        if found and (found.period_s or 0.0) <= longest_period_s:
            return found
    *most, last = (f'"{example}"' for kind in MEASURES for example in kind.examples)
    raise ValueError(f"write {', '.join(most)} or {last}")

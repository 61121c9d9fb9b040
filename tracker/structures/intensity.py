"""Intensity measures: how strong a ground motion is. A new one is a class and a line in MEASURES."""

import re
from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar, Protocol, Self

from tracker.structures.motion import Motion

LONGEST_PERIOD_S = 20.0


class Measure(Protocol):
    """An intensity measure. `name` is its standard spelling, which is stored. `period_s` is where
    it lies on a response spectrum, or None until `for_building` gives it a building's period.
    An average over periods has none."""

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
        return "SA(T1)" if self.period_s is None else f"SA({_spelt(self.period_s)})"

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


@dataclass(frozen=True)
class AverageAcceleration:
    """The geometric mean of SA over a range of periods, for results computed elsewhere.

    `AvgSa(0.2,1.5)` names the range. OpenQuake writes `AvgSA`, or `AvgSA(1.0)` with the period
    that the range is built around. Each of these is a measure of its own.
    """

    examples: ClassVar[tuple[str, ...]] = ("AvgSA", "AvgSA(1.0)", "AvgSa(0.2,1.5)")
    periods: tuple[float, ...]
    period_s: None = None

    @property
    def name(self) -> str:
        periods = ",".join(map(_spelt, self.periods))
        return ("AvgSA", f"AvgSA({periods})", f"AvgSa({periods})")[len(self.periods)]

    @classmethod
    def parse(cls, text: str) -> Self | None:
        number = r"(\d{0,2}\.?\d+)S?"
        found = re.fullmatch(rf"(?:AVG_?SA|SA_?AVG)(?:\({number}(?:,{number})?\))?", text)
        periods = [float(each) for each in found.groups() if each] if found else []
        is_valid = periods == sorted(set(periods)) and all(0 < each < 100 for each in periods)
        return cls(tuple(periods)) if found and is_valid else None

    def for_building(self, period_s: float) -> Self:
        return self

    def of(self, motion: Motion) -> float:
        raise ValueError(f"{self.name} cannot be computed for a record")


MEASURES: list[type[Measure]] = [PeakAcceleration, SpectralAcceleration]
"""Those that can be computed for a ground motion."""


def computable_measure(text: str) -> Measure:
    """One that a study may ask for. Raises ValueError, whose message says what could be written."""
    return _named(text, MEASURES, LONGEST_PERIOD_S)


def measure_named(text: str, longest_period_s: float = LONGEST_PERIOD_S) -> Measure:
    """Finds a measure by name. Raises ValueError, whose message says what could be written."""
    return _named(text, [*MEASURES, AverageAcceleration], longest_period_s)


def stored_measure(text: str) -> str:
    """The name for results from a file, which has no building to give SA(T1) its period."""
    with suppress(ValueError):
        if (measure := measure_named(text)) != SpectralAcceleration(None):
            return measure.name
    raise ValueError('write "PGA", "AvgSA", or such as "SA(1.2)" or "AvgSa(0.2,1.5)"')


def _named(text: str, kinds: list[type[Measure]], longest_period_s: float) -> Measure:
    for kind in kinds:
        found = kind.parse(text.upper().replace(" ", ""))
        if found and (found.period_s or 0.0) <= longest_period_s:
            return found
    *most, last = (f'"{example}"' for kind in kinds for example in kind.examples)
    raise ValueError(f"write {', '.join(most)} or {last}")


def _spelt(period_s: float) -> str:
    return f"{period_s:g}" if period_s % 1 else f"{period_s:.1f}"

"""Reads hazard curves: OpenQuake's CSV, and two columns of intensity and frequency."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol, TypeVar

from tracker.formats.grid import Line, read_sheets
from tracker.formats.layout import column_titles, data_rows
from tracker.formats.text import blaming
from tracker.formats.units import GRAVITIES, acceleration_unit_in, spelling
from tracker.structures.intensity import measure_named

Value = TypeVar("Value")
FREQUENCIES = {
    "return-period": r"(?i)return|\b(rp|tr)\b",
    "probability": r"(?i)prob|\b(a?poe|aep)\b",
    "rate": r"(?i)rate|freq|lambda|λ|\b(maf|mafe|afe)\b|1/y",
}
"""The ways to say how often an intensity is exceeded, and the words for each in a column's title."""
NUMBER = r"\d*[.,]?\d+(?:[eE][-+]?\d+)?"


@dataclass(frozen=True)
class Hazard:
    """Rates of exceedance at rising intensities. `description` says how the file was read."""

    im: str
    intensities_g: list[float]
    annual_rates: list[float]
    description: str


@dataclass(frozen=True)
class HazardOptions:
    """What a file may not say: its measure, the unit of its intensities, whether its `values` are
    a rate, a probability in `years` or a return period, and which `site` is meant."""

    im: str | None = None
    unit: str | None = None
    values: str | None = None
    years: float | None = None
    site: int | None = None
    decimal: str | None = None


class HazardFormat(Protocol):
    def detect(self, lines: list[Line]) -> bool: ...

    def read(self, lines: list[Line], options: HazardOptions) -> Hazard: ...


class OpenQuake:
    """A row for each site, and a column `poe-0.1` for the probability of exceeding each intensity."""

    def detect(self, lines: list[Line]) -> bool:
        return any(map(self._is_header, lines))

    def _is_header(self, line: Line) -> bool:
        return any(cell.lower().startswith("poe-") for cell in line.cells)

    def read(self, lines: list[Line], options: HazardOptions) -> Hazard:
        start = next(index for index, line in enumerate(lines) if self._is_header(line))
        notes, titles = " ".join(line.text for line in lines[:start]), lines[start].cells
        sites = [line for line in lines[start + 1 :] if not line.text.startswith("#")]
        if len(sites) != 1 and not 1 <= (options.site or 0) <= len(sites):
            raise ValueError(f"has {len(sites)} sites. Choose one with --site, counting from 1")
        if len(sites) == 1 and options.site not in (None, 1):
            raise ValueError(f"has one site, so --site {options.site} is not one of them")
        site = sites[(options.site or 1) - 1]
        points = []
        for index, title in enumerate(titles):
            if title.lower().startswith("poe-"):
                value = site.number_at(index)
                if value is None or not re.fullmatch(NUMBER, title[4:]):
                    raise ValueError(f"line {site.number}: {title} has no number")
                points.append((float(title[4:].replace(",", ".")), value, site.number))
        named = re.search(r"(?i)\bimt\W+(\w+(?:\([^)]*\))?)", notes)
        stated = _measure(named[1]) if named else None
        im = _stated_or_given("its intensity measure", "--im", stated, _measure(options.im))
        years = _number_in(notes, rf"(?i)investigation_time\W+({NUMBER})")
        years = _stated_or_given("its investigation time", "--years", years, options.years)
        cells = zip(map(str.lower, titles), site.cells, strict=False)
        place = ", ".join(f"{title} {cell}" for title, cell in cells if title in ("lon", "lat"))
        return _curve(im, points, "probability", years, 1.0, f"OpenQuake, {place}")


class TwoColumns:
    """Intensity and frequency, in either order."""

    def detect(self, lines: list[Line]) -> bool:
        return True

    def read(self, lines: list[Line], options: HazardOptions) -> Hazard:
        head, rows = data_rows(lines)
        odd = [f"line {row.number} has {len(row.values)}" for row in rows if len(row.values) != 2]
        if odd or not rows:
            fault = odd[0] if odd else "it has none"
            raise ValueError(f"needs two columns of numbers, intensity and frequency, but {fault}")
        titles = column_titles(head, 2)
        level = 1 if _frequency_in(titles[0]) and not _frequency_in(titles[1]) else 0
        intensity, frequency = titles[level], titles[1 - level]
        stated = _measure_in(intensity, " ".join(line.text for line in head).replace("_", " "))
        what = "its intensity measure (PGA, or such as SA(1.2))"
        im = _stated_or_given(what, "--im", stated, _measure(options.im))
        kinds = ", ".join(reversed(FREQUENCIES))
        if options.values not in (None, *FREQUENCIES):
            raise ValueError(f"--values is {options.values}; choose from {kinds}")
        what = f"what its values are ({kinds})"
        kind = _stated_or_given(what, "--values", _frequency_in(frequency), options.values)
        years = None
        if kind == "probability":
            years = _number_in(frequency, rf"(?i)({NUMBER})[\s-]*(?:y|yrs?|years?)\b")
            if years is None and re.search(r"(?i)annual|per y", frequency):
                years = 1.0
            what = "the time of its probabilities"
            years = _stated_or_given(what, "--years", years, options.years)
        given = spelling(options.unit) if options.unit else None
        stated = acceleration_unit_in(intensity) or given or "g"
        if (unit := _stated_or_given("its unit", "--unit", stated, given)) not in GRAVITIES:
            raise ValueError(f"the unit {options.unit} is not known. Use g, m/s2 or cm/s2")
        share = 0.01 if "%" in frequency or any("%" in row.text for row in rows) else 1.0
        points = [(row.values[level], share * row.values[1 - level], row.number) for row in rows]
        return _curve(im, points, kind, years, GRAVITIES[unit], f"Two columns, intensity in {unit}")


FORMATS: list[HazardFormat] = [OpenQuake(), TwoColumns()]
"""The first that detects a file reads it. The last takes any file."""


def read_hazard(data: bytes, path: Path, options: HazardOptions) -> Hazard:
    lines = next(iter(read_sheets(data, path, options.decimal)), [])
    with blaming(path):
        return next(each for each in FORMATS if each.detect(lines)).read(lines, options)


def _number_in(text: str, pattern: str) -> float | None:
    found = re.search(pattern, text)
    return float(found[1].replace(",", ".")) if found else None


def _frequency_in(title: str) -> str | None:
    return next((kind for kind, words in FREQUENCIES.items() if re.search(words, title)), None)


def _measure_in(title: str, notes: str) -> str | None:
    pattern = rf"(?i)\bPGA\b|\bP?SA\s*[(\[]\s*(?:T1?\s*=\s*)?({NUMBER})\s*s?\b"
    stated = None
    if named := re.search(pattern, f"{title} {notes}"):
        stated = _measure(f"SA({named[1].replace(',', '.')})" if named[1] else "PGA")
    other = re.search(r"(?i)\b(PGV|PGD|MMI)\b", title)
    return _measure(other[1]) if other else stated


def _measure(text: str | None) -> str | None:
    """The measure's stored name. SA(T1) is refused: a hazard curve has no building to give T1."""
    if text is None:
        return None
    with suppress(ValueError):
        if (measure := measure_named(text)).period_s is not None:
            return measure.name
    raise ValueError(f"its intensity measure is {text}; it must be PGA, or such as SA(1.2)")


def _stated_or_given(what: str, flag: str, stated: Value | None, given: Value | None) -> Value:
    """What the file states, or else what the user gave. If there are both, they must agree."""
    if stated is not None and given is not None and stated != given:
        raise ValueError(f"gives {stated}, but {flag} is {given}")
    value = given if stated is None else stated
    if value is None:
        raise ValueError(f"does not give {what}. Give it with {flag}")
    return value


def _curve(
    im: str,
    points: list[tuple[float, float, int]],
    kind: str,
    years: float | None,
    unit_g: float,
    origin: str,
) -> Hazard:
    """Each point is an intensity, a frequency of this `kind` and its line in the file. Rates of
    zero and infinity are left out, as the curve is interpolated on log axes."""
    if years is not None and not 0 < years < math.inf:
        raise ValueError(f"the time of its probabilities is {years:g} years; it must be positive")
    kept: list[tuple[float, float]] = []
    before, largest = (-1.0, math.inf), 1 if kind == "probability" else 1e300
    for level, value, line in sorted(set(points)):
        if not (0 <= level * unit_g <= 100 and 0 <= value <= largest):
            raise ValueError(
                f"line {line}: an intensity of {level:g} with a {kind} of {value:g} is impossible"
            )
        if kind == "probability":
            rate = math.inf if value == 1 else -math.log1p(-value) / (years or 1)
        else:
            rate = value if kind == "rate" else 1 / value if value else math.inf
        if rate > before[1] or (level == before[0] and rate != before[1]):
            raise ValueError(
                f"line {line}: the rate of exceedance must fall as the intensity rises"
            )
        if level * unit_g > 1e-12 and level != before[0] and 0 < rate < math.inf:
            kept.append((level * unit_g, rate))
        before = (level, rate)
    if len(kept) < 2:
        raise ValueError("has fewer than two points with a finite rate above zero")
    read_as = f"{kind} in {years:g} years" if years else kind
    intensities_g, rates = map(list, zip(*kept, strict=True))
    return Hazard(im, intensities_g, rates, f"{origin}, values read as {read_as}")

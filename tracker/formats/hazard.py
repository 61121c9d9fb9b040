"""Reads hazard curves: OpenQuake's CSV, and two columns of intensity and frequency."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from tracker.errors import InputError
from tracker.formats.grid import Line, read_sheets
from tracker.formats.layout import column_titles, data_rows
from tracker.formats.units import GRAVITIES, acceleration_unit_in, spelling
from tracker.structures.intensity import measure_named

Value = TypeVar("Value")
KINDS = ("rate", "probability", "return-period")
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


def read_hazard(data: bytes, path: Path, options: HazardOptions) -> Hazard:
    lines = next(filter(None, read_sheets(data, path, options.decimal).values()), [])
    try:
        header = next(
            (line for line in lines if any(c.lower().startswith("poe-") for c in line.cells)), None
        )
        return (
            _two_columns(lines, options) if header is None else _openquake(lines, header, options)
        )
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from None


def _openquake(lines: list[Line], header: Line, options: HazardOptions) -> Hazard:
    notes = " ".join(line.text for line in lines if line.number < header.number)
    sites = [
        line for line in lines if line.number > header.number and not line.text.startswith("#")
    ]
    if len(sites) != 1 and not 1 <= (options.site or 0) <= len(sites):
        raise ValueError(f"has {len(sites)} sites. Choose one with --site, counting from 1")
    if len(sites) == 1 and options.site not in (None, 1):
        raise ValueError(f"has one site, so --site {options.site} is not one of them")
    site = sites[(options.site or 1) - 1]
    points = []
    for index, title in enumerate(header.cells):
        if title.lower().startswith("poe-"):
            value = site.numbers[index] if index < len(site.numbers) else None
            if value is None or not re.fullmatch(NUMBER, title[4:]):
                raise ValueError(f"line {site.number}: {title} has no number")
            points.append((float(title[4:].replace(",", ".")), value, site.number))
    years = re.search(rf"(?i)investigation_time\W+({NUMBER})", notes)
    stated = re.search(r"(?i)\bimt\W+(\w+(?:\([^)]*\))?)", notes)
    im = _agreed(
        "its intensity measure",
        "--im",
        _measure(stated[1]) if stated else None,
        _measure(options.im),
    )
    time = _agreed(
        "its investigation time",
        "--years",
        float(years[1].replace(",", ".")) if years else None,
        options.years,
    )
    place = ", ".join(
        f"{t.lower()} {v}"
        for t, v in zip(header.cells, site.cells, strict=False)
        if t.lower() in ("lon", "lat")
    )
    return _curve(im, points, "probability", time, 1.0, f"OpenQuake, {place}")


def _two_columns(lines: list[Line], options: HazardOptions) -> Hazard:
    head, rows = data_rows(lines)
    if not rows or any(len(row.values) != 2 for row in rows):
        odd = next(
            (f"line {row.number} has {len(row.values)}" for row in rows if len(row.values) != 2),
            "it has none",
        )
        raise ValueError(f"needs two columns of numbers, intensity and frequency, but {odd}")
    titles = column_titles(head, 2)
    level = 1 if _kind_in(titles[0]) and not _kind_in(titles[1]) else 0
    notes = " ".join(line.text for line in head).replace("_", " ")
    named = re.search(
        rf"(?i)\bPGA\b|\bP?SA\s*[(\[]\s*(?:T1?\s*=\s*)?({NUMBER})\s*s?\b",
        f"{titles[level]} {notes}",
    )
    stated = (
        None
        if named is None
        else _measure(f"SA({named[1].replace(',', '.')})" if named[1] else "PGA")
    )
    if other := re.search(r"(?i)\b(PGV|PGD|MMI)\b", titles[level]):
        stated = _measure(other[1])
    im = _agreed(
        "its intensity measure (PGA, or such as SA(1.2))", "--im", stated, _measure(options.im)
    )
    if options.values not in (None, *KINDS):
        raise ValueError(f"--values is {options.values}; choose from {', '.join(KINDS)}")
    kind = _agreed(
        f"what its values are ({', '.join(KINDS)})",
        "--values",
        _kind_in(titles[1 - level]),
        options.values,
    )
    time = None
    if kind == "probability":
        found = re.search(rf"(?i)({NUMBER})[\s-]*(?:y|yrs?|years?)\b", titles[1 - level])
        annual = 1.0 if re.search(r"(?i)annual|per y", titles[1 - level]) else None
        time = _agreed(
            "the time of its probabilities",
            "--years",
            float(found[1].replace(",", ".")) if found else annual,
            options.years,
        )
    given = spelling(options.unit) if options.unit else None
    unit = _agreed("its unit", "--unit", acceleration_unit_in(titles[level]) or given or "g", given)
    if unit not in GRAVITIES:
        raise ValueError(f"the unit {options.unit} is not known. Use g, m/s2 or cm/s2")
    share = 0.01 if "%" in titles[1 - level] or any("%" in row.text for row in rows) else 1.0
    points = [(row.values[level], share * row.values[1 - level], row.number) for row in rows]
    return _curve(im, points, kind, time, GRAVITIES[unit], f"Two columns, intensity in {unit}")


def _kind_in(title: str) -> str | None:
    words = {
        "return-period": r"return|\b(rp|tr)\b",
        "probability": r"prob|\b(a?poe|aep)\b",
        "rate": r"rate|freq|lambda|λ|\b(maf|mafe|afe)\b|1/y",
    }
    return next(
        (kind for kind, pattern in words.items() if re.search(pattern, title, re.IGNORECASE)), None
    )


def _measure(text: str | None) -> str | None:
    """The measure's stored name. SA(T1) is refused: a hazard curve has no building to give T1."""
    if text is None:
        return None
    with suppress(ValueError):
        if (measure := measure_named(text)).period_s is not None:
            return measure.name
    raise ValueError(f"its intensity measure is {text}; it must be PGA, or such as SA(1.2)")


def _agreed(what: str, flag: str, stated: Value | None, given: Value | None) -> Value:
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
    """A probability of 1 is an infinite rate and one of 0 is none. Neither has a place on log axes."""
    if years is not None and not 0 < years < math.inf:
        raise ValueError(f"the time of its probabilities is {years:g} years; it must be positive")
    kept: list[tuple[float, float]] = []
    before = (-1.0, math.inf)
    for level, value, line in sorted(set(points)):
        if not (
            0 <= level * unit_g <= 100 and 0 <= value <= (1 if kind == "probability" else 1e300)
        ):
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
    return Hazard(
        im,
        [level for level, _ in kept],
        [rate for _, rate in kept],
        f"{origin}, values read as {read_as}",
    )

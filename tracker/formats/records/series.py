"""Tells which columns of a table are time and which acceleration."""

import re
from dataclasses import replace

import numpy as np

from tracker.formats.grid import Line
from tracker.formats.records.channel import Channel
from tracker.formats.records.notes import declared_unit, is_multiplied
from tracker.formats.records.words import (
    ACCELERATION,
    DISPLACEMENT,
    TIME,
    VELOCITY,
    compass,
    other_quantity,
)
from tracker.formats.table import Column, Role, Table
from tracker.formats.units import GRAVITIES, METRES, Unit, acceleration_unit_in, parse_unit
from tracker.probability.streams import Array
from tracker.structures.spectra import STANDARD_GRAVITY_M_S2

UNNUMBERED = r"\b(vel|veloc|velocity|disp|displ|displacement)\b"
"""Columns of these names have no number for --channel. Scripts rely on the numbers of the rest."""
LONG_OR_SHORT_TIMES = r"\b(min|minutes?|h|hours?|days?|us|μs|ns|(milli|micro|nano)\w*)\b"
SPECTRUM_AXES = r"^(periods?|periodo|periode|freq\w*|frecuencia)\b|周期"
MOST_COMPARED = 9
UNIT_RATIOS = np.array(
    [g * STANDARD_GRAVITY_M_S2 / m for g in GRAVITIES.values() for m in METRES.values()]
)
"""What a change of units can put between an acceleration and its integral."""


def is_rising(values: Array) -> bool:
    with np.errstate(all="ignore"):
        return len(values) > 2 and bool(np.mean(np.diff(values) > 0) > 0.9)


def _counts(column: Column) -> bool:
    """Whole numbers that rise number the rows, unless they are said to be milliseconds."""
    is_whole = bool((column.values == column.values.round()).all()) and is_rising(column.values)
    return is_whole and not (column.unit and column.unit.name == "ms")


CLOCK = Role(
    "time", ("time",), TIME, fits=lambda each: is_rising(each.values) and not _counts(each)
)
SHAKING = Role(
    "acceleration",
    ("acceleration",),
    ACCELERATION,
    f"{VELOCITY}|{DISPLACEMENT}",
    fits=lambda each: not is_rising(each.values),
)


def is_titled(table: Table) -> bool:
    """Whether the words above are the names of columns, and not a remark of as many words."""
    return sum(SHAKING.evidence(c) > 0 or bool(compass(c.title)) for c in table.columns) > 1 or any(
        CLOCK.evidence(each) > 0 for each in table.columns
    )


def channels_of(table: Table, whole: Channel) -> list[Channel]:
    """A channel for each column that has a number. `whole` has what holds for all of them."""
    columns = [_with_unit(each, table.notes) for each in table.columns]
    rising = [each for each in columns if is_rising(each.values)] if len(columns) > 1 else []
    clocks = table.likeliest(CLOCK, rising) or [c for c in rising if CLOCK.evidence(c) == 0]
    first = next((each for each in rising if re.match(r"(?i)(time|t)\b", each.title)), None)
    first = first or next(iter(rising), None)
    if first and first.is_named(SPECTRUM_AXES):
        raise ValueError(f"holds a spectrum, not acceleration in time: see {first}")
    series = [each for each in columns if each is not first]
    if all(each.is_named(UNNUMBERED) for each in series):
        raise ValueError(_fault(series[-1]))
    # Beside a column that is known to be acceleration, one that is not known is something else.
    known = [compass(each.title) for each in series if SHAKING.evidence(each) > 0]
    channels = []
    for column in [each for each in series if not each.is_named(UNNUMBERED)]:
        fault, step_s = _fault(column), whole.dt_s
        if clocks and not fault:
            try:
                step_s = _clock_step_s(_clock_of(column, clocks, columns), table.rows) or step_s
            except ValueError as error:
                fault = str(error)
        is_unknown = SHAKING.evidence(column) == 0
        if is_unknown and not fault:
            fault = _integral_fault(column, series, step_s)
        if not fault and len(series) > 1 and (column.values == column.values[0]).all():
            fault = f"{column} is constant, so it is not an acceleration"
        # Only a column of another direction can be the companion of one that is known.
        is_companion = compass(column.title) and all(known)
        channel = replace(
            whole,
            values=column.values.tolist(),
            dt_s=step_s,
            unit=column.unit.name if column.unit else None,
            description=column.title,
            name=column.title if len(series) > 1 or not whole.name else whole.name,
            fault=fault,
            is_doubtful=bool(known) and is_unknown and not is_companion,
        )
        channels.append(channel)
    return channels


def _with_unit(column: Column, notes: str) -> Column:
    """A record's titles may hold more than a unit, as `Acc (g, north)` does, or a factor."""
    unit, title = column.unit, column.title
    if is_rising(column.values):
        return column
    if is_multiplied(title) and (acceleration_unit_in(title) or (unit and unit.size)):
        return replace(column, unit=parse_unit(title))
    if unit and unit.quantity in ("acceleration", "velocity", "length"):
        return column
    if unit and unit.quantity == "drift":
        # A bare percentage does not say of what.
        return replace(column, unit=Unit(unit.name))
    words = re.split(r"[\s,;:=]+", unit.name) if unit else []
    left = [word for word in words if not (compass(word) or re.fullmatch("(?i)units?", word))]
    if not left:
        named = acceleration_unit_in(title)
        return replace(column, unit=parse_unit(named) if named else None)
    unit = parse_unit(" ".join(left))
    is_remark = not unit.quantity and unit.name.isalpha() and declared_unit(notes)
    return replace(column, unit=None if is_remark else unit)


def _fault(column: Column) -> str:
    """Why it is not an acceleration, if it is not."""
    if SHAKING.evidence(column) >= 0:
        return ""
    if is_rising(column.values):
        kind = "numbers the rows" if _counts(column) else "only rises, as time does"
        return f"{column} {kind}, so it is not an acceleration"
    quantity = column.unit.quantity if column.unit else None
    kind = other_quantity(column.title) or str(quantity).replace("length", "displacement")
    return f"{column} holds {kind}, not acceleration"


def _integral_fault(column: Column, series: list[Column], step_s: float | None) -> str:
    """Whatever its name, a column whose rate of change is another column is not acceleration."""
    if not step_s or len(series) > MOST_COMPARED or len(column.values) < 20:
        return ""
    for other in series:
        if other is column or is_rising(other.values):
            continue
        values = other.values
        with np.errstate(all="ignore"):
            for order, rate in ((1, (values[1:] + values[:-1]) / 2), (2, values[1:-1])):
                change = np.diff(column.values, order) / step_s**order
                slope = change @ rate / (rate @ rate)
                is_alike = slope * np.sqrt((rate @ rate) / (change @ change)) > 0.95
                if is_alike and (np.abs(slope / UNIT_RATIOS - 1) < 0.15).any():
                    return f"{column} is an integral of {other}, so it is not an acceleration"
    return ""


def _clock_of(column: Column, clocks: list[Column], columns: list[Column]) -> Column:
    """Records side by side may each have their own times, all to their left or all to their right."""
    before = [each for each in clocks if each.number < column.number]
    after = [each for each in clocks if each.number > column.number]
    return (after or before[::-1])[0] if clocks[-1] is columns[-1] else (before[::-1] or after)[0]


def _clock_step_s(clock: Column, rows: list[Line]) -> float | None:
    """None where the unit of time is not understood, so that --dt is asked for."""
    step = even_step(clock.values, rows)
    if clock.unit:
        return step * clock.unit.size if clock.unit.size else None
    if clock.is_named(LONG_OR_SHORT_TIMES):
        return None
    return step / 1000 if clock.is_named(r"\bms\b") else step


def even_step(times: Array, rows: list[Line]) -> float:
    """Times may be rounded, but none may be missing."""
    with np.errstate(all="ignore"):
        step = float(f"{(times[-1] - times[0]) / (len(times) - 1):.6g}")
        gaps = np.abs(np.diff(times) - step)
        drifted = np.abs(times - times[0] - step * np.arange(len(times))).max() > step
    if drifted or not (gaps < 0.3 * step).all():
        worst = rows[int(np.argmax(np.nan_to_num(gaps, nan=np.inf))) + 1]
        raise ValueError(
            f"line {worst.number}: the times are not evenly spaced. Resample the record first"
        )
    return step

"""Tells an accelerogram's format from its content, and converts it to g."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tracker.errors import InputError
from tracker.formats.grid import is_workbook, read_lines, read_sheets
from tracker.formats.records.agencies import read_csmip, read_esm, read_knet, read_peer, read_smc
from tracker.formats.records.channel import (
    FEWEST_POINTS,
    MOST_POINTS,
    Channel,
    RecordError,
)
from tracker.formats.records.columns import read_columns
from tracker.formats.text import decode
from tracker.formats.units import GRAVITIES, spelling
from tracker.structures.motion import Motion

STRONGEST_G = 20.0


@dataclass(frozen=True)
class Accelerogram:
    motion: Motion
    format: str
    description: str
    channels: int


def read_accelerogram(
    data: bytes,
    path: Path,
    *,
    unit: str | None = None,
    dt_s: float | None = None,
    channel: int = 1,
    decimal: str | None = None,
) -> Accelerogram:
    """The format is told from the content. `unit` and `dt_s` give what the file does not, and may
    not contradict what it does. `channel` counts from 1."""
    try:
        name, channels = _channels(data, path, decimal)
        if not 1 <= channel <= len(channels):
            raise RecordError(
                f"has {len(channels)} channel(s), so --channel {channel} is not one of them"
            )
        chosen = channels[channel - 1]
        return Accelerogram(
            _motion(chosen, unit, dt_s), name, chosen.description[:200], len(channels)
        )
    except ValueError as error:
        raise InputError(f"{path}: {error}.") from None


def _channels(data: bytes, path: Path, decimal: str | None) -> tuple[str, list[Channel]]:
    if is_workbook(data):
        sheets = [lines for lines in read_sheets(data, path, decimal).values() if lines]
        return "columns", [each for lines in sheets for each in read_columns(lines)]
    text = decode(data, path)
    readers: list[tuple[str, str, Callable[[str], list[Channel]]]] = [
        ("CSMIP V2", r"points of (accel|veloc|displ) data equally spaced", read_csmip),
        ("ESM", r"^\s*SAMPLING_INTERVAL_S\s*:", read_esm),
        ("K-NET", r"^\s*Scale Factor\s", read_knet),
        (
            "SMC",
            r"\A\s*\d (\w+ ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE|FOURIER|UNKNOWN)",
            read_smc,
        ),
        ("PEER AT2", r"\bNPTS\b.*\bDT\b|\bNPTS\b.*\n.*\bDT\b", read_peer),
    ]
    for name, mark, reader in readers:
        if re.search(mark, text[:20_000], re.IGNORECASE | re.MULTILINE):
            return name, reader(text)
    return "columns", read_columns(read_lines(text, path, decimal))


def _motion(channel: Channel, unit: str | None, dt_s: float | None) -> Motion:
    found = len(channel.values)
    if channel.points is not None and found != channel.points:
        state = "is truncated: it has" if found < channel.points else "has"
        raise RecordError(f"{state} {found} values, and its header says {channel.points}")
    if not FEWEST_POINTS <= found <= MOST_POINTS:
        raise RecordError(f"has {found} values; a record has {FEWEST_POINTS} to {MOST_POINTS:,}")
    if not (channel.unit or unit):
        raise RecordError(
            "does not give its unit. Give it with --unit: g, m/s2, cm/s2, mm/s2, in/s2 or ft/s2"
        )
    factors = [_gravities(each) for each in (channel.unit, unit) if each]
    if len(set(factors)) > 1:
        raise RecordError(f"is in {channel.unit}, but --unit is {unit}")
    step_s = dt_s if channel.dt_s is None else channel.dt_s
    if step_s is None:
        raise RecordError("does not give its time step. Give it with --dt, in seconds")
    if dt_s is not None and not math.isclose(step_s, dt_s, rel_tol=1e-3):
        raise RecordError(f"has a time step of {step_s:g} s, but --dt is {dt_s:g}")
    if not 1e-5 <= step_s <= 1:
        raise RecordError(f"has a time step of {step_s:g} s; a record's is between 0.00001 and 1 s")
    motion = Motion(step_s, np.array(channel.values) * factors[0])
    if not np.isfinite(motion.acceleration_g).all():
        raise RecordError(
            f"value {np.argmin(np.isfinite(motion.acceleration_g)) + 1} is not a finite number"
        )
    if not 1e-12 < motion.pga_g <= STRONGEST_G:
        raise RecordError(
            f"has a peak of {motion.pga_g:g} g, which no ground motion has. Check its unit"
        )
    return motion


def _gravities(unit: str) -> float:
    name = spelling(unit)
    if name in GRAVITIES:
        return GRAVITIES[name]
    if re.fullmatch(r"[cm]?m(/s)?|in(/s)?|ft(/s)?", name):
        kind = "velocity" if name.endswith("/s") else "displacement"
        raise RecordError(f"{unit} is a unit of {kind}, not of acceleration")
    raise RecordError(f"the unit {unit} is not known. Use g, m/s2, cm/s2, mm/s2, in/s2 or ft/s2")

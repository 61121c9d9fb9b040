"""Converts a channel to g, if it is whole and could be a ground motion."""

import math
import re

import numpy as np

from tracker.formats.records.channel import FEWEST_POINTS, MOST_POINTS, Channel
from tracker.formats.units import parse_unit
from tracker.structures.motion import Motion

STRONGEST_G = 20.0
UNHEARD_OF_G = 5.0
"""Above any peak yet recorded, which is about 4 g."""
RARE_G, FAINT_G = 2.0, 0.002
UNITS = "g, m/s2, cm/s2, mm/s2, in/s2, ft/s2, %g or mg"


def checked_motion(channel: Channel, unit: str | None, dt_s: float | None) -> Motion:
    """`unit` and `dt_s` are the user's."""
    found = len(channel.values)
    if channel.points is not None and found != channel.points:
        state = "is truncated: it has" if found < channel.points else "has"
        raise ValueError(f"{state} {found} values, and its header says {channel.points}")
    if not FEWEST_POINTS <= found <= MOST_POINTS:
        raise ValueError(f"has {found} values; a record has {FEWEST_POINTS} to {MOST_POINTS:,}")
    size_g = _size_g(channel.unit, unit)
    motion = Motion(_step_s(channel.dt_s, dt_s), np.array(channel.values) * size_g)
    if not (finite := np.isfinite(motion.acceleration_g)).all():
        raise ValueError(f"value {np.argmin(finite) + 1} is not a finite number")
    peak = f"has a peak of {motion.pga_g:g} g"
    if not 1e-12 < motion.pga_g <= STRONGEST_G:
        raise ValueError(f"{peak}, which no ground motion has. Check its unit")
    if motion.pga_g > UNHEARD_OF_G and not unit:
        raise ValueError(
            f"{peak}, more than any earthquake has given. If its unit is right, confirm it with "
            f"--unit {channel.unit}"
        )
    return motion


def doubts(motion: Motion, unit: str | None) -> list[str]:
    """What is possible but unlikely. Faint records are common, so only a user's `unit` is doubted."""
    found, values = [], motion.acceleration_g
    if motion.pga_g > RARE_G:
        found.append(f"has a peak of {motion.pga_g:.3g} g, which is very rare. Check its unit")
    if unit and motion.pga_g < FAINT_G:
        found.append(f"has a peak of only {motion.pga_g:.3g} g. Check that it is in {unit}")
    if abs(values.mean()) > values.std():
        found.append(
            f"swings about {values.mean():.3g} g, not about zero. Check that it is a corrected "
            "acceleration"
        )
    return found


def _size_g(stated: str | None, given: str | None) -> float:
    """A stated unit that is not understood is settled by --unit, and by nothing else."""
    if stated and re.search(r"(?i)\b(counts?|cnts|volts?|m?v)\b", stated):
        raise ValueError(
            f"is in {stated}, as the instrument gave it. Remove the instrument's response and "
            "correct the baseline first"
        )
    own, asked = _known_size_g(stated), _known_size_g(given)
    if given and asked is None:
        raise ValueError(f"the unit {given} is not known. Use {UNITS}")
    if own and asked and own != asked:
        raise ValueError(f"is in {stated}, but --unit is {given}")
    if size := own or asked:
        return size
    state = f"gives its unit as {stated!r}, which is not known" if stated else ""
    raise ValueError(f"{state or 'does not give its unit'}. Give it with --unit: {UNITS}")


def _known_size_g(name: str | None) -> float | None:
    unit = parse_unit(name or "")
    if unit.quantity in ("velocity", "length"):
        kind = unit.quantity.replace("length", "displacement")
        raise ValueError(f"{name} is a unit of {kind}, not of acceleration")
    return unit.size if unit.quantity == "acceleration" else None


def _step_s(stated_s: float | None, given_s: float | None) -> float:
    step_s = given_s if stated_s is None else stated_s
    if step_s is None:
        raise ValueError("does not give its time step. Give it with --dt, in seconds")
    if given_s is not None and not math.isclose(step_s, given_s, rel_tol=1e-3):
        raise ValueError(f"has a time step of {step_s:g} s, but --dt is {given_s:g}")
    if not 1e-5 <= step_s <= 1:
        raise ValueError(f"has a time step of {step_s:g} s; a record's is between 0.00001 and 1 s")
    return step_s

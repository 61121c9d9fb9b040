"""Lateral load patterns. Floors run from the first up to the roof."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from tracker.structures.spectra import gb50011_shape

SRSS_MASS_RATIO = 0.9


@dataclass(frozen=True)
class SwayMode:
    """A mode of vibration. `shape` is the participation factor times the floors' movement,
    which has one sign and one size however the eigenvector was scaled."""

    period_s: float
    mass_ratio: float
    shape: tuple[float, ...]


def force_shares(
    pattern: str,
    masses_t: Sequence[float],
    levels_m: Sequence[float],
    modes: Sequence[SwayMode],
    corner_period_s: float,
) -> list[float]:
    """Each floor's share of the base shear."""
    if pattern == "uniform":
        forces = list(masses_t)
    elif pattern == "triangular":
        forces = [mass * level for mass, level in zip(masses_t, levels_m, strict=True)]
    elif pattern == "first-mode":
        # In space, the first mode can be across the load, or a twist.
        forces = _inertia(masses_t, max(modes, key=lambda mode: mode.mass_ratio))
    elif pattern == "srss":
        forces = _srss_forces(masses_t, modes, corner_period_s)
    else:
        raise ValueError(f"unknown load pattern {pattern!r}")
    return _as_shares(forces)


def combined_shares(
    masses_t: Sequence[float], modes: Sequence[SwayMode], accelerations: Sequence[float]
) -> list[float]:
    """Each floor's share of F = sum of Gamma_n M phi_n a_n, given an acceleration a_n by mode."""
    parts = [(_inertia(masses_t, mode), a) for mode, a in zip(modes, accelerations, strict=False)]
    return _as_shares([math.fsum(a * s[floor] for s, a in parts) for floor in range(len(masses_t))])


def _as_shares(forces: Sequence[float]) -> list[float]:
    total = math.fsum(forces)
    return [force / total for force in forces]


def _inertia(masses_t: Sequence[float], mode: SwayMode) -> list[float]:
    return [mass * shape for mass, shape in zip(masses_t, mode.shape, strict=True)]


def _srss_forces(
    masses_t: Sequence[float], modes: Sequence[SwayMode], corner_period_s: float
) -> list[float]:
    """Floor forces that give the SRSS storey shears of enough modes to hold 90% of the mass."""
    squares = [0.0] * len(masses_t)
    included = 0.0
    for mode in modes:
        ordinate = gb50011_shape(mode.period_s, corner_period_s)
        forces = _inertia(masses_t, mode)
        for storey in range(len(forces)):
            squares[storey] += (ordinate * math.fsum(forces[storey:])) ** 2
        included += mode.mass_ratio
        if included >= SRSS_MASS_RATIO:
            break
    shears = [math.sqrt(square) for square in squares]
    return [below - above for below, above in zip(shears, [*shears[1:], 0.0], strict=True)]

"""The annual rate of reaching a limit state: a fragility integrated over a hazard curve."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tracker.probability.streams import Array

GRID_POINTS = 4001
EXTRAPOLATED_DECADES = 2


@dataclass(frozen=True)
class Risk:
    """`missed_below` and `missed_above` estimate what the curve's range cuts off, as annual rates."""

    annual_rate: float
    missed_below: float
    missed_above: float


def integrate_risk(fragility: Callable[[Array], Array], intensities: Array, rates: Array) -> Risk:
    """The hazard is straight between its points on log-log axes. Shaking beyond its last point
    counts with the fragility there, and shaking below its first does not count. What that leaves
    out is estimated by continuing the curve's first and last slopes."""
    x, y = np.log(intensities), np.log(rates)
    reach = EXTRAPOLATED_DECADES * np.log(10)
    first, last = (y[1] - y[0]) / (x[1] - x[0]), (y[-1] - y[-2]) / (x[-1] - x[-2])
    inside = _integral(fragility, x, y)
    at_top = float(fragility(intensities[-1:])[0] * rates[-1])
    below = _integral(fragility, x[0] + np.array([-reach, 0]), y[0] + np.array([-reach * first, 0]))
    beyond_x, beyond_y = x[-1] + np.array([0, reach]), y[-1] + np.array([0, reach * last])
    above = _integral(fragility, beyond_x, beyond_y) + float(
        fragility(np.exp(beyond_x))[-1] * np.exp(beyond_y[-1])
    )
    return Risk(inside + at_top, below, max(above - at_top, 0.0))


def _integral(fragility: Callable[[Array], Array], x: Array, y: Array) -> float:
    grid = np.union1d(np.linspace(x[0], x[-1], GRID_POINTS), x)
    rates = np.exp(np.minimum(np.interp(grid, x, y), 700))
    return float((fragility(np.exp((grid[1:] + grid[:-1]) / 2)) * -np.diff(rates)).sum())

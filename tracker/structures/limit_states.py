"""Limit states on a curve of base shear against drift, interpolated between its steps."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Status = Literal["reached", "curve-end", "not-reached"]
ASCE_SECANT_SHARE = 0.6


@dataclass(frozen=True)
class LimitPoint:
    """Where a criterion is met. With `curve-end`, the curve stopped before that was certain."""

    status: Status
    drift_pct: float | None = None
    base_shear_kn: float | None = None


NOT_REACHED = LimitPoint("not-reached")


@dataclass(frozen=True)
class Curve:
    """A pushover curve that starts at the origin and rises."""

    drift_pct: NDArray[np.float64]
    base_shear_kn: NDArray[np.float64]

    def at_drift(self, drift_pct: float) -> LimitPoint:
        """The shear where the drift first reaches the value."""
        shear = first_crossing(self.drift_pct, self.base_shear_kn, drift_pct)
        return NOT_REACHED if shear is None else LimitPoint("reached", drift_pct, shear)

    def at_size(self, values: NDArray[np.float64], size: float) -> LimitPoint:
        """Where a quantity with a value at each step first reaches this size, in either sense."""
        steps = np.arange(len(values), dtype=float)
        crossings = [first_crossing(sense * values, steps, size) for sense in (1, -1)]
        step = min((each for each in crossings if each is not None), default=None)
        if step is None:
            return self.end()
        along = (self.drift_pct, self.base_shear_kn)
        return LimitPoint("reached", *(float(np.interp(step, steps, each)) for each in along))

    def end(self) -> LimitPoint:
        return LimitPoint("curve-end", float(self.drift_pct[-1]), float(self.base_shear_kn[-1]))

    def peak(self) -> LimitPoint:
        top = self._peak_step
        return self._peak_dependent(float(self.drift_pct[top]), float(self.base_shear_kn[top]))

    def fall(self, share: float) -> LimitPoint:
        """The first point after the peak where the shear has lost this share of it."""
        top = self._peak_step
        target = (1 - share) * float(self.base_shear_kn[top])
        drift = first_crossing(-self.base_shear_kn[top:], self.drift_pct[top:], -target)
        return self.end() if drift is None else LimitPoint("reached", drift, target)

    def park_yield(self) -> LimitPoint:
        """The yield point of Park (1988): elastic-plastic, of the same peak and area up to it."""
        peak_drift, peak_shear, area = self._peak_and_area
        return self._peak_dependent(2 * (peak_drift - area / peak_shear), peak_shear)

    def asce_yield(self) -> LimitPoint:
        """The knee of the ASCE 41 bilinear curve: its first leg passes through the curve at 60%
        of the knee's shear, its second ends at the peak, and the areas up to the peak are equal.

        The difference in area is linear between the curve's steps, so its first zero is exact.
        The knee's shear may not exceed the peak's; if the areas need more, it is the peak's.
        """
        peak_drift, peak_shear, area = self._peak_and_area
        highest = ASCE_SECANT_SHARE * peak_shear
        below = int(np.argmax(self.base_shear_kn >= highest))
        last = first_crossing(self.base_shear_kn, self.drift_pct, highest)
        knee_shear = np.append(self.base_shear_kn[:below], highest) / ASCE_SECANT_SHARE
        knee_drift = np.append(self.drift_pct[:below], last or 0.0) / ASCE_SECANT_SHARE
        bilinear = (knee_shear * peak_drift + peak_shear * (peak_drift - knee_drift)) / 2
        if bilinear[0] >= area * (1 - 1e-9):
            # Straight or stiffening up to the peak: nothing yields before it.
            return self._peak_dependent(peak_drift, peak_shear)
        drift = first_crossing(bilinear, knee_drift, area)
        shear = first_crossing(bilinear, knee_shear, area)
        if drift is None or shear is None:
            drift, shear = float(knee_drift[-1]), peak_shear
        return self._peak_dependent(drift, shear)

    @property
    def _peak_step(self) -> int:
        return int(np.argmax(self.base_shear_kn))

    @property
    def _peak_and_area(self) -> tuple[float, float, float]:
        """The peak's drift and shear, and the area under the curve up to it."""
        rise = slice(self._peak_step + 1)
        drift, shear = self.drift_pct[rise], self.base_shear_kn[rise]
        return float(drift[-1]), float(shear[-1]), float(np.trapezoid(shear, drift))

    def _peak_dependent(self, drift_pct: float, base_shear_kn: float) -> LimitPoint:
        """Marks a point that depends on the peak as uncertain if the curve is still rising."""
        still_rising = self._peak_step == len(self.base_shear_kn) - 1
        return LimitPoint("curve-end" if still_rising else "reached", drift_pct, base_shear_kn)


def first_crossing(
    rising: NDArray[np.float64], other: NDArray[np.float64], level: float
) -> float | None:
    """The value of `other` where `rising` first reaches the level, or None if it never does."""
    after = int(np.argmax(rising >= level))
    if rising[after] < level:
        return None
    if after == 0:
        return float(other[0])
    share = (level - rising[after - 1]) / (rising[after] - rising[after - 1])
    return float(other[after - 1] + share * (other[after] - other[after - 1]))

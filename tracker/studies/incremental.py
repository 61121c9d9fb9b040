"""Incremental dynamic analysis of one model under one record."""

import math
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass

from tracker.hashing import rounded
from tracker.studies.histories import Peak


@dataclass(frozen=True)
class Capacity:
    """The intensity at which a threshold is first reached, or as a `lower_bound`, the highest
    at which it is known not to be. None if no history says either."""

    intensity_g: float | None
    lower_bound: bool
    label: str | None

    def is_reached_at(self, intensity_g: float) -> float:
        """1 or 0; NaN if that is not known."""
        if self.intensity_g is None or (self.lower_bound and intensity_g > self.intensity_g):
            return math.nan
        return float(not self.lower_bound and intensity_g >= self.intensity_g)


def incremental(
    levels_g: Sequence[float], thresholds_pct: Mapping[str, float], refinements: int
) -> Generator[list[float], list[Peak], dict[str, Capacity]]:
    """Climbs until the last threshold is passed, then bisects below each first crossing. A history
    that fails short of a threshold is passed over; it is never taken as a collapse."""
    peaks: dict[float, Peak] = {}
    for level in levels_g:
        [peaks[level]] = yield [level]
        if peaks[level].margin(max(thresholds_pct.values())) <= 0:
            break
    for _ in range(refinements):
        brackets = [_bracket(peaks, threshold) for threshold in thresholds_pct.values()]
        middles = sorted({rounded((low + high) / 2) for low, high in brackets if high} - set(peaks))
        if middles:
            peaks |= dict(zip(middles, (yield middles), strict=True))
    return {name: _capacity(peaks, threshold) for name, threshold in thresholds_pct.items()}


def _bracket(peaks: Mapping[float, Peak], threshold_pct: float) -> tuple[float, float | None]:
    margins = {level: peak.margin(threshold_pct) for level, peak in peaks.items()}
    high = min((level for level, margin in margins.items() if margin <= 0), default=None)
    safe = (level for level, margin in margins.items() if margin > 0 and level < (high or math.inf))
    return max(safe, default=0.0), high


def _capacity(peaks: Mapping[float, Peak], threshold_pct: float) -> Capacity:
    low, high = _bracket(peaks, threshold_pct)
    if high is None:
        return Capacity(low or None, True, peaks[low].label if low else None)
    below_pct = peaks[low].drift_pct if low else 0.0
    share = (threshold_pct - below_pct) / (peaks[high].drift_pct - below_pct)
    return Capacity(low + share * (high - low), False, peaks[high].label)

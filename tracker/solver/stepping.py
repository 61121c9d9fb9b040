"""How far the next pushover step goes, and when the pushover is over.

Steps are measured in storey drift. They grow with the drift, and shrink wherever a limit state
is read from the curve: at a damage event, over the peak, and at the fall in resistance.
"""

from collections.abc import Mapping, Sequence
from typing import Any

# Each is a multiple of the study's `step_pct`, or a share of the drift so far at the default step.
DEFAULT_STEP_PCT = 0.1
FIRST_STEP = 0.05
GROWTH, PEAK_GROWTH, EVENT_GROWTH = 0.15, 0.02, 0.02
# Within this share of the highest shear so far, the step follows the tangent stiffness over the
# secant: it is `PEAK_GROWTH` of the drift where the curve is flat.
NEAR_PEAK = 0.99
GROWTH_PER_STIFFNESS = 0.15
LOSS_PER_STEP = 0.01
LOST_RESISTANCE = 0.2

Point = Sequence[float]
"""Largest storey drift (%), roof displacement (m), base shear (kN)."""


def next_step_pct(curve: Sequence[Point], event_in_pct: float, options: Mapping[str, Any]) -> float:
    largest: float = options["step_pct"]
    if len(curve) < 2:
        return FIRST_STEP * largest
    (drift_before, _, shear_before), (drift, _, shear) = curve[-2:]
    reach = drift * largest / DEFAULT_STEP_PCT
    step = min(largest, GROWTH * reach, max(0.7 * event_in_pct, EVENT_GROWTH * reach))
    peak = max(point[2] for point in curve)
    slope = (shear - shear_before) / max(drift - drift_before, 1e-12)
    if shear > NEAR_PEAK * peak:
        step = min(step, max(GROWTH_PER_STIFFNESS * slope * drift / peak, PEAK_GROWTH) * reach)
    above_fall = shear - (1 - options["fall"]) * peak
    if slope < 0:
        step = min(step, LOSS_PER_STEP * peak / -slope * largest / DEFAULT_STEP_PCT)
    if slope < 0 < above_fall:
        step = min(step, max(0.7 * above_fall / -slope, EVENT_GROWTH * reach))
    return max(step, FIRST_STEP * largest)


def reason_to_stop(curve: Sequence[Point], options: Mapping[str, Any]) -> str | None:
    drift, _, shear = curve[-1]
    peak = max(point[2] for point in curve)
    if shear <= (1 - options["fall"]) * peak and drift >= options["min_drift_pct"]:
        return "past-fall"
    if shear < LOST_RESISTANCE * peak:
        return "resistance-lost"
    if drift >= options["max_drift_pct"]:
        return "drift-cap"
    return None

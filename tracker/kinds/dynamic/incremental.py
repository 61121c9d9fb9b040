"""Incremental dynamic analysis: each model under each record, up to its last threshold."""

import math
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass

from tracker.assessment.histories import Peak, Threshold
from tracker.hashing import rounded
from tracker.kinds.dynamic.method import Job, Method, Trial
from tracker.probability.searching import run_together


@dataclass(frozen=True)
class Capacity:
    """The intensity at which a threshold is first reached, or as a `lower_bound`, the highest
    at which it is known not to be. None if no history says either."""

    intensity_g: float | None
    lower_bound: bool
    label: str | None

    def is_reached_at(self, intensity_g: float) -> float:
        """1 if the threshold is reached at this intensity, 0 if not, and NaN if unknown."""
        if self.intensity_g is None or (self.lower_bound and intensity_g > self.intensity_g):
            return math.nan
        return float(not self.lower_bound and intensity_g >= self.intensity_g)


def incremental(
    levels_g: Sequence[float], thresholds: Mapping[str, Threshold], refinements: int
) -> Generator[list[float], list[Peak], dict[str, Capacity]]:
    """Climbs until every threshold is passed, then bisects below each first crossing. A history
    that fails short of a threshold is passed over; it is never taken as a collapse."""
    peaks: dict[float, Peak] = {}
    for level in levels_g:
        [peaks[level]] = yield [level]
        if all(_bracket(peaks, threshold)[1] for threshold in thresholds.values()):
            break
    for _ in range(refinements):
        brackets = [_bracket(peaks, threshold) for threshold in thresholds.values()]
        middles = sorted({rounded((low + high) / 2) for low, high in brackets if high} - set(peaks))
        if middles:
            peaks |= dict(zip(middles, (yield middles), strict=True))
    return {name: _capacity(peaks, threshold) for name, threshold in thresholds.items()}


def _bracket(peaks: Mapping[float, Peak], threshold: Threshold) -> tuple[float, float | None]:
    """The highest intensity known to be safe, and above it the lowest known to fail, if any."""
    margins = {level: peak.margin(threshold) for level, peak in peaks.items()}
    high = min((level for level, margin in margins.items() if margin <= 0), default=None)
    safe = (level for level, margin in margins.items() if margin > 0 and level < (high or math.inf))
    return max(safe, default=0.0), high


def _capacity(peaks: Mapping[float, Peak], threshold: Threshold) -> Capacity:
    low, high = _bracket(peaks, threshold)
    if high is None:
        return Capacity(low or None, True, peaks[low].label if low else None)
    below = peaks[low].demand_and_limit(threshold)[0] if low else 0.0
    above, value = peaks[high].demand_and_limit(threshold)
    share = (value - below) / (above - below)
    return Capacity(low + share * (high - low), False, peaks[high].label)


def _run(job: Job) -> None:
    def answer(questions: dict[Trial, list[float]]) -> dict[Trial, list[Peak]]:
        wanted = [job.shaking(trial, level) for trial in questions for level in questions[trial]]
        peaks = iter(job.shaker.shake(wanted))
        return {trial: [next(peaks) for _ in levels] for trial, levels in questions.items()}

    study = job.study
    searches = {
        trial: incremental(study.intensities_g, job.thresholds[trial.building], study.refinements)
        for trial in job.trials()
    }
    found = run_together(searches, answer)
    capacities = [
        trial._asdict() | {"limit_state": name} | vars(each)
        for trial in found
        for name, each in found[trial].items()
    ]
    job.context.insert("record_capacity", capacities)
    job.store_points(lambda t, name, g: (found[t][name].is_reached_at(g), found[t][name].label))


INCREMENTAL = Method(
    _run, lambda s: (len(s.intensities_g) + 1) // 2 + len(s.limit_states) * s.refinements
)

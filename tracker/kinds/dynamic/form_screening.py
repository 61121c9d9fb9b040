"""FORM along one record's ladder of intensities, run only where its answer is in doubt.

Material scatter is small, so the probability goes from 0 to 1 within a few levels of where the
median model crosses a threshold. Every other level is screened: set to 0 or 1, with a history as
the evidence. A margin is ln(threshold / demand) of the median model.
"""

import math
from collections.abc import Generator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy import special

from tracker.assessment.histories import Peak, Threshold
from tracker.probability.form import FormResult
from tracker.probability.secant_form import secant_form
from tracker.probability.streams import Array
from tracker.spec.base import (
    Count,
    Flag,
    Number,
    Positive,
    Spec,
)

SCREENING_BETA = 2.4
"""A level is screened if its margin is this many times the scatter that FORM found beside it."""
LEAST_SCATTER, UNKNOWN_SCATTER, MOST_SCATTER = 0.04, 0.10, 0.13
"""A steeper gradient is a jump from one mechanism to another, and says little of other levels."""
SKIPPING_MARGIN = 0.25
"""Levels between two histories need none of their own if both have this margin, on one side."""

Question = list[tuple[int, Array]]
"""Histories, each by its level's index and its point in standard normal space."""


class HistoryForm(Spec):
    """`difference` is in standard deviations, and `tolerance` is the change in Pf that ends a search.

    With `screen`, FORM runs only near where the median model crosses a threshold. With
    `warm_start`, it starts from the gradient of a neighbouring intensity. `check_samples` sets a
    Latin hypercube of that many histories beside one FORM result of the first building.
    """

    difference: Annotated[Number, Field(ge=0.01, le=2)] = 0.7
    tolerance: Annotated[Positive, Field(le=0.5)] = 0.02
    max_steps: Annotated[Count, Field(ge=1, le=50)] = 3
    screen: Flag = True
    warm_start: Flag = False
    check_samples: Annotated[Count, Field(le=10_000)] = 0


@dataclass
class LevelResult:
    """`method` is `form`, `screened`, `first-order` where FORM did not converge, or `no-result`."""

    method: str
    pf: float | None
    margin: float | None = None
    label: str | None = None
    note: str | None = None
    search: FormResult | None = None
    labels: list[str] = field(default_factory=list)


class RecordSearch:
    def __init__(
        self,
        levels_g: Sequence[float],
        thresholds: Mapping[str, Threshold],
        size: int,
        options: HistoryForm,
    ) -> None:
        self._levels_g, self._thresholds, self._size, self._options = (
            levels_g,
            thresholds,
            size,
            options,
        )
        self._medians: dict[int, Peak] = {}
        self._searched: dict[tuple[str, int], LevelResult] = {}

    def run(self) -> Generator[Question, list[Peak], dict[tuple[str, int], LevelResult]]:
        while levels := self._levels_to_shake():
            peaks = yield [(level, np.zeros(self._size)) for level in levels]
            self._medians |= dict(zip(levels, peaks, strict=True))
        for name in self._thresholds:
            while (level := self._most_doubtful(name)) is not None:
                if level not in self._medians:
                    [self._medians[level]] = yield [(level, np.zeros(self._size))]
                else:
                    self._searched[name, level] = yield from self._search(name, level)
        return {
            (name, level): self._searched.get((name, level)) or self._screened(name, level)
            for name in self._thresholds
            for level in range(len(self._levels_g))
        }

    def _margin(self, name: str, level: int) -> float:
        return self._medians[level].margin(self._thresholds[name])

    def _witness(self, name: str, level: int, needed: float) -> int | None:
        """For a level with no history, the nearer to the threshold of the two that enclose it, if
        both are clear of it on the same side. No shaking at all is safe; above the highest history
        there is only that one."""
        known = [
            other for other in sorted(self._medians) if not math.isnan(self._margin(name, other))
        ]
        sides = [other for other in known if other < level][-1:] + [
            other for other in known if other > level
        ][:1]
        margins = [self._margin(name, other) for other in sides]
        safe = bool(sides) and sides[-1] > level and min(margins) > needed
        failed = (
            bool(sides)
            and sides[0] < level
            and all(self._has_failed(name, each, needed) for each in sides)
        )
        return (
            min(sides, key=lambda other: abs(self._margin(name, other))) if safe or failed else None
        )

    def _has_failed(self, name: str, level: int, needed: float) -> bool:
        """A history that was stopped far past the thresholds has no true margin to compare."""
        margin, peak = self._margin(name, level), self._medians[level]
        return margin < -needed or (margin < -SKIPPING_MARGIN and not peak.whole)

    def _levels_to_shake(self) -> list[int]:
        """The next median history: as high as drift in proportion to intensity would let it be,
        while still vouching for the levels that it skips."""
        missing = [level for level in range(len(self._levels_g)) if level not in self._medians]
        if not self._options.screen:
            return missing
        names = list(self._thresholds)
        open_levels = [
            n
            for n in missing
            if any(self._witness(name, n, SKIPPING_MARGIN) is None for name in names)
        ]
        if not open_levels:
            return []
        chosen = open_levels[0]
        below = max((level for level in self._medians if level < chosen), default=None)
        if below is None:
            return [chosen]
        margins = [self._margin(name, below) for name in names]
        if all(abs(margin) > SKIPPING_MARGIN for margin in margins):
            room = (
                min((margin for margin in margins if margin > 0), default=0.0)
                - 1.3 * SKIPPING_MARGIN
            )
            while (
                chosen + 1 in open_levels
                and math.log(self._levels_g[chosen + 1] / self._levels_g[below]) < room
            ):
                chosen += 1
        return [chosen]

    def _most_doubtful(self, name: str) -> int | None:
        """Nearest the threshold first, so that its scatter can judge its neighbours."""
        doubtful = []
        for level in range(len(self._levels_g)):
            needed = SCREENING_BETA * self._scatter(name, level)
            if level not in self._medians:
                if self._witness(name, level, needed) is None:
                    doubtful.append((math.inf, level))
            elif (name, level) not in self._searched and not math.isnan(
                margin := self._margin(name, level)
            ):
                is_clear = margin > needed or self._has_failed(name, level, needed)
                if not (is_clear and self._options.screen):
                    doubtful.append((abs(margin), level))
        return min(doubtful)[1] if doubtful else None

    def _nearest_search(self, name: str, level: int) -> FormResult | None:
        """The next one toward the threshold, as searches spread outward from there."""
        done = [
            (abs(other - level), other, result.search)
            for (state, other), result in self._searched.items()
            if state == name and result.search and result.search.iterations
        ]
        return min(done)[2] if done else None

    def _scatter(self, name: str, level: int) -> float:
        """The standard deviation of ln demand, by the nearest gradient."""
        if (nearest := self._nearest_search(name, level)) is None:
            return UNKNOWN_SCATTER
        return float(
            np.clip(np.linalg.norm(nearest.iterations[0].gradient), LEAST_SCATTER, MOST_SCATTER)
        )

    def _search(self, name: str, level: int) -> Generator[Question, list[Peak], LevelResult]:
        options, margin, labels = (
            self._options,
            self._margin(name, level),
            [self._medians[level].label],
        )
        beside = self._nearest_search(name, level) if options.warm_start else None
        search = secant_form(
            margin,
            self._size,
            difference=options.difference,
            tolerance=options.tolerance,
            max_steps=options.max_steps,
            gradient=beside.last.gradient if beside and not beside.problem else None,
        )
        try:
            points = next(search)
            while True:
                peaks = yield [(level, point) for point in points]
                labels += [peak.label for peak in peaks]
                points = search.send(
                    np.array([peak.margin(self._thresholds[name]) for peak in peaks])
                )
        except StopIteration as stop:
            found: FormResult = stop.value
        result = LevelResult("form", None, margin, labels[0], search=found, labels=labels)
        if found.problem is None:
            result.pf = float(special.ndtr(-found.last.beta))
            return result
        # The rule for a search that fails: the first-order estimate at the medians stands.
        scatter = (
            np.linalg.norm(found.iterations[0].gradient)
            if found.iterations
            else self._scatter(name, level)
        )
        result.method, result.pf = "first-order", float(special.ndtr(-margin / scatter))
        result.note = f"FORM did not converge: {found.problem}."
        return result

    def _screened(self, name: str, level: int) -> LevelResult:
        witness, note = level, "Its own median history is clear of the threshold."
        if level not in self._medians:
            witness = self._witness(name, level, 0.0) or 0
            note = "The median histories on either side of it are clear of the threshold."
        margin, label = self._margin(name, witness), self._medians[witness].label
        if math.isnan(margin):
            return LevelResult(
                "no-result", None, None, label, "Its median history failed short of the threshold."
            )
        return LevelResult("screened", float(margin < 0), margin, label, note)

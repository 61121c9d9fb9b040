"""What a dynamic method is, and what it is given to work with."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tracker.assessment.histories import Shaker, Shaking, Threshold
from tracker.engine.context import Point, RunContext
from tracker.probability.lognormal import Method as FitMethod

if TYPE_CHECKING:
    from tracker.kinds.dynamic.keys import DynamicStudy


class Trial(NamedTuple):
    """One model under one record."""

    building: str
    record: str
    sample: int


@dataclass(frozen=True)
class Job:
    """What a method works with: a run whose records, thresholds and samples are stored."""

    context: RunContext
    study: "DynamicStudy"
    shaker: Shaker
    thresholds: Mapping[str, Mapping[str, Threshold]]
    samples: Mapping[str, Sequence[Point]]

    def models(self, building: str) -> list[int]:
        """The numbers of the random samples, or without any that of the median model, 0."""
        return [point.sample for point in self.samples[building][1:]] or [0]

    def trials(self) -> list[Trial]:
        records = self.study.groups()
        return [
            Trial(name, *rest)
            for name in self.samples
            for rest in product(records, self.models(name))
        ]

    def shaking(self, trial: Trial, level_g: float) -> Shaking:
        point = self.samples[trial.building][trial.sample]
        return Shaking(trial.building, trial.record, level_g, point)

    def store_points(
        self, outcome: Callable[[Trial, str, float], tuple[float, str | None]]
    ) -> None:
        """Stores the share of models that fail under each record. `outcome` gives 1, 0 or NaN for a
        trial at a limit state and an intensity, and the label of the history that shows it."""
        study, points = self.study, []
        for building, (record, group), (position, name), level in product(
            self.samples, study.groups().items(), enumerate(study.limit_states), study.intensities_g
        ):
            outcomes = [
                outcome(Trial(building, record, n), name, level) for n in self.models(building)
            ]
            known = [failed for failed, _ in outcomes if not np.isnan(failed)]
            point: dict[str, Any] = {"building": building, "record_group": group, "record": record}
            point |= {"limit_state": name, "position": position, "intensity_g": level}
            point |= {"trials": len(known), "label": outcomes[0][1], "method": "no-result"}
            points.append(point | ({"method": study.method, "pf": np.mean(known)} if known else {}))
        self.context.insert("fragility_point", points)


@dataclass(frozen=True)
class Method:
    """A way from records to fragility points, which `run` stores. `count` gives the histories of
    one model under one record; it is a guess if the method `searches`. One that `chooses_models`
    takes no `samples`."""

    run: Callable[[Job], None]
    count: Callable[["DynamicStudy"], int]
    searches: bool = True
    chooses_models: bool = False
    preferred_fit: FitMethod = "mle"

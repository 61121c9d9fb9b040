"""The kind `capacity`: pushovers of random samples, and a lognormal model of each limit state."""

import math
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from tracker.spec.base import (
    ONE_OR_MORE,
    Count,
    Flag,
    Name,
    Number,
    Positive,
    Spec,
    SpecError,
    as_spelt,
    require_choice,
    require_distinct,
)
from tracker.spec.own_keys import require_own_model, require_response
from tracker.spec.study import POOLED, Study

MOST_SAMPLES = 100_000
Pattern = Literal["uniform", "triangular", "first-mode", "srss"]
OwnPattern = Literal[Pattern, "own"]
"""`own` is the lateral load that an own model applies itself."""
PatternName = Annotated[Name, AfterValidator(lambda name: as_spelt(name, get_args(Pattern)))]
"""Another solver's patterns may have any name."""
Drift = Annotated[Positive, Field(le=50)]
Fall = Annotated[Number, Field(gt=0, lt=0.8)]


class Sampling(Spec):
    """`samples` counts random samples; `points` counts the points on each axis of a point
    estimate, and `compare_on` names the buildings that get a Latin hypercube beside it. The
    median model is analysed too, as sample 0, except where the samples are `given` curves."""

    method: Literal[
        "correlation-controlled-lhs", "lhs", "monte-carlo", "point-estimate", "given"
    ] = "correlation-controlled-lhs"
    samples: Annotated[Count, Field(le=MOST_SAMPLES)] = 100
    points: Annotated[Count, Field(ge=2, le=15)] = 5
    compare_on: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()


class PushoverOptions(Spec):
    """The push goes on until both `min_drift_pct` and the `fall` in resistance are passed, or
    to `max_drift_pct`. `step_pct` is the largest step in storey drift, and scales the smaller
    ones. `corner_period_s` is Tg of the GB 50011 spectrum behind the SRSS pattern.
    With `fast`, less time goes to iterations that change nothing or lead nowhere."""

    step_pct: Annotated[Number, Field(ge=0.001, le=1)] = 0.1
    min_drift_pct: Drift = 4.0
    max_drift_pct: Drift = 10.0
    fall: Fall = 0.2
    corner_period_s: Annotated[Number, Field(ge=0.1, le=1.2)] = 0.35
    fast: Flag | None = None

    def for_solver(self) -> dict[str, float]:
        """An option that is not set stays out of the analysis's key."""
        return self.model_dump(exclude_none=True)


class LimitState(Spec):
    """A point on the pushover curve. The capacity of a `drift` criterion is the base shear
    there; of any other, the drift. With `response`, the point is where the size of that response
    of an own model first reaches `value`, and `criterion` may be left out.

    With `or_curve_end`, a completed curve that ends first gives its last point as the capacity.
    """

    criterion: Literal[
        "drift",
        "first-cracking",
        "first-yield",
        "first-column-yield",
        "asce41-yield",
        "park-yield",
        "peak",
        "fall",
        "response",
    ]
    drift_pct: Drift | None = None
    fall: Fall | None = None
    or_curve_end: Flag = False
    response: Name | None = None
    value: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _implied_criterion(cls, table: Any) -> Any:
        is_implied = isinstance(table, dict) and table.keys() & {"response", "value"}
        return {"criterion": "response"} | table if is_implied else table

    @model_validator(mode="after")
    def _has_its_value(self) -> Self:
        owners = {"drift_pct": "drift", "fall": "fall", "response": "response", "value": "response"}
        for key, criterion in owners.items():
            if self.criterion == criterion and getattr(self, key) is None:
                raise SpecError("is missing.", key)
            if self.criterion != criterion and getattr(self, key) is not None:
                raise SpecError(f'goes only with criterion = "{criterion}".', key)
        return self


class DamageIndex(Spec):
    """slope ln(drift in %) + intercept. The defaults are the homogenised scale of Rossetto and
    Elnashai (2003) for reinforced-concrete buildings in general."""

    slope: Positive = 27.89
    intercept: Number = 56.36

    def at(self, drift_pct: float) -> float:
        return self.slope * math.log(drift_pct) + self.intercept


TEN_LIMIT_STATES = {
    "LS1": LimitState(criterion="drift", drift_pct=100 / 550),
    "LS2": LimitState(criterion="drift", drift_pct=1.0),
    "LS3": LimitState(criterion="drift", drift_pct=2.0),
    "LS4": LimitState(criterion="drift", drift_pct=4.0, or_curve_end=True),
    "LS5": LimitState(criterion="first-cracking"),
    "LS6": LimitState(criterion="first-yield"),
    "LS7": LimitState(criterion="asce41-yield"),
    "LS8": LimitState(criterion="park-yield"),
    "LS9": LimitState(criterion="peak"),
    "LS10": LimitState(criterion="fall", fall=0.2),
}


class CapacityStudy(Study):
    """`resamples` is the size of the bootstrap behind each fit's intervals."""

    kind: Literal["capacity"]
    load_patterns: Annotated[tuple[PatternName, ...], ONE_OR_MORE, Field(min_length=1)] = (
        "uniform",
    )
    sampling: Sampling = Sampling()
    pushover: PushoverOptions = PushoverOptions()
    limit_states: Annotated[dict[Name, LimitState], Field(min_length=1, max_length=100)] = (
        TEN_LIMIT_STATES
    )
    resamples: Annotated[Count, Field(le=10_000)] = 1000
    damage_index: DamageIndex | None = None

    @model_validator(mode="after")
    def _runnable(self) -> Self:
        if not self.buildings:
            raise SpecError("is missing; a capacity study needs at least one.", "buildings")
        require_distinct(self.load_patterns, "load_patterns")
        for index, pattern in enumerate(self.load_patterns):
            if not self.is_external or pattern == POOLED:
                require_choice(pattern, get_args(OwnPattern), "load_patterns", index)
                require_own_model(self, pattern, "load_patterns", index)
        if self.sampling.method == "given" and not (
            self.is_external and not any(b.variables for b in self.buildings.values())
        ):
            raise SpecError(
                'is "given", which is for external buildings with no variables.',
                "sampling",
                "method",
            )
        for name in self.sampling.compare_on:
            require_choice(name, self.buildings, "sampling", "compare_on")
        if self.sampling.compare_on and self.sampling.method != "point-estimate":
            raise SpecError('goes only with method = "point-estimate".', "sampling", "compare_on")
        sampled = [name for name in self.buildings if self.random_samples(name)]
        most = max((len(self.variables_of(name)) for name in sampled), default=0)
        samples = self.sampling.samples
        if self.sampling.method not in ("lhs", "monte-carlo") and 0 < samples <= most:
            raise SpecError(
                f"is {samples}; controlling the correlation of {most} variables takes at least "
                f'{most + 1}. Use more, or method = "lhs".',
                "sampling",
                "samples",
            )
        for name, state in self.limit_states.items():
            require_response(self, state.response, "limit_states", name, "response")
            for key, limit in (("drift_pct", "max_drift_pct"), ("fall", "fall")):
                if (value := getattr(state, key) or 0) > getattr(self.pushover, limit):
                    message = f"is {value:g}, but the push stops before it. Raise pushover.{limit}."
                    raise SpecError(message, "limit_states", name, key)
        return self

    def random_samples(self, building: str) -> int:
        if self.sampling.method == "given":
            return self.sampling.samples
        sampled = self.sampling.method != "point-estimate" or building in self.sampling.compare_on
        return self.sampling.samples if sampled and self.variables_of(building) else 0

    def pushover_options(self) -> dict[str, float]:
        """The options as the solver gets them: it also passes every limit state's drift."""
        drifts = [state.drift_pct or 0.0 for state in self.limit_states.values()]
        furthest = max(self.pushover.min_drift_pct, *drifts)
        return self.pushover.for_solver() | {"min_drift_pct": furthest}

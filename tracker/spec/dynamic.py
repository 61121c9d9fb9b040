"""The kind `dynamic-fragility`: response histories of records scaled to rising intensities."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tracker.formats.far_field import FAR_FIELD, PACKAGE
from tracker.spec.base import (
    ONE_OR_MORE,
    Count,
    Flag,
    Name,
    Number,
    Positive,
    Spec,
    SpecError,
    Text,
    require_distinct,
    show,
)
from tracker.spec.capacity import Drift, OwnPattern, PushoverOptions
from tracker.spec.own_keys import OWN, require_own_model, require_response
from tracker.spec.study import POOLED, Study

MOST_RECORDS = 2000
USUAL_DAMPING, MOST_DAMPING = 0.05, 0.3


def _rising(values: tuple[float, ...]) -> tuple[float, ...]:
    if list(values) != sorted(set(values)):
        raise SpecError("must rise, with no value twice.")
    return values


def intensity_measure(text: str) -> str:
    name = text.upper().replace(" ", "")
    period = re.fullmatch(r"SA\((\d*\.?\d+)S?\)", name)
    if period and 0.01 <= float(period[1]) <= 20:
        return sa_name(float(period[1]))
    if name not in ("PGA", "SA(T1)"):
        raise SpecError(f'is {show(text)}; write "PGA", "SA(T1)", or a period as in "SA(1.2)".')
    return name


def sa_name(period_s: float) -> str:
    return f"SA({period_s:g})" if period_s % 1 else f"SA({period_s:.1f})"


def measure_at(intensity: str, period_s: float) -> str:
    """`PGA` or `SA(period)`, for a building of this period. T1 is taken to two decimals."""
    return sa_name(max(round(period_s, 2), 0.01)) if intensity == "SA(T1)" else intensity


def _damping(value: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if not (0 <= value <= MOST_DAMPING if is_number else value == OWN):
        raise SpecError(
            f'is {show(value)}; it must be a share of critical from 0 to {MOST_DAMPING}, or "own".'
        )
    return value


def _grouped(records: Any) -> Any:
    return records if isinstance(records, dict) else {POOLED: records}


def _whole_sets(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(each for name in names for each in (FAR_FIELD if name == PACKAGE else [name]))


IntensityMeasure = Annotated[Text, AfterValidator(intensity_measure)]
Intensities = Annotated[
    tuple[Annotated[Number, Field(ge=1e-4, le=20)], ...],
    ONE_OR_MORE,
    Field(min_length=1, max_length=500),
    AfterValidator(_rising),
]
RecordNames = Annotated[
    tuple[Name, ...], ONE_OR_MORE, Field(min_length=1), AfterValidator(_whole_sets)
]


class HistoryOptions(Spec):
    """Unless given, `step_s` follows the building's periods and the record, and `trim` cuts a
    record's quiet ends only where that changes no elastic peak. A history stops at `stop_factor`
    times the largest drift threshold, but not before 10% if a limit state is on a response.

    Rayleigh `damping` holds at the main period and at a fifth of it; `own` keeps an own model's.
    Unless given it is 0.05, but an own model that has damping keeps it.

    With `fast`, a step ends when its out-of-balance force is small, and `tolerance_m` serves only
    the steps that need a rescue. With `fade`, a record ends once oscillators of the building's
    periods stay below that share of their peaks.
    """

    step_s: Annotated[Number, Field(ge=1e-4, le=0.1)] | None = None
    tolerance_m: Annotated[Number, Field(ge=1e-12, le=1e-2)] = 1e-4
    damping: Annotated[float | Literal["own"], BeforeValidator(_damping)] | None = None
    trim: Flag | None = None
    stop_factor: Annotated[Number, Field(ge=1, le=100)] = 1.4
    fast: Flag | None = None
    fade: Annotated[Number, Field(gt=0, le=1)] | None = None

    @property
    def damping_ratio(self) -> float:
        """The Rayleigh damping of a model that brings none of its own."""
        return self.damping if isinstance(self.damping, float) else USUAL_DAMPING


class HistoryLimit(Spec):
    """A column drift: given, or the smallest at which an adaptive pushover meets the criterion.
    Or a `value` for the largest size of an own model's `response`."""

    drift_pct: Drift | None = None
    criterion: Literal["first-column-yield", "column-peak", "core-crushing", "response"] | None = (
        None
    )
    response: Name | None = None
    value: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _without_implied_criterion(cls, table: Any) -> Any:
        """A response's criterion says nothing, and would make two alike limit states differ."""
        if isinstance(table, dict) and "response" in table:
            is_implied = str(table.get("criterion")).lower() == "response"
            return {
                key: value for key, value in table.items() if key != "criterion" or not is_implied
            }
        return table

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if self.response is None and (self.value is not None or self.criterion == "response"):
            raise SpecError("is missing.", "response")
        if [self.drift_pct, self.criterion, self.response].count(None) != 2:
            raise SpecError("needs either drift_pct or criterion or response, and only one.")
        if self.response is not None and self.value is None:
            raise SpecError("is missing.", "value")
        return self


def _as_drift(value: Any) -> Any:
    return {"drift_pct": value} if type(value) in (int, float) else value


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


class DynamicStudy(Study):
    """`records` is a list, or lists by group. `method` is FORM at each record and intensity,
    incremental dynamic analysis, or multiple stripes. The last two take the median model, or a
    Latin hypercube of `samples` models; an incremental analysis then bisects `refinements` times."""

    kind: Literal["dynamic-fragility"]
    method: Literal["form", "ida", "stripes"] = "form"
    intensity: IntensityMeasure = "PGA"
    intensities_g: Intensities
    records: Annotated[dict[Name, RecordNames], BeforeValidator(_grouped), Field(min_length=1)]
    limit_states: Annotated[
        dict[Name, Annotated[HistoryLimit, BeforeValidator(_as_drift)]],
        Field(min_length=1, max_length=20),
    ]
    history: HistoryOptions = HistoryOptions()
    form: HistoryForm = HistoryForm()
    samples: Annotated[Count, Field(le=10_000)] = 0
    refinements: Annotated[Count, Field(le=10)] = 2
    load_patterns: Annotated[tuple[OwnPattern, ...], ONE_OR_MORE, Field(min_length=1)] = (
        "triangular",
        "uniform",
    )
    pushover: PushoverOptions = PushoverOptions(min_drift_pct=10.0)
    resamples: Annotated[Count, Field(le=10_000)] = 1000

    @model_validator(mode="after")
    def _runnable(self) -> Self:
        if not self.buildings:
            raise SpecError("is missing; a fragility study needs at least one.", "buildings")
        names = [name for group in self.records.values() for name in group]
        if len(names) > MOST_RECORDS:
            raise SpecError(f"are more than the limit of {MOST_RECORDS}.", "records")
        require_distinct(names, "records")
        require_distinct(self.load_patterns, "load_patterns")
        for index, pattern in enumerate(self.load_patterns):
            require_own_model(self, pattern, "load_patterns", index)
        require_own_model(self, self.history.damping, "history", "damping")
        for name, limit in self.limit_states.items():
            require_response(self, limit.response, "limit_states", name, "response")
        if POOLED in self.records and len(self.records) > 1:
            raise SpecError("is the name of the pooled fits. Choose another.", "records", POOLED)
        if self.method == "form" and self.samples:
            raise SpecError('go with method = "ida" or "stripes". FORM chooses its own.', "samples")
        for name, building in self.buildings.items():
            if not building.variables and (self.method == "form" or self.samples):
                message = 'has no random variable. Add one, or use method = "ida" or "stripes" with no samples.'
                raise SpecError(message, "buildings", name)
        return self

    def groups(self) -> dict[str, str]:
        """Each record's group, in order."""
        return {name: group for group, names in self.records.items() for name in names}

"""The keys of a dynamic study, and the table of its methods."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from tracker.assessment.histories import SECOND_DAMPED_PERIOD
from tracker.assessment.history_keys import HistoryOptions, Intensities, IntensityMeasure
from tracker.assessment.pushover_keys import Drift, OwnPattern, PushoverOptions
from tracker.formats.far_field import FAR_FIELD, PACKAGE
from tracker.kinds.dynamic.form import FORM
from tracker.kinds.dynamic.form_screening import HistoryForm
from tracker.kinds.dynamic.incremental import INCREMENTAL
from tracker.kinds.dynamic.stripes import STRIPES
from tracker.spec.base import (
    ONE_OR_MORE,
    Count,
    Name,
    Positive,
    Spec,
    SpecError,
    require_distinct,
)
from tracker.spec.own_keys import require_own_model, require_response
from tracker.spec.study import POOLED, Study

METHODS = {"form": FORM, "ida": INCREMENTAL, "stripes": STRIPES}
if TYPE_CHECKING:
    MethodName = str
else:
    MethodName = Literal[*METHODS]
MOST_RECORDS = 2000


def _grouped(records: Any) -> Any:
    return records if isinstance(records, dict) else {POOLED: records}


def _expand_record_sets(names: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(each for name in names for each in (FAR_FIELD if name == PACKAGE else [name]))


RecordNames = Annotated[
    tuple[Name, ...], ONE_OR_MORE, Field(min_length=1), AfterValidator(_expand_record_sets)
]


class HistoryLimit(Spec):
    """A limit state of a response history. It is a column drift: given, or the smallest at which an
    adaptive pushover meets the criterion. Or it is a `value` for the largest size of an own model's
    `response`."""

    drift_pct: Drift | None = None
    criterion: Literal["first-column-yield", "column-peak", "core-crushing", "response"] | None = (
        None
    )
    response: Name | None = None
    value: Positive | None = None

    @model_validator(mode="before")
    @classmethod
    def _without_implied_criterion(cls, table: Any) -> Any:
        """Drops `criterion = "response"`, which would make two alike limit states differ."""
        names_response = isinstance(table, dict) and "response" in table
        if names_response and str(table.get("criterion")).lower() == "response":
            return {key: value for key, value in table.items() if key != "criterion"}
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


class DynamicStudy(Study):
    """Fragility curves from response histories. `records` is a list, or lists by group. `method` is
    FORM at each record and intensity, incremental dynamic analysis, or multiple stripes. The last
    two take the median model, or a Latin hypercube of `samples` models; an incremental analysis
    then bisects `refinements` times."""

    kind: Literal["dynamic-fragility"]
    method: MethodName = "form"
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
        chooses_models = METHODS[self.method].chooses_models
        if chooses_models and self.samples:
            raise SpecError('go with method = "ida" or "stripes". FORM chooses its own.', "samples")
        for name, building in self.buildings.items():
            if not building.variables and (chooses_models or self.samples):
                message = 'has no random variable. Add one, or use method = "ida" or "stripes" with no samples.'
                raise SpecError(message, "buildings", name)
        return self

    def use_of_buildings(self) -> dict[str, Any]:
        stated = self.history.model_dump(include={"damping"}, exclude_none=True)
        return {"history": stated | {"second_period": SECOND_DAMPED_PERIOD}}

    def groups(self) -> dict[str, str]:
        """The group of each record, by the record's name and in the study's order."""
        return {name: group for group, names in self.records.items() for name in names}

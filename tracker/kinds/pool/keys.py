"""The keys of a pool."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from tracker.spec.base import ONE_OR_MORE, Count, Name, SpecError, require_distinct
from tracker.spec.study import Study


class PoolStudy(Study):
    """Fits across the results of stored `runs`, which are given by their whole ids. `of_buildings`
    keeps only the buildings with these names."""

    kind: Literal["pool"]
    runs: Annotated[tuple[Name, ...], ONE_OR_MORE, Field(min_length=1, max_length=1000)]
    of_buildings: Annotated[tuple[Name, ...], ONE_OR_MORE] = ()
    resamples: Annotated[Count, Field(le=10_000)] = 1000

    @model_validator(mode="after")
    def _only_refers(self) -> Self:
        require_distinct(self.runs, "runs")
        if self.buildings or self.variables:
            raise SpecError("a pool has no buildings or variables of its own; see of_buildings.")
        return self

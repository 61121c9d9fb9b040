"""What every type of building shares: a parent, its variables, and a model for each sample."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, ValidationError, model_validator

from tracker.spec.base import ONE_OR_MORE, Count, Name, Positive, Spec, SpecError, describe
from tracker.spec.tables import Table, parse_path, put, value_at
from tracker.spec.variables import MOST_VARIABLES, Variable
from tracker.structures.planar import repeat_last

MOST_STOREYS = 200
MOST_BAYS = 50
Span = Annotated[Positive, Field(le=100)]
"""A length in metres. The upper limit catches millimetres."""


@dataclass(frozen=True)
class Realisation:
    """A building with one sample's values in it.

    `used` has the values as the model holds them, which a repair may have changed. `refusal`
    says why no such building can exist, if none can.
    """

    model: Table
    used: dict[str, float]
    refusal: str | None = None


class Building(Spec):
    """A building with each of its variables at the mean."""

    material: ClassVar[str | None]
    unwatched_events: ClassVar[tuple[str, ...]] = ()

    type: str
    parent: Name | None = None
    variables: Annotated[dict[Name, Variable], Field(max_length=MOST_VARIABLES)] = {}

    def size(self) -> tuple[int | None, float | None]:
        """The storeys and the height in metres, if they are known before the model is built."""
        return None, None

    def response_names(self) -> tuple[str, ...]:
        """The user's own responses, which limit states and formulas may name."""
        return ()

    def attachments(self) -> Table:
        """Bulky inputs that the model holds only the hash of."""
        return {}

    def definition(self) -> Table:
        """The structure alone, as plain data."""
        return self.model_dump(mode="json", exclude={"parent", "variables"}, exclude_none=True)

    def realise(self, values: Mapping[str, float] | None = None) -> Realisation:
        """The solver's model for these values of the variables, or for their means."""
        model = self.definition()
        used = {name: value for name, value in (values or {}).items() if name in self.variables}
        for name, value in used.items():
            variable = self.variables[name]
            for path in map(parse_path, variable.sets):
                put(model, path, value)
        for name, value in used.items():
            variable = self.variables[name]
            for path in map(parse_path, variable.scales):
                put(model, path, value_at(model, path) * (value / variable.mean))
        drawn = {name: self._targets(model, name) for name in used}
        self.repair(model)
        for name, before in drawn.items():
            after = self._targets(model, name)
            used[name] = next((b for a, b in zip(before, after, strict=True) if a != b), used[name])
        try:
            return Realisation(self.model_validate(model).for_solver(), used)
        except ValidationError as error:
            return Realisation(model, used, " ".join(describe(error)))

    def repair(self, model: Table) -> None:
        """Brings drawn values that contradict each other into line, in place."""

    def for_solver(self) -> Table:
        """The definition with every default that depends on other values filled in."""
        return self.definition()

    def _targets(self, model: Table, variable: str) -> list[Any]:
        return [value_at(model, parse_path(path)) for path in self.variables[variable].sets]


class Frame(Building):
    """In `storey_heights_m`, from the ground up, the last entry stands for all that follow."""

    storeys: Annotated[Count, Field(ge=1, le=MOST_STOREYS)]
    storey_heights_m: Annotated[tuple[Span, ...], ONE_OR_MORE, Field(min_length=1)]

    @model_validator(mode="after")
    def _heights_fit(self) -> Self:
        self.require_at_most("storey_heights_m", self.storeys, "storeys")
        return self

    def require_at_most(self, key: str, count: int, things: str) -> None:
        if (given := len(getattr(self, key))) > count:
            raise SpecError(f"has {given} entries for {count} {things}.", key)

    def size(self) -> tuple[int | None, float | None]:
        return self.storeys, math.fsum(repeat_last(self.storey_heights_m, self.storeys))

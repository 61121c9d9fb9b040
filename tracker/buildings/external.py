"""The type `external`: a building that another program analyses."""

from typing import Annotated, Literal

from pydantic import Field

from tracker.spec.base import (
    Count,
    Positive,
)
from tracker.spec.building import MOST_STOREYS, ParameterisedBuilding


class ExternalBuilding(ParameterisedBuilding):
    """Its curves come from outside: from `Tracker.start`, or from `add curve`."""

    builder = None

    type: Literal["external"]
    storeys: Annotated[Count, Field(ge=1, le=MOST_STOREYS)] | None = None
    height_m: Annotated[Positive, Field(le=1000)] | None = None

    def size(self) -> tuple[int | None, float | None]:
        return self.storeys, self.height_m

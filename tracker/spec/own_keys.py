"""Checks the keys of a study that only an own model can answer."""

from tracker.spec.base import SpecError
from tracker.spec.building import Building
from tracker.spec.study import Study

OWN = "own"


def is_own_model(building: Building) -> bool:
    return building.type == "openseespy"


def require_own_model(study: Study, value: object, *path: str | int) -> None:
    """The value `own` asks each building for something that it brings itself."""
    for name, building in study.buildings.items() if value == OWN else ():
        if not is_own_model(building):
            raise SpecError(
                f'is "own", which is for buildings of the type openseespy; {name} is of the type '
                f"{building.type}.",
                *path,
            )

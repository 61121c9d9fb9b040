"""Checks the keys of a study that only an own model can answer."""

from tracker.spec.base import SpecError, show, suggest
from tracker.spec.study import Study

OWN = "own"


def require_own_model(study: Study, value: object, *path: str | int) -> None:
    """The value `own` asks each building for something that it brings itself."""
    for name, building in study.buildings.items() if value == OWN else ():
        if not building.has_own_loads:
            raise SpecError(
                f'is "own", which is for buildings of the type openseespy; {name} is of the type '
                f"{building.type}.",
                *path,
            )


def require_response(study: Study, response: str | None, *path: str | int) -> None:
    """Every building must have the response, if one is named. One value is set beside them all,
    so they must agree on its unit."""
    if response is None:
        return
    units = set()
    for name, building in study.buildings.items():
        if response not in (known := building.response_names()):
            cure = suggest(response, known) if known else "Only an own model's `responses` count."
            raise SpecError(
                f"is {show(response)}, which is not a response of {name}. {cure}", *path
            )
        units.add(building.definition()["responses"][response].get("unit"))
    if len(stated := sorted(filter(None, units))) > 1:
        raise SpecError(
            f"is {show(response)}, which is in {' and '.join(stated)} on different buildings.",
            *path,
        )

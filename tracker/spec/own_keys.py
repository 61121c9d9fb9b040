"""Checks the keys that ask for the loads, the damping or the responses of a user's own model."""

from tracker.spec.base import SpecError, show, suggest
from tracker.spec.study import Study

OWN = "own"


def require_own_model(study: Study, value: object, *path: str | int) -> None:
    """Refuses the value `own` unless every building can bring its own loads and damping."""
    for name, building in study.buildings.items() if value == OWN else ():
        if not building.has_own_loads:
            raise SpecError(
                f'is "own", which is for buildings of the type openseespy; {name} is of the type '
                f"{building.type}.",
                *path,
            )


def require_response(study: Study, response: str | None, *path: str | int) -> None:
    """Refuses a named response unless every building has it, and in the same unit."""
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

"""Writes out each building in full: what it inherits from its parent, and its variables' means."""

from typing import Any

from pydantic import ValidationError

from tracker.spec.base import KeyPath, SpecError, describe, dotted, require_choice, show
from tracker.spec.tables import Table, merged, parse_path, put, value_at
from tracker.spec.variables import Variable


def expand_buildings(study: Table) -> Table:
    """The study's `buildings` table, with nothing left to inherit."""
    written = _table(study.get("buildings", {}), "buildings")
    shared = _table(study.get("variables", {}), "variables")
    expanded = {}
    for name in written:
        building = _inherited(name, written)
        own = _table(building.get("variables", {}), "buildings", name, "variables")
        building["variables"] = merged(shared, own)
        _insert_means(building, ("buildings", name), set(own))
        expanded[name] = building
    return expanded


def _table(value: Any, *path: str) -> Table:
    if not isinstance(value, dict):
        raise SpecError(f"is {show(value)}; it must be a table.", *path)
    return value


def _inherited(name: str, written: Table) -> Table:
    line = [name]
    while (parent := _table(written[line[-1]], "buildings", line[-1]).get("parent")) is not None:
        require_choice(parent, written, "buildings", line[-1], "parent")
        if parent in line:
            circle = " -> ".join([*line, parent])
            raise SpecError(f"goes round in a circle: {circle}.", "buildings", name, "parent")
        line.append(parent)
    building: Table = {}
    for ancestor in reversed(line):
        building = merged(building, written[ancestor])
    return building


def _insert_means(building: Table, place: KeyPath, own: set[str]) -> None:
    set_by: dict[KeyPath, str] = {}
    scaled: dict[KeyPath, KeyPath] = {}
    for name, table in building["variables"].items():
        where = (*place, "variables", name) if name in own else ("variables", name)
        try:
            variable = Variable.model_validate(table)
        except ValidationError as error:
            raise SpecError(describe(error, where)[0]) from None
        if not variable.sets and not variable.scales:
            raise SpecError('changes nothing. Add a line such as sets = "steel.fy_mpa".', *where)
        for path in map(parse_path, variable.sets):
            if path in set_by:
                raise SpecError(f"names {dotted(path)}, as {set_by[path]} does.", *where, "sets")
            set_by[path] = name
            _insert_mean(building, place, path, name, variable.mean)
        scaled |= dict.fromkeys(map(parse_path, variable.scales), where)
    for path, where in scaled.items():
        if not isinstance(value_at(building, path), int | float):
            message = f"names {dotted(path)}, which is not a number given in {dotted(place)}."
            raise SpecError(message, *where, "scales")


def _insert_mean(building: Table, place: KeyPath, path: KeyPath, name: str, mean: float) -> None:
    given = value_at(building, path)
    # An entry of a list has to be written for the list to have its length.
    if given not in (None, mean) and not (path and isinstance(path[-1], int)):
        raise SpecError(
            f"is {show(given)}, but the variable {name} sets it, with a mean of {mean:g}. "
            "Remove this value, or change the variable.",
            *place,
            *path,
        )
    try:
        put(building, path, mean)
    except SpecError as error:
        raise SpecError(f"{error} The variable {name} sets it.", *place, *error.path) from None

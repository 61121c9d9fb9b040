"""Reads the node and element quantities that a study asks to follow."""

from collections.abc import Mapping
from typing import Any

from tracker.buildings.own.mesh import Mesh
from tracker.buildings.own.unit_systems import Units
from tracker.errors import ModelError

NODE_QUANTITIES = {
    "displacement": ("nodeDisp", "m", "rad"),
    "velocity": ("nodeVel", "m/s", "rad/s"),
    "acceleration": ("nodeAccel", "m/s2", "rad/s2"),
    "reaction": ("nodeReaction", "kN", "kNm"),
}
"""The command that reads each, and its units along an axis and about one."""


def read_own_response(
    ops: Any, mesh: Mesh, units: Units, name: str, wanted: Mapping[str, Any]
) -> tuple[float, str]:
    """Its value, and the unit that it is stored in."""
    component, quantity = wanted["component"], wanted["quantity"]
    kind = "node" if "node" in wanted else "element"
    owner = f"{kind} {wanted[kind]}"
    if wanted[kind] not in (mesh.places if kind == "node" else mesh.elements):
        raise ModelError(f"the response {name} is of {owner}, which the model does not have.")
    if kind == "node":
        command, along, about = NODE_QUANTITIES[quantity]
        if quantity == "reaction":
            ops.reactions()
        values = getattr(ops, command)(wanted["node"])
        unit = along if component <= mesh.dimensions else about
    else:
        values, unit = ops.eleResponse(wanted["element"], *quantity.split()), wanted.get("unit", "")
    if not values:
        raise ModelError(
            f'the response {name}: OpenSees has no "{quantity}" for {owner}. Write the words that '
            "an Element recorder of it would end with."
        )
    if component > len(values):
        raise ModelError(
            f'the response {name} is component {component} of "{quantity}", but {owner} has '
            f"{len(values)}."
        )
    return values[component - 1] * units.size_in(unit), unit

"""The modes of a user's model, found through OpenSees' own linear solver."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracker.buildings.own.inertia import Dofs, Field
from tracker.buildings.own.lanczos import lowest_modes
from tracker.buildings.own.mesh import Mesh
from tracker.errors import UnstableModelError
from tracker.solver.model import GRAVITY_PATTERN

PROBE_M_S2 = 1e-5
"""The acceleration whose forces probe the stiffness. Nothing yields under it."""
TOKEN_MASS, TOKEN_INERTIA_M2 = 1e-7, 1e-6
"""Masses below these shares of the whole are only there to help a solver. On a very soft spring
they would make a long mode of their own."""


@dataclass(frozen=True)
class Vibration:
    """`shapes` have unit modal mass, in the model's units. `excitations` are φ'M r."""

    dofs: Dofs
    periods_s: list[float]
    shapes: Field
    excitations: list[float]
    mass_ratios: list[float]

    @property
    def main(self) -> int:
        """The index of the mode with most of the mass along the load."""
        return int(np.argmax(self.mass_ratios))


def find_vibration(
    ops: Any,
    mesh: Mesh,
    masses: Mapping[int, float],
    along: int,
    metres: float,
    count: int,
    handler: Sequence[Any],
) -> Vibration:
    """About the state that the model is in, which this spoils. `masses` can move along the load."""
    total = math.fsum(masses.values())
    for node, dof_count in mesh.dof_counts.items():
        least = [
            total * (TOKEN_MASS if dof < mesh.dimensions else TOKEN_INERTIA_M2 / metres**2)
            for dof in range(dof_count)
        ]
        own = ops.nodeMass(node)
        if (kept := [m * (m >= low) for m, low in zip(own, least, strict=True)]) != own:
            ops.mass(node, *kept)
    dofs = Dofs(ops, mesh)
    deflect = _flexibility(ops, dofs, handler, total * PROBE_M_S2 / metres)
    inertia = dofs.inertia(dofs.field(dict.fromkeys(masses, 1.0), along))
    pairs = lowest_modes(deflect, dofs.quick_inertia(), inertia, count)
    ops.wipeAnalysis()
    if not len(pairs.flexibilities) or pairs.flexibilities.min() <= 0:
        raise UnstableModelError("the model is unstable: it has a mode of negative stiffness.")
    excitations = pairs.shapes @ inertia
    whole = float(dofs.field(dict.fromkeys(masses, 1.0), along) @ inertia)
    return Vibration(
        dofs,
        (2 * math.pi * np.sqrt(pairs.flexibilities)).tolist(),
        pairs.shapes,
        excitations.tolist(),
        (excitations**2 / whole).tolist(),
    )


def _flexibility(
    ops: Any, dofs: Dofs, handler: Sequence[Any], probe: float
) -> Callable[[Field], Field]:
    """OpenSees gives no sparse stiffness matrix, but it can factor one once and keep it. The model
    is put back to its start for each solve, so that its materials play no further part."""
    ops.constraints(*handler)
    ops.numberer("RCM")
    # The banded solver reports success where the very first pivot is zero.
    ops.system("SparseGeneral")
    ops.algorithm("Linear", "-factorOnce")
    ops.integrator("LoadControl", 0.0)
    ops.analysis("Static")
    ops.analyze(1)
    for pattern in ops.getPatterns():
        ops.remove("loadPattern", pattern)
    ops.timeSeries("Constant", GRAVITY_PATTERN)

    def solve(forces: Field) -> Field:
        ops.reset()
        ops.pattern("Plain", GRAVITY_PATTERN, GRAVITY_PATTERN)
        dofs.load(forces)
        has_failed = ops.analyze(1) != 0
        ops.remove("loadPattern", GRAVITY_PATTERN)
        moved = dofs.displacements()
        if has_failed or not np.isfinite(moved).all():
            raise UnstableModelError(
                "the model is a mechanism: its stiffness matrix is singular. Look for a node "
                "that nothing holds in some direction."
            )
        return moved

    # Prestress moves a model that has no load.
    unloaded = solve(np.zeros(len(dofs.keys)))

    def deflect(forces: Field) -> Field:
        scale = probe / (np.abs(forces).sum() or 1.0)
        return (solve(scale * forces) - unloaded) / scale

    return deflect

"""The modes of a user's model, and the damping that each of them has."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from tracker.buildings.own.inertia import Dofs, Field
from tracker.buildings.own.journal import Journal
from tracker.buildings.own.lanczos import lowest_modes
from tracker.buildings.own.loads import numbers_after
from tracker.buildings.own.mesh import Mesh
from tracker.errors import ModelError
from tracker.solver.model import GRAVITY_PATTERN

PROBE_M_S2 = 1e-5
"""The acceleration whose forces probe the stiffness. Nothing yields under it."""
TOKEN_MASS, TOKEN_INERTIA_M2 = 1e-7, 1e-6
"""Masses below these shares of the whole are only there to help a solver. On a very soft spring
they would make a long mode of their own."""
RATE_DAMPERS = ("Viscous",)
TIMED_DAMPERS = ("ViscousDamper", "BilinearOilDamper", "Maxwell", "ViscoelasticGap")
"""Their force depends on the time step as well as the velocity."""


class UnstableModelError(ModelError):
    """It has no modes, as it is a mechanism or has buckled."""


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
    use_equations: Callable[[], None],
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
    deflect = _flexibility(ops, dofs, use_equations, total * PROBE_M_S2 / metres)
    inertia = dofs.inertia(dofs.field(dict.fromkeys(masses, 1.0), along))
    pairs = lowest_modes(deflect, dofs.inertia, inertia, count)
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
    ops: Any, dofs: Dofs, use_equations: Callable[[], None], probe: float
) -> Callable[[Field], Field]:
    """OpenSees gives no sparse stiffness matrix, but it can factor one once and keep it. The model
    is put back to its start for each solve, so that its materials play no further part."""
    use_equations()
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


def damping_sources(journal: Journal) -> list[str]:
    """The names of the commands and materials by which the model damps itself."""
    found = [name for name in ("modalDamping", "modalDampingQ", "damping") if journal.given(name)]
    factors = [*journal.given("rayleigh")[-1:]]
    factors += [tuple(numbers_after(("-rayleigh",), each)) for each in journal.given("region")]
    by_element = journal.given("setElementRayleighDampingFactors", "setElementRayleighFactors")
    if any(map(any, factors + [each[1:] for each in by_element])):
        found.insert(0, "rayleigh")
    for kind, _, *values in journal.given("uniaxialMaterial"):
        if kind in RATE_DAMPERS + TIMED_DAMPERS or (kind == "Elastic" and any(values[1:2])):
            found.append(f"{kind} material")
    return list(dict.fromkeys(found))


def damping_ratios(
    ops: Any, journal: Journal, vibration: Vibration, amplitude: float, *, with_materials: bool
) -> list[float]:
    """φ'Cφ / 2ω of each mode as it moves by `amplitude`, with any modal damping added."""
    modal = [*journal.given("modalDamping", "modalDampingQ"), ()][:-1][-1:]
    given = [*modal[0]] if modal else []
    given *= journal.mode_count if len(given) == 1 else 1
    ratios = []
    for index, (period_s, shape) in enumerate(
        zip(vibration.periods_s, vibration.shapes, strict=True)
    ):
        frequency = 2 * math.pi / period_s
        speed = amplitude * frequency / np.abs(shape).max()
        forces = vibration.dofs.damping(speed * shape, with_materials=with_materials)
        ratios.append(
            float(shape @ forces / speed / (2 * frequency)) + sum(given[index : index + 1])
        )
    return ratios

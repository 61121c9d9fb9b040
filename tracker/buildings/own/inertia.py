"""A model's masses and damping as OpenSees uses them, read from the forces that they cause."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from tracker.buildings.own.mesh import Mesh

HUGE_ACCELERATION = 2.0**30
"""It dwarfs the static forces that are taken away from the result, and adds no rounding."""

Field = NDArray[np.float64]
"""A value for every degree of freedom, node by node."""


class Dofs:
    """Moves whole fields in and out of OpenSees."""

    def __init__(self, ops: Any, mesh: Mesh) -> None:
        self._ops = ops
        self.keys = [
            (n, dof) for n, count in mesh.dof_counts.items() for dof in range(1, count + 1)
        ]
        self.index = {key: place for place, key in enumerate(self.keys)}
        self._counts = mesh.dof_counts

    def field(self, values: Mapping[int, float], axis: int) -> Field:
        result = np.zeros(len(self.keys))
        result[[self.index[node, axis + 1] for node in values]] = list(values.values())
        return result

    def displacements(self) -> Field:
        return self._gather(self._ops.nodeDisp)

    def load(self, forces: Field) -> None:
        for node, count in self._counts.items():
            start = self.index[node, 1]
            if any(values := forces[start : start + count].tolist()):
                self._ops.load(node, *values)

    def inertia(self, accelerations: Field) -> Field:
        """The mass matrix times a field, with the elements' masses."""
        scale = HUGE_ACCELERATION / 2.0 ** np.frexp(np.abs(accelerations).max())[1]
        return self._response(self._ops.setNodeAccel, scale * accelerations) / scale

    def quick_inertia(self) -> Callable[[Field], Field]:
        """The same product. Most mass matrices are diagonal, and OpenSees need not be asked again."""
        diagonal, trial = self.inertia(np.ones(len(self.keys))), np.cos(np.arange(len(self.keys)))
        error = np.abs(self.inertia(trial) - diagonal * trial).max()
        return diagonal.__mul__ if error <= 1e-10 * diagonal.max() else self.inertia

    def damping(self, velocities: Field) -> Field:
        """Rayleigh's damping matrix times a field."""
        return self._response(self._ops.setNodeVel, velocities)

    def set(self, command: Any, values: Field) -> None:
        for key, value in zip(self.keys, values.tolist(), strict=True):
            command(*key, value, "-commit")

    def _response(self, command: Any, values: Field) -> Field:
        found = []
        for each in (values, 0 * values):
            self.set(command, each)
            self._ops.reactions("-dynamic")
            found.append(self._gather(self._ops.nodeReaction))
        return found[0] - found[1]

    def _gather(self, read: Any) -> Field:
        return np.array([value for node in self._counts for value in read(node)])


def masses_along(ops: Any, mesh: Mesh, axis: int) -> dict[int, float]:
    """Of each node that has any, with its share of its elements' masses."""
    dofs, nodes = Dofs(ops, mesh), mesh.moving_along(axis)
    forces = dofs.inertia(dofs.field(dict.fromkeys(nodes, 1.0), axis))
    masses = {}
    for node in nodes:
        own, whole = ops.nodeMass(node, axis + 1), float(forces[dofs.index[node, axis + 1]])
        masses[node] = own if abs(whole - own) <= 1e-9 * own else whole
    least = 1e-12 * max(masses.values(), default=0.0)
    return {node: mass for node, mass in masses.items() if mass > least}

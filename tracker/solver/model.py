"""What the procedures need to know about a model that has been built in OpenSees."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from tracker.solver.hinges import FibreHinge, PlasticHinge
from tracker.structures.patterns import SwayMode
from tracker.structures.spectra import STANDARD_GRAVITY_M_S2


@dataclass(frozen=True)
class Column:
    """Where a drift is measured. `element` is None if its shear cannot be read."""

    member: str
    storey: int
    bottom: int
    top: int
    height_m: float
    element: int | None = None


@dataclass(frozen=True)
class Floor:
    """A floor above the ground, with the gravity load on each of its nodes."""

    level_m: float
    weights_kn: dict[int, float]
    leader: int | None = None

    @property
    def control_node(self) -> int:
        """The node that a pushover moves: the `leader` if there is one, as others may follow it."""
        return (
            list(self.weights_kn)[len(self.weights_kn) // 2] if self.leader is None else self.leader
        )

    @property
    def weight_kn(self) -> float:
        return math.fsum(self.weights_kn.values())

    @property
    def mass_t(self) -> float:
        return self.weight_kn / STANDARD_GRAVITY_M_S2

    def sway_m(self, ops: Any) -> float:
        """Cracked beams lengthen and floors twist, so this is the mean of the nodes' sways."""
        return math.fsum(ops.nodeDisp(node, 1) for node in self.weights_kn) / len(self.weights_kn)


@dataclass(frozen=True)
class Model:
    """Units are kN, m and s throughout, so masses are in tonnes. Loads and shaking act along x.

    A model in space has z up; a planar one has y up. `plan_m` places the nodes whose mode shapes
    are wanted. `elastic_beams` are those that must not yield, with the moment at which they would.
    """

    supports: list[int]
    floors: list[Floor]
    hinges: Sequence[FibreHinge | PlasticHinge] = ()
    columns: Sequence[Column] = ()
    in_space: bool = False
    plan_m: Mapping[int, tuple[float, float]] = field(default_factory=dict)
    elastic_beams: Mapping[int, float] = field(default_factory=dict)
    has_own_gravity: bool = False

    @property
    def weight_kn(self) -> float:
        return math.fsum(floor.weight_kn for floor in self.floors)

    @property
    def vertical(self) -> int:
        """The degree of freedom that points up."""
        return 3 if self.in_space else 2

    def force(self, along_kn: float, up_kn: float) -> tuple[float, ...]:
        return (along_kn, 0.0, up_kn, 0.0, 0.0, 0.0) if self.in_space else (along_kn, up_kn, 0.0)

    def column_drifts_pct(self, ops: Any) -> list[float]:
        """In space, the resultant of the two directions."""
        moved = {node: ops.nodeDisp(node) for floor in self.floors for node in floor.weights_kn}
        drifts = []
        for column in self.columns:
            top, bottom = moved[column.top], moved.get(column.bottom, (0.0, 0.0))
            across = top[1] - bottom[1] if self.in_space else 0.0
            drifts.append(100 * math.hypot(top[0] - bottom[0], across) / column.height_m)
        return drifts


def sway_modes(ops: Any, model: Model) -> list[SwayMode]:
    """One mode for each floor, or three in space, of the model as it stands.

    The dense solver is used because the default one starts from a random vector, which makes its
    result depend on what the process solved before.
    """
    ops.constraints("Transformation")
    ops.numberer("Plain")
    eigenvalues = ops.eigen("-fullGenLapack", len(model.floors) * (3 if model.in_space else 1))
    if not eigenvalues[0] > 0:
        raise ValueError("the model is a mechanism: its first eigenvalue is not positive")
    # A user's model may have fewer masses than this asks modes for; the rest are infinite.
    eigenvalues = list(takewhile(lambda value: 0 < value < 1e30, eigenvalues))
    total_kn = model.weight_kn
    modes = []
    for number, eigenvalue in enumerate(eigenvalues, start=1):
        by_floor = [
            [(weight, ops.nodeEigenvector(node, number, 1)) for node, weight in weights.items()]
            for weights in (floor.weights_kn for floor in model.floors)
        ]
        excitations = [math.fsum(weight * x for weight, x in nodes) for nodes in by_floor]
        generalised = math.fsum(weight * x * x for nodes in by_floor for weight, x in nodes)
        if model.in_space:
            generalised += math.fsum(
                weight * ops.nodeEigenvector(node, number, 2) ** 2
                + twist_kn_m2(ops, node) * ops.nodeEigenvector(node, number, 6) ** 2
                for floor in model.floors
                for node, weight in floor.weights_kn.items()
            )
        participation = math.fsum(excitations) / generalised
        shape = tuple(
            participation * excitation / floor.weight_kn
            for excitation, floor in zip(excitations, model.floors, strict=True)
        )
        mass_ratio = participation * math.fsum(excitations) / total_kn
        modes.append(SwayMode(2 * math.pi / math.sqrt(eigenvalue), mass_ratio, shape))
    ops.wipeAnalysis()
    return modes


def twist_kn_m2(ops: Any, node: int) -> float:
    return STANDARD_GRAVITY_M_S2 * ops.nodeMass(node, 6)


def mode_shapes(ops: Any, model: Model, count: int) -> list[dict[str, Any]]:
    """Rows for the modes just found. The first node to move most, along or across, moves by +1."""
    rows = []
    for mode in range(1, count + 1):
        moves = {
            node: (
                ops.nodeEigenvector(node, mode, 1),
                ops.nodeEigenvector(node, mode, 2) * model.in_space,
            )
            for node in model.plan_m
        }
        parts = [part for move in moves.values() for part in move]
        largest = max(map(abs, parts), default=0.0)
        unit = next((part for part in parts if abs(part) > 0.999999 * largest), 1.0)
        for number, floor in enumerate(model.floors, start=1):
            for node in floor.weights_kn.keys() & moves.keys():
                place = dict(zip(("x_m", "y_m"), model.plan_m[node], strict=True))
                shape = {"along": moves[node][0] / unit, "across": moves[node][1] / unit}
                rows.append({"mode": mode, "node": node, "floor": number, **place, **shape})
    return rows

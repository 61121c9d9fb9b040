"""What the procedures need to know about a model that has been built in OpenSees."""

import math
from dataclasses import dataclass
from typing import Any

from tracker.structures.patterns import SwayMode
from tracker.structures.spectra import STANDARD_GRAVITY_M_S2


@dataclass(frozen=True)
class Hinge:
    """A fibre section at a member's end.

    The cracking force and moment each bring its face to the cracking strain when acting alone.
    `bar_m` is the distance from the centroid to the outer bars.
    """

    member: str
    is_column: bool
    element: int
    section: int
    cracking_kn: float
    cracking_knm: float
    bar_m: float
    yield_strain: float


@dataclass(frozen=True)
class Floor:
    """A floor above the ground, with the gravity load on each of its nodes."""

    level_m: float
    weights_kn: dict[int, float]

    @property
    def weight_kn(self) -> float:
        return math.fsum(self.weights_kn.values())

    @property
    def mass_t(self) -> float:
        return self.weight_kn / STANDARD_GRAVITY_M_S2


@dataclass(frozen=True)
class Model:
    """Units are kN, m and s throughout, so masses are in tonnes."""

    supports: list[int]
    floors: list[Floor]
    hinges: list[Hinge]


def sway_modes(ops: Any, model: Model) -> list[SwayMode]:
    """One mode for each floor, of the model as it stands.

    The dense solver is used because the default one starts from a random vector, which makes its
    result depend on what the process solved before.
    """
    ops.numberer("Plain")
    eigenvalues = ops.eigen("-fullGenLapack", len(model.floors))
    total_kn = math.fsum(floor.weight_kn for floor in model.floors)
    modes = []
    for number, eigenvalue in enumerate(eigenvalues, start=1):
        by_floor = [
            [(weight, ops.nodeEigenvector(node, number, 1)) for node, weight in weights.items()]
            for weights in (floor.weights_kn for floor in model.floors)
        ]
        excitations = [math.fsum(weight * x for weight, x in nodes) for nodes in by_floor]
        generalised = math.fsum(weight * x * x for nodes in by_floor for weight, x in nodes)
        participation = math.fsum(excitations) / generalised
        shape = tuple(
            participation * excitation / floor.weight_kn
            for excitation, floor in zip(excitations, model.floors, strict=True)
        )
        mass_ratio = participation * math.fsum(excitations) / total_kn
        modes.append(SwayMode(2 * math.pi / math.sqrt(eigenvalue), mass_ratio, shape))
    ops.wipeAnalysis()
    return modes

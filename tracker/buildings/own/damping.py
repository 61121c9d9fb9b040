"""Whether a user's model damps itself, and how much damping it really has."""

import math
from typing import Any

import numpy as np

from tracker.buildings.own.journal import Journal
from tracker.buildings.own.loads import numbers_after
from tracker.buildings.own.vibration import Vibration

DAMPERS = ("Viscous", "ViscousDamper", "BilinearOilDamper", "Maxwell", "ViscoelasticGap")
MATRIX_DAMPING = ("rayleigh", "modalDamping", "modalDampingQ")
"""The sources whose ratio in a mode can be worked out without a history."""
STEPS_PER_CYCLE = 100


def damping_sources(journal: Journal) -> list[str]:
    """The names of the commands and materials by which the model damps itself."""
    found = [name for name in ("modalDamping", "modalDampingQ", "damping") if journal.given(name)]
    factors = journal.given("rayleigh")[-1:]
    factors += [tuple(numbers_after(("-rayleigh",), each)) for each in journal.given("region")]
    by_element = journal.given("setElementRayleighDampingFactors", "setElementRayleighFactors")
    if any(map(any, factors + [each[1:] for each in by_element])):
        found.insert(0, "rayleigh")
    for kind, _, *values in journal.given("uniaxialMaterial"):
        if kind in DAMPERS or (kind == "Elastic" and any(values[1:2])):
            found.append(f"{kind} material")
    return list(dict.fromkeys(found))


def damping_ratio(journal: Journal, vibration: Vibration, index: int) -> float:
    """φ'Cφ / 2ω of a mode under Rayleigh damping, with any modal damping added."""
    modal = [(), *journal.given("modalDamping", "modalDampingQ")][-1]
    modal *= journal.mode_count if len(modal) == 1 else 1
    shape, period_s = vibration.shapes[index], vibration.periods_s[index]
    from_matrix = float(shape @ vibration.dofs.damping(shape)) * period_s / (4 * math.pi)
    return from_matrix + sum(modal[index : index + 1])


def decay_ratio(ops: Any, vibration: Vibration, amplitude: float) -> float | None:
    """The main mode's damping, from how much less it swings back than out once it is set moving.
    A transient analysis must be ready. None if that fails."""
    dofs, period_s = vibration.dofs, vibration.periods_s[vibration.main]
    shape = vibration.shapes[vibration.main]
    weights, start = dofs.inertia(shape), dofs.displacements()
    dofs.set(ops.setNodeVel, 2 * math.pi / period_s * amplitude / np.abs(shape).max() * shape)
    moves = []
    for _ in range(3 * STEPS_PER_CYCLE // 2):
        if ops.analyze(1, period_s / STEPS_PER_CYCLE) != 0:
            return None
        moves.append(float(weights @ (dofs.displacements() - start)))
    if min(moves) >= 0:
        return 1.0
    decrement = math.log(max(moves) / -min(moves))
    return decrement / math.hypot(math.pi, decrement)

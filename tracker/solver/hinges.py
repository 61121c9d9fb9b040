"""The hinges at members' ends. Each gives a ratio that is 1 when a damage event happens."""

import math
from dataclasses import dataclass
from typing import Any

FIRST_CRACKING, FIRST_YIELD = "first-cracking", "first-yield"
FIRST_COLUMN_YIELD, CORE_CRUSHING = "first-column-yield", "core-crushing"
EVENTS = (FIRST_CRACKING, FIRST_YIELD, FIRST_COLUMN_YIELD)
"""The damage events that a plain pushover looks for."""
# Hinge-Radau integration has six sections; the hinges are the first and the last.
HINGE_SECTIONS = (1, 6)


@dataclass(frozen=True)
class Hinge:
    member: str
    is_column: bool
    element: int
    section: int

    def can_show(self, event: str) -> bool:
        return event == FIRST_YIELD or (event == FIRST_COLUMN_YIELD and self.is_column)


@dataclass(frozen=True)
class FibreHinge(Hinge):
    """A reinforced-concrete section. Tuples have an entry for each axis of bending.

    The cracking force and moments each bring a face to the cracking strain when acting alone.
    `bars_m` are the distances from the centroid to the outer bars, which also bound the core.
    """

    cracking_kn: float
    cracking_knm: tuple[float, ...]
    bars_m: tuple[float, ...]
    yield_strain: float
    crushing_strain: float

    def can_show(self, event: str) -> bool:
        crushes = event == CORE_CRUSHING and self.is_column
        return crushes or event == FIRST_CRACKING or super().can_show(event)

    def ratio(self, ops: Any, event: str) -> float:
        if event == FIRST_CRACKING:
            # The fibres carry no tension, so their own strains are those of a section that has
            # cracked already. Until it does, the strain is that of the gross section.
            force, *moments = ops.sectionForce(self.element, self.section)
            axes = zip(moments, self.cracking_knm, strict=False)
            return force / self.cracking_kn + sum(abs(moment) / limit for moment, limit in axes)
        axial, *curvatures = ops.sectionDeformation(self.element, self.section)
        bending = sum(abs(k) * arm for k, arm in zip(curvatures, self.bars_m, strict=False))
        if event == CORE_CRUSHING:
            return (bending - axial) / self.crushing_strain
        return (abs(axial) + bending) / self.yield_strain

    def moment_knm(self, ops: Any) -> float:
        return math.hypot(*ops.sectionForce(self.element, self.section)[1 : 1 + len(self.bars_m)])


@dataclass(frozen=True)
class PlasticHinge(Hinge):
    """A bilinear moment-curvature section, whose second force is its moment."""

    yield_knm: float
    rigidity_knm2: float
    length_m: float

    def ratio(self, ops: Any, event: str) -> float:
        curvature = ops.sectionDeformation(self.element, self.section)[1]
        return abs(curvature) * self.rigidity_knm2 / self.yield_knm

    def moment_knm(self, ops: Any) -> float:
        return abs(ops.sectionForce(self.element, self.section)[1])

    def demand(self, ops: Any) -> tuple[float, float]:
        """The sizes of the plastic rotation (rad) and of the moment (kNm)."""
        moment = ops.sectionForce(self.element, self.section)[1]
        curvature = ops.sectionDeformation(self.element, self.section)[1]
        rotation = abs(curvature - moment / self.rigidity_knm2) * self.length_m
        return (rotation if rotation > 1e-9 else 0.0), abs(moment)

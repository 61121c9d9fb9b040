"""Finds first cracking and first yield from the strains of the hinge sections."""

from typing import Any

from tracker.solver.model import Hinge

FIRST_CRACKING, FIRST_YIELD, FIRST_COLUMN_YIELD = (
    "first-cracking",
    "first-yield",
    "first-column-yield",
)


class DamageWatch:
    """Follows each hinge's strain over its limit, from step to step, until every event is found.

    An event is placed inside the step where a ratio passes 1, by linear interpolation. Sections
    are read only while an event still needs them.
    """

    def __init__(self, ops: Any, hinges: list[Hinge]) -> None:
        self._ops = ops
        columns = [hinge for hinge in hinges if hinge.is_column]
        watched = {FIRST_CRACKING: hinges, FIRST_YIELD: hinges, FIRST_COLUMN_YIELD: columns}
        self._watched = {event: among for event, among in watched.items() if among}
        self._ratios: dict[str, list[float]] = {}
        self.steps_to_next_event = float("inf")

    def observe(self) -> list[tuple[str, str, float]]:
        """The events of the last step: name, member, and how far through the step, from 0 to 1."""
        found = []
        self.steps_to_next_event = float("inf")
        for event, hinges in list(self._watched.items()):
            now = [self._ratio(event, hinge) for hinge in hinges]
            before = self._ratios.get(event, now)
            self._ratios[event] = now
            crossings = [
                ((1 - old) / (new - old) if old < 1 else 0.0, hinge.member)
                for hinge, old, new in zip(hinges, before, now, strict=True)
                if new >= 1 or new > old
            ]
            if not crossings:
                continue
            fraction, member = min(crossings)
            if fraction <= 1:
                found.append((event, member, fraction))
                del self._watched[event]
            else:
                self.steps_to_next_event = min(self.steps_to_next_event, fraction - 1)
        return found

    def _ratio(self, event: str, hinge: Hinge) -> float:
        if event == FIRST_CRACKING:
            # The fibres carry no tension, so their own strains are those of a section that has
            # cracked already. Until it does, the strain is that of the gross section.
            force, moment = self._ops.sectionForce(hinge.element, hinge.section)[:2]
            return float(force / hinge.cracking_kn + abs(moment) / hinge.cracking_knm)
        axial, curvature = self._ops.sectionDeformation(hinge.element, hinge.section)[:2]
        return float(abs(axial) + abs(curvature) * hinge.bar_m) / hinge.yield_strain

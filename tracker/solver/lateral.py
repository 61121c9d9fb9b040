"""The lateral load of a pushover."""

import math
from collections.abc import Sequence
from typing import Any

from tracker.solver.model import GRAVITY_PATTERN, Model

FIRST_LATERAL_PATTERN = GRAVITY_PATTERN + 1


class LateralLoad:
    """Floor forces in the given shares of the base shear, spread over each floor by mass.

    An `adaptive` load follows the frame as it softens: each increment's share at a floor is the
    starting one, times that floor's sway over its sway in the first, elastic step.
    """

    def __init__(self, ops: Any, model: Model, shares: Sequence[float], adaptive: bool) -> None:
        self._ops, self._model, self._shares, self.adaptive = ops, model, shares, adaptive
        self._pattern = FIRST_LATERAL_PATTERN
        self._held_kn = 0.0
        self._elastic_m: Sequence[float] = ()

    def start(self) -> None:
        self._model.add_lateral_load(self._ops, self._pattern, self._shares)

    def base_shear_kn(self) -> float:
        """The base shear now applied. The shares add up to 1, so it is the load factor."""
        return self._held_kn + self._ops.getTime()

    def follow(self, sway_m: Sequence[float]) -> None:
        if not self.adaptive:
            return
        self._elastic_m = self._elastic_m or sway_m
        growth = [max(now / first, 0.0) for now, first in zip(sway_m, self._elastic_m, strict=True)]
        forces = [share * ratio for share, ratio in zip(self._shares, growth, strict=True)]
        self._held_kn = self.base_shear_kn()
        self._ops.loadConst("-time", 0.0)
        self._pattern += 1
        shares = [force / math.fsum(forces) for force in forces]
        self._model.add_lateral_load(self._ops, self._pattern, shares)

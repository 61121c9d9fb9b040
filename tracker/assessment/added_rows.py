"""Stores the fits to results from elsewhere, with their points and their doubts."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from tracker.assessment.added_fits import AddedFit
from tracker.assessment.fragility_fits import store_fragility_model
from tracker.engine.context import RunContext
from tracker.spec.study import POOLED

BETAS_DRAWN = 2.0
"""How far beyond its median every curve is tabulated."""


def store_added_fits(
    context: RunContext,
    building: str,
    im: str,
    fits: Mapping[str, AddedFit],
    inputs: Sequence[Mapping[str, Any]] = (),
    first_position: int = 0,
) -> None:
    """`inputs` are rows of `fragility_input` that every fit rests on, beside its own points."""
    reaches = [level for each in fits.values() for level, _, _ in each.points]
    reaches += [
        each.fit.median * math.exp(min(BETAS_DRAWN * each.fit.beta, BETAS_DRAWN))
        for each in fits.values()
        if each.fit.median and each.fit.beta
    ]
    for position, (name, found) in enumerate(fits.items(), first_position):
        place: dict[str, Any] = {"building": building, "record_group": POOLED}
        place |= {"limit_state": name, "position": position}
        points = context.insert(
            "fragility_point",
            [
                {**place, "record": "", "method": "observed"}
                | {"intensity_g": level, "pf": share, "trials": count}
                for level, share, count in found.points
            ],
        )
        columns = {**place, "im": im, "method": found.method, "preferred": True}
        columns |= {"n": found.n, "n_excluded": found.n_excluded, "reason": found.reason}
        own = [{"fragility_point_id": point["id"]} for point in points]
        store_fragility_model(context, columns, found.fit, [*own, *inputs], max(reaches))
    for code, message in doubts_of(fits):
        context.warn(code, message, "" if building == POOLED else building)


def doubts_of(fits: Mapping[str, AddedFit]) -> list[tuple[str, str]]:
    """One for each code, since a run's warnings are shown so. Each starts with its limit states."""
    states: dict[str, dict[str, list[str]]] = {}
    for name, found in fits.items():
        for code, message in found.doubts:
            states.setdefault(code, {}).setdefault(message, []).append(name)
    return [
        (code, " ".join(f"{', '.join(names)}: {message}" for message, names in messages.items()))
        for code, messages in states.items()
    ]

"""Asks for the pushovers of a building's sample."""

from collections.abc import Mapping, Sequence
from typing import Any

from tracker.engine.context import Point
from tracker.engine.evaluation import Request
from tracker.spec.study import Study


def pushover_request(
    study: Study, building: str, pattern: str, point: Point, options: Mapping[str, Any]
) -> Request:
    return pushover_requests(study, building, [pattern], point, options)[0]


def pushover_requests(
    study: Study, building: str, patterns: Sequence[str], point: Point, options: Mapping[str, Any]
) -> list[Request]:
    realised = study.buildings[building].realise(point.values)
    return [
        Request(
            "pushover",
            {"model": realised.model, "load_pattern": pattern, "options": options},
            f"{building} / {pattern} / sample {point.sample}",
            {"building": building, "load_pattern": pattern, "sample": point.sample},
            realised.refusal,
            cost=10 * (study.buildings[building].size()[0] or 3) ** 1.4,
        )
        for pattern in patterns
    ]

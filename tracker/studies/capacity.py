"""The kind `capacity`: sample, push, read the limit states, and fit."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from tracker.probability.point_estimates import axis_points
from tracker.spec.capacity import CapacityStudy
from tracker.spec.study import Study
from tracker.studies.capacity_models import store_capacity_models
from tracker.studies.context import Point, RunContext
from tracker.studies.evaluation import Request
from tracker.studies.limit_states import store_limit_states
from tracker.studies.samples import median_and_hypercube


def execute(context: RunContext, study: CapacityStudy) -> None:
    context.evaluate(
        [
            pushover_request(study, building, pattern, point, study.pushover_options())
            for building in study.buildings
            for point in context.samples(building, partial(draw_samples, study, building))
            for pattern in study.load_patterns
        ]
    )
    store_limit_states(context, study.limit_states, study.damage_index)
    store_capacity_models(context, study)


def count_analyses(study: CapacityStudy) -> dict[str, int]:
    samples = sum(
        1 + study.random_samples(name) + _axis_count(study, name) for name in study.buildings
    )
    return {"pushover": samples * len(study.load_patterns)}


def draw_samples(study: CapacityStudy, building: str) -> list[Point]:
    """The median model, any random samples, then any point-estimate points."""
    points = median_and_hypercube(
        study, building, study.random_samples(building), study.sampling.method
    )
    if _axis_count(study, building):
        joint = study.joint(building)
        plan = axis_points(len(joint.names), study.sampling.points)
        for values, axis, weight in zip(
            joint.from_standard(plan.standard), plan.axes, plan.weights, strict=True
        ):
            named = dict(zip(joint.names, map(float, values), strict=True))
            points.append(Point(len(points), "point-estimate", named, joint.names[axis], weight))
    return points


def pushover_request(
    study: Study, building: str, pattern: str, point: Point, options: Mapping[str, Any]
) -> Request:
    realised = study.buildings[building].realise(point.values)
    return Request(
        "pushover",
        {"model": realised.model, "load_pattern": pattern, "options": options},
        f"{building} / {pattern} / sample {point.sample}",
        {"building": building, "load_pattern": pattern, "sample": point.sample},
        realised.refusal,
        cost=10 * study.buildings[building].storeys ** 1.4,
    )


def _axis_count(study: CapacityStudy, building: str) -> int:
    if study.sampling.method != "point-estimate":
        return 0
    return len(study.buildings[building].variables) * (study.sampling.points // 2 * 2)

"""The steps of a dynamic study: records, samples and thresholds, then its method, then the fits."""

from collections.abc import Callable
from functools import partial

from tracker.assessment.fragility_fits import add_fragility_cases, fit_record_groups
from tracker.assessment.histories import Shaker, store_records
from tracker.assessment.samples import EXAMPLE_BUILDINGS, median_and_hypercube
from tracker.engine.context import RunContext
from tracker.engine.kind import Kind
from tracker.formats.far_field import FAR_FIELD, PACKAGE, far_field_record
from tracker.kinds.dynamic.keys import METHODS, DynamicStudy
from tracker.kinds.dynamic.method import Job
from tracker.kinds.dynamic.thresholds import (
    needs_pushovers,
    stop_drift_pct,
    store_thresholds,
    warn_of_undecided,
)
from tracker.store.database import Database
from tracker.store.lookup import find_named
from tracker.store.motions import ensure_motion


def execute(context: RunContext, study: DynamicStudy) -> None:
    groups = study.groups()
    store_records(
        context, lambda: [(n, g, ensure_motion(context.database, n)) for n, g in groups.items()]
    )
    samples = {}
    for name in study.buildings:
        draw = partial(median_and_hypercube, study, name, _random_samples(study, name))
        samples[name] = context.samples(name, draw)
    medians = {name: points[0] for name, points in samples.items()}
    thresholds = store_thresholds(context, study, medians)
    stops = {name: stop_drift_pct(study, each) for name, each in thresholds.items()}
    shaker = Shaker(context, study.intensity, study.history, stops)
    method = METHODS[study.method]
    method.run(Job(context, study, shaker, thresholds, samples))
    warn_of_undecided(context)
    for name in study.buildings:
        measure = shaker.measure(name).name
        fit_record_groups(context, name, measure, method.preferred_fit, study.resamples)


def _random_samples(study: DynamicStudy, building: str) -> int:
    """How many samples to draw. A method that chooses its models needs them only for its check."""
    is_checked = METHODS[study.method].chooses_models and building == next(iter(study.buildings))
    return study.form.check_samples if is_checked else study.samples


def check_records(database: Callable[[], Database], study: DynamicStudy) -> None:
    for name in study.groups():
        if name.startswith(f"{PACKAGE}:"):
            far_field_record(name)
        else:
            find_named(database(), "ground_motion", name, "record")


def count_analyses(study: DynamicStudy) -> dict[str, int]:
    method, buildings = METHODS[study.method], len(study.buildings)
    trials = buildings * len(study.groups()) * max(study.samples, 1)
    checks = study.form.check_samples * method.chooses_models
    return {
        "adaptive-pushover": buildings * len(study.load_patterns) * needs_pushovers(study),
        "response-history": trials * method.count(study) + checks,
    }


def searches(study: DynamicStudy) -> bool:
    return METHODS[study.method].searches


EXAMPLE = {
    "buildings": EXAMPLE_BUILDINGS,
    "records": next(iter(FAR_FIELD)),
    "method": "stripes",
    "intensities_g": [0.1, 0.6],
    "limit_states": {"one": 1.0},
    "history": {"step_s": 0.02},
}
DYNAMIC = Kind(
    DynamicStudy, execute, add_fragility_cases, EXAMPLE, count_analyses, searches, check_records
)

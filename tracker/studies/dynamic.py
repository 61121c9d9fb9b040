"""The kind `dynamic-fragility`: thresholds, then FORM, incremental analysis or stripes, then fits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from tracker.formats.far_field import PACKAGE, far_field_record
from tracker.probability.lognormal import Method
from tracker.probability.searching import run_together
from tracker.spec.dynamic import DynamicStudy
from tracker.store.database import Database
from tracker.store.lookup import find_named
from tracker.store.motions import ensure_motion
from tracker.studies.context import Point, RunContext
from tracker.studies.dynamic_form import run_form
from tracker.studies.fragility_models import fit_record_groups
from tracker.studies.histories import Peak, Shaker, Shaking, Threshold, store_records
from tracker.studies.incremental import incremental
from tracker.studies.samples import median_and_hypercube
from tracker.studies.thresholds import (
    needs_pushovers,
    stop_drift_pct,
    store_thresholds,
    warn_of_undecided,
)

HISTORIES_PER_THRESHOLD = 12
Thresholds = Mapping[str, Mapping[str, Threshold]]


@dataclass(frozen=True)
class Trial:
    building: str
    record: str
    sample: int

    def shaking(self, level_g: float, models: Mapping[str, Mapping[int, Point]]) -> Shaking:
        return Shaking(self.building, self.record, level_g, models[self.building][self.sample])


def execute(context: RunContext, study: DynamicStudy) -> None:
    groups = study.groups()
    store_records(
        context, lambda: [(n, g, ensure_motion(context.database, n)) for n, g in groups.items()]
    )
    samples = {
        name: context.samples(
            name, partial(median_and_hypercube, study, name, _random_samples(study, name))
        )
        for name in study.buildings
    }
    thresholds = store_thresholds(
        context, study, {name: points[0] for name, points in samples.items()}
    )
    stops = {name: stop_drift_pct(study, each) for name, each in thresholds.items()}
    shaker = Shaker(context, study.intensity, study.history, stops)
    if study.method == "form":
        run_form(context, study, shaker, thresholds, samples)
    else:
        models = {
            name: {p.sample: p for p in points[1:] or points} for name, points in samples.items()
        }
        (_run_incremental if study.method == "ida" else _run_stripes)(
            context, study, shaker, thresholds, models
        )
    warn_of_undecided(context)
    for name in study.buildings:
        preferred: Method = "least-squares" if study.method == "form" else "mle"
        fit_record_groups(context, name, shaker.measure(name), preferred, study.resamples)


def _random_samples(study: DynamicStudy, building: str) -> int:
    is_checked = study.method == "form" and building == next(iter(study.buildings))
    return study.form.check_samples if is_checked else study.samples


def _trials(study: DynamicStudy, models: Mapping[str, Mapping[int, Point]]) -> list[Trial]:
    return [
        Trial(name, *rest) for name, own in models.items() for rest in product(study.groups(), own)
    ]


def _run_stripes(
    context: RunContext,
    study: DynamicStudy,
    shaker: Shaker,
    thresholds: Thresholds,
    models: Mapping[str, Mapping[int, Point]],
) -> None:
    wanted = list(product(_trials(study, models), study.intensities_g))
    shakings = [trial.shaking(level, models) for trial, level in wanted]
    peaks = dict(zip(wanted, shaker.shake(shakings), strict=True))

    def outcome(trial: Trial, name: str, level: float) -> tuple[float, str | None]:
        margin = peaks[trial, level].margin(thresholds[trial.building][name])
        return np.heaviside(-margin, 1.0), peaks[trial, level].label

    _store_points(context, study, models, outcome)


def _run_incremental(
    context: RunContext,
    study: DynamicStudy,
    shaker: Shaker,
    thresholds: Thresholds,
    models: Mapping[str, Mapping[int, Point]],
) -> None:
    def answer(questions: dict[Trial, list[float]]) -> dict[Trial, list[Peak]]:
        shakings = [
            trial.shaking(level, models) for trial, levels in questions.items() for level in levels
        ]
        peaks = iter(shaker.shake(shakings))
        return {trial: [next(peaks) for _ in levels] for trial, levels in questions.items()}

    searches = {
        trial: incremental(study.intensities_g, thresholds[trial.building], study.refinements)
        for trial in _trials(study, models)
    }
    found = run_together(searches, answer)
    context.insert(
        "record_capacity",
        [
            vars(trial) | {"limit_state": name} | vars(each)
            for trial in found
            for name, each in found[trial].items()
        ],
    )
    _store_points(
        context,
        study,
        models,
        lambda t, name, level: (found[t][name].is_reached_at(level), found[t][name].label),
    )


def _store_points(
    context: RunContext,
    study: DynamicStudy,
    models: Mapping[str, Mapping[int, Point]],
    outcome: Callable[[Trial, str, float], tuple[float, str | None]],
) -> None:
    """Each record's share of models that fail, among those whose outcome is known."""
    points: list[dict[str, Any]] = []
    cases = product(
        models, study.groups().items(), enumerate(study.limit_states), study.intensities_g
    )
    for building, (record, group), (position, name), level in cases:
        outcomes: Sequence[Any] = [
            outcome(Trial(building, record, sample), name, level) for sample in models[building]
        ]
        known = [failed for failed, _ in outcomes if not np.isnan(failed)]
        points.append(
            {"building": building, "record_group": group, "record": record, "limit_state": name}
            | {
                "position": position,
                "intensity_g": level,
                "method": study.method if known else "no-result",
            }
            | {
                "pf": np.mean(known) if known else None,
                "trials": len(known),
                "label": outcomes[0][1],
            }
        )
    context.insert("fragility_point", points)


def check_records(database: Callable[[], Database], study: DynamicStudy) -> None:
    for name in study.groups():
        if name.startswith(f"{PACKAGE}:"):
            far_field_record(name)
        else:
            find_named(database(), "ground_motion", name, "record")


def count_analyses(study: DynamicStudy) -> dict[str, int]:
    """Exact for stripes. For the searches it is a guess."""
    levels, states = len(study.intensities_g), len(study.limit_states)
    most_variables = max(len(building.variables) for building in study.buildings.values())
    each = {
        "stripes": levels,
        "ida": (levels + 1) // 2 + states * study.refinements,
        "form": HISTORIES_PER_THRESHOLD * states
        if study.form.screen
        else levels * (2 + most_variables),
    }[study.method]
    histories = len(study.buildings) * len(study.groups()) * max(study.samples, 1) * each
    return {
        "adaptive-pushover": len(study.buildings)
        * len(study.load_patterns)
        * needs_pushovers(study),
        "response-history": histories + study.form.check_samples * (study.method == "form"),
    }


def searches(study: DynamicStudy) -> bool:
    return study.method != "stripes"

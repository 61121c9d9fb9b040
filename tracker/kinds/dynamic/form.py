"""The method `form`: a probability of failure at each record and intensity, by FORM on histories."""

from typing import Any

import numpy as np
from sqlalchemy import Connection

from tracker.assessment.histories import Peak, Shaking
from tracker.assessment.reliability_results import MethodResult, method_result, store_method_result
from tracker.engine.context import SearchPoints
from tracker.kinds.dynamic.form_screening import Histories, LevelResult, RecordSearch
from tracker.kinds.dynamic.method import Job, Method
from tracker.probability.searching import run_together
from tracker.probability.simulation import counted
from tracker.store import rows
from tracker.store.database import Record

HISTORIES_PER_THRESHOLD = 12
CHECKED_PF = 0.25
"""The check by sampling is made where FORM's answer is nearest to this, and so is informative."""

Place = tuple[str, str]
"""A building and a record."""
Case = tuple[str, str, str, int]
"""A building, a record, a limit state and the index of an intensity."""


def _run(job: Job) -> None:
    context, study, shaker, thresholds = job.context, job.study, job.shaker, job.thresholds
    joints = {name: study.joint(name) for name in study.buildings}
    numbering, levels_g = SearchPoints(context), study.intensities_g

    def answer(questions: dict[Place, Histories]) -> dict[Place, list[Peak]]:
        asked = [
            (*place, level, u) for place, question in questions.items() for level, u in question
        ]
        points = numbering.store(
            [(name, joints[name].from_standard(u[None, :])[0]) for name, _, _, u in asked]
        )
        shakings = [
            Shaking(name, record, levels_g[level], point)
            for (name, record, level, _), (_, point) in zip(asked, points, strict=True)
        ]
        peaks = iter(shaker.shake(shakings))
        return {place: [next(peaks) for _ in question] for place, question in questions.items()}

    searches = {
        (name, record): RecordSearch(levels_g, thresholds[name], len(joint.names), study.form).run()
        for name, joint in joints.items()
        for record in study.groups()
    }
    found = run_together(searches, answer)
    results = {(*place, *level): each for place in found for level, each in found[place].items()}
    with context.database.write() as connection:
        points = [_store_level(connection, job, case, each) for case, each in results.items()]
        rows.insert(connection, "fragility_point", points, run_id=context.run_id)
    if unconverged := sum(each.method == "first-order" for each in results.values()):
        context.warn(
            "form-not-converged",
            f"{unconverged} FORM searches did not converge; their first-order estimates stand.",
        )
    _check_by_sampling(job, results)


def _check_by_sampling(job: Job, results: dict[Case, LevelResult]) -> None:
    """Stores a Latin hypercube's estimate beside one FORM result of the first building."""
    study, first = job.study, next(iter(job.study.buildings))
    candidates = [
        (abs(result.pf - CHECKED_PF), case)
        for case, result in results.items()
        if case[0] == first and result.method == "form" and result.pf
    ]
    if not (candidates and study.form.check_samples):
        return
    _, record, name, level = case = min(candidates)[1]
    level_g, points = study.intensities_g[level], job.samples[first][1:]
    peaks = job.shaker.shake([Shaking(first, record, level_g, point) for point in points])
    margins = np.array([peak.margin(job.thresholds[first][name]) for peak in peaks])
    estimate = counted(int((margins <= 0).sum()), int((~np.isnan(margins)).sum()), len(peaks))
    sampled = method_result(estimate, [peak.label for peak in peaks])
    with job.context.database.write() as connection:
        _store_result(connection, job, case, "latin-hypercube", sampled)


def _store_level(connection: Connection, job: Job, case: Case, result: LevelResult) -> Record:
    """Stores the level's search, if it had one, and returns its row of `fragility_point`."""
    (building, record, name, level), study = case, job.study
    point: Record = {"building": building, "record": record, "record_group": study.groups()[record]}
    point |= {"limit_state": name, "position": list(study.limit_states).index(name)}
    point |= {key: getattr(result, key) for key in ("method", "pf", "margin", "label", "note")}
    if result.search is not None:
        searched = method_result(result.search, result.labels)
        point |= _store_result(connection, job, case, "form", searched)
    return point | {"intensity_g": study.intensities_g[level]}


def _store_result(
    connection: Connection, job: Job, case: Case, method: str, result: MethodResult
) -> dict[str, str]:
    (building, record, name, level), study = case, job.study
    place = {
        "run_id": job.context.run_id,
        "building": building,
        "limit_state": name,
        "method": method,
        "scenario": f"{record} at {study.intensities_g[level]:g} g",
        "basis": "history",
        "formula": f"log(threshold / {study.limit_states[name].response or 'drift'})",
        "position": level,
    }
    return store_method_result(connection, place, result, study.joint(building))


def _count_histories(study: Any) -> int:
    if study.form.screen:
        return HISTORIES_PER_THRESHOLD * len(study.limit_states)
    most_variables = max(len(building.variables) for building in study.buildings.values())
    return len(study.intensities_g) * (2 + most_variables)


FORM = Method(_run, _count_histories, chooses_models=True, preferred_fit="least-squares")

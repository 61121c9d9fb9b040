"""The method `form`: a probability of failure at each record and intensity, by FORM on histories."""

from typing import Any

import numpy as np
from sqlalchemy import Connection

from tracker.assessment.histories import Peak, Shaking
from tracker.assessment.reliability_results import Finding, finding_of, store_finding
from tracker.engine.context import SearchPoints
from tracker.kinds.dynamic.form_screening import LevelResult, Question, RecordSearch
from tracker.kinds.dynamic.method import Job, Method
from tracker.probability.searching import run_together
from tracker.probability.simulation import counted
from tracker.store import rows

HISTORIES_PER_THRESHOLD = 12
CHECKED_PF = 0.25
"""The check by sampling is made where FORM's answer is nearest to this, and so is informative."""

Place = tuple[str, str]
"""A building and a record."""


def _run(job: Job) -> None:
    context, study, shaker, thresholds = job.context, job.study, job.shaker, job.thresholds
    joints = {name: study.joint(name) for name in study.buildings}
    numbering, levels_g = SearchPoints(context), study.intensities_g

    def answer(questions: dict[Place, Question]) -> dict[Place, list[Peak]]:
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
        (name, record): RecordSearch(
            levels_g, thresholds[name], len(joints[name].names), study.form
        ).run()
        for name in study.buildings
        for record in study.groups()
    }
    found = run_together(searches, answer)
    results = {(*place, *level): each for place in found for level, each in found[place].items()}
    with context.database.write() as connection:
        points = [_store_level(connection, job, *case, each) for case, each in results.items()]
        rows.insert(connection, "fragility_point", points, run_id=context.run_id)
    if unconverged := sum(each.method == "first-order" for each in results.values()):
        context.warn(
            "form-not-converged",
            f"{unconverged} FORM searches did not converge; their first-order estimates stand.",
        )

    first = next(iter(study.buildings))
    candidates = [
        (abs(r.pf - CHECKED_PF), case)
        for case, r in results.items()
        if case[0] == first and r.method == "form" and r.pf
    ]
    if candidates and study.form.check_samples:
        _, record, name, level = case = min(candidates)[1]
        peaks = shaker.shake(
            [Shaking(first, record, levels_g[level], point) for point in job.samples[first][1:]]
        )
        margins = np.array([peak.margin(thresholds[first][name]) for peak in peaks])
        finding = finding_of(
            counted(int((margins <= 0).sum()), int((~np.isnan(margins)).sum()), len(peaks))
        )
        finding.labels = [peak.label for peak in peaks]
        with context.database.write() as connection:
            _store_result(connection, job, case, "latin-hypercube", finding)


def _store_level(
    connection: Connection,
    job: Job,
    building: str,
    record: str,
    name: str,
    level: int,
    result: LevelResult,
) -> dict[str, Any]:
    """Stores the level's search, if it had one, and returns its row of `fragility_point`."""
    study = job.study
    point: dict[str, Any] = {
        "building": building,
        "record": record,
        "record_group": study.groups()[record],
    }
    point |= {"limit_state": name, "position": list(study.limit_states).index(name)}
    point |= {key: getattr(result, key) for key in ("method", "pf", "margin", "label", "note")}
    if result.search is not None:
        finding = finding_of(result.search)
        finding.labels = result.labels
        point |= _store_result(connection, job, (building, record, name, level), "form", finding)
    return point | {"intensity_g": study.intensities_g[level]}


def _store_result(
    connection: Connection,
    job: Job,
    case: tuple[str, str, str, int],
    method: str,
    finding: Finding,
) -> dict[str, str]:
    (building, record, name, level), study = case, job.study
    place = {
        "run_id": job.context.run_id,
        "building": building,
        "limit_state": name,
        "method": method,
    }
    place |= {"scenario": f"{record} at {study.intensities_g[level]:g} g", "basis": "history"}
    demand = study.limit_states[name].response or "drift"
    columns = place | {"formula": f"log(threshold / {demand})", "position": level}
    return store_finding(connection, columns, finding, study.joint(building))


def _count(study: Any) -> int:
    if study.form.screen:
        return HISTORIES_PER_THRESHOLD * len(study.limit_states)
    most_variables = max(len(building.variables) for building in study.buildings.values())
    return len(study.intensities_g) * (2 + most_variables)


FORM = Method(_run, _count, chooses_models=True, preferred_fit="least-squares")

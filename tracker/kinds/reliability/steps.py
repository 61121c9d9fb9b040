"""The steps of a reliability study: fit the surfaces, then run every method on every case."""

from collections.abc import Generator, Mapping
from typing import Any

import numpy as np

from tracker.assessment.limit_states import StoredPushover
from tracker.assessment.reliability_results import (
    MethodResult,
    method_result,
    note_disagreements,
    store_method_result,
)
from tracker.assessment.samples import EXAMPLE_BUILDINGS
from tracker.engine.context import RunContext, SearchPoints
from tracker.engine.kind import Kind
from tracker.kinds.reliability.cases import add_reliability_cases
from tracker.kinds.reliability.keys import FAMILY_SWEEP, Case, ReliabilityStudy
from tracker.kinds.reliability.responses import push_points, read_response
from tracker.kinds.reliability.surfaces import StoredSurface, store_surfaces
from tracker.probability import simulation
from tracker.probability.form import FormOptions, FormResult, form, sorm
from tracker.probability.searching import run_together
from tracker.probability.streams import Array
from tracker.probability.surfaces import predict
from tracker.store import rows

CURVATURE_DIFFERENCE, MODEL_CURVATURE_DIFFERENCE = 1e-3, 0.5
TYPICAL_ITERATIONS = 4


class Problem:
    """The reliability problem of one case: its limit-state function g, and its methods."""

    def __init__(
        self,
        context: RunContext,
        study: ReliabilityStudy,
        case: Case,
        surfaces: Mapping[str, StoredSurface],
    ) -> None:
        self._context, self._study, self.case = context, study, case
        self.joint = study.joint_of_case(case)
        self._formula = study.limit_states[case.limit_state].parsed
        self._surfaces = {k: v for k, v in surfaces.items() if k in self._formula.names}
        self.on_model = study.basis_of(case.limit_state) == "model"
        self._labels: list[str] = []

    def g(self, points: Array, pushovers: list[StoredPushover]) -> Array:
        """Evaluates g at values of the variables, given their pushovers if it needs any."""
        known: dict[str, Any] = self._study.parameters | dict(self.case.swept)
        known |= dict(zip(self.joint.names, points.T, strict=True))
        for name, surface in self._surfaces.items():
            fitted = surface.coefficients
            known[name] = (
                np.full(len(points), np.nan) if fitted is None else predict(fitted, points)
            )
        for name, response in self._study.responses.items():
            if name in self._formula.names:
                known[name] = np.array([read_response(response, each, known) for each in pushovers])
        self._labels += [each.label for each in pushovers]
        return np.asarray(self._formula(known), dtype=float)

    def solve(self) -> Generator[Array, Array, dict[str, MethodResult]]:
        """Runs the methods, yielding the points that need g. FORM runs if another needs it."""
        methods, counts = self._study.methods_of(self.case.limit_state), self._study.samples
        streams = [self._context.stream("reliability", name) for name in self.joint.names]
        results, found = {}, FormResult()
        if set(methods) != {"monte-carlo"}:
            found = yield from form(np.zeros(len(streams)), self._form_options())
            results["form"] = self._with_labels(found)
        if "sorm" in methods:
            difference = MODEL_CURVATURE_DIFFERENCE if self.on_model else CURVATURE_DIFFERENCE
            results["sorm"] = self._with_labels((yield from sorm(found, difference)))
        if "monte-carlo" in methods:
            count = counts.on_model if self.on_model else counts.monte_carlo
            estimate = yield from simulation.monte_carlo(streams, count)
            results["monte-carlo"] = self._with_labels(estimate)
        if "importance-sampling" in methods:
            count = counts.on_model if self.on_model else counts.importance
            streams = [stream.child("importance") for stream in streams]
            estimate = yield from simulation.importance_sampling(found, streams, count)
            results["importance-sampling"] = self._with_labels(estimate)
        for method in {"sorm", "importance-sampling"} & set(results):
            results[method].columns["evaluations"] += found.evaluations
            results[method].labels = [*results["form"].labels, *results[method].labels]
        note_disagreements(results)
        self._note_surfaces(results, found)
        return results

    def store(self, results: Mapping[str, MethodResult], position: int) -> None:
        case = self.case
        swept = dict(case.swept)
        place = {
            "run_id": self._context.run_id,
            "building": case.building,
            "scenario": case.scenario,
            "limit_state": case.limit_state,
            "position": position,
            "formula": self._study.limit_states[case.limit_state].formula,
            "basis": self._study.basis_of(case.limit_state),
            "distribution": swept.pop(FAMILY_SWEEP, None),
        }
        surface_ids = [surface.id for surface in self._surfaces.values()]
        values = [{"parameter": name, "value": value} for name, value in swept.items()]
        with self._context.database.write() as connection:
            for method, result in results.items():
                where = place | {"method": method}
                owner = store_method_result(connection, where, result, self.joint, surface_ids)
                rows.insert(connection, "scenario_value", values, **owner)

    def _form_options(self) -> FormOptions:
        given = self._study.form
        if not self.on_model:
            return FormOptions(given.tolerance, max_iterations=given.max_iterations)
        tolerance, difference = given.model_tolerance, given.model_difference
        return FormOptions(tolerance, difference, given.max_iterations, central=True, noisy=True)

    def _with_labels(self, result: Any) -> MethodResult:
        """Ties a method's answer to the analyses that have been run since the last one's."""
        labels, self._labels = self._labels, []
        return method_result(result, labels)

    def _note_surfaces(self, results: Mapping[str, MethodResult], found: FormResult) -> None:
        for name, surface in self._surfaces.items():
            if surface.box is not None and found.iterations and found.problem is None:
                [point] = self.joint.from_standard(found.last.point[None, :])
                if ((point < surface.box[0]) | (point > surface.box[1])).any():
                    results["form"].notes.append(f"The design point is outside the box of {name}.")
            for result in results.values() if surface.predicts_badly else ():
                result.notes.append(f"{name} predicts badly.")


def execute(context: RunContext, study: ReliabilityStudy) -> None:
    surfaces = {name: store_surfaces(context, study, name) for name in study.buildings or [""]}
    problems = [Problem(context, study, case, surfaces[case.building]) for case in study.cases()]
    numbering = SearchPoints(context)

    def answer(questions: dict[Problem, Array]) -> dict[Problem, Array]:
        values = {p: p.joint.from_standard(batch) for p, batch in questions.items()}
        wanted = [
            (p.case.building, row) for p, batch in values.items() if p.on_model for row in batch
        ]
        seen = iter(push_points(context, study, numbering.store(wanted)) if wanted else [])
        return {
            p: p.g(batch, [next(seen) for _ in batch if p.on_model]) for p, batch in values.items()
        }

    # Cases on the model share their rounds, to keep every core busy. The others need no rounds.
    results = run_together({p: p.solve() for p in problems if p.on_model}, answer)
    for position, problem in enumerate(problems):
        if not problem.on_model:
            results |= run_together({problem: problem.solve()}, answer)
        problem.store(results[problem], position)
    if noted := sum(bool(each.notes) for case in results.values() for each in case.values()):
        context.warn(
            "noted-results",
            f"{noted} results come with a note: they disagree, or cannot be taken as they are.",
        )


def count_analyses(study: ReliabilityStudy) -> dict[str, int]:
    """Counts the pushovers: exactly for a design, and by a guess for FORM on the model."""
    count = 0
    if any(surface.response for surface in study.surfaces.values()):
        count += sum(len(study.design.points_of(b.variables)) for b in study.buildings.values())
    for case in study.cases():
        if study.basis_of(case.limit_state) == "model":
            size = len(study.variables_of(case.building))
            methods = set(study.methods_of(case.limit_state))
            count += TYPICAL_ITERATIONS * (2 * size + 1) * (methods != {"monte-carlo"})
            count += size * (size - 1) * ("sorm" in methods)
            count += study.samples.on_model * len({"monte-carlo", "importance-sampling"} & methods)
    return {"pushover": count}


def searches(study: ReliabilityStudy) -> bool:
    return any(study.basis_of(name) == "model" for name in study.limit_states)


EXAMPLE = {
    "buildings": EXAMPLE_BUILDINGS,
    "responses": {"strength": {"quantity": "weight_ratio", "within_drift_pct": "2"}},
    "limit_states": {"weak": "strength - 0.3"},
    "pushover": {"min_drift_pct": 2.0, "max_drift_pct": 2.0},
}
RELIABILITY = Kind(
    ReliabilityStudy, execute, add_reliability_cases, EXAMPLE, count_analyses, searches
)

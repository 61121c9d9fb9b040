"""A whole kind of study in one module: the strength of each building's median model."""

from functools import partial
from typing import Literal

from tracker.assessment.limit_states import store_limit_states
from tracker.assessment.pushover_keys import LimitState, PushoverOptions
from tracker.assessment.pushovers import pushover_request
from tracker.assessment.samples import EXAMPLE_BUILDINGS, median_and_hypercube
from tracker.engine.kind import Kind
from tracker.spec.study import Study


class StrengthStudy(Study):
    kind: Literal["strength"]
    drift_pct: float = 1.0


def execute(context, study):
    options = PushoverOptions(max_drift_pct=study.drift_pct).for_solver()
    for name in study.buildings:
        [median] = context.samples(name, partial(median_and_hypercube, study, name, 0))
        context.evaluate([pushover_request(study, name, "uniform", median, options)])
    store_limit_states(context, {"shear": LimitState(criterion="drift", drift_pct=study.drift_pct)})


def add_cases(cases):
    for row in cases.rows("v_limit_state"):
        cases.case(row["building"]).measure(row["capacity"], "strength_kn")


def count(study):
    return {"pushover": len(study.buildings)}


STRENGTH = Kind(StrengthStudy, execute, add_cases, {"buildings": EXAMPLE_BUILDINGS}, count)

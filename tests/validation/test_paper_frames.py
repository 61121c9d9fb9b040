import numpy as np
import pytest

from tests.support import push, slow_but, solve
from tracker.assessment.limit_states import StoredPushover, limit_state_row
from tracker.kinds.capacity.keys import TEN_LIMIT_STATES
from tracker.kinds.capacity.steps import draw_samples
from tracker.kinds.table import load_study
from tracker.structures.limit_states import Curve

STUDY = load_study("capacity-lhs").study
PUBLISHED = {"rc3": (0.71, 0.91), "rc5": (0.90, 0.85), "rc8": (1.19, 0.79), "rc10": (1.47, 0.77)}
TIED_TO_THE_PEAK = ("LS7", "LS8", "LS9")


def capacities(building, pattern, sample, step_pct, fast):
    model = STUDY.buildings[building].realise(draw_samples(STUDY, building)[sample].values).model
    result = push(model, pattern, step_pct=step_pct, fast=fast)
    assert (result["outcome"], result["stop_reason"]) == ("completed", "past-fall")
    points = [(row["drift_pct"], row["base_shear_kn"]) for row in result["rows"]["curve_point"]]
    events = {row["event"]: row for row in result["rows"]["damage_event"]}
    pushover = StoredPushover("", True, Curve(*np.array(points).T), events)
    return {
        name: limit_state_row(state, pushover)["capacity"]
        for name, state in TEN_LIMIT_STATES.items()
    }


@pytest.mark.parametrize("building", PUBLISHED)
def test_first_mode_meets_the_published_one(building):
    first = solve("modal", model=STUDY.buildings[building].realise().model)["rows"][
        "vibration_mode"
    ][0]
    assert first["period_s"] == pytest.approx(PUBLISHED[building][0], rel=0.05)
    assert first["mass_ratio"] == pytest.approx(PUBLISHED[building][1], abs=0.04)


@pytest.mark.parametrize(
    ("building", "pattern", "sample"),
    slow_but(
        [
            *((building, pattern, 0) for building in PUBLISHED for pattern in ("uniform", "srss")),
            # Each of these can converge on another equilibrium, and seem to lose 14% in one step.
            ("rc8", "uniform", 19),
            ("rc5", "uniform", 61),
        ],
        ("rc3", "srss", 0),
        ("rc5", "uniform", 61),
    ),
)
def test_halving_the_step_moves_no_limit_state(building, pattern, sample):
    half = capacities(building, pattern, sample, 0.05, fast=False)
    for fast in (True, False):
        for name, capacity in capacities(building, pattern, sample, 0.1, fast).items():
            tolerance = 0.03 if name in TIED_TO_THE_PEAK else 0.01
            assert capacity == pytest.approx(half[name], rel=tolerance), (name, fast)


def test_about_one_sample_in_eighty_has_its_residual_strength_repaired():
    study = load_study("capacity-lhs", overrides={"sampling.samples": 3000}).study
    points = draw_samples(study, "rc3")
    over = [point for point in points if point.values["fcu_core"] > point.values["fc_core"]]
    assert len(over) / 3000 == pytest.approx(0.013, abs=0.005)
    realised = study.buildings["rc3"].realise(over[0].values)
    assert realised.refusal is None
    assert realised.used == over[0].values | {"fcu_core": over[0].values["fc_core"]}

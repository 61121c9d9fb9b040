import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import DATA
from tracker.assessment.limit_states import StoredPushover, limit_state_row
from tracker.assessment.pushover_keys import DamageIndex
from tracker.kinds.capacity.keys import TEN_LIMIT_STATES
from tracker.structures.limit_states import Curve

DRIFT, SHEAR = np.loadtxt(DATA / "five-segments.csv", delimiter=",", skiprows=1).T
CLOSED_FORM = {
    **{"LS1": 3000 / 11, "LS2": 2000 / 3, "LS3": 730, "LS4": 600, "LS5": None, "LS6": None},
    **{"LS7": 0.36, "LS8": 0.82, "LS9": 1.5, "LS10": 4.0},
}


def states(drift, shear, completed=True, unwatched=("first-cracking", "first-yield")):
    pushover = StoredPushover(
        "", completed, Curve(np.array(drift), np.array(shear)), {}, unwatched=unwatched
    )
    return {name: limit_state_row(state, pushover) for name, state in TEN_LIMIT_STATES.items()}


@given(st.lists(st.floats(0, 5), max_size=30))
def test_five_segments_wherever_its_steps_fall(extra):
    drift = np.unique([*DRIFT, *np.round(extra, 6)])
    found = states(drift, np.interp(drift, DRIFT, SHEAR))
    assert {name: row["capacity"] for name, row in found.items()} == pytest.approx(CLOSED_FORM)
    assert found["LS7"]["base_shear_kn"] == pytest.approx(520)
    assert {row["status"] for name, row in found.items() if CLOSED_FORM[name]} == {"reached"}


def test_a_curve_that_ends_early_gives_a_bound_for_the_fall_and_its_end_for_ls4():
    found = states(DRIFT[:5], SHEAR[:5])
    assert [found["LS10"][key] for key in ("status", "capacity", "lower_bound")] == [
        "curve-end",
        3,
        True,
    ]
    assert [found["LS4"][key] for key in ("status", "capacity", "lower_bound")] == [
        "curve-end",
        690,
        False,
    ]


def test_where_the_solver_gave_up_is_never_a_capacity():
    found = states(DRIFT[:3], SHEAR[:3], completed=False, unwatched=())
    assert found["LS1"]["status"] == "reached"
    assert [found[name]["status"] for name in ("LS2", "LS3", "LS4")] == ["not-reached"] * 3
    assert all(found[f"LS{number}"]["lower_bound"] for number in range(5, 11))


def test_a_bilinear_curve_is_its_own_idealisation():
    found = states([0, 0.5, 2, 3], [0, 100, 120, 50])["LS7"]
    assert (found["drift_pct"], found["base_shear_kn"]) == pytest.approx((0.5, 100))


def test_a_brittle_curve_yields_at_its_peak():
    found = states([0, 0.5, 1, 1.1], [0, 50, 100, 10])
    assert [found[name]["capacity"] for name in ("LS7", "LS8", "LS9")] == pytest.approx([1, 1, 1])


def test_damage_index():
    assert DamageIndex().at(1.52) == pytest.approx(68.04, abs=0.005)


@pytest.mark.parametrize(
    ("values", "status", "drift_pct"),
    [
        ([0.0, 1.0, 3.0], "reached", 1.5),
        ([1.0, -3.0, 5.0], "reached", 0.75),
        ([-2.5, 0.0, 0.0], "reached", 0.0),
        ([0.0, 1.0, -1.9], "curve-end", 2.0),
    ],
)
def test_a_response_reaches_a_size_in_either_sense(values, status, drift_pct):
    point = Curve(np.arange(3.0), 10 * np.arange(3.0)).at_size(np.array(values), 2.0)
    assert (point.status, point.drift_pct, point.base_shear_kn) == (
        status,
        drift_pct,
        10 * drift_pct,
    )

import math

import numpy as np
import pytest

from tests.support import built_in_model, push, solve
from tracker.assessment.pushover_keys import PushoverOptions
from tracker.buildings.steel_frame.sections import plastic_moments_knm, rolled_section
from tracker.structures.spectra import en1998_shape

FRAME = built_in_model("steel-stochastic-load", "steel5", **{"variables.overstrength.mean": 1.0})
MOMENTS = {member.name: moment for member, moment in plastic_moments_knm(FRAME, 355.0).items()}


@pytest.fixture(scope="module")
def modal():
    rows = solve("modal", model=FRAME)["rows"]
    masses = np.array([floor["mass_t"] for floor in rows["floor_load"]])
    nodes = sorted(rows["mode_shape"], key=lambda row: (row["mode"], row["node"]))
    shapes = np.array([row["along"] for row in nodes]).reshape(5, 5, 4).mean(axis=2)
    shapes *= (shapes @ masses / (shapes**2 @ masses))[:, None]
    return masses, np.array([mode["period_s"] for mode in rows["vibration_mode"]]), shapes


@pytest.mark.parametrize(
    ("name", "area_cm2", "inertia_cm4", "modulus_cm3"),
    [
        ("IPE300", 53.81, 8356, 628.4),
        ("IPE400", 84.46, 23130, 1307),
        ("HEB400", 197.8, 57680, 3232),
        ("HEA200", 53.83, 3692, 429.5),
    ],
)
def test_rolled_sections_match_the_catalogue(name, area_cm2, inertia_cm4, modulus_cm3):
    found = rolled_section(name)
    computed = (
        1e4 * found["area_m2"],
        1e8 * found["inertia_m4"],
        1e6 * found["plastic_modulus_m3"],
    )
    assert computed == pytest.approx((area_cm2, inertia_cm4, modulus_cm3), rel=0.002)


def test_the_design_meets_en1998(modal):
    masses, periods, shapes = modal
    assert periods[0] > 0.6
    for floor in range(1, 5):
        for line, beams in ((1, 1), (2, 2)):
            columns = sum(
                MOMENTS[f"column {line}, storey {storey}"] for storey in (floor, floor + 1)
            )
            assert columns >= 1.3 * beams * MOMENTS[f"beam 1, floor {floor}"]
    sa = np.array([0.25 * 9.80665 * en1998_shape(period, 1, "C") for period in periods])
    drifts = (
        np.linalg.norm(
            np.diff(shapes * (sa * (periods / 2 / math.pi) ** 2)[:, None], prepend=0), axis=0
        )
        / 3.5
    )
    # 4.4.3.2 with ductile partitions and nu = 0.5; 4.4.2.2 with q = 6.5.
    assert 0.5 * drifts.max() <= 0.0075
    shears = (
        np.linalg.norm(np.cumsum((shapes * masses * sa[:, None])[:, ::-1], axis=1)[:, ::-1], axis=0)
        / 6.5
    )
    assert (9.80665 * np.cumsum(masses[::-1])[::-1] * drifts / shears).max() <= 0.3
    first_yield = next(
        e for e in push(FRAME, "first-mode")["rows"]["damage_event"] if e["event"] == "first-yield"
    )
    assert first_yield["base_shear_kn"] > shears[0]


def test_the_collapse_load_is_the_least_of_the_sway_mechanisms():
    result = push(FRAME | {"p_delta": False}, "triangular", max_drift_pct=12, step_pct=0.25)
    shares = np.array([floor["force_share"] for floor in result["rows"]["floor_load"]])
    loads = []
    for top in range(1, 6):
        # The lowest `top` storeys sway. Their beams hinge, and at the top the beams or the columns do.
        lines = lambda storey: [MOMENTS[f"column {line}, storey {storey}"] for line in range(1, 5)]  # noqa: E731
        beam = MOMENTS["beam 1, floor 1"]
        at_top = (
            sum(lines(top)) if top < 5 else sum(map(min, lines(5), beam * np.array([1, 2, 2, 1])))
        )
        work = sum(lines(1)) + 6 * beam * (top - 1) + at_top
        loads.append(work / (shares @ (3.5 * np.minimum(np.arange(1, 6), top))))
    assert max(row["base_shear_kn"] for row in result["rows"]["curve_point"]) == pytest.approx(
        min(loads), rel=0.005
    )


def test_once_the_mechanism_forms_a_hinge_turns_with_the_sway():
    portal = FRAME | {"storeys": 1, "bays_m": [6.0], "p_delta": False}
    rows = push(portal, max_drift_pct=6)["rows"]
    hinge = [
        row
        for row in rows["hinge_point"]
        if (row["member"], row["member_end"]) == ("beam 1, floor 1", 1)
    ]
    drift = [rows["curve_point"][row["step"]]["drift_pct"] for row in hinge]
    turned = np.interp([3, 5], drift, [row["rotation_rad"] for row in hinge])
    assert turned[1] - turned[0] == pytest.approx(0.02, rel=0.01)
    assert hinge[-1]["moment_knm"] == pytest.approx(355 * 1.307, rel=0.005) and len(hinge) < 10


def test_the_load_is_the_first_mode_plus_a_share_of_each_higher_one(modal):
    masses, _, shapes = modal
    options = PushoverOptions(max_drift_pct=0.05).for_solver()
    accelerations = [1.0, -0.8, 0.5, 0.0, 1.2]
    result = solve(
        "pushover",
        model=FRAME,
        load_pattern="stochastic",
        options=options,
        mode_accelerations=accelerations,
    )
    forces = masses * (accelerations @ shapes)
    assert [floor["force_share"] for floor in result["rows"]["floor_load"]] == pytest.approx(
        forces / forces.sum(), abs=2e-3
    )

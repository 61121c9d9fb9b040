"""Floors, supports, axes and columns are found in models as engineers write them."""

import math

import pytest

from tests.buildings.own.models import (
    CANTILEVER,
    GRAVITY,
    PERIOD_S,
    PLANE,
    SHEAR_KN,
    STAR,
    STIFFNESS_KN_M,
    G,
    damping_in_a_history,
    pushed,
    shear_kn,
    understood,
)
from tests.support import slow_but
from tracker import SeistrackError

MEMBERS = """\
def member(first, second, inertia=1e-4):
    element("elasticBeamColumn", len(getEleTags()) + 1, first, second, 1.0, 2e8, inertia, 1)
def joint(tag, x, y, tonnes=0.0):
    node(tag, float(x), float(y)); mass(tag, tonnes, 0.0, 0.0)
"""


def space(up, rest=""):
    """Four cantilevers under a diaphragm. They are four times as stiff along the second level axis."""
    first, second = (axis for axis in range(3) if axis != up)
    return (
        STAR
        + f"""\
model("basic", "-ndm", 3, "-ndf", 6)
def at(a, b, height):
    place = [0.0] * 3
    place[{first}], place[{second}], place[{up}] = a, b, height
    return place
geomTransf("Linear", 1, *at(1.0, 0.0, 0.0))
for n, (a, b) in enumerate([(0.0, 0.0), (4.0, 0.0), (4.0, 12.0), (0.0, 12.0)], start=1):
    node(n, *at(a, b, 0.0)); node(10 + n, *at(a, b, 3.0)); fix(n, 1, 1, 1, 1, 1, 1)
    element("elasticBeamColumn", n, n, 10 + n, 0.01, 2e8, 8e7, 1e-9, 1e-4, 4e-4, 1)
    mass(10 + n, *at(10.0, 10.0, 0.0), 0.0, 0.0, 0.0)
node(20, *at(2.0, 6.0, 3.0)); fix(20, *map(int, at(0, 0, 1) + at(1, 1, 0)))
rigidDiaphragm({up + 1}, 20, 11, 12, 13, 14)
timeSeries("Linear", 1)
{rest}"""
    )


def floors(script, **keys):
    rows = understood(script, **keys)["floors"]
    return [
        (pytest.approx(row["level_m"]), pytest.approx(row["mass_t"]), row["columns"])
        for row in rows
    ]


@pytest.mark.parametrize(
    ("up", "across"), slow_but([(2, "y"), (1, "z")], (1, "z")), ids=["z up", "y up"]
)
def test_a_space_model_is_pushed_and_shaken_along_either_axis(up, across):
    assert shear_kn(space(up)) == pytest.approx(4 * SHEAR_KN)
    assert shear_kn(space(up), direction=across) == pytest.approx(16 * SHEAR_KN)
    own = space(up, 'pattern("Plain", 1, 1); load(20, *at(0.0, 1.0, 0.0), 0.0, 0.0, 0.0)')
    assert shear_kn(own, "own") == pytest.approx(16 * SHEAR_KN)
    shaken = space(up, f'pattern("UniformExcitation", 1, {"xyz".index(across) + 1}, "-accel", 1)')
    assert damping_in_a_history(shaken, PERIOD_S / 2) == pytest.approx(0.05, rel=0.02)


def test_up_is_asked_for_where_the_supports_do_not_show_it():
    bracket = (
        STAR
        + """\
model("basic", "-ndm", 3, "-ndf", 6); geomTransf("Linear", 1, 1.0, 0.0, 0.0)
node(1, 0.0, 0.0, 0.0); node(2, 0.0, 3.0, 0.0); node(3, 0.0, 3.0, 3.0); fix(1, 1, 1, 1, 1, 1, 1)
mass(2, 10.0, 0.0, 0.0, 0.0, 0.0, 0.0)
for n in (1, 2): element("elasticBeamColumn", n, n, n + 1, 0.01, 2e8, 8e7, 1e-4, 1e-4, 1e-4, 1)
"""
    )
    with pytest.raises(SeistrackError, match='up = "y" or up = "z"'):
        understood(bracket)
    assert floors(bracket, up="y") == [(3, 10, 1)]


def test_masses_halfway_up_the_columns_make_no_floor_and_go_to_the_nearest():
    script = (
        PLANE
        + MEMBERS
        + """\
for line in (0, 1):
    for n in range(5):
        joint(10 * n + line + 1, 6 * line, 2 * n, 5.0 * (n > 0))
        n and member(10 * n + line - 9, 10 * n + line + 1)
    fix(line + 1, 1, 1, 1)
member(21, 22); member(41, 42)
"""
    )
    assert floors(script) == [(4, 20, 2), (8, 20, 2)]
    assert floors(script, floors=[[11, 12], 21, 41]) == [(2, 10, 2), (4, 10, 2), (8, 20, 2)]


@pytest.mark.parametrize("beams", ["every floor", "the roof"])
def test_a_tower_on_a_podium_and_walls_with_one_beam_keep_their_floors(beams):
    script = (
        PLANE
        + MEMBERS
        + f"""\
for line in range({8 if beams == "every floor" else 2}):
    for n in range(5 if line < 2 else 2):
        tag = 10 * n + line + 1
        joint(tag, 6 * line, 3 * n, 5.0 * (n > 0))
        n and member(tag - 10, tag)
        line and n >= {1 if beams == "every floor" else 4} and member(tag - 1, tag)
    fix(line + 1, 1, 1, 1)
"""
    )
    assert floors(script)[1:] == [(6, 10, 2), (9, 10, 2), (12, 10, 2)]


def test_a_bearing_is_no_part_of_the_column_and_the_slab_on_it_takes_its_load():
    script = (
        PLANE
        + f"""\
node(9, 0.0, 0.0); node(1, 0.0, 0.3); node(2, 0.0, 3.3); fix(9, 1, 1, 1); fix(1, 0, 1, 1)
mass(1, 10.0, 0.0, 0.0); mass(2, 10.0, 0.0, 0.0); uniaxialMaterial("Elastic", 1, {STIFFNESS_KN_M})
element("twoNodeLink", 9, 9, 1, "-mat", 1, "-dir", 2)
element("elasticBeamColumn", 1, 1, 2, 0.01, 2e8, 1e-4, 1)
"""
    )
    assert floors(script) == [(3.3, 10, 1)]
    assert shear_kn(script, "uniform") == pytest.approx(2 * SHEAR_KN)
    sliding = pushed(script.replace(str(STIFFNESS_KN_M), "1.0"), "uniform")
    assert sliding["stop_reason"] == "base-slide-cap"


def test_panel_zones_and_a_gable_are_not_storeys():
    script = (
        PLANE
        + MEMBERS
        + """\
for base, x in ((0, 0), (10, 8)):
    joint(base + 1, x, 0); fix(base + 1, 1, 1, 1)
    ring = [(0, -0.3), (0.2, -0.3), (0.2, 0), (0.2, 0.3), (0, 0.3), (-0.2, 0.3), (-0.2, 0), (-0.2, -0.3)]
    for n, (across, rise) in enumerate(ring):
        joint(base + 2 + n, x + across, 4 + rise, 1.0)
    for n in range(8):
        member(base + 2 + n, base + 2 + (n + 1) % 8, 1.0)
    member(base + 1, base + 2)
joint(30, 4, 6.5, 9.0); member(4, 18); member(6, 30); member(16, 30)
"""
    )
    assert floors(script) == [(4, 25, 2)]


def test_a_column_drifts_from_its_own_foot_and_not_from_its_spring():
    script = (
        CANTILEVER.replace("fix(1, 1, 1, 1)", "fix(1, 0, 1, 1)")
        + f"""\
node(9, 0.0, 0.0); fix(9, 1, 1, 1); uniaxialMaterial("Elastic", 1, {STIFFNESS_KN_M})
element("zeroLength", 9, 9, 1, "-mat", 1, "-dir", 1)
"""
    )
    assert shear_kn(script) == pytest.approx(SHEAR_KN)
    last = pushed(script)["rows"]["curve_point"][-1]
    assert last["roof_m"] == pytest.approx(2 * 0.03 * last["drift_pct"])


def test_the_short_column_on_a_slope_sets_the_drift():
    script = (
        CANTILEVER
        + """\
node(3, 5.0, 1.5); node(4, 5.0, 3.0); fix(3, 1, 1, 1); equalDOF(2, 4, 1)
element("elasticBeamColumn", 2, 3, 4, 0.01, 2e8, 1e-4, 1)
"""
    )
    assert shear_kn(script) == pytest.approx(0.015 * 9 * STIFFNESS_KN_M)


def test_a_leaning_column_takes_its_share_of_the_strength():
    script = (
        CANTILEVER
        + """\
node(3, 5.0, 0.0); node(4, 5.0, 3.0); fix(3, 1, 1, 0)
element("elasticBeamColumn", 2, 3, 4, 10.0, 2e8, 1e-4, 2)
uniaxialMaterial("Elastic", 1, 1e12); element("Truss", 3, 2, 4, 1.0, 1)
timeSeries("Linear", 1); pattern("Plain", 1, 1); load(4, 0.0, -1000.0, 0.0)
"""
    )
    assert shear_kn(script) == pytest.approx(SHEAR_KN - 10, rel=1e-5)


def test_a_model_with_loads_but_no_masses_is_pushed_and_not_shaken():
    script = CANTILEVER.replace("mass(2, 10.0", "mass(2, 0.0") + GRAVITY
    found = understood(script)
    assert found["modes"][0]["period_s"] == pytest.approx(PERIOD_S)
    assert [row["code"] for row in found["warnings"]] == ["no-mass"]
    assert shear_kn(script, "first-mode") == pytest.approx(SHEAR_KN)
    with pytest.raises(AssertionError, match="no mass along the shaking"):
        damping_in_a_history(script)


def test_a_model_with_only_lateral_loads_is_pushed_under_those():
    script = (
        PLANE
        + MEMBERS
        + """\
for n, (x, y) in enumerate([(0, 0), (6, 0), (0, 3), (6, 3)], start=1): joint(n, x, y)
fix(1, 1, 1, 1); fix(2, 1, 1, 1); member(1, 3); member(2, 4); member(3, 4, 1e-12)
timeSeries("Linear", 1); pattern("Plain", 1, 1); load(3, 1.0, 0.0, 0.0)
"""
    )
    assert shear_kn(script, "own") == pytest.approx(2 * SHEAR_KN, rel=1e-3)
    with pytest.raises(SeistrackError, match="neither masses nor gravity loads"):
        understood(script)


def test_a_sticks_floors_are_in_order_of_their_springs_and_not_of_their_tags():
    script = (
        STAR
        + """\
model("basic", "-ndm", 1, "-ndf", 1); uniaxialMaterial("Elastic", 1, 1000.0)
chain = {5: 0.0, 9: 3.0, 7: 0.0, 2: 1.0}
for tag, tonnes in chain.items(): node(tag, 0.0); mass(tag, tonnes)
fix(5, 1)
for n, pair in enumerate(zip(chain, list(chain)[1:]), start=1):
    element("zeroLength", n, *pair, "-mat", 1, "-dir", 1)
"""
    )
    assert floors(script, storey_heights_m=[4.0, 3.0]) == [(4, 3, 1), (7, 1, 1)]
    assert shear_kn(script, "uniform", storey_heights_m=[4.0, 3.0]) == pytest.approx(40)


def test_a_plane_truss_has_two_degrees_of_freedom():
    script = (
        STAR
        + """\
model("basic", "-ndm", 2, "-ndf", 2); uniaxialMaterial("Elastic", 1, 2e8)
node(1, 0.0, 0.0); node(2, 4.0, 0.0); node(3, 4.0, 3.0); fix(1, 1, 1); fix(2, 1, 1); mass(3, 10.0, 0.0)
element("Truss", 1, 1, 3, 1e-4, 1); element("Truss", 2, 2, 3, 1e3, 1)
"""
    )
    assert shear_kn(script) == pytest.approx(0.03 * 2e4 / 5 * 0.8**2, rel=1e-5)


@pytest.mark.parametrize(
    ("units", "kn", "m"),
    [("N-mm", 1e-3, 1e-3), ("lbf-ft", 0.0044482216152605, 0.3048), ("tf-cm", G, 0.01)],
)
def test_results_are_in_kn_and_m_whatever_the_model_is_in(units, kn, m):
    script = (
        PLANE
        + f"""\
node(1, 0.0, 0.0); node(2, 0.0, {3 / m}); fix(1, 1, 1, 1); mass(2, {10 * m / kn}, 0.0, 0.0)
element("elasticBeamColumn", 1, 1, 2, {0.01 / m**2}, {2e8 / kn * m**2}, {1e-4 / m**4}, 2)
"""
    )
    responses = {
        "moment": {"element": 1, "quantity": "localForce", "component": 3, "unit": "kNm"},
        "sway": {"node": 2, "quantity": "displacement"},
        "weight": {"node": 1, "quantity": "reaction", "component": 2},
    }
    rows = pushed(script, units=units, responses=responses)["rows"]
    last, own = rows["curve_point"][-1], {r["response"]: r["value"] for r in rows["own_response"]}
    assert last["base_shear_kn"] == pytest.approx(
        (SHEAR_KN - 0.1 * G) * last["drift_pct"], rel=1e-5
    )
    assert own == pytest.approx(
        {"moment": 3 * STIFFNESS_KN_M * last["roof_m"], "sway": last["roof_m"], "weight": 10 * G},
        rel=1e-5,
    )
    loaded_s = 2 * math.pi * math.sqrt(10 / (STIFFNESS_KN_M - 10 * G / 3))
    assert damping_in_a_history(script, loaded_s, units=units) == pytest.approx(0.05, rel=0.01)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"floors": [7]}, "`floors` names node 7"),
        ({"floors": [1]}, "storey 1 is 0 m high"),
        ({"direction": "y"}, "can be loaded along x"),
        ({"up": "z"}, "has -ndm 2"),
        ({"storey_heights_m": [3.0, 3.0]}, "2 entries for 1 floors"),
        ({"units": "kip"}, "write a force and a length"),
        ({"solver": {"test": "NormDispIncr"}}, "needs a tolerance and a count"),
        (
            {"responses": {"a": {"element": 1, "quantity": "nonsense"}}},
            'no "nonsense" for element 1',
        ),
        ({"responses": {"a": {"node": 2, "quantity": "velocity", "component": 4}}}, "node 2 has 3"),
        (
            {"units": "N-m", "responses": {"a": {"element": 1, "quantity": "force"}}},
            "unit is missing",
        ),
    ],
    ids=range(10),
)
def test_a_key_that_the_model_contradicts_is_refused(keys, message):
    with pytest.raises(SeistrackError, match=message):
        understood(CANTILEVER, **keys)

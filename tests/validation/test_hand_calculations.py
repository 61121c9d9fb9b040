"""Real OpenSees against calculations that are written out here."""

import json
import math
import subprocess
import sys

import numpy as np
import pytest
from scipy.optimize import brentq

from tests.support import push, small_model, solve

HEIGHT, SPAN, SIZE, COVER = 3.2, 5.0, 0.35, 0.04
BAR_AREA = 3 * math.pi * 0.008**2
FC, FY, ES = 30e3, 400e3, 200e6


def portal(**changes):
    """One storey and one bay, whose cover, core and elastic middle have the same modulus."""
    concrete = {"core_fc_mpa": 30.0, "core_peak_strain": 0.002, "modulus_mpa": 30_000.0}
    fixed = {"storeys": 1, "rigid_joints": False, "p_delta": False}
    return small_model(**fixed | {f"concrete.{k}": v for k, v in concrete.items()} | changes)


def weight_kn(beam_depth=0.5):
    return (25 * 0.15 + 6.0) * 6.0 * SPAN + 25 * 0.3 * beam_depth * SPAN + 25 * SIZE**2 * HEIGHT


def test_elastic_portal_has_the_period_of_slope_deflection():
    thin_bars = {"sections.column.bar_mm": 4, "sections.beam.bar_mm": 4}
    [mode] = solve("modal", model=portal(**thin_bars))["rows"]["vibration_mode"]
    column, beam = SIZE**4 / 12 / HEIGHT, 0.3 * 0.5**3 / 12 / SPAN
    ratio = beam / (2 * column)
    stiffness = 24 * 30e6 * column / HEIGHT**2 * (12 * ratio + 1) / (12 * ratio + 4)
    period = 2 * math.pi * math.sqrt(weight_kn() / 9.80665 / stiffness)
    assert mode["period_s"] == pytest.approx(period, rel=0.005)
    assert mode["mass_ratio"] == pytest.approx(1)


def plastic_moment(axial_kn):
    """Rigid-plastic concrete over the compressed depth, with both layers of bars at yield."""
    depth = axial_kn / (FC * SIZE)
    if depth < COVER:
        # The neutral axis stops at the compression bars, which take up the difference.
        concrete = FC * SIZE * COVER
        compression_bars = axial_kn + BAR_AREA * FY - concrete
        arm = SIZE / 2 - COVER
        return concrete * (SIZE - COVER) / 2 + (BAR_AREA * FY + compression_bars) * arm
    return axial_kn * (SIZE - depth) / 2 + BAR_AREA * FY * (SIZE - 2 * COVER)


def ductile_portal(**changes):
    strong_beam = {"sections.beam.depth_m": 0.9, "sections.beam.bar_mm": 32}
    no_softening = {"ultimate_strain": 0.5, "core_ultimate_strain": 0.5, "core_residual_mpa": 30.0}
    concrete = {f"concrete.{key}": value for key, value in no_softening.items()}
    return portal(**strong_beam, **concrete, **{"steel.hardening": 1e-5}, **changes)


def curve_of(result):
    assert result["outcome"] == "completed"
    rows = result["rows"]["curve_point"]
    return (np.array([row[key] for row in rows]) for key in ("drift_pct", "base_shear_kn"))


def test_sway_mechanism_carries_the_load_of_plastic_theory():
    def imbalance(shear):
        overturning = shear * HEIGHT / 2 / SPAN
        moments = [plastic_moment(weight_kn(0.9) / 2 + sign * overturning) for sign in (1, -1)]
        return 2 * sum(moments) / HEIGHT - shear

    _, shear = curve_of(push(ductile_portal(), max_drift_pct=4))
    assert shear.max() == pytest.approx(brentq(imbalance, 1, 1000), rel=0.02)


def test_p_delta_takes_weight_times_drift_from_the_resistance():
    first_order = np.interp(3, *curve_of(push(ductile_portal(), max_drift_pct=4)))
    second_order = np.interp(3, *curve_of(push(ductile_portal(p_delta=True), max_drift_pct=4)))
    assert first_order - second_order == pytest.approx(0.03 * weight_kn(0.9), rel=0.02)


def test_first_cracking_comes_at_the_cracking_moment_of_the_gross_section():
    result = push(
        ductile_portal(**{"sections.beam.width_m": 5.0, "loads.unit_weight_kn_m3": 0.001})
    )
    event = next(row for row in result["rows"]["damage_event"] if row["event"] == "first-cracking")
    axial = 6.0 * 6.0 * SPAN / 2 - event["base_shear_kn"] * HEIGHT / 2 / SPAN
    moment = (1e-4 * 30e6 + axial / SIZE**2) * SIZE**3 / 6
    # The columns share the shear only nearly equally, as the leeward one is stiffer.
    assert event["base_shear_kn"] == pytest.approx(4 * moment / HEIGHT, rel=0.05)
    assert event["member"].startswith("column")


WITNESS = """
import json, sys
from tracker.buildings.rc_frame.keys import RcFrame
from tracker.solver.loading import load_opensees
from tracker.solver.procedures import solve_pushover

class Witness:
    # Passes every call on, and reads the ground-storey columns after each step that converged.
    seen = {}
    def __getattr__(self, name):
        return getattr(ops, name)
    def analyze(self, steps):
        status = ops.analyze(steps)
        strains = [ops.eleResponse(e, "section", s, "fiber", y, 0.0, 3, "stressStrain")[1]
                   for e in ops.getEleTags() for s in (1, 6) for y in (-1.0, 1.0)]
        shear = -sum(ops.eleForce(column, 1) for column in (1, 2))
        self.seen[repr(ops.getTime())] = shear, max(map(abs, strains))
        return status

ops = load_opensees()
result = solve_pushover(Witness(), RcFrame.builder, json.loads(sys.argv[1]))
print(json.dumps([result, Witness.seen]))
"""


@pytest.fixture(scope="module")
def witnessed():
    options = {"step_pct": 0.1, "min_drift_pct": 4, "max_drift_pct": 10, "fall": 0.2}
    inputs = {
        "model": small_model(),
        "load_pattern": "srss",
        "options": options | {"corner_period_s": 0.35},
    }
    command = [sys.executable, "-c", WITNESS, json.dumps(inputs)]
    result, seen = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    steps = [(row, *seen[repr(row["base_shear_kn"])]) for row in result["rows"]["curve_point"][1:]]
    return result, steps


def test_base_shear_equals_the_reactions_at_every_step(witnessed):
    _, steps = witnessed
    assert len(steps) > 50
    for row, reactions_kn, _ in steps:
        assert row["base_shear_kn"] == pytest.approx(reactions_kn, abs=1e-3)


def test_first_yield_is_where_a_steel_fibre_reaches_its_yield_strain(witnessed):
    result, steps = witnessed
    event = next(row for row in result["rows"]["damage_event"] if row["event"] == "first-yield")
    strains = np.maximum.accumulate([strain for _, _, strain in steps])
    drift = np.interp(FY / ES, strains, [row["drift_pct"] for row, _, _ in steps])
    assert event["drift_pct"] == pytest.approx(drift, rel=1e-3)

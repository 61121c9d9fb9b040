"""A pushover as a careful user would write it: one fixed roof step, with fallbacks.

The frame, its loads and the reading of limit states are seistrack's, so only the stepping differs.
"""

import os
import time

import numpy as np

from tracker.solver.damage import DamageWatch
from tracker.solver.lateral import LateralLoad
from tracker.solver.loading import load_opensees
from tracker.solver.model import sway_modes
from tracker.solver.procedures import build, solve_pushover
from tracker.solver.pushover import EVENTS
from tracker.solver.statics import apply_gravity, use_algorithm
from tracker.solver.stepping import reason_to_stop
from tracker.spec.loading import load_study
from tracker.structures.limit_states import Curve
from tracker.structures.patterns import force_shares
from tracker.studies.capacity import draw_samples, pushover_request
from tracker.studies.limit_states import StoredPushover, limit_state_row

SAMPLES = (0, 1)
COARSEST_STEP_PCT = 0.04
FINEST_STEP_PCT = 0.002
TOLERANCES = {"LS7": 0.03, "LS8": 0.03, "LS9": 0.03}
"""Those of the step-halving test, which allows the others 1%."""
FALLBACKS = (
    (("Newton",), 10, 1),
    (("KrylovNewton",), 40, 1),
    (("KrylovNewton",), 40, 0.2),
    (("NewtonLineSearch",), 40, 0.2),
    (("KrylovNewton", "-iterate", "initial", "-increment", "initial"), 200, 0.2),
)


def push(ops, inputs, step_pct):
    """`step_pct` is a share of the building's height."""
    model, options = build(ops, inputs), inputs["options"]
    levels_m = [floor.level_m for floor in model.floors]
    masses_t, modes = [floor.mass_t for floor in model.floors], sway_modes(ops, model)
    shares = force_shares(
        inputs["load_pattern"], masses_t, levels_m, modes, options["corner_period_s"]
    )
    apply_gravity(ops, model)
    load, watch = LateralLoad(ops, model, shares, False), DamageWatch(ops, model.hinges, EVENTS)
    load.start()
    at_rest_m = np.array([floor.sway_m(ops) for floor in model.floors])
    heights_m, curve = np.diff([0, *levels_m]), [(0.0, 0.0, 0.0)]
    watch.observe(curve)
    while _step(ops, model, step_pct / 100 * levels_m[-1]):
        sway_m = np.array([floor.sway_m(ops) for floor in model.floors]) - at_rest_m
        drift_pct = 100 * np.abs(np.diff(sway_m, prepend=0) / heights_m).max()
        curve.append((drift_pct, sway_m[-1], load.base_shear_kn()))
        watch.observe(curve)
        if reason_to_stop(curve, options):
            break
    events = {row["event"]: row for row in watch.rows(curve)["damage_event"]}
    drift_pct, _, shear_kn = np.array(curve).T
    finished = reason_to_stop(curve, options) == "past-fall"
    return StoredPushover("", finished, Curve(drift_pct, shear_kn), events)


def _step(ops, model, step_m):
    for algorithm, iterations, share in FALLBACKS:
        ops.integrator("DisplacementControl", model.floors[-1].control_node, 1, share * step_m)
        use_algorithm(ops, model, algorithm, iterations)
        if ops.analyze(1) == 0:
            return True
    return False


def compare():
    """Halves the plain step until doing so moves no limit state of a curve that ends both times.
    Returns that step, how many curves ended, how many there were, and both solvers' seconds."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    ops, study = load_opensees(), load_study("capacity-lhs").study
    cases = [
        pushover_request(study, name, pattern, point, study.pushover_options()).inputs
        for name in study.buildings
        for point in draw_samples(study, name)
        if point.sample in SAMPLES
        for pattern in study.load_patterns
    ]
    step_pct = COARSEST_STEP_PCT
    whole = [push(ops, case, step_pct) for case in cases]
    while step_pct > FINEST_STEP_PCT:
        half = [push(ops, case, step_pct / 2) for case in cases]
        if all(_agree(study, *pair) for pair in zip(whole, half, strict=True)):
            break
        step_pct, whole = step_pct / 2, half
    else:
        raise RuntimeError("no fixed step passes the step-halving test")
    plain_s = ours_s = 0.0
    for case in cases:
        plain_s += _seconds(push, ops, case, step_pct)
        ours_s += _seconds(solve_pushover, ops, case)
    return step_pct, sum(each.completed for each in whole), len(cases), plain_s, ours_s


def _agree(study, whole, half):
    if not (whole.completed and half.completed):
        return True
    for name, state in study.limit_states.items():
        first, second = (limit_state_row(state, each)["capacity"] for each in (whole, half))
        if abs(first / second - 1) > TOLERANCES.get(name, 0.01):
            return False
    return True


def _seconds(function, *arguments):
    started = time.process_time()
    function(*arguments)
    return time.process_time() - started

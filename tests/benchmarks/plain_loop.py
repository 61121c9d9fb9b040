"""A pushover as a careful user would write it: one fixed roof step, with fallbacks.

The frame, its loads and the reading of limit states are seistrack's, so only the solving differs.
"""

import os
import time
from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from tracker.assessment.limit_states import StoredPushover, limit_state_row
from tracker.assessment.pushovers import pushover_request
from tracker.buildings.rc_frame.keys import RcFrame
from tracker.kinds.capacity.steps import draw_samples
from tracker.kinds.table import load_study
from tracker.solver.damage import DamageWatch
from tracker.solver.hinges import EVENTS
from tracker.solver.lateral import LateralLoad
from tracker.solver.loading import load_opensees
from tracker.solver.model import BALANCE_TOLERANCE
from tracker.solver.procedures import solve_pushover
from tracker.solver.stepping import reason_to_stop
from tracker.structures.limit_states import Curve
from tracker.structures.patterns import force_shares

SAMPLES = 5
PLAIN_STEPS_PCT = (0.02, 0.01, 0.005, 0.0025)
TOLERANCES = {"LS7": 0.03, "LS8": 0.03, "LS9": 0.03}
"""Those of the step-halving test, which allows the others 1%."""
NEWTON = (("Newton",), 10, 1)
FALLBACKS = (
    (("KrylovNewton",), 40, 1),
    (("KrylovNewton",), 40, 0.2),
    (("NewtonLineSearch",), 40, 0.2),
    (("KrylovNewton", "-iterate", "initial", "-increment", "initial"), 200, 0.2),
)


def push(ops, inputs, step_pct):
    """`step_pct` is a share of the building's height."""
    model, options = RcFrame.builder.build(ops, inputs["model"]), inputs["options"]
    levels_m = [floor.level_m for floor in model.floors]
    masses_t, modes = [floor.mass_t for floor in model.floors], model.sway_modes(ops)
    shares = force_shares(
        inputs["load_pattern"], masses_t, levels_m, modes, options["corner_period_s"]
    )
    model.apply_gravity(ops)
    load, watch = LateralLoad(ops, model, shares, False), DamageWatch(ops, model.hinges, EVENTS)
    load.start()
    at_rest_m = np.array([model.sway_m(ops, floor) for floor in model.floors])
    heights_m, curve = np.diff([0, *levels_m]), [(0.0, 0.0, 0.0)]
    watch.observe(curve)
    for _ in _steps(ops, model, step_pct / 100 * levels_m[-1]):
        sway_m = np.array([model.sway_m(ops, floor) for floor in model.floors]) - at_rest_m
        drift_pct = 100 * np.abs(np.diff(sway_m, prepend=0) / heights_m).max()
        curve.append((drift_pct, sway_m[-1], load.base_shear_kn()))
        watch.observe(curve)
        if reason_to_stop(curve, options):
            break
    events = {row["event"]: row for row in watch.rows(curve)["damage_event"]}
    drift_pct, _, shear_kn = np.array(curve).T
    finished = reason_to_stop(curve, options) == "past-fall"
    return StoredPushover("", finished, Curve(drift_pct, shear_kn), events)


def _steps(ops, model, step_m):
    """Yields after each step. The settings change only when a step fails."""

    def use(algorithm, iterations, share):
        ops.integrator("DisplacementControl", model.floors[-1].control_node, 1, share * step_m)
        model.use_force_test(ops, BALANCE_TOLERANCE * model.weight_kn, iterations)
        ops.algorithm(*algorithm)

    use(*NEWTON)
    while True:
        if ops.analyze(1) != 0:
            for fallback in FALLBACKS:
                use(*fallback)
                if ops.analyze(1) == 0:
                    break
            else:
                return
            use(*NEWTON)
        yield


def _ours(ops, inputs, step_pct):
    result = solve_pushover(
        ops, RcFrame.builder, inputs | {"options": inputs["options"] | {"step_pct": step_pct}}
    )
    rows = result["rows"]
    points = np.array([(row["drift_pct"], row["base_shear_kn"]) for row in rows["curve_point"]])
    events = {row["event"]: row for row in rows["damage_event"]}
    return StoredPushover("", result["stop_reason"] == "past-fall", Curve(*points.T), events)


@dataclass(frozen=True)
class Trial:
    """One solver at one step. `moved` counts the curves that fail the step-halving test."""

    step_pct: float
    curves: int
    ended: int
    moved: int
    seconds: float


def compare():
    """Our trial, and the plain loop's at the largest step at which no more of its curves move."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    ops, study = load_opensees(), load_study("capacity-lhs").study
    cases = [
        pushover_request(study, name, pattern, point, study.pushover_options()).inputs
        for name in study.buildings
        for point in draw_samples(study, name)[:SAMPLES]
        for pattern in study.load_patterns
    ]

    @cache
    def solved(solver, step_pct):
        return [solver(ops, case, step_pct) for case in cases]

    def moved(solver, step_pct):
        pairs = zip(solved(solver, step_pct), solved(solver, step_pct / 2), strict=True)
        return sum(_has_moved(study, *pair) for pair in pairs)

    steps = {_ours: study.pushover.step_pct}
    steps[push] = next(
        step for step in PLAIN_STEPS_PCT if moved(push, step) <= moved(_ours, steps[_ours])
    )
    # Timed in turns, so that a machine whose speed wanders treats both alike.
    seconds = dict.fromkeys(steps, 0.0)
    for case, (solver, step_pct) in product(cases, steps.items()):
        started = time.process_time()
        solver(ops, case, step_pct)
        seconds[solver] += time.process_time() - started
    ended = {key: sum(each.completed for each in solved(key, step)) for key, step in steps.items()}
    return [
        Trial(step, len(cases), ended[key], moved(key, step), seconds[key])
        for key, step in steps.items()
    ]


def _has_moved(study, whole, half):
    """A curve that stops short is counted apart, and not held against its step."""
    if not (whole.completed and half.completed):
        return False
    for name, state in study.limit_states.items():
        first, second = (limit_state_row(state, each)["capacity"] for each in (whole, half))
        if abs(first / second - 1) > TOLERANCES.get(name, 0.01):
            return True
    return False

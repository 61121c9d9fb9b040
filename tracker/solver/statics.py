"""Static analysis settings, and gravity."""

from typing import Any

from tracker.solver.model import Model

# Patterns and time series are numbered from here, clear of those in a user's model.
GRAVITY_PATTERN = 900_001
GRAVITY_STEPS = 5
# Hardening steel balances any load at some strain. A floor that sinks by this share has fallen.
CRUSHED = 0.02
# The out-of-balance force that a step may keep, as a fraction of the building's weight.
# No rescue ever loosens it.
BALANCE_TOLERANCE = 1e-7


def start_statics(ops: Any, model: Model) -> None:
    ops.wipeAnalysis()
    ops.constraints("Transformation")
    ops.numberer("RCM")
    ops.system("BandGeneral")
    use_algorithm(ops, model, ("Newton",), 25)
    ops.integrator("LoadControl", 1 / GRAVITY_STEPS)
    ops.analysis("Static")


def use_algorithm(
    ops: Any, model: Model, algorithm: tuple[str, ...], iterations: int, *, impatient: bool = False
) -> None:
    """An `impatient` one gives up the second time that the out-of-balance force grows."""
    # No printing, the 2-norm, and the number of times that it may grow.
    limits = (0, 2, 1) if impatient else ()
    ops.test("NormUnbalance", BALANCE_TOLERANCE * model.weight_kn, iterations, *limits)
    ops.algorithm(*algorithm)


def apply_gravity(ops: Any, model: Model) -> bool:
    """Loads the joints and holds that load. False if the model does not stand under it."""
    ops.timeSeries("Linear", GRAVITY_PATTERN)
    ops.pattern("Plain", GRAVITY_PATTERN, GRAVITY_PATTERN)
    for floor in () if model.has_own_gravity else model.floors:
        for node, weight_kn in floor.weights_kn.items():
            ops.load(node, *model.force(0.0, -weight_kn))
    start_statics(ops, model)
    # A user's model may have applied some or all of its gravity already.
    ops.integrator("LoadControl", max(1 - ops.getTime(), 0.0) / GRAVITY_STEPS)
    converged = ops.analyze(GRAVITY_STEPS) == 0
    ops.loadConst("-time", 0.0)
    return converged and all(
        abs(ops.nodeDisp(node, model.vertical)) < CRUSHED * floor.level_m
        for floor in model.floors
        for node in floor.weights_kn
    )

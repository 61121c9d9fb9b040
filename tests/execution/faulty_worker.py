"""The real worker, except that one analysis of the small study does what FAULT names."""

import ctypes
import os
import time

from tracker.execution import worker
from tracker.solver.procedures import PROCEDURES, solve_pushover

FAULTS = {
    "hang": lambda: time.sleep(600),
    "exit": lambda: os._exit(0),
    "segfault": lambda: ctypes.string_at(0),
    "raise": lambda: 1 / 0,
}


def solve(ops, builder, inputs):
    chosen = inputs["load_pattern"] == "uniform" and inputs["model"]["steel"]["fy_mpa"] == 400
    if chosen or os.environ.get("FAULT_EVERYWHERE"):
        os.write(1, b"last words\n")
        FAULTS[os.environ["FAULT"]]()
    return solve_pushover(ops, builder, inputs)


PROCEDURES["pushover"] = solve
worker.main()

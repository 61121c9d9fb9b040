"""Loads OpenSeesPy without any system package, and has what a worker notes about its process."""

import ctypes
import importlib
import importlib.util
from pathlib import Path
from typing import Any

USED_PROCESS: list[bool] = []
"""A flag: not empty once a model has left something behind that could change the next one's result,
such as a script's globals or a step of the eigensolver's random numbers. The worker then ends."""
TRACE_MARK = "OpenSees is at: "
"""Starts the log lines that name each command of a model, to find one that ends the process."""


def load_opensees() -> Any:
    """Imports `openseespy.opensees`.

    The Linux wheel of 3.7 ships BLAS, but its LAPACK cannot find it unless it is already loaded.
    """
    wheel = importlib.util.find_spec("openseespylinux")
    if wheel is not None and wheel.origin is not None:
        blas = Path(wheel.origin).parent / "lib" / "libblas.so.3"
        if blas.exists():
            ctypes.CDLL(str(blas))
    return importlib.import_module("openseespy.opensees")

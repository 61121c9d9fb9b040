"""Loads OpenSeesPy without any system package."""

import ctypes
import importlib
import importlib.util
from pathlib import Path
from typing import Any


def load_opensees() -> Any:
    """The `openseespy.opensees` module.

    The Linux wheel of 3.7 ships BLAS, but its LAPACK cannot find it unless it is already loaded.
    """
    wheel = importlib.util.find_spec("openseespylinux")
    if wheel is not None and wheel.origin is not None:
        blas = Path(wheel.origin).parent / "lib" / "libblas.so.3"
        if blas.exists():
            ctypes.CDLL(str(blas))
    return importlib.import_module("openseespy.opensees")


USED_PROCESS: list[bool] = []
"""Not empty once a model has left something behind that could change the next one's result: a
script's globals, or a step of the eigensolver's random numbers."""


TRACE_MARK = "OpenSees is at: "
"""Starts the lines of the log by which a command that ends the process is found."""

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

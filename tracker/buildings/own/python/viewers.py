"""Keeps a Python script's plots from opening windows, taking time, or needing their packages."""

import contextlib
import importlib.machinery
import importlib.util
import os
import re
import sys
import types
from collections.abc import Iterator
from typing import Any

VIEWER_PACKAGES = re.compile(
    r"(opsvis|ops_vis|vfo|Get_Rendering|openseespy\.postprocessing|openseespyvis|opstool\.vis"
    r"|plotly|seaborn|pyvista|mayavi|bokeh|scienceplots|IPython)(\..*)?"
)
MODELLING_NAMES = ("fib_sec_list_to_cmds",)
"""What a viewer's package does for the model itself. To skip it would change the model."""


class Nothing:
    """Stands in for any object of a viewer."""

    def __call__(self, *_: Any, **__: Any) -> "Nothing":
        return self

    def __getattr__(self, name: str) -> "Nothing":
        if name.startswith("__"):
            raise AttributeError(name)
        return self

    def __iter__(self) -> Iterator["Nothing"]:
        """Such as a figure and its axes."""
        return iter((self, self))

    __getitem__ = __setitem__ = __enter__ = __call__

    def __exit__(self, *_: object) -> None:
        pass


class ViewerModule(types.ModuleType):
    def __getattr__(self, name: str) -> Any:
        if name in MODELLING_NAMES:
            return _from_the_real_package(self.__name__.partition(".")[0], name)
        return getattr(Nothing(), name)


class ViewerFinder:
    """Answers the import of any viewer."""

    def find_spec(self, name: str, *_: Any) -> importlib.machinery.ModuleSpec | None:
        loader: Any = self
        is_viewer = VIEWER_PACKAGES.fullmatch(name)
        return importlib.util.spec_from_loader(name, loader, is_package=True) if is_viewer else None

    def create_module(self, spec: importlib.machinery.ModuleSpec) -> types.ModuleType:
        return ViewerModule(spec.name)

    def exec_module(self, module: types.ModuleType) -> None:
        pass


def _from_the_real_package(package: str, name: str) -> Any:
    finders, stand_ins = list(sys.meta_path), _forget_viewers()
    sys.meta_path[:] = [finder for finder in finders if not isinstance(finder, ViewerFinder)]
    try:
        return getattr(importlib.import_module(package), name)
    finally:
        _forget_viewers()
        sys.meta_path[:] = finders
        sys.modules.update(stand_ins)


def _forget_viewers() -> dict[str, types.ModuleType]:
    return {n: sys.modules.pop(n) for n in list(sys.modules) if VIEWER_PACKAGES.fullmatch(n)}


@contextlib.contextmanager
def without_viewers(uses_matplotlib: bool) -> Iterator[None]:
    """Matplotlib stays real, since scripts unpack and compute with what it returns."""
    os.environ["MPLBACKEND"] = "Agg"
    if uses_matplotlib and importlib.util.find_spec("matplotlib"):
        pyplot = importlib.import_module("matplotlib.pyplot")
        for name in ("show", "pause", "savefig", "tight_layout", "waitforbuttonpress", "ginput"):
            setattr(pyplot, name, Nothing())
        for name in ("show", "savefig", "tight_layout"):
            setattr(pyplot.Figure, name, Nothing())
        vars(pyplot.matplotlib)["use"] = vars(pyplot.style)["use"] = Nothing()
    finder: Any = ViewerFinder()
    sys.meta_path.insert(0, finder)
    try:
        yield
    finally:
        sys.meta_path.remove(finder)
        _forget_viewers()
        if "matplotlib.pyplot" in sys.modules:
            sys.modules["matplotlib.pyplot"].close("all")

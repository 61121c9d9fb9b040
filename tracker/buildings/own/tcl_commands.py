"""The table of OpenSees' Tcl commands, and how each reaches OpenSeesPy."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from tracker.buildings.own.tcl_elements import tcl_element
from tracker.buildings.own.tcl_loads import (
    tcl_element_load,
    tcl_ground_motion,
    tcl_imposed,
    tcl_load,
    tcl_pattern,
    tcl_time_series,
)
from tracker.buildings.own.tcl_model import TclModel, TclRejection
from tracker.buildings.own.tcl_nodes import (
    tcl_builder,
    tcl_equal_dof,
    tcl_fix,
    tcl_fix_plane,
    tcl_mass,
    tcl_node,
    tcl_transformation,
    tcl_wipe,
)
from tracker.buildings.own.tcl_sections import (
    tcl_fibres,
    tcl_nd_material,
    tcl_section,
    tcl_uniaxial_material,
)
from tracker.buildings.own.tcl_words import TclFailure, TclWord, tcl_argument, tcl_flat, tcl_typed

TCL_IGNORED = frozenset(
    """
    after display fill logFile plane port print printA printB printGID printModel projection prp
    setMaxOpenFiles setPrecision start stop video viewWindow vpn vrp vup defaultUnits
    """.split()  # noqa: SIM905
)
"""Viewers, printers and timers, which change no result."""

TCL_SIGNATURES = {"rayleigh": "ffff", "rigidLink": "sii", "setTime": "f", "wipeAnalysis": ""}
TCL_QUESTIONS = ("get", "node", "ele", "section", "basic", "eigen", "test")


def _tcl_recorder(model: TclModel, words: list[TclWord]) -> Any:
    if words[:1] in (["display"], ["plot"]):
        return None
    return model.call("recorder", *words)


def _tcl_system(model: TclModel, words: list[TclWord]) -> None:
    model.call("system", *tcl_typed(words, "s"))


TCL_TRANSLATIONS: dict[str, Callable[[TclModel, list[TclWord]], Any]] = {
    "wipe": tcl_wipe,
    "model": tcl_builder,
    "node": tcl_node,
    "mass": tcl_mass,
    "fix": tcl_fix,
    **{name: partial(tcl_fix_plane, name) for name in ("fixX", "fixY", "fixZ")},
    "equalDOF": tcl_equal_dof,
    "geomTransf": tcl_transformation,
    "uniaxialMaterial": tcl_uniaxial_material,
    "nDMaterial": tcl_nd_material,
    "section": tcl_section,
    **{name: partial(tcl_fibres, name) for name in ("patch", "layer", "fiber")},
    "element": tcl_element,
    "timeSeries": tcl_time_series,
    "pattern": tcl_pattern,
    "groundMotion": tcl_ground_motion,
    "load": tcl_load,
    "eleLoad": tcl_element_load,
    "sp": tcl_imposed,
    "recorder": _tcl_recorder,
    "system": _tcl_system,
}


class TclCommands:
    def __init__(self, model: TclModel) -> None:
        self.model = model

    def names(self) -> list[str]:
        offered = {name for name in dir(self.model.ops) if not name.startswith(("_", "OpenSees"))}
        return sorted((offered - {"sys"}) | TCL_IGNORED | set(TCL_TRANSLATIONS))

    def carry_out(self, name: str, written: Sequence[str]) -> Any:
        if name == "seistrack_end_body":
            self.model.defined.fibres = None
            return None
        if name in TCL_IGNORED:
            return None
        words = [tcl_argument(word) for word in written]
        if name in TCL_TRANSLATIONS:
            return TCL_TRANSLATIONS[name](self.model, words)
        if name in TCL_SIGNATURES:
            return self.model.call(name, *tcl_typed(words, TCL_SIGNATURES[name]))
        try:
            return self.model.call(name, *tcl_flat(words))
        except TclRejection as rejection:
            if name.startswith(TCL_QUESTIONS):
                raise TclFailure(str(rejection)) from None
            raise

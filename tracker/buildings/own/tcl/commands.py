"""The table of OpenSees' Tcl commands, and how each reaches OpenSeesPy."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from tracker.buildings.own.tcl.analysis import (
    tcl_analysis,
    tcl_analyze,
    tcl_eigen,
    tcl_setting,
    tcl_wipe_analysis,
)
from tracker.buildings.own.tcl.elements import tcl_element
from tracker.buildings.own.tcl.loads import (
    tcl_element_load,
    tcl_ground_motion,
    tcl_imposed,
    tcl_load,
    tcl_pattern,
    tcl_time_series,
)
from tracker.buildings.own.tcl.model import TclModel, TclRejection
from tracker.buildings.own.tcl.nodes import (
    tcl_builder,
    tcl_fix,
    tcl_fix_plane,
    tcl_mass,
    tcl_node,
    tcl_region,
    tcl_tie,
    tcl_transformation,
    tcl_wipe,
)
from tracker.buildings.own.tcl.sections import tcl_fibres, tcl_material, tcl_section
from tracker.buildings.own.tcl.words import (
    TclRefusal,
    TclWord,
    tcl_argument,
    tcl_flat,
    tcl_typed,
    tcl_unchecked,
)

TCL_IGNORED = (
    "display", "fill", "plane", "port", "projection", "prp", "vpn", "vrp", "vup", "viewWindow",
    "video", "after", "start", "stop", "print", "printA", "printB", "printGID", "printModel",
    "logFile", "setPrecision", "setMaxOpenFiles", "defaultUnits", "algorithmRecorder",
)  # fmt: skip
"""Viewers, printers and timers, which change no result."""

TCL_QUESTIONS = re.compile(
    r"(get|node|section|basic)[A-Z].*|ele(Force|DynamicalForce|Response|Nodes|Type)"
    r"|test(Iter|Norms?)|num(Iter|Fact)|.*CPU|systemSize|version|modalProperties"
)
TCL_UNCHANGED = re.compile(
    "beamIntegration|frictionModel|damping|limitCurve|hystereticBackbone|unloadingRule"
    "|(stiffness|strength)Degradation|imposed(Support)?Motion"
    "|loadConst|modalDampingQ?|reactions|record|reset|initialize|domainChange|barrier"
    "|setNode(Disp|Vel|Accel|Coord)|(set|update|addTo)Parameter|parameter|updateElementDomain"
)
"""Commands that the two languages write alike."""

TCL_SIGNATURES = {
    "rayleigh": "ffff",
    "setTime": "f",
    "setElementRayleighDampingFactors": "iffff",
    "setElementRayleighFactors": "iffff",
}
TCL_ONLY = (
    "mp", "damageModel", "cyclicModel", "plasticMaterial", "yieldSurface_BC", "ysEvolutionModel",
    "PySimple1Gen", "TzSimple1Gen", "Hfiber", "updateMaterials", "loadPackage", "reliability",
    "recorderValue", "findNodeWithID",
)  # fmt: skip
"""Commands that OpenSeesPy lacks. Were they unknown, `catch` could hide that they did nothing."""


def _tcl_recorder(model: TclModel, words: list[TclWord]) -> Any:
    (kind,) = tcl_typed(words, "s")
    # OpenSeesPy misreads every option of a drift recorder.
    if kind in ("display", "plot", "Drift", "EnvelopeDrift"):
        return -1
    flat: list[TclWord] = []
    for before, word in zip(["", *words], words, strict=False):
        is_file = str(before).startswith(("-file", "-xml", "-binary", "-csv"))
        flat += [str(word).replace("\\", "/")] if is_file else tcl_flat([word])
    try:
        return model.call("recorder", *flat)
    except TclRejection:
        # These take elements out of the model. The others only write files.
        if kind in ("Collapse", "Remove", "ElementRemoval", "NodeRemoval"):
            raise
        return -1


def _tcl_remove(model: TclModel, words: list[TclWord]) -> None:
    (kind,) = tcl_typed(words, "s")
    model.call("remove", "timeSeries" if kind == "TimeSeries" else kind, *words[1:])


def _tcl_local_force(model: TclModel, words: list[TclWord]) -> Any:
    tag, *dof = tcl_typed(words, "ii" if len(words) > 1 else "i")
    forces = model.ask("eleResponse", tag, "localForces")
    return forces[dof[0] - 1 : dof[0]] if dof else forces


TCL_TRANSLATIONS: dict[str, Callable[[TclModel, list[TclWord]], Any]] = {
    "wipe": tcl_wipe,
    "model": tcl_builder,
    "node": tcl_node,
    "mass": tcl_mass,
    "fix": tcl_fix,
    **{name: partial(tcl_fix_plane, name) for name in ("fixX", "fixY", "fixZ")},
    **{
        name: partial(tcl_tie, name)
        for name in ("equalDOF", "equalDOF_Mixed", "rigidLink", "rigidDiaphragm")
    },
    "geomTransf": tcl_transformation,
    "region": tcl_region,
    **{name: partial(tcl_material, name) for name in ("uniaxialMaterial", "nDMaterial")},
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
    "remove": _tcl_remove,
    "localForce": _tcl_local_force,
    **{
        name: partial(tcl_setting, name)
        for name in ("constraints", "numberer", "system", "test", "algorithm", "integrator")
    },
    "analysis": tcl_analysis,
    "wipeAnalysis": tcl_wipe_analysis,
    "eigen": tcl_eigen,
    "analyze": tcl_analyze,
}


class TclCommands:
    def __init__(self, model: TclModel) -> None:
        self.model = model

    def names(self) -> list[str]:
        offered = {name for name in dir(self.model.ops) if not name.startswith(("_", "OpenSees"))}
        return sorted({*offered, *TCL_IGNORED, *TCL_ONLY, *TCL_TRANSLATIONS} - {"sys"})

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
        if TCL_QUESTIONS.fullmatch(name):
            return self.model.ask(name, *tcl_flat(words))
        if name == "limitCurve" and words[:1] == ["Axial"]:
            raise TclRefusal("OpenSeesPy has no `limitCurve Axial`")
        if TCL_UNCHANGED.fullmatch(name):
            return self.model.call(name, *tcl_flat(words))
        raise tcl_unchecked(name)

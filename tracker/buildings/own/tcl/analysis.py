"""Translates the Tcl commands that set up an analysis.

While an analysis exists, Tcl keeps a new handler, or an integrator of the other kind, for the next
analysis of another kind. OpenSeesPy drops them. So they are held here until then.
"""

from typing import Any

from tracker.buildings.own.tcl.model import TclAnalysis, TclModel
from tracker.buildings.own.tcl.words import TclRefusal, TclWord, tcl_flat, tcl_typed

TCL_STATIC_INTEGRATORS = (
    "LoadControl",
    "DisplacementControl",
    "ArcLength",
    "ArcLength1",
    "HSConstraint",
    "MinUnbalDispNorm",
    "EQPath",
    "StagedLoadControl",
    "LoadPath",
    "HarmonicSteadyState",
    "HarmonicSS",
)
TCL_SERIAL = {
    "Mumps": "UmfPack",
    "ParallelProfileSPD": "ProfileSPD",
    "ParallelRCM": "RCM",
    "ParallelPlain": "Plain",
}
"""Solvers and numberers of the parallel program, and others that give the same answer."""


def tcl_wipe_analysis(model: TclModel, words: list[TclWord]) -> None:
    model.call("wipeAnalysis")
    model.defined.analysis = TclAnalysis()


def tcl_setting(name: str, model: TclModel, words: list[TclWord]) -> None:
    """`constraints`, `numberer`, `system`, `test`, `algorithm` or `integrator`."""
    analysis, words = model.defined.analysis, tcl_flat(words)
    (kind,) = tcl_typed(words, "s")
    if name in ("system", "numberer"):
        # Their options, such as -piv, change only the way to the answer.
        words = [TCL_SERIAL.get(kind, kind)]
    if name == "integrator" and kind == "Newmark" and len(words) == 7:
        # Old versions took Rayleigh's four factors here.
        model.call("rayleigh", *tcl_typed(words[3:], "ffff"))
        words = words[:3]
    slot = name
    if name == "integrator":
        slot = "Static" if kind in TCL_STATIC_INTEGRATORS else "Transient"
    analysis.settings[slot] = (name, *words)
    if analysis.kind and slot != analysis.kind and name in ("constraints", "integrator"):
        analysis.held.add(slot)
    else:
        _tcl_set(model, analysis.settings[slot])


def _tcl_set(model: TclModel, setting: tuple[Any, ...]) -> None:
    # OpenSeesPy only warns of an integrator or algorithm that it cannot make, and keeps the last.
    model.call(*setting, heed_warnings=setting[0] in ("integrator", "algorithm"))


def tcl_analysis(model: TclModel, words: list[TclWord]) -> None:
    analysis = model.defined.analysis
    (written,) = tcl_typed(words, "s")
    if written != "Static" and "Transient" not in str(written):
        raise TclRefusal(f"`analysis {written}` is not supported")
    kind = "Static" if written == "Static" else "Transient"
    changes = kind != analysis.kind
    if changes and "constraints" in analysis.held:
        if not analysis.implied:
            model.call("wipeAnalysis")
        slots = ("constraints", "numberer", "system", "test", "algorithm", kind)
        for slot in slots:
            if slot in analysis.settings and (slot in analysis.held or not analysis.implied):
                _tcl_set(model, analysis.settings[slot])
        analysis.held = {"Static", "Transient"} & set(analysis.settings) - {kind}
    model.call("analysis", *words)
    if kind in analysis.held:
        _tcl_set(model, analysis.settings[kind])
        analysis.held.remove(kind)
    analysis.kind, analysis.implied = kind, False


def tcl_eigen(model: TclModel, words: list[TclWord]) -> Any:
    """With no analysis, Tcl makes a transient one and keeps it, with its handler."""
    analysis = model.defined.analysis
    if not analysis.kind:
        analysis.kind, analysis.implied = "Transient", True
    return model.ask("eigen", *tcl_flat(words))


def tcl_analyze(model: TclModel, words: list[TclWord]) -> Any:
    analysis = model.defined.analysis
    if analysis.implied:
        tcl_analysis(model, ["Transient"])
    # A static analysis ignores a time step.
    kinds = "i" if analysis.kind != "Transient" else "ifffi" if len(words) >= 5 else "if"
    return model.call("analyze", *tcl_typed(words, kinds))

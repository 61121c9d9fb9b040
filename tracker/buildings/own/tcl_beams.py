"""Translates Tcl's force-based and displacement-based beams.

Tcl writes the integration inside the element, in three ways. OpenSeesPy wants it defined first,
and would read Tcl's number of points and section as a transformation and an integration.
"""

from typing import Any

from tracker.buildings.own.tcl_model import TclModel
from tracker.buildings.own.tcl_words import (
    TclRefusal,
    TclWord,
    tcl_leading,
    tcl_options,
    tcl_spread,
    tcl_typed,
)

TCL_BEAMS = {
    "forceBeamColumn": ("-mass", "-iter", "-subdivide", "-damp"),
    "nonlinearBeamColumn": ("-mass", "-iter", "-subdivide", "-damp"),
    "dispBeamColumn": ("-mass", "-cMass", "-damp"),
    "elasticForceBeamColumn": ("-mass",),
    "timoshenkoBeamColumn": ("-mass",),
}
"""The options that reach each element. Tcl reads the others and drops them."""

TCL_BEAM_OPTIONS = {
    "-mass": "f",
    "-iter": "if",
    "-subdivide": "if",
    "-damp": "i",
    "-integration": "s",
    "-cMass": "",
}
TCL_QUADRATURES = ("Lobatto", "Legendre", "Radau", "NewtonCotes", "Trapezoidal", "CompositeSimpson")
TCL_HINGES = ("HingeMidpoint", "HingeEndpoint", "HingeRadau", "HingeRadauTwo")


def tcl_beam(model: TclModel, kind: str, words: list[TclWord]) -> None:
    *ends, fourth, fifth = tcl_typed(words, "iiiis")
    # Each of -cMass and -lMass undoes the other, and neither needs its dash.
    lumping = [word for word in words if word in ("-cMass", "cMass", "-lMass", "lMass")]
    options = tcl_options(words[4:], TCL_BEAM_OPTIONS)
    options.pop("-cMass", None)
    if lumping[-1:] in (["-cMass"], ["cMass"]):
        options["-cMass"] = []
    if isinstance(fifth, str) and fifth != "-sections":
        transformation, integration = fourth, _tcl_integration(model, _tcl_rule(fifth, words[5:]))
        options = {flag: options[flag] for flag in options if flag not in ("-subdivide", "-damp")}
    elif fifth != "-sections" and tcl_leading(words) == 5:
        if "-integration" in options:
            raise TclRefusal("a beam takes the tag of an integration or -integration, not both")
        transformation, integration = tcl_typed(words[3:], "ii")
    else:
        listed = words[5:] if fifth == "-sections" else words[4:]
        *sections, transformation = tcl_typed(
            listed, "i" * (fourth if fifth == "-sections" else 1) + "i"
        )
        usual = "Legendre" if kind == "dispBeamColumn" else "Lobatto"
        (rule,) = options.get("-integration", [usual])
        if rule not in TCL_QUADRATURES:
            raise TclRefusal(f"-integration takes one of {', '.join(TCL_QUADRATURES)}")
        points = [sections[0], fourth] if len(set(sections)) == 1 else [fourth, *sections]
        integration = _tcl_integration(model, [rule, *points])
    kept = tcl_spread({flag: options[flag] for flag in TCL_BEAMS[kind] if flag in options})
    name = "forceBeamColumn" if kind == "nonlinearBeamColumn" else kind
    model.call("element", name, *ends, transformation, integration, *kept)


def _tcl_rule(rule: str, words: list[TclWord]) -> list[Any]:
    if rule in TCL_QUADRATURES:
        return [rule, *tcl_typed(words, "ii")]
    if rule in TCL_HINGES:
        return [rule, *tcl_typed(words, "ififi")]
    if rule in ("UserDefined", "FixedLocation"):
        (count,) = tcl_typed(words, "i")
        reals = "f" * count * (2 if rule == "UserDefined" else 1)
        return [rule, *tcl_typed(words, "i" + "i" * count + reals)]
    raise TclRefusal(f'the integration "{rule}" is not supported')


def _tcl_integration(model: TclModel, rule: list[Any]) -> int:
    known = model.defined.integrations
    if tuple(rule) not in known:
        tag = model.new_tag()
        model.call("beamIntegration", rule[0], tag, *rule[1:])
        known[tuple(rule)] = tag
    return known[tuple(rule)]

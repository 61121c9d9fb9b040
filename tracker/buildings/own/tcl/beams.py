"""Translates Tcl's force-based and displacement-based beams.

Tcl writes the integration inside the element, in three ways. OpenSeesPy wants it defined first,
and would read Tcl's number of points and section as a transformation and an integration.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from tracker.buildings.own.tcl.model import TclModel
from tracker.buildings.own.tcl.sections import tcl_force_based_section
from tracker.buildings.own.tcl.words import (
    TclRefusal,
    TclWord,
    tcl_leading,
    tcl_options,
    tcl_spread,
    tcl_typed,
    tcl_unchecked,
)

TCL_BEAMS = {
    "forceBeamColumn": ("-mass", "-iter", "-subdivide", "-damp"),
    "nonlinearBeamColumn": ("-mass", "-iter", "-subdivide", "-damp"),
    "dispBeamColumn": ("-mass", "-cMass", "-damp"),
    "elasticForceBeamColumn": ("-mass",),
    "timoshenkoBeamColumn": ("-mass",),
}
"""The options that reach each element. Tcl reads the others and drops them."""

TCL_DISPLACED = ("dispBeamColumn", "timoshenkoBeamColumn")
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
    section = (
        partial(tcl_force_based_section, model, ends[1:]) if kind not in TCL_DISPLACED else int
    )
    if isinstance(fifth, str) and fifth != "-sections":
        transformation = fourth
        integration = _tcl_integration(model, _tcl_rule(fifth, words[5:], section))
        options = {flag: options[flag] for flag in options if flag not in ("-subdivide", "-damp")}
    elif tcl_leading(words) == 5:
        if "-integration" in options or model.defined.untwisted:
            raise TclRefusal(
                "with a `beamIntegration`, -integration cannot be given, and each fibre section needs -GJ"
            )
        transformation, integration = tcl_typed(words[3:], "ii")
    else:
        listed, count = (words[5:], fourth) if fifth == "-sections" else (words[4:], 1)
        *tags, transformation = tcl_typed(listed, "i" * count + "i")
        (rule,) = options.get(
            "-integration", ["Legendre" if kind == "dispBeamColumn" else "Lobatto"]
        )
        if rule not in TCL_QUADRATURES or fourth < 1:
            raise TclRefusal(f"a beam needs one point or more, of {', '.join(TCL_QUADRATURES)}")
        sections = [section(tag) for tag in tags]
        points = [sections[0], fourth] if len(set(sections)) == 1 else [fourth, *sections]
        integration = _tcl_integration(model, [rule, *points])
    kept = tcl_spread({flag: options[flag] for flag in TCL_BEAMS[kind] if flag in options})
    name = "forceBeamColumn" if kind == "nonlinearBeamColumn" else kind
    model.call("element", name, *ends, transformation, integration, *kept)


def tcl_beam_with_hinges(model: TclModel, words: list[TclWord]) -> None:
    """Both languages have one parser for it."""
    head = tcl_typed(words, "iiiifif")
    for index in (3, 5):
        head[index] = tcl_force_based_section(model, head[1:3], head[index])
    model.call("element", "beamWithHinges", *head, *words[7:])


def _tcl_rule(rule: str, words: list[TclWord], section: Callable[[int], int]) -> list[Any]:
    if rule in TCL_QUADRATURES:
        values, sections = tcl_typed(words, "ii"), range(1)
    elif rule in TCL_HINGES:
        values, sections = tcl_typed(words, "ififi"), range(0, 5, 2)
    elif rule in ("UserDefined", "FixedLocation"):
        (count,) = tcl_typed(words, "i")
        reals = "f" * count * (2 if rule == "UserDefined" else 1)
        values, sections = tcl_typed(words, "i" + "i" * count + reals), range(1, count + 1)
    else:
        raise tcl_unchecked(rule)
    return [rule, *(section(each) if i in sections else each for i, each in enumerate(values))]


def _tcl_integration(model: TclModel, rule: list[Any]) -> int:
    known = model.defined.integrations
    if tuple(rule) not in known:
        tag = model.new_tag()
        model.call("beamIntegration", rule[0], tag, *rule[1:])
        known[tuple(rule)] = tag
    return known[tuple(rule)]

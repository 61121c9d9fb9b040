"""Translates the Tcl commands for materials and sections."""

from typing import Any

from tracker.buildings.own.tcl_model import TclBody, TclModel
from tracker.buildings.own.tcl_words import (
    TclRefusal,
    TclWord,
    tcl_flat,
    tcl_options,
    tcl_spread,
    tcl_typed,
)

TCL_DEFAULT_GJ = 1e10
"""The torsional stiffness that OpenSees gave a fibre section before it insisted on one."""

TCL_SYMMETRIC = {"Elastic": (1, 2), "ElasticPP": (2,), "Steel01": (3,), "Steel02": (3, 6)}
"""The numbers of values with which a material is the same in tension and compression."""

TCL_FIBRE_KINDS = {
    ("patch", "quad"): "iii" + "f" * 8,
    ("patch", "rect"): "iii" + "f" * 4,
    ("patch", "circ"): "iii" + "f" * 6,
    ("layer", "straight"): "ii" + "f" * 5,
    ("layer", "circ"): "ii" + "f" * 4,
}


def tcl_uniaxial_material(model: TclModel, words: list[TclWord]) -> None:
    kind, tag = tcl_typed(words, "si")
    values = tcl_flat(words[2:])
    model.call("uniaxialMaterial", kind, tag, *values)
    if len(values) in TCL_SYMMETRIC.get(kind, ()):
        model.defined.symmetric_materials.add(tag)


def tcl_nd_material(model: TclModel, words: list[TclWord]) -> None:
    model.call("nDMaterial", *tcl_typed(words, "si"), *tcl_flat(words[2:]))


def tcl_section(model: TclModel, words: list[TclWord]) -> TclBody | None:
    kind, tag = tcl_typed(words, "si")
    if kind in ("Fiber", "fiberSec", "NDFiber"):
        return _tcl_fibre_section(
            model, "NDFiber" if kind == "NDFiber" else "Fiber", tag, words[2:]
        )
    if kind.lower().startswith(("fiber", "ndfiber", "ucfiber")):
        raise TclRefusal(f"`section {kind}` is not supported")
    if kind in ("Aggregator", "AddDeformation"):
        _tcl_aggregator(model, tag, words[2:])
    else:
        name = {"Iso2spring": "Isolator2spring", "Elliptical2": "Elliptical"}.get(kind, kind)
        model.call("section", name, tag, *tcl_flat(words[2:]))
    return None


def _tcl_fibre_section(model: TclModel, kind: str, tag: int, words: list[TclWord]) -> TclBody:
    options = tcl_options(words[:-1], {"-noCentroid": "", "-GJ": "f", "-torsion": "i"})
    if len(tcl_spread(options)) != len(words) - 1:
        raise TclRefusal("a fibre section takes -GJ, -torsion or -noCentroid, and then its body")
    centroid = ["-noCentroid"] if options.pop("-noCentroid", None) is not None else []
    model.defined.fibres = []
    if model.ndm != 3 or kind == "NDFiber":
        options = {}
    elif not options:
        options = {"-GJ": [TCL_DEFAULT_GJ]}
        model.defined.untwisted[tag] = (centroid, model.defined.fibres)
    model.call("section", kind, tag, *centroid, *tcl_spread(options))
    return TclBody()


def _tcl_aggregator(model: TclModel, tag: int, words: list[TclWord]) -> None:
    """Old scripts add torsion to a fibre section that has none of its own.

    Today's fibre section always has some, which would act in series with the added torsion in a
    force-based element and in parallel in others. So it is built again with the added one.
    """
    base = tcl_options(words, {"-section": "i"}).get("-section", [None])[0]
    pairs = words[: words.index("-section")] if base is not None else words
    if base not in model.defined.untwisted or "T" not in pairs[1::2]:
        model.call("section", "Aggregator", tag, *words)
        return
    at = pairs.index("T")
    others = pairs[: at - 1] + pairs[at + 1 :]
    twisted = model.new_tag() if others else tag
    options, fibres = model.defined.untwisted[base]
    model.call("section", "Fiber", twisted, *options, "-torsion", pairs[at - 1])
    for command in fibres:
        model.call(*command)
    if others:
        model.call("section", "Aggregator", tag, *others, "-section", twisted)


def tcl_fibres(name: str, model: TclModel, words: list[TclWord]) -> None:
    """`patch`, `layer` or `fiber`."""
    if model.defined.fibres is None:
        raise TclRefusal(f"`{name}` must stand in the body of a fibre section")
    command = (name, *(tcl_typed(words, "fffi") if name == "fiber" else _tcl_shape(name, words)))
    model.call(*command)
    model.defined.fibres.append(command)


def _tcl_shape(name: str, words: list[TclWord]) -> list[Any]:
    (written,) = tcl_typed(words, "s")
    shape = {"quadr": "quad", "rectangular": "rect"}.get(written, written)
    if (name, shape) not in TCL_FIBRE_KINDS:
        raise TclRefusal(f"there is no `{name} {shape}`")
    angles = "ff" if (name, shape) == ("layer", "circ") and len(words) > 8 else ""
    values = tcl_typed(words[1:], TCL_FIBRE_KINDS[name, shape] + angles)
    if shape == "rect":
        y1, z1, y2, z2 = values[3:]
        # OpenSeesPy would put these corners in order. Tcl keeps them, and the areas' sign.
        if (y2 - y1) * (z2 - z1) < 0:
            return ["quad", *values[:3], y1, z1, y2, z1, y2, z2, y1, z2]
    return [shape, *values]

"""Translates the Tcl commands for the model's size, its nodes, masses, supports, ties and regions."""

from typing import Any

from tracker.buildings.own.tcl.model import TclDefined, TclModel
from tracker.buildings.own.tcl.words import (
    TclRefusal,
    TclWord,
    tcl_leading,
    tcl_options,
    tcl_spread,
    tcl_typed,
)


def tcl_wipe(model: TclModel, words: list[TclWord]) -> None:
    model.call("wipe")
    model.defined = TclDefined()


def tcl_builder(model: TclModel, words: list[TclWord]) -> None:
    (builder,) = tcl_typed(words, "s")
    if str(builder).lower() not in ("basic", "basicbuilder"):
        raise TclRefusal(
            f"`model {builder}` is not supported: only `model basic` builds a structure"
        )
    lower = [word.lower() if isinstance(word, str) else word for word in words]
    sizes = tcl_options(lower, {"-ndm": "i", "-ndf": "i"})
    (ndm,) = sizes.get("-ndm", [0])
    if ndm not in (1, 2, 3):
        raise TclRefusal("`model` needs -ndm 1, 2 or 3")
    model.ndm, model.ndf = ndm, sizes.get("-ndf", [0])[0] or {1: 1, 2: 3, 3: 6}[ndm]
    model.call("model", "basic", "-ndm", model.ndm, "-ndf", model.ndf)


def tcl_node(model: TclModel, words: list[TclWord]) -> None:
    if not model.ndm:
        raise TclRefusal("`model` must come before the first node")
    tag, *place = tcl_typed(words, "i" + "f" * model.ndm)
    rest = words[1 + model.ndm :]
    # Tcl heeds -ndf only straight after the coordinates.
    own = tcl_typed(rest, "si") if rest[:1] == ["-ndf"] else []
    ndf = own[1] if own else model.ndf
    known = dict.fromkeys(("-mass", "-disp", "-vel"), "f" * ndf)
    model.call("node", tag, *place, *own, *tcl_spread(tcl_options(rest, known)))
    model.defined.node_dofs[tag], model.defined.node_places[tag] = ndf, place


def tcl_mass(model: TclModel, words: list[TclWord]) -> None:
    (tag,) = tcl_typed(words, "i")
    ndf = model.defined.node_dofs.get(tag, len(words) - 1)
    values = tcl_typed(words[1:], "f" * ndf)
    if ndf == model.ndf:
        model.call("mass", tag, *values)
        return
    # OpenSeesPy sizes the mass by the last `model`, and Tcl by the node.
    model.call("model", "basic", "-ndm", model.ndm, "-ndf", ndf)
    model.call("mass", tag, *values)
    model.call("model", "basic", "-ndm", model.ndm, "-ndf", model.ndf)


def tcl_fix(model: TclModel, words: list[TclWord]) -> None:
    """Tcl takes too few or too many flags, and a second fixing. OpenSeesPy rejects those."""
    tag, *flags = tcl_typed(words, "i" * max(len(words), 1))
    defined = model.defined
    ndf = defined.node_dofs.get(tag, len(flags))
    flags = [int(flag != 0) for flag in (flags + [0] * ndf)[:ndf]]
    if defined.fixed_by_plane or tag in defined.fixed_nodes:
        held = model.call("getFixedDOFs", tag) or []
        flags = [0 if dof in held else flag for dof, flag in enumerate(flags, 1)]
    model.call("fix", tag, *flags)
    defined.fixed_nodes.add(tag)


def tcl_fix_plane(name: str, model: TclModel, words: list[TclWord]) -> None:
    count = max(tcl_leading(words), 2)
    tolerance = tcl_spread(tcl_options(words[count:], {"-tol": "f"}))
    model.call(name, *tcl_typed(words, "f" + "i" * (count - 1)), *tolerance)
    model.defined.fixed_by_plane = True


def tcl_tie(name: str, model: TclModel, words: list[TclWord]) -> None:
    """`equalDOF`, `equalDOF_Mixed`, `rigidLink` or `rigidDiaphragm`."""
    values = tcl_typed(words, "sii" if name == "rigidLink" else "i" * max(len(words), 3))
    model.call(name, *values)


def tcl_region(model: TclModel, words: list[TclWord]) -> None:
    (tag,) = tcl_typed(words, "i")
    flags = [word for word in words if isinstance(word, str)]
    members = [flag for flag in flags if flag.startswith(("-ele", "-node"))]
    if any(flag.startswith("get") for flag in flags):
        raise TclRefusal("asking a `region` for its members is not supported")
    if any(flag.startswith("-nodeOnly") for flag in members) and any("-ele" in f for f in members):
        raise TclRefusal("OpenSeesPy drops the nodes of a region with elements. Make two regions")
    # Tcl makes a second region with the same tag, where OpenSeesPy would add to the first.
    used = model.new_tag() if tag in model.defined.regions else tag
    model.call("region", used, *words[1:])
    model.defined.regions.add(tag)


def tcl_transformation(model: TclModel, words: list[TclWord]) -> None:
    kind, *head = tcl_typed(words, "si" + "fff" * (model.ndm == 3))
    rest = words[1 + len(head) :]
    offsets: list[Any] = []
    if rest:
        offsets = tcl_typed(rest, "s" + "ff" * model.ndm) if rest[0] == "-jntOffset" else []
        if len(offsets) != len(rest):
            raise TclRefusal(f'`geomTransf` in {model.ndm}D does not take "{rest[len(offsets)]}"')
    model.call("geomTransf", "PDelta" if kind == "LinearWithPDelta" else kind, *head, *offsets)

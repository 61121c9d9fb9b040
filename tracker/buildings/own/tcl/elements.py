"""Translates Tcl's `element` command.

Most elements have one parser in OpenSees, which both languages use. Those with two are here.
"""

import re
from typing import Any

from tracker.buildings.own.tcl.beams import TCL_BEAMS, tcl_beam, tcl_beam_with_hinges
from tracker.buildings.own.tcl.model import TclModel
from tracker.buildings.own.tcl.words import (
    TclRefusal,
    TclWord,
    tcl_flat,
    tcl_leading,
    tcl_options,
    tcl_spread,
    tcl_typed,
    tcl_unchecked,
)

TCL_ELEMENT_NAMES = {
    "elastomericBearingBW": "elastomericBearingBoucWen",
    "RJWatsonBearing": "RJWatsonEqsBearing",
    "EQSBearing": "RJWatsonEqsBearing",
    "TPFbearing": "TFP",
    "TPF": "TFP",
    "elasticBeam": "elasticBeamColumn",
}
TCL_SAME_WITH = {
    **dict.fromkeys(("Joint2D", "Joint2d"), (8, 12)),
    **dict.fromkeys(("quad", "stdQuad"), (8, 12)),
    "stdBrick": (10, 13),
    "beamColumnJoint": (18, 20),
}
"""Elements with two parsers, and the numbers of values with which the two agree."""

TCL_UNCHECKED_ELEMENTS = re.compile(
    r"(?!elasticBeamColumn$).*BeamColumn.*|mixedBeamAsym|.*(?<!SSPquad)(?<!SSPQuad)(?<!SSPbrick)(?<!SSPBrick)UP"
    r"|(enhanced|bbar|mixed|nineNode|nineNodeMixed)Quad|quad[89]n|tri6n|.*WithSensitivity"
    r"|(20Node|bbar|fl)Brick|zeroLength(Rocking|Contact[23]D|ND)|Joint3[Dd]|inelastic2dYS.*"
    r"|el(ement|astic)2dGNL|multiple(Shear|Normal)Spring|M[SN]S|KikuchiBearing|YamamotoBiaxialHDR"
    r"|fTruss|genericCopy"
)
"""Elements for which Tcl has a parser of its own, not known to agree with OpenSeesPy's."""


def tcl_element(model: TclModel, words: list[TclWord]) -> None:
    kind, *rest = tcl_flat(tcl_typed(words, "s" * max(len(words), 2)))
    name = TCL_ELEMENT_NAMES.get(str(kind), str(kind))
    if name in TCL_BEAMS:
        tcl_beam(model, name, rest)
    elif name == "zeroLength":
        _tcl_spring(model, rest)
    elif name == "zeroLengthSection":
        options = _tcl_spring_options(model, rest[4:], {}, mirror_is_same=False)
        model.call("element", name, *tcl_typed(rest, "iiii"), *options)
    elif name == "beamWithHinges":
        tcl_beam_with_hinges(model, rest)
    elif name in ("truss", "Truss", "corotTruss", "CorotTruss") and tcl_leading(rest) == 4:
        model.call("element", f"{name}Section", *rest)
    elif name in TCL_SAME_WITH and len(rest) not in TCL_SAME_WITH[name]:
        raise tcl_unchecked(f"element {name} with {len(rest)} values")
    elif TCL_UNCHECKED_ELEMENTS.fullmatch(name):
        raise tcl_unchecked(f"element {name}")
    else:
        model.call("element", name, *_tcl_orient_last(rest))


def _tcl_orient_last(words: list[TclWord]) -> list[TclWord]:
    """A bearing looks for a second vector after the first. In Python that swallows an option."""
    if "-orient" not in words:
        return words
    at = words.index("-orient")
    if tcl_leading(words[at + 1 :]) != 3:
        return words
    return words[:at] + words[at + 4 :] + words[at : at + 4]


def _tcl_spring(model: TclModel, words: list[TclWord]) -> None:
    count = tcl_leading(words[4:])
    head = tcl_typed(words, "iii" + ("s" + "i" * count) * 2)
    if (head[3], head[4 + count]) != ("-mat", "-dir"):
        raise TclRefusal("`zeroLength` takes its tag and nodes, then -mat and -dir")
    rest = words[len(head) :]
    # Tcl skips the word that follows the six numbers of -orient.
    if "-orient" in rest:
        del rest[rest.index("-orient") + 7 : rest.index("-orient") + 8]
    same = all(
        direction == 1 or material in model.defined.symmetric_materials
        for material, direction in zip(head[4 : 4 + count], head[5 + count :], strict=True)
    )
    known = {"-dampMats": "i" * count, "-damp": "i"}
    model.call("element", "zeroLength", *head, *_tcl_spring_options(model, rest, known, same))


def _tcl_spring_options(
    model: TclModel, words: list[TclWord], known: dict[str, str], mirror_is_same: bool
) -> list[Any]:
    options = tcl_options(words, {**known, "-orient": "f" * 6})
    if "-doRayleigh" in words:
        flag = words[words.index("-doRayleigh") + 1 :][:1]
        damped = {"-doRayleigh": flag if flag and isinstance(flag[0], int) else [1]}
        later = "-dampMats" in options and words.index("-dampMats") > words.index("-doRayleigh")
        options = {**damped, **options} if later else {**options, **damped}
    if "-orient" in options and model.ndm == 2:
        # In a plane, OpenSeesPy ignores the y that is given, and turns x anticlockwise.
        x1, x2, x3, y1, y2, y3 = options["-orient"]
        mirrored = x1 * y2 - x2 * y1 <= 0
        if x3 or y3 or (mirrored and not mirror_is_same):
            raise TclRefusal(
                "OpenSeesPy takes the y axis of a plane spring a quarter turn anticlockwise from "
                "its x axis, and this -orient does not. Turn it so, and mirror the materials to suit"
            )
        options["-orient"] = [x1, x2, x3]
    return tcl_spread(options)

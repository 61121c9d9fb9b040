"""Translates Tcl's `element` command.

Most elements have one parser in OpenSees, which both languages use. Those with two are here.
"""

from typing import Any

from tracker.buildings.own.tcl_beams import TCL_BEAMS, tcl_beam
from tracker.buildings.own.tcl_model import TclModel
from tracker.buildings.own.tcl_words import (
    TclRefusal,
    TclWord,
    tcl_flat,
    tcl_leading,
    tcl_options,
    tcl_spread,
    tcl_typed,
)


def tcl_element(model: TclModel, words: list[TclWord]) -> None:
    kind, *rest = tcl_flat(tcl_typed(words, "s" * max(len(words), 2)))
    name = str(kind)
    if name in TCL_BEAMS:
        tcl_beam(model, name, rest)
    elif name == "zeroLength":
        _tcl_spring(model, rest)
    elif name == "zeroLengthSection":
        options = _tcl_spring_options(model, rest[4:], {}, mirror_is_same=False)
        model.call("element", name, *tcl_typed(rest, "iiii"), *options)
    else:
        model.call("element", name, *rest)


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
    if "-orient" in options and model.ndm < 3:
        # In a plane, OpenSeesPy ignores the y that is given, and turns x anticlockwise.
        x1, x2, x3, y1, y2, y3 = options["-orient"]
        mirrored = x1 * y2 - x2 * y1 <= 0
        if x3 or ((y3 or mirrored) and not (mirror_is_same and not y3)):
            raise TclRefusal(
                "OpenSeesPy takes the y axis of a plane spring a quarter turn anticlockwise from "
                "its x axis, and this -orient does not. Turn it so, and mirror the materials to suit"
            )
        options["-orient"] = [x1, x2, x3]
    return tcl_spread(options)

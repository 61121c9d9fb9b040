"""Translates the Tcl commands for series, patterns and loads."""

import re
from collections import Counter
from typing import Any

from tracker.buildings.own.tcl.model import TclBody, TclModel
from tracker.buildings.own.tcl.words import (
    TclRefusal,
    TclWord,
    tcl_argument,
    tcl_flat,
    tcl_leading,
    tcl_options,
    tcl_spread,
    tcl_typed,
)

TCL_SERIES_VALUES = {
    **dict.fromkeys(("Constant", "Linear", "Path", "Series"), 0),
    **dict.fromkeys(("Trig", "Sine", "Pulse", "Triangle"), 3),
    "Rectangular": 2,
}
"""How many numbers each series takes after its tag. Written in place, it may have no tag."""

TCL_PATH_OPTIONS = {
    **dict.fromkeys(("-dt", "-factor", "-startTime", "-tStart"), "f"),
    **dict.fromkeys(("-file", "-filePath", "-fileTime", "-values", "-time"), "s"),
    **dict.fromkeys(("-useLast", "-prependZero"), ""),
    "-tag": "i",
}
TCL_MOTION_OPTIONS = {
    "-accel": "-accel",
    "-acceleration": "-accel",
    "-vel": "-vel",
    "-velocity": "-vel",
    "-disp": "-disp",
    "-displacement": "-disp",
    "-vel0": "-vel0",
    "-initialVel": "-vel0",
    "-fact": "-fact",
    "-factor": "-fact",
}
TCL_LIST_ITEM = re.compile(r'\{([^{}]*)\}|"([^"]*)"|(\S+)')


def tcl_time_series(model: TclModel, words: list[TclWord]) -> None:
    kind, *rest = tcl_typed(words, "s" * max(len(words), 2))
    if kind in ("Path", "Series"):
        (tag,) = tcl_options(rest, TCL_PATH_OPTIONS).get("-tag") or tcl_typed(rest, "i")
        model.call("timeSeries", "Path", tag, *_tcl_path(model, rest))
    elif kind.startswith("Peer"):
        raise TclRefusal(f"`timeSeries {kind}` downloads a record, and is not supported")
    else:
        values = [each if isinstance(each, str) else float(each) for each in rest[1:]]
        model.call("timeSeries", kind, *tcl_typed(rest, "i"), *values)


def _tcl_series_tag(model: TclModel, word: TclWord) -> int:
    """The tag of a series that is given by its tag, or written in place."""
    if isinstance(word, int):
        return word
    items = [tcl_argument("".join(found)) for found in TCL_LIST_ITEM.findall(str(word))]
    kind = re.sub("(?<=.)Series$", "", str(items[0])) if items else ""
    if kind not in TCL_SERIES_VALUES:
        raise TclRefusal(f'the series "{kind}" is not supported in place of a tag')
    tagged = tcl_leading(items[1:]) > TCL_SERIES_VALUES[kind]
    rest = items[1 + tagged :]
    if "-tag" in rest:
        del rest[rest.index("-tag") : rest.index("-tag") + 2]
    tag = model.new_tag()
    tcl_time_series(model, [kind, tag, *rest])
    return tag


def _tcl_path(model: TclModel, words: list[TclWord]) -> list[Any]:
    """Files are read here, since OpenSees takes one that is missing for a series of zeros."""
    options = tcl_options(words, TCL_PATH_OPTIONS)
    given = {flag: values[0] for flag, values in options.items() if values}
    step, factor = given.get("-dt", 0.0), given.get("-factor", 1.0)
    times = None
    if "-filePath" in given and "-fileTime" not in given and step:
        values = _tcl_file_numbers(model, given["-filePath"])
    elif "-file" in given:
        pairs = _tcl_file_numbers(model, given["-file"])
        times, values = pairs[: len(pairs) // 2 * 2 : 2], pairs[1::2]
    elif "-filePath" in given and "-fileTime" in given:
        times, values = (
            _tcl_file_numbers(model, given[each]) for each in ("-fileTime", "-filePath")
        )
    elif "-values" in given and (step or "-time" in given):
        values = _tcl_listed_numbers(words, "-values")
        times = _tcl_listed_numbers(words, "-time") if "-time" in given else None
    else:
        raise TclRefusal("a Path series needs values or a file, and -dt or times")
    if not values or (times is not None and len(times) != len(values)):
        raise TclRefusal("a Path series needs at least one value, and a time for each if for any")
    # OpenSeesPy takes a negative factor for 1.
    if factor < 0:
        values, factor = [-value for value in values], -factor
    if times is None:
        flags = [flag for flag in ("-useLast", "-prependZero") if flag in options]
        start = given.get("-startTime", given.get("-tStart"))
        delay = ["-startTime", start] if start else []
        return ["-dt", step, "-values", *values, "-factor", factor, *flags, *delay]
    # With times, OpenSeesPy ignores -useLast.
    if "-useLast" in options:
        times, values = [*times, 1e30], [*values, values[-1]]
    return ["-time", *times, "-values", *values, "-factor", factor]


def _tcl_listed_numbers(words: list[TclWord], flag: str) -> list[float]:
    after = words[words.index(flag) + 1 :]
    if tcl_leading(after) > 1:
        raise TclRefusal(f"Tcl reads only the first number after {flag}. Put them all in braces")
    items = tcl_flat(after[:1])
    return tcl_typed(items, "f" * len(items))


def _tcl_file_numbers(model: TclModel, name: TclWord) -> list[float]:
    path = model.files.to_read(str(name))
    numbers = []
    for word in path.read_bytes().partition(b"\x1a")[0].decode("latin-1").split():
        # Columns of fixed width may run a negative number into the one before it.
        for part in re.split(r"(?<=[\d.])(?=-)", word):
            try:
                numbers.append(float(part))
            except ValueError:
                raise TclRefusal(
                    f'{model.files.shown(str(path))} has "{word[:20]}" among its numbers, '
                    "where OpenSees would stop reading without a word"
                ) from None
    return numbers


def tcl_pattern(model: TclModel, words: list[TclWord]) -> TclBody | None:
    kind, tag, third = tcl_typed(words, "sis")
    rest = words[3:]
    if kind == "Plain":
        factor = tcl_typed(rest, "sf")[1:] if rest[:1] in (["-fact"], ["-factor"]) else []
        if len(rest) not in ((3,) if factor else (0, 1)):
            raise TclRefusal("`pattern Plain` takes a tag, a series, perhaps -fact, and a body")
        series = _tcl_series_tag(model, third)
        model.call("pattern", kind, tag, series, *(["-fact", *factor] if factor else []))
        return TclBody() if rest else None
    if kind == "UniformExcitation":
        (direction,) = tcl_typed([third], "i")
        # Some scripts give this pattern an empty body.
        rest = rest[:-1] if rest and not str(rest[-1]).strip() else rest
        model.call("pattern", kind, tag, direction, *_tcl_motion(model, rest))
        return None
    if kind in ("MultipleSupport", "MultiSupport", "MultipleSupportExcitation"):
        model.call("pattern", "MultipleSupport", tag)
        return TclBody()
    raise TclRefusal(f"`pattern {kind}` is not supported")


def _tcl_motion(model: TclModel, words: list[TclWord]) -> list[Any]:
    options: dict[str, list[Any]] = {}
    for index in range(0, len(words), 2):
        written, value = tcl_typed(words[index:], "ss")
        if written in ("-int", "-integrator") and value == "Trapezoidal":
            continue  # It is the default.
        if written not in TCL_MOTION_OPTIONS:
            raise TclRefusal(f'"{written}" is not supported in a ground motion')
        flag = TCL_MOTION_OPTIONS[written]
        is_number = flag in ("-vel0", "-fact")
        options[flag] = tcl_typed([value], "f") if is_number else [_tcl_series_tag(model, value)]
    return tcl_spread(options)


def tcl_ground_motion(model: TclModel, words: list[TclWord]) -> None:
    tag, kind = tcl_typed(words, "is")
    if kind not in ("Plain", "Series"):
        raise TclRefusal(f"`groundMotion {kind}` is not supported")
    model.call("groundMotion", tag, "Plain", *_tcl_motion(model, words[2:]))


def tcl_load(model: TclModel, words: list[TclWord]) -> None:
    if words and isinstance(words[0], str):
        raise TclRefusal("`load` needs a node's tag. Compiled Tcl extensions are not supported")
    for option in ("-const", "-pattern"):
        if option in words:
            raise TclRefusal(
                f"OpenSees no longer takes `load {option}`. Put the load in a pattern of its own"
            )
    tag, *values = tcl_typed(words, "i" + "f" * (len(words) - 1))
    ndf = model.defined.node_dofs.get(tag, len(values))
    # Old versions dropped the values beyond the node's, and new ones drop the whole load.
    if len(values) < ndf or any(values[ndf:]):
        raise TclRefusal(f"node {tag} has {ndf} degrees of freedom, and its load has {len(values)}")
    model.call("load", tag, *values[:ndf])


def tcl_element_load(model: TclModel, words: list[TclWord]) -> None:
    """OpenSeesPy reads one -ele and one -range, and loads an element once however often named."""
    if "-type" not in words:
        raise TclRefusal("`eleLoad` needs -type")
    at = words.index("-type")
    chosen, (kind,), values = words[:at], tcl_typed(words[at + 1 :], "s"), words[at + 2 :]
    tags: list[int] = []
    while chosen:
        flag, count = chosen[0], tcl_leading(chosen[1:])
        listed = tcl_typed(chosen[1:], "i" * count)
        if flag != "-ele" and (flag, count) != ("-range", 2):
            raise TclRefusal("`eleLoad` takes its elements as -ele TAG ... or -range FIRST LAST")
        tags += listed if flag == "-ele" else range(listed[0], listed[1] + 1)
        chosen = chosen[1 + count :]
    kind = "-" + str(kind).lstrip("-")
    if kind not in ("-beamUniform", "-beamPoint", "-selfWeight", "-SelfWeight", "-BrickW"):
        raise TclRefusal(f"`eleLoad -type {kind}` is not supported")
    sizes = tcl_typed(values, "f" * len(values))
    if kind == "-beamUniform":
        sizes = _tcl_uniform_load(sizes, model.ndm)
    left = Counter(tags)
    while left:
        model.call("eleLoad", "-ele", *left, "-type", kind, *sizes)
        left -= Counter(set(left))


def _tcl_uniform_load(values: list[Any], ndm: int) -> list[Any]:
    """A partial load in full, since OpenSeesPy has other defaults for what is left out."""
    if len(values) <= ndm:
        return values
    start = values[:ndm]
    full = [*values, *[*start, 0.0, 1.0, *start][len(values) :]][: 2 * ndm + 2]
    whole_length = full[ndm] <= 0 and full[ndm + 1] >= 1
    # In space, Tcl ignores the values at the far end of a load over the whole length.
    return start if whole_length and (ndm == 3 or full[ndm + 2 :] == start) else full


def tcl_imposed(model: TclModel, words: list[TclWord]) -> None:
    if "-subtractInit" in words:
        raise TclRefusal("`sp -subtractInit` is not supported: OpenSeesPy ignores the option")
    options = tcl_options(words[3:], {"-const": "", "-pattern": "i"})
    model.call("sp", *tcl_typed(words, "iif"), *tcl_spread(options))

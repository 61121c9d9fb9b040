"""What the free text above a record's numbers says of its unit, time step and length."""

import re
import unicodedata
from collections.abc import Sequence

from tracker.formats.records.channel import optional_field
from tracker.formats.records.fortran import REAL, real
from tracker.formats.units import BRACKETS, acceleration_unit_in, parse_unit

UNIT_STATEMENT = (
    r"(?i)(?:(?<![^\W\d_])(?:amplitude)?(?:units?|unidad(?:es)?|unit[àé]s?|einheit(?:en)?|birimi?)\b"
    r"|单位|單位|単位|단위|единиц\w*)(?P<link>\s*(?:[:=]|\b(?:of|are|is|in)\b))*\s*(?P<unit>.+)"
)
MULTIPLIER = (
    r"(?i)(\bx|[×*]) ?10|\b10 ?(\^|\*\*|[-−]\d\b)|\b(micro|milli|centi|tenths|hundredths|thousandths)\b"
    r"|(?<![\w/^*#.-])\d*\.?\d+(e[-+]?\d+)? *[x×*]? *(g|gal|[cm]?m/s\w*)\b"
    r"|(\bg|gal|s\^?2)[)\]]? *[x×*/] *\.?\d|\b(per ?cent|pct)\b|(?<![\d/])1/10+\b(?!/)"
)
PEAK = r"(?i)\b(pga|peak|a?max|maximum)\b"
STEP_WORDS = (
    r"dt|δt|delta[ _]?t|time[ _]?(?:step|increment|interval)|sampl\w+[ _](?:interval|period)"
    r"|(?:equal )?spacing of|spaced at|intervals of"
)
RATE_WORDS = r"sampl\w+[ _]?(?:rate|freq\w*)"
COUNT_WORDS = r"npts|ndata|n(?:umber|o\.?) of (?:data points|data|points|samples|values)"


def is_multiplied(text: str) -> bool:
    """Whether a factor stands by a unit, as in `0.1 gal` or `g x 1000`."""
    return bool(
        re.search(
            MULTIPLIER, re.sub(r"(?i)\b(g/10|milli[- ]?g(?=[)\]])|percent g(?=[)\]]))\b", "", text)
        )
    )


def _unit_in(text: str) -> str | None:
    """The one unit of acceleration in the text, which may be given twice: `gal (cm/s2)`."""
    units = list(filter(None, map(acceleration_unit_in, re.split(r"[(\[=]", text))))
    is_one = len({parse_unit(each).size for each in units}) == 1
    return acceleration_unit_in(text) or (units[0] if is_one else None)


def declared_unit(notes: str) -> str | None:
    """From a statement such as `Units: g`. A unit that is not understood is given as written."""
    stated = []
    for found in re.finditer(UNIT_STATEMENT, unicodedata.normalize("NFKC", notes)):
        # What follows a full stop is another remark, as PEER's filter points are.
        text = re.split(r"\.\s", found["unit"])[0].strip()
        bare = text.strip("()[]., ")
        if parse_unit(bare).quantity:
            stated.append(bare)
        elif (unit := _unit_in(text)) or found["link"]:
            first = re.split(r"[\s,;]", bare)[0]
            if not unit and parse_unit(first).quantity == "velocity":
                unit = first
            stated.append(unit if unit and not is_multiplied(text) else bare[:40])
    stated = [each for each in stated if each and parse_unit(each).quantity != "time"]
    known = [each for each in stated if parse_unit(each).quantity == "acceleration"]
    if len({parse_unit(each).size for each in known}) > 1:
        return " or ".join(known)
    return next(iter(known + stated), None)


def noted_unit(notes: str, peaks: Sequence[float]) -> str | None:
    """A declared unit, or else the only one that is mentioned. That of a quoted peak counts only
    if the number is one of the `peaks` of the values."""
    if declared := declared_unit(notes):
        return declared
    units = set()
    for line in notes.split("\n"):
        unit = _unit_in(re.sub(r"(?<=\d)(?=g\b)", " ", line))
        if unit and (re.search(PEAK, line) or is_multiplied(line)):
            quoted = [abs(real(each)) for each in re.findall(REAL, line)]
            if any(abs(each - peak) < 0.02 * peak for each in quoted for peak in peaks):
                units.add(unit)
            elif not re.search(PEAK, line):
                units.add(line.strip("# ")[:40])
        elif unit and ("/" in unit or re.search(r"(?i)acc|\bin\b|[(\[]|gal|^\W*\S+$", line)):
            units.add(unit)
    if not units and not re.search(r"(?i)\bacc", notes):
        # A unit with a number after it is that of a fact such as the depth.
        endings = re.findall(rf"(?m)(?:{BRACKETS}|\bin +(\S+))\W*$", notes)
        named = ["".join(each) for each in endings]
        units = {each for each in named if parse_unit(each).quantity in ("velocity", "length")}
    return units.pop() if len(units) == 1 else None


def noted_step_s(notes: str) -> float | None:
    """From a time step, or from a sampling rate. One in an unknown unit is not taken."""
    notes = re.sub(r"(?<![\d.])(\d+),(?=\d)", r"\1.", notes)
    number = rf"\b[^\w\n]*?(?:(m?s(?:ec\w*)?|hz)\b[^\w\n]*?)?({REAL})(?:/(\d+))? *([^\W\d]*)"
    for words in (STEP_WORDS, RATE_WORDS):
        if not (found := re.search(rf"(?i)\b(?:{words}){number}", notes)):
            continue
        value, unit = real(found[2]) / (int(found[3] or 1) or 1), (found[1] or found[4]).lower()
        if words == RATE_WORDS and unit in ("", "hz", "sps", "samples"):
            return 1 / value if value else None
        if unit in ("ms", "msec") or unit.startswith("millis"):
            return value / 1000
        if words == STEP_WORDS and unit not in ("hz", "min", "us", "μs"):
            return value
    return None


def noted_count(notes: str) -> int | None:
    count = optional_field(rf"\b(?:{COUNT_WORDS})\b[^\w\n]*(\d{{1,9}})\b", notes)
    count = count or optional_field(r"^\W*(\d{1,9}) (?:points|samples|values)\b", notes)
    return int(count) if count else None


def noted_component(notes: str) -> str:
    named = optional_field(r"\b(?:component|orientation|direction)e?\s*[:=] *(\S+)", notes)
    return named or optional_field(r"\b(vertical|up|u-?d) (?:comp|acc)", notes)

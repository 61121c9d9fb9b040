"""The file formats of the strong-motion databases."""

import re

import numpy as np

from tracker.formats.records.channel import (
    REAL,
    Channel,
    RecordError,
    real,
    require_acceleration,
)


def _field(pattern: str, text: str, what: str) -> re.Match[str]:
    if found := re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
        return found
    raise RecordError(f"its header does not give {what}")


def _values(text: str, start: int, end: int | None = None, width: int | None = None) -> list[float]:
    """The numbers in a stretch of the text. A minus sign may be all that parts two of them, and in
    fields of a known `width` not even that."""
    values: list[float] = []
    for offset, line in enumerate(text[start:end].split("\n")):
        for word in line.split():
            if not re.fullmatch(rf"{REAL}(?:(?=[-+]){REAL})*", word):
                words = re.findall(f".{{1,{width}}}", line.rstrip()) if width else [word]
                if not all(re.fullmatch(REAL, each.strip()) for each in words):
                    number = text.count("\n", 0, start) + offset + 1
                    raise RecordError(f"line {number}: {word[:30]!r} is not a number")
                break
        else:
            words = re.findall(REAL, line)
        values += map(real, words)
    return values


def _end_of_line(text: str, place: int) -> int:
    end = text.find("\n", place)
    return len(text) if end < 0 else end


def _require_whole_last_value(text: str) -> None:
    """A file cut inside its last number still has the right count, and a wrong value."""
    last = re.findall(REAL, text[-200:])[-4:]
    exponents = [
        len(re.split("[eEdD]", each)[1]) if re.search("[eEdD]", each) else 0 for each in last
    ]
    if len(last) == 4 and exponents[-1] < min(exponents[:-1]) and float(last[-1]) != 0:
        raise RecordError(f"is truncated: it ends in the middle of the number {last[-1]}")


def read_peer(text: str) -> list[Channel]:
    """`NPTS= 7814, DT= .005 SEC`, on one line or two, or `4096 0.01 NPTS, DT`."""
    numbers_first = re.search(
        rf"(\d{{1,9}})[\s,]+({REAL})[\s,]+NPTS[\s,]+DT", text[:20_000], re.IGNORECASE
    )
    sizes = numbers_first or _field(
        rf"NPTS\s*=?\s*(\d{{1,9}})[\s,;]+DT\s*=?\s*({REAL})", text[:20_000], "NPTS and DT"
    )
    head = [line.strip() for line in text[: sizes.start()].split("\n") if line.strip()]
    described = next(
        (
            line
            for line in reversed(head)
            if re.search(r"(?i)\bunits? (of|are)\b|time (hist|ser)", line)
        ),
        "",
    )
    require_acceleration(described)
    unit = re.search(r"(?i)\bunits? (?:of|are) +([^\s.,;]+)", described)
    _require_whole_last_value(text)
    values = _values(text, _end_of_line(text, sizes.end()))
    points = int(sizes[1])
    # Older files fill their last line with zeros.
    values = values[:points] if len(values) < points + 8 and not any(values[points:]) else values
    return [
        Channel(
            values,
            real(sizes[2]),
            unit[1] if unit else None,
            points,
            head[1] if len(head) > 2 else "",
        )
    ]


def read_esm(text: str) -> list[Channel]:
    """Its header has 43, 55 or 64 lines, so it is taken to end where the numbers begin."""
    first = re.search(rf"(?m)^\s*{REAL}\s*$", text)
    start = first.start() if first else len(text)
    header = {
        key.strip().upper(): value.strip()
        for key, value in re.findall(r"(?m)^([^:\n]+):(.*)$", text[:start])
    }
    require_acceleration(header.get("DATA_TYPE", ""))
    step = _field(rf"^\s*SAMPLING_INTERVAL_S\s*: *({REAL})", text[:start], "SAMPLING_INTERVAL_S")
    points = _field(r"^\s*NDATA\s*: *(\d{1,9})", text[:start], "NDATA")
    about = ", ".join(
        filter(
            None, map(header.get, ("EVENT_NAME", "EVENT_DATE_YYYYMMDD", "STATION_NAME", "STREAM"))
        )
    )
    return [
        Channel(
            _values(text, start), real(step[1]), header.get("UNITS") or None, int(points[1]), about
        )
    ]


def read_knet(text: str) -> list[Channel]:
    """Counts, with a scale factor and an offset that the mean removes."""
    scale = _field(rf"^\s*Scale Factor\s+({REAL})\((\w+)\)/({REAL})", text, "a scale factor")
    rate = real(_field(rf"^\s*Sampling Freq\(Hz\)\s+({REAL})", text, "a sampling frequency")[1])
    duration = real(_field(rf"^\s*Duration Time\(s\)\s+({REAL})", text, "a duration")[1])
    counts = np.array(
        _values(text, _end_of_line(text, _field(r"^\s*Memo\.", text, "a Memo. line").end()))
    )
    if not (0 < rate < 1e6 and duration < 1e6 and real(scale[3])):
        raise RecordError("its scale factor, sampling frequency or duration is impossible")
    with np.errstate(all="ignore"):
        values = (counts - counts.sum() / max(len(counts), 1)) * real(scale[1]) / real(scale[3])
    about = ", ".join(
        each.strip() for each in re.findall(r"(?im)^(?:Origin Time|Station Code|Dir\.) +(.*)", text)
    )
    return [Channel(values.tolist(), 1 / rate, scale[2], round(rate * duration), about)]


def read_smc(text: str) -> list[Channel]:
    """Eleven lines of text, 48 integers, 50 reals, comments that start with a bar, then cm/s2."""
    lines = text.lstrip().split("\n")
    require_acceleration(lines[0])
    if "ACCELEROGRAM" not in lines[0].upper():
        raise RecordError(f"holds {lines[0].strip()[2:].lower()}, not acceleration")
    table = re.search(r"(?m)^ *-?\d+(?: +-?\d+){7} *$", text)
    numbers = _values(re.sub(r"(?m)^\s*?\|.*$", "", text), table.start(), width=10) if table else []
    if len(numbers) < 98:
        raise RecordError("is truncated: it ends within its header")
    points, rate = numbers[16], numbers[49]
    if not (0 < rate < 1e6 and abs(points) < 1e9):
        raise RecordError(
            "has no sampling rate, so its samples are unevenly spaced. Use the corrected record"
        )
    _require_whole_last_value(text)
    return [Channel(numbers[98:], 1 / rate, "cm/s2", int(points), " ".join(lines[3].split()))]


def read_csmip(text: str) -> list[Channel]:
    """Each channel's acceleration is followed by its velocity and displacement, which are skipped."""
    heading = (
        rf"(\d{{1,9}}) points of accel data equally spaced at\s*({REAL})\s*sec\w*[.,]?\s*"
        r"(?:\(units:\s*|in\s+)([^\s).]+)(.*)"
    )
    channels = []
    for found in re.finditer(heading, text, re.IGNORECASE):
        following = re.compile(r"(?im)^.*points of|^\s*/&").search(text, found.end())
        width = re.search(r"(?i)\(\d+[fe](\d\d?)\.", found[4])
        values = _values(
            text,
            found.end(),
            following.start() if following else None,
            int(width[1]) or 10 if width else 10,
        )
        names = re.findall(r"(?i)chan +\d+: *\S+(?: deg)?", text[: found.start()])
        about = " ".join(" ".join([*text.split("\n", 3)[2:3], *names[-1:]]).split())
        channels.append(Channel(values, real(found[2]), found[3], int(found[1]), about))
    if not channels:
        raise RecordError("holds velocity or displacement, not acceleration")
    return channels

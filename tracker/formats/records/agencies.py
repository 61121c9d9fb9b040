"""The file formats of the strong-motion databases."""

import re

import numpy as np

from tracker.formats.records.channel import (
    HEADER_LENGTH,
    REAL,
    Channel,
    RecordFile,
    RecordFormat,
    real,
    require_acceleration,
)


def _field(pattern: str, text: str, what: str) -> re.Match[str]:
    if found := re.search(pattern, text, re.IGNORECASE | re.MULTILINE):
        return found
    raise ValueError(f"its header does not give {what}")


def _values(text: str, start: int, end: int | None = None, width: int | None = None) -> list[float]:
    """The numbers in a stretch of the text. Two may touch, with only a sign between them, or with
    nothing between them if they are in fields of a known `width`."""
    values: list[float] = []
    for offset, line in enumerate(text[start:end].split("\n")):
        for word in line.split():
            if not re.fullmatch(rf"{REAL}(?:(?=[-+]){REAL})*", word):
                words = re.findall(f".{{1,{width}}}", line.rstrip()) if width else [word]
                if not all(re.fullmatch(REAL, each.strip()) for each in words):
                    number = text.count("\n", 0, start) + offset + 1
                    raise ValueError(f"line {number}: {word[:30]!r} is not a number")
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
    exponents = [len(re.sub(r"^[^eEdD]*[eEdD]?", "", each)) for each in last]
    if len(last) == 4 and exponents[-1] < min(exponents[:-1]) and float(last[-1]) != 0:
        raise ValueError(f"is truncated: it ends in the middle of the number {last[-1]}")


class Peer(RecordFormat):
    """Its sizes are `NPTS= 7814, DT= .005 SEC`, on one line or two, or `4096 0.01 NPTS, DT`."""

    name, mark = "PEER AT2", r"\bNPTS\b.*\bDT\b|\bNPTS\b.*\n.*\bDT\b"

    def read(self, file: RecordFile) -> list[Channel]:
        text, top = file.text, file.text[:HEADER_LENGTH]
        numbers_first = re.search(rf"(?i)(\d{{1,9}})[\s,]+({REAL})[\s,]+NPTS[\s,]+DT", top)
        names_first = rf"NPTS\s*=?\s*(\d{{1,9}})[\s,;]+DT\s*=?\s*({REAL})"
        sizes = numbers_first or _field(names_first, top, "NPTS and DT")
        head = [line.strip() for line in text[: sizes.start()].split("\n") if line.strip()]
        says_quantity = re.compile(r"(?i)\bunits? (of|are)\b|time (hist|ser)").search
        quantity = next(filter(says_quantity, reversed(head)), "")
        require_acceleration(quantity)
        unit = re.search(r"(?i)\bunits? (?:of|are) +([^\s.,;]+)", quantity)
        _require_whole_last_value(text)
        values, points = _values(text, _end_of_line(text, sizes.end())), int(sizes[1])
        # Older files fill their last line with zeros.
        if len(values) < points + 8 and not any(values[points:]):
            values = values[:points]
        about = head[1] if len(head) > 2 else ""
        return [Channel(values, real(sizes[2]), unit[1] if unit else None, points, about)]


class Esm(RecordFormat):
    """Its header has 43, 55 or 64 lines, so it is taken to end where the numbers begin."""

    name, mark = "ESM", r"^\s*SAMPLING_INTERVAL_S\s*:"

    def read(self, file: RecordFile) -> list[Channel]:
        first = re.search(rf"(?m)^\s*{REAL}\s*$", file.text)
        head = file.text[: first.start()] if first else file.text
        fields = re.findall(r"(?m)^([^:\n]+):(.*)$", head)
        header = {key.strip().upper(): value.strip() for key, value in fields}
        require_acceleration(header.get("DATA_TYPE", ""))
        step = _field(rf"{self.mark} *({REAL})", head, "SAMPLING_INTERVAL_S")
        points = _field(r"^\s*NDATA\s*: *(\d{1,9})", head, "NDATA")
        names = map(header.get, ("EVENT_NAME", "EVENT_DATE_YYYYMMDD", "STATION_NAME", "STREAM"))
        values, about = _values(file.text, len(head)), ", ".join(filter(None, names))
        return [Channel(values, real(step[1]), header.get("UNITS") or None, int(points[1]), about)]


class Knet(RecordFormat):
    """Its values are the instrument's counts: their mean is taken off, and then they are scaled."""

    name, mark = "K-NET", r"^\s*Scale Factor\s"

    def read(self, file: RecordFile) -> list[Channel]:
        text = file.text
        scale = _field(rf"^\s*Scale Factor\s+({REAL})\((\w+)\)/({REAL})", text, "a scale factor")
        rate = real(_field(rf"^\s*Sampling Freq\(Hz\)\s+({REAL})", text, "a sampling frequency")[1])
        duration = real(_field(rf"^\s*Duration Time\(s\)\s+({REAL})", text, "a duration")[1])
        memo = _field(r"^\s*Memo\.", text, "a Memo. line")
        counts = np.array(_values(text, _end_of_line(text, memo.end())))
        if not (0 < rate < 1e6 and duration < 1e6 and real(scale[3])):
            raise ValueError("its scale factor, sampling frequency or duration is impossible")
        with np.errstate(all="ignore"):
            values = (counts - counts.sum() / max(len(counts), 1)) * real(scale[1]) / real(scale[3])
        names = re.findall(r"(?im)^(?:Origin Time|Station Code|Dir\.) +(.*)", text)
        about = ", ".join(map(str.strip, names))
        return [Channel(values.tolist(), 1 / rate, scale[2], round(rate * duration), about)]


class Smc(RecordFormat):
    """Eleven lines of text, 48 integers, 50 reals, comments that start with a bar, then cm/s2."""

    name = "SMC"
    mark = r"\A\s*\d (\w+ ACCELEROGRAM|VELOCITY|DISPLACEMENT|RESPONSE|FOURIER|UNKNOWN)"

    def read(self, file: RecordFile) -> list[Channel]:
        lines = file.text.lstrip().split("\n")
        require_acceleration(lines[0])
        if "ACCELEROGRAM" not in lines[0].upper():
            raise ValueError(f"holds {lines[0].strip()[2:].lower()}, not acceleration")
        table = re.search(r"(?m)^ *-?\d+(?: +-?\d+){7} *$", file.text)
        uncommented = re.sub(r"(?m)^\s*?\|.*$", "", file.text)
        numbers = _values(uncommented, table.start(), width=10) if table else []
        if len(numbers) < 98:
            raise ValueError("is truncated: it ends within its header")
        points, rate = numbers[16], numbers[49]
        if not (0 < rate < 1e6 and abs(points) < 1e9):
            raise ValueError(
                "has no sampling rate, so its samples are unevenly spaced. Use the corrected record"
            )
        _require_whole_last_value(file.text)
        return [Channel(numbers[98:], 1 / rate, "cm/s2", int(points), " ".join(lines[3].split()))]


class Csmip(RecordFormat):
    """Each channel's acceleration is followed by its velocity and displacement, which are skipped."""

    name, mark = "CSMIP V2", r"points of (accel|veloc|displ) data equally spaced"

    def read(self, file: RecordFile) -> list[Channel]:
        heading = (
            rf"(\d{{1,9}}) points of accel data equally spaced at\s*({REAL})\s*sec\w*[.,]?\s*"
            r"(?:\(units:\s*|in\s+)([^\s).]+)(.*)"
        )
        text, channels = file.text, []
        for found in re.finditer(heading, text, re.IGNORECASE):
            following = re.compile(r"(?im)^.*points of|^\s*/&").search(text, found.end())
            end = following.start() if following else None
            fortran_format = re.search(r"(?i)\(\d+[fe](\d\d?)\.", found[4])
            width = int(fortran_format[1]) if fortran_format else 0
            values = _values(text, found.end(), end, width or 10)
            names = re.findall(r"(?i)chan +\d+: *\S+(?: deg)?", text[: found.start()])
            about = " ".join(" ".join([*text.split("\n", 3)[2:3], *names[-1:]]).split())
            channels.append(Channel(values, real(found[2]), found[3], int(found[1]), about))
        if not channels:
            raise ValueError("holds velocity or displacement, not acceleration")
        return channels

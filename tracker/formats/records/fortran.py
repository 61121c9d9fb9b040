"""Numbers as Fortran writes them: many to a line, in fields that may touch."""

import re
from itertools import pairwise

REAL = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?"
WITH_POINT = r"[-+]?(?:\d+\.\d*|\.\d+)(?:[eEdD][-+]?\d+)?"
NARROWEST_FIELD = 6


def real(text: str) -> float:
    """Fortran writes some exponents with a D."""
    return float(text.lower().replace("d", "e"))


def values_in(
    text: str, start: int, end: int | None = None, width: int | None = None
) -> list[float]:
    """The numbers in a stretch of the text. Two may touch, with only a sign between them, or with
    nothing between them if they are in fields of one `width`."""
    values: list[float] = []
    for offset, line in enumerate(text[start:end].split("\n")):
        for word in line.split():
            if not re.fullmatch(rf"{REAL}(?:(?=[-+]){REAL})*", word):
                words = _fields(line, width or _field_width(line))
                if not words:
                    number = text.count("\n", 0, start) + offset + 1
                    raise ValueError(f"line {number}: {word[:30]!r} is not a number")
                break
        else:
            words = re.findall(REAL, line)
        values += map(real, words)
    return values


def spaced(text: str) -> str:
    """The text with a space between values that touch. Only lines of numbers change."""

    def respaced(found: re.Match[str]) -> str:
        line = found[0]
        words = re.sub(r"(?<=[\d.])(?=[-+])", " ", line).split()
        if not all(re.fullmatch(WITH_POINT, word) for word in words):
            words = _fields(line, _field_width(line))
        return " ".join(words) or line

    return re.sub(r"(?m)^(?=.*\.[\deEdD+-]*\.)[-+.\deEdD ]+$", respaced, text)


def _field_width(line: str) -> int | None:
    """In fields of one format, the decimal points are a field's width apart."""
    gaps = {b - a for a, b in pairwise(n for n, mark in enumerate(line) if mark == ".")}
    width = gaps.pop() if len(gaps) == 1 else 0
    return width if width >= NARROWEST_FIELD and len(line.rstrip()) % width == 0 else None


def _fields(line: str, width: int | None) -> list[str]:
    """Empty unless each is a number."""
    words = [each.strip() for each in re.findall(f".{{1,{width}}}", line.rstrip())] if width else []
    return words if all(re.fullmatch(REAL, word) for word in words) else []


def end_of_line(text: str, place: int) -> int:
    end = text.find("\n", place)
    return len(text) if end < 0 else end


def start_of_numbers(text: str) -> int:
    """Where the first line of nothing but numbers begins."""
    found = re.search(r"(?m)^[ \t]*[-+]?\.?\d[-+.\deEdD \t]*$", text)
    return found.start() if found else len(text)


def closing_values(text: str, start: int) -> list[float]:
    """The numbers from `start` to the end, or to any closing remarks. The caller has a count to
    hold them to, so a damaged last line cannot pass for a remark."""
    end = len(text)
    while end > start:
        begins = max(text.rfind("\n", start, end), start)
        if re.match(r"\s*[-+]?\.?\d(?!\d* +[^\W\d]{3})", text[begins:end]):
            break
        end = begins
    try:
        values = values_in(text, start, end)
    except ValueError:
        # A number that was cut at its exponent is no number either.
        if re.search(r"[eEdD][-+]?$", text[start:end]):
            raise ValueError("is truncated: it ends in the middle of a number") from None
        raise
    require_whole_last_value(text[start:end])
    return values


def require_whole_last_value(text: str) -> None:
    """A file cut inside its last number still has the right count, and a wrong value."""
    last = re.findall(REAL, text[-200:])[-4:]
    exponents = [len(re.sub(r"^[^eEdD]*[eEdD]?", "", each)) for each in last]
    if len(last) == 4 and exponents[-1] < min(exponents[:-1]) and real(last[-1]) != 0:
        raise ValueError(f"is truncated: it ends in the middle of the number {last[-1]}")

"""Tells a table's rows of numbers from its titles, remarks and footers."""

import re
from collections import Counter
from dataclasses import replace

from tracker.formats.grid import Line

NO_VALUE = re.compile(r"#[A-Z/0]+[!?]|#?N/?A|NULL", re.IGNORECASE)
"""What a spreadsheet or a program writes in place of a number."""
DAMAGED_NUMBER = re.compile(r"[-+.(]?\d(?!\d*[-_][^\W\d]{2})")
"""Starts with a digit, and is no label such as `1-PUSH`."""


def data_rows(lines: list[Line]) -> tuple[list[Line], list[Line]]:
    """The lines above the numbers, and the rows of numbers. Comments, columns of remarks and words
    below the last row are passed over; words among the rows raise ValueError."""
    lines = _without_remarks(lines)
    numeric = [index for index, line in enumerate(lines) if line.is_data]
    if not numeric:
        return lines, []
    first, last = numeric[0], numeric[-1]
    for index, line in enumerate(lines):
        if line.is_data or index < first - 1:
            continue
        is_footer = index > last and not re.match(r"[-+.]?\d", line.text)
        is_aside = index < first or is_footer or line.text.startswith("#")
        if not is_aside or _is_damaged_row(line, lines[first]):
            raise ValueError(f"line {line.number}: {line.text[:40]!r} is not a row of numbers")
    return lines[:first], [lines[index] for index in numeric]


def _is_damaged_row(line: Line, good: Line) -> bool:
    """A first or last row with a bad cell would otherwise pass for a header or a footer."""
    words = [c for c, value in zip(line.cells, line.numbers, strict=True) if c and value is None]
    if len(words) + len(line.values) != len(good.values):
        return False
    if all(NO_VALUE.fullmatch(word) for word in words):
        return True
    return bool(line.values) and all(re.fullmatch(r"[^=#]* [-+]?[\d.,]+", word) for word in words)


def _without_remarks(lines: list[Line]) -> list[Line]:
    """Blanks the columns of remarks: those with a title, and with only words in the rows of numbers."""
    shapes = [tuple(n for n, v in enumerate(line.numbers) if v is not None) for line in lines]
    if not any(shapes):
        return lines
    [(usual, _)] = Counter(filter(None, shapes)).most_common(1)
    start = shapes.index(usual)
    rows = [line for line, shape in zip(lines, shapes, strict=True) if shape == usual]
    width = max(len(row.cells) for row in rows)
    header = next((line for line in lines[:start][::-1][:2] if len(line.cells) == width), None)
    remarks = set()
    for column, title in enumerate(header.cells if header else []):
        if column in usual or not title or re.match(r"(?i)unit", title):
            continue
        cells = [cell for row in rows for cell in row.cells[column : column + 1] if cell]
        if cells and not any(re.match(DAMAGED_NUMBER, cell) for cell in cells):
            remarks.add(column)
    if not remarks:
        return lines
    kept = [
        replace(line, cells=["" if n in remarks else cell for n, cell in enumerate(line.cells)])
        if index >= start or len(line.cells) == width
        else line
        for index, line in enumerate(lines)
    ]
    return [line for line in kept if line.text]


def column_titles(head: list[Line], width: int) -> list[str]:
    """Each column's name, with the unit from a row beneath it."""
    rows = [[cell for cell in line.cells if cell.strip("#")] for line in head[-2:]]
    with_units = r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])*"
    rows = [re.findall(with_units, " ".join(row)) if len(row) > width else row for row in rows]
    rows = [row for row in rows if len(row) == width]
    return [" ".join(row[index] for row in rows).replace("_", " ") for index in range(width)]

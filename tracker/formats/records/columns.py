"""Accelerograms as plain columns of numbers."""

import re

import numpy as np

from tracker.formats.grid import Line, is_workbook, read_lines, read_sheets
from tracker.formats.layout import column_titles, data_rows
from tracker.formats.records.channel import (
    FEWEST_POINTS,
    NOT_ACCELERATION,
    REAL,
    Channel,
    RecordFile,
    RecordFormat,
    real,
    require_acceleration,
)
from tracker.formats.units import acceleration_unit_in
from tracker.probability.streams import Array


class Columns(RecordFormat):
    """Values alone, or times with one or more columns of values. A first row may give the count and
    the time step. Its empty mark is found in any file."""

    name, mark = "columns", ""

    def read(self, file: RecordFile) -> list[Channel]:
        if not is_workbook(file.data):
            return _channels(read_lines(file.text, file.path, file.decimal))
        sheets = read_sheets(file.data, file.path, file.decimal)
        return [channel for lines in sheets for channel in _channels(lines)]


def _channels(lines: list[Line]) -> list[Channel]:
    head, rows = data_rows(lines)
    table = [line.values for line in rows]
    if not table:
        raise ValueError("has no numbers, and is in no format that seistrack knows")
    notes = "\n".join(line.text for line in head)
    stated = re.search(rf"(?i)\b(?:dt|time ?step)\b\W*?(?:\(?s(?:ec)?\)?\W*?)?({REAL})", notes)
    points, step_s = None, real(stated[1]) if stated else None
    first = table[0]
    if len(first) == 2 and first[0].is_integer() and 0 < first[1] < 1 and len(table) > 1:
        is_count = first[0] > table[1][0] if len(table[1]) > 1 else True
        if is_count and first[0] >= FEWEST_POINTS:
            points, step_s, table, rows = int(first[0]), first[1], table[1:], rows[1:]
    width = len(table[0])
    for line, row in zip(rows, table, strict=True):
        if len(row) != width:
            raise ValueError(
                f"line {line.number} has {len(row)} values, where the rest have {width}"
            )
    titles = column_titles(head, width)
    clock = next((n for n, title in enumerate(titles) if re.match(r"(?i)(time|t)\b", title)), 0)
    times = np.array([row[clock] for row in table])
    has_times = width > 1 and len(times) > 2 and bool(np.mean(np.diff(times) > 0) > 0.9)
    if not has_times and width > 1:
        raise ValueError(
            "has several columns, and none is time. Give one column, or time and values"
        )
    if has_times:
        step_s = _even_step(times, rows) / (1000 if re.search(r"(?i)\bms\b", titles[clock]) else 1)
    others = [index for index in range(width) if not (has_times and index == clock)]
    series = [index for index in others if not NOT_ACCELERATION.search(titles[index])]
    require_acceleration("" if series else titles[-1])
    if not re.search(r"(?i)\bacc", notes):
        require_acceleration(notes)
    units = [acceleration_unit_in(title) or acceleration_unit_in(notes) for title in titles]
    return [Channel([row[n] for row in table], step_s, units[n], points, titles[n]) for n in series]


def _even_step(times: Array, rows: list[Line]) -> float:
    """Times may be rounded, but none may be missing."""
    with np.errstate(all="ignore"):
        step = float(f"{(times[-1] - times[0]) / (len(times) - 1):.6g}")
        gaps = np.abs(np.diff(times) - step)
        drifted = np.abs(times - times[0] - step * np.arange(len(times))).max() > step
    if drifted or not (gaps < 0.3 * step).all():
        worst = rows[int(np.argmax(np.nan_to_num(gaps, nan=np.inf))) + 1]
        raise ValueError(f"line {worst.number}: the times are not evenly spaced")
    return step

"""Tables with a point in each row: columns of intensity and frequency, in any order."""

from collections import Counter, defaultdict
from dataclasses import replace
from functools import partial

from tracker.formats.grid import Line
from tracker.formats.hazard.curve import Curve, HazardFile, Point, Site
from tracker.formats.hazard.keys import Key, key_of, key_role
from tracker.formats.hazard.measures import SOME_SA, measure_in, measures_in, without_measures
from tracker.formats.hazard.options import HazardOptions
from tracker.formats.hazard.pairing import CURE, Pair, pairs_in
from tracker.formats.hazard.words import frequency_in, intensity_unit, kind_in, statistic_in
from tracker.formats.table import Table
from tracker.formats.units import Unit, stated_unit

NO_KEY = Key(None, None, Site(), "")


class Columns:
    def detect(self, file: HazardFile) -> bool:
        return True

    def read(self, file: HazardFile, options: HazardOptions) -> list[Curve]:
        lines, keys = _without_keys(file.lines)
        table = Table.of(lines)
        groups: dict[Key, list[int]] = defaultdict(list)
        for index, row in enumerate(table.rows):
            groups[keys.get(row.number, NO_KEY)].append(index)
        notes, remarks = _notes(table), _remarks(table, lines)
        return [
            _curve(table, pair, key, rows, notes, remarks)
            for pair in pairs_in(table, options)
            for key, rows in groups.items()
        ]


def _curve(table: Table, pair: Pair, key: Key, rows: list[int], notes: str, remarks: str) -> Curve:
    level, value = pair.intensity, pair.frequency
    other = None if kind_in(value.title) else stated_unit(without_measures(value.title))
    if other and other.quantity in ("time", "length", "velocity", "acceleration"):
        raise ValueError(f"{value} is in {other.name}, so it cannot say how often. {CURE}")
    frequency = frequency_in(value.title, notes)
    if frequency.kind is None and kind_in(key.words):
        frequency = frequency_in(f"{value.title} {key.words}", notes)
    if any(table.rows[index].cells[value.position - 1].endswith("%") for index in rows):
        frequency = replace(frequency, is_percent=True)
    title = f"{level.title} {'' if kind_in(key.words) else key.words}"
    unit = intensity_unit(title, f"{notes}\n{value.title}\n{remarks}")
    if any(table.rows[index].cells[level.position - 1].endswith("%") for index in rows):
        unit = Unit("%")
    named = sorted(
        {each for column in (level, value) for each in measures_in(column.title)} - {SOME_SA}
    )
    # A column's own measure goes before the vaguer one of the column that it shares.
    titles = [level.title, value.title][:: -1 if pair.own is value else 1]
    im = " and ".join(named) if len(named) > 1 else measure_in(*titles, notes)
    return Curve(
        f"{level} against {value}".replace("column", "Column", 1),
        partial(_points, table, pair, rows),
        frequency,
        unit,
        key.im or im,
        Site((*key.site.names, pair.name)) if pair.name else key.site,
        key.statistic or pair.statistic or statistic_in(notes),
    )


def _points(table: Table, pair: Pair, rows: list[int]) -> list[Point]:
    levels, values = pair.intensity.values.tolist(), pair.frequency.values.tolist()
    return [Point(levels[i], values[i], f"line {table.rows[i].number}") for i in rows]


def _notes(table: Table) -> str:
    """What stands above the numbers, other than the columns' titles."""
    titles = " ".join(column.title for column in table.columns)
    return "\n".join(
        line.text
        for line in table.head
        if not all(word in titles for word in line.text.replace("_", " ").strip("# ").split())
    )


def _remarks(table: Table, lines: list[Line]) -> str:
    """The words beside, among and below the numbers."""
    rows = {row.number for row in table.rows}
    asides = [
        each.text
        for each in lines
        if each.number > table.rows[0].number and each.number not in rows
    ]
    return "\n".join([*asides, *(cell for cells in table.labels.values() for cell in cells)])


def _without_keys(lines: list[Line]) -> tuple[list[Line], dict[int, Key]]:
    """Blanks the columns that tell the rows' curves apart, and gives each line's key."""
    start = next((i for i, line in enumerate(lines) if len(line.values) > 1), 0)
    width = len(lines[start].cells) if lines else 0
    head = [line for line in lines[max(start - 2, 0) : start] if len(line.cells) == width]
    header = next((line for line in head if all(line.cells)), None)
    if header is None or width < 3:
        return lines, {}
    rows = [line for line in lines[start:] if len(line.values) > 1 and len(line.cells) == width]
    roles = {}
    for index, title in enumerate(header.cells):
        role = key_role(title, rows, index) or ("name" if _parts_curves(rows, index) else None)
        # A word that only one row has is a remark on a point, not the name of a curve.
        if role and min(Counter(row.cells[index] for row in rows).values()) > 1:
            roles[index] = role
    if not roles:
        return lines, {}
    keys = {row.number: key_of(row, roles, header.cells) for row in rows}
    kept = [
        replace(
            line,
            cells=["" if i in roles else cell for i, cell in enumerate(line.cells)],
            numbers=[None if i in roles else number for i, number in enumerate(line.numbers)],
        )
        if line.number >= header.number and len(line.cells) == width
        else line
        for line in lines
    ]
    return [line for line in kept if line.text], keys


def _parts_curves(rows: list[Line], index: int) -> bool:
    """Whether it is a column of words, and the same levels come again under each of them."""
    if not all(row.cells[index] and row.numbers[index] is None for row in rows):
        return False
    columns = zip(*(row.values for row in rows), strict=False)
    return any(1 < len(set(values)) <= len(values) / 2 for values in columns)

"""Decides what a table's columns are, from their names, their units and their values together.

Every reader of tables describes the columns that it wants as `Role`s, and asks here. Where the
evidence is thin the answer is a ValueError that lists the columns and names the option to give.
"""

import logging
import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from tracker.formats.grid import Line
from tracker.formats.layout import column_titles, data_rows
from tracker.formats.units import Unit, parse_unit, stated_unit
from tracker.probability.streams import Array

MOST_LISTED = 12
log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class Column:
    """`number` counts the columns of numbers from 1, and `position` all of the sheet's."""

    number: int
    position: int
    title: str
    unit: Unit | None
    values: Array

    def __str__(self) -> str:
        return f"column {self.number}" + (f' "{self.title[:60]}"' if self.title else "")

    @cached_property
    def is_counter(self) -> bool:
        """Whether it numbers the rows: 0 or 1, and then one more each time."""
        values = self.values
        return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all())

    def is_named(self, words: str) -> bool:
        """`words` is a pattern in small letters without accents."""
        return bool(words and re.search(words, plain(self.title)))

    def unit_as(self, quantity: str, given: Unit | None, examples: str) -> Unit:
        """Its own unit, or else the one `given` by --unit. The two must agree, but a unit that
        is not understood can be settled by --unit."""
        own = self.unit
        if own and own.quantity not in (None, quantity):
            raise ValueError(f"{self} is in {own.name}, which is not a unit of {quantity}")
        if own and given and not own.could_be(given):
            raise ValueError(f"{self} is in {own.name}, but --unit is {given.name}")
        if unit := own if own and own.size else given:
            return unit
        state = f"{self} is in {own.name}, which is not known for certain" if own else ""
        state = state or f"does not give the unit of {self}"
        raise ValueError(f"{state}. Give it with --unit: {examples}")


@dataclass(frozen=True)
class Role:
    """What a wanted column is like. `words` in a title speak for it and `other_words` against it.
    Its unit is of one of the `quantities`, and its values pass `fits`."""

    name: str
    quantities: tuple[str, ...]
    words: str
    other_words: str = ""
    fits: Callable[[Column], bool] = lambda column: not column.is_counter

    def evidence(self, column: Column) -> int:
        """1 for its name and 1 for its unit; or -1 if its name, unit or values rule it out."""
        quantity = column.unit.quantity if column.unit else None
        is_other = quantity not in (None, *self.quantities) or column.is_named(self.other_words)
        if is_other or not self.fits(column):
            return -1
        return column.is_named(self.words) + (quantity is not None)


@dataclass(frozen=True)
class Table:
    """`head` is what stands above the numbers. `labels` has the columns of words, by title."""

    head: list[Line]
    rows: list[Line]
    columns: list[Column]
    labels: dict[str, list[str]]

    @classmethod
    def of(cls, lines: list[Line]) -> "Table":
        head, rows = data_rows(lines)
        if not rows:
            raise ValueError("has no rows of numbers")
        width = max(len(row.cells) for row in rows)
        used = [i for i in range(width) if any(row.number_at(i) is not None for row in rows)]
        for row in rows:
            if any(row.number_at(index) is None for index in used):
                raise ValueError(
                    f"line {row.number} has {len(row.values)} values, where others have {len(used)}"
                )
        values = np.array([row.values for row in rows]).T
        columns = []
        for number, (index, title) in enumerate(zip(used, _titles(head, used, width), strict=True)):
            is_percent = any(row.cells[index].endswith("%") for row in rows)
            unit = parse_unit("%") if is_percent else stated_unit(title)
            columns.append(Column(number + 1, index + 1, title, unit, values[number]))
        return cls(head, rows, columns, _labels(lines, head, rows, used))

    @property
    def notes(self) -> str:
        return "\n".join(line.text for line in self.head)

    def listing(self) -> str:
        shown = [f"{each.number}: {each.title[:40] or 'no name'}" for each in self.columns]
        return ", ".join(shown[:MOST_LISTED]) + ", ..." * (len(shown) > MOST_LISTED)

    def likeliest(self, role: Role, among: Sequence[Column] | None = None) -> list[Column]:
        """Those with the most evidence for the role, if any has some."""
        scores = {each: role.evidence(each) for each in (self.columns if among is None else among)}
        return [each for each, score in scores.items() if score == max(scores.values()) > 0]

    def the(self, role: Role, cure: str, among: Sequence[Column] | None = None) -> Column:
        """The one column of the role. `cure` says which option settles it, as a sentence."""
        if len(found := self.likeliest(role, among)) != 1:
            count = "more than one column that could be" if found else "no column that is clearly"
            raise ValueError(
                f"has {count} the {role.name}. Its columns are {self.listing()}. {cure}"
            )
        return found[0]

    def pick(self, key: int | str, option: str) -> Column:
        """By its number among the columns of numbers, its title or a part of that, or its letter
        in the sheet."""
        if isinstance(key, int) or key.strip().isdecimal():
            if not 1 <= int(key) <= len(self.columns):
                raise ValueError(f"has {len(self.columns)} columns, so {option} does not fit it")
            column = self.columns[int(key) - 1]
            if column.position != column.number:
                log.warning(
                    "%s counts only the columns of numbers, so it took %s, which is %s in the "
                    "sheet. A name or a letter is safer.",
                    *(option, column, _letters(column.position)),
                )
            return column
        wanted = plain(key)
        for found in (
            [each for each in self.columns if plain(each.title) == wanted],
            [each for each in self.columns if re.split(r" ?[(\[]", plain(each.title))[0] == wanted],
            [each for each in self.columns if _letters(each.position) == key.strip()],
            [each for each in self.columns if wanted and wanted in plain(each.title)],
        ):
            if found:
                break
        if len(found) != 1:
            count = "more than one" if found else "none"
            raise ValueError(f"{option} {key} names {count} of its columns: {self.listing()}")
        return found[0]


def plain(text: str) -> str:
    """In small letters, without accents, and with single spaces for underscores."""
    parts = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i").replace("_", " "))
    bare = re.sub("[\u0300-\u036f]", "", parts)
    return " ".join(unicodedata.normalize("NFKC", bare).split())


def _letters(position: int) -> str:
    higher, last = divmod(position - 1, 26)
    return (_letters(higher) if higher else "") + chr(ord("A") + last)


def _header_rows(head: list[Line], width: int) -> list[Line]:
    """The row of names and any row of units, if their cells stand over the columns."""
    return [line for line in head[-2:] if len(line.cells) == width > 1]


def _titles(head: list[Line], used: list[int], width: int) -> list[str]:
    rows = _header_rows(head, width)
    # A title above the names fills one cell of its row; a row of units may leave some empty.
    # pandas gives its index no name.
    named = used[1:] if len(used) > 2 and used[0] == 0 else used
    if len(rows) == 2 and not all(rows[0].cells[index] for index in named):
        rows = rows[1:]
    if not (rows and rows[-1] is head[-1] and all(rows[0].cells[i].strip("#") for i in named)):
        return column_titles(head, len(used))
    return [" ".join(filter(None, (row.cells[i] for row in rows))).replace("_", " ") for i in used]


def _labels(
    lines: list[Line], head: list[Line], rows: list[Line], used: list[int]
) -> dict[str, list[str]]:
    """`data_rows` blanks the columns of words, so they are read from the lines as they were."""
    written = {line.number: line for line in lines}
    width = max(len(row.cells) for row in rows)
    names = next(iter(_header_rows([written[line.number] for line in head], width)), None)
    found = {}
    for index, title in enumerate(names.cells if names else []):
        cells = ["".join(written[row.number].cells[index : index + 1]) for row in rows]
        if index not in used and any(cells):
            found[title] = cells
    return found

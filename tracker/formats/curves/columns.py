"""A curve as columns of a table, which may hold several load cases one after another."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from tracker.formats.curves.choosing import Choice, choose
from tracker.formats.curves.cleaning import RawCurve
from tracker.formats.curves.converting import convert
from tracker.formats.curves.options import CurveOptions
from tracker.formats.grid import Sheets
from tracker.formats.table import Column, Table, plain

CASE_WORDS = r"cas[eo]|combo|pattern|direction|curve|sample|\bid\b|工况"


def detect(files: Mapping[Path, Sheets]) -> list[list[Path]]:
    return [[path] for path in files]


def read(files: list[Sheets], options: CurveOptions) -> list[RawCurve]:
    sheets = {
        str(number): lines
        for number, lines in enumerate(files[0], start=1)
        if sum(len(line.values) > 1 for line in lines) > 1
    }
    notes, sheet = [], ""
    if len(sheets) > 1:
        sheet, _, within = str(options.case or "").partition("/")
        sheet = replace(options, case=sheet or None).case_among(list(sheets), "sheets of numbers")
        notes, options = [f"sheet {sheet}"], replace(options, case=within or None)
    table = Table.of(sheets[sheet] if sheet else next(iter(sheets.values()), files[0][0]))
    choice = choose(table, options)
    if cases := _cases(table, choice, options.case is not None):
        try:
            case = options.case_among(list(dict.fromkeys(cases)))
        except ValueError as error:
            raise ValueError(f"{error} {sheet}/NAME" if sheet else error) from None
        choice = _only(choice, [each == case for each in cases])
        notes.append(f"case {case}")
    raw = convert(choice, options, table.notes)
    raw.notes[:0] = notes
    if cases or (sheet and options.case is None):
        raw.used.add("case")
    return [raw]


def _cases(table: Table, choice: Choice, is_asked: bool) -> list[str]:
    """Each row's case, if there are cases: a column whose value changes where the push starts anew."""
    numbered = {
        column.title: [f"{value:g}" for value in column.values]
        for column in table.columns
        if _is_case(column.title) and column not in (choice.force, *choice.moves, *choice.drifts)
    }
    along = choice.along.values
    moved = np.abs(along[:-1]) > 0.05 * np.nanmedian(np.abs(np.append(along, 0)))
    anew = moved & (along[1:] * np.sign(along[:-1]) < 0.5 * np.abs(along[:-1]))
    for title, cells in sorted((table.labels | numbered).items(), key=lambda x: not _is_case(x[0])):
        names = list(cells)
        for index in range(1, len(names)):
            names[index] = names[index] or names[index - 1]
        changes = np.array(names[1:]) != np.array(names[:-1])
        is_mixed = changes.sum() >= len(set(names))
        if _is_case(title) and (is_asked or is_mixed or anew[changes].any()):
            return names
        if changes.any() and anew[changes].all():
            return names
    return []


def _is_case(title: str) -> bool:
    return bool(re.search(CASE_WORDS, plain(title))) and "type" not in plain(title)


def _only(choice: Choice, rows: list[bool]) -> Choice:
    def cut(column: Column) -> Column:
        return replace(column, values=column.values[rows])

    moves, drifts = list(map(cut, choice.moves)), list(map(cut, choice.drifts))
    return replace(choice, force=cut(choice.force), moves=moves, drifts=drifts)

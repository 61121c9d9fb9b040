"""Tells each file's format from its content, and reads the curves."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

from tracker.errors import InputError
from tracker.formats.curves import columns, etabs, recorders
from tracker.formats.curves.cleaning import CleanCurve, RawCurve, clean_curve
from tracker.formats.curves.options import CurveOptions, quantity_of
from tracker.formats.grid import Sheets, read_sheets
from tracker.formats.text import blaming


class CurveFormat(Protocol):
    def detect(self, files: Mapping[Path, Sheets]) -> list[list[Path]]:
        """The files that are of this format, in groups that each make one curve."""

    def read(self, files: list[Sheets], options: CurveOptions) -> RawCurve:
        """The curve of one such group."""


FORMATS: list[CurveFormat] = [etabs, recorders, columns]
"""Each is offered the files that those before it left. The last takes any file."""


@dataclass(frozen=True)
class CurveFile:
    paths: list[Path]
    curve: CleanCurve


def read_curves(files: Mapping[Path, bytes], options: CurveOptions) -> list[CurveFile]:
    if unknown := [unit for unit in options.units if not quantity_of(unit)]:
        raise InputError(
            f"--unit {unknown[0]} is not a unit of force, length or drift that seistrack knows."
        )
    sheets = {path: read_sheets(data, path, options.decimal) for path, data in files.items()}
    if empty := [path for path, own in sheets.items() if not own]:
        raise InputError(f"{empty[0]}: is empty.")
    groups: list[tuple[CurveFormat, list[Path]]] = []
    for form in FORMATS:
        taken = {path for _, paths in groups for path in paths}
        left = {path: own for path, own in sheets.items() if path not in taken}
        groups += [(form, paths) for paths in form.detect(left)]
    curves = []
    for form, paths in groups:
        with blaming(*paths):
            raw = form.read([sheets[path] for path in paths], options)
            curves.append(CurveFile(paths, clean_curve(raw)))
    return curves

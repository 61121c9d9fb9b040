"""Tells a hazard file's format from its content, and reads the curve that is meant."""

import logging
from pathlib import Path

from tracker.formats.grid import read_sheets
from tracker.formats.hazard.choosing import choose, could_be, given_measure
from tracker.formats.hazard.columns import Columns
from tracker.formats.hazard.curve import Curve, HazardFile, HazardFormat
from tracker.formats.hazard.levels import LevelsInHeader
from tracker.formats.hazard.nrml import Nrml
from tracker.formats.hazard.options import HazardOptions
from tracker.formats.hazard.rates import Hazard, hazard_of
from tracker.formats.hazard.usgs import UsgsJson, is_json
from tracker.formats.markup import is_xml
from tracker.formats.text import blaming

FORMATS: list[HazardFormat] = [Nrml(), UsgsJson(), LevelsInHeader(), Columns()]
"""The first that detects a file reads it. The last takes any file."""
log = logging.getLogger(__name__)


def read_hazard(data: bytes, path: Path, options: HazardOptions) -> Hazard:
    with blaming(path):
        curve, im = choose(_curves(data, path, options), options)
        return hazard_of(curve, im, options)


def _curves(data: bytes, path: Path, options: HazardOptions) -> list[Curve]:
    """Those of a workbook's first sheet of numbers, or of the first later one that names --im."""
    sheets = [] if is_xml(data) or is_json(data) else read_sheets(data, path, options.decimal)
    sheets = [lines for lines in sheets if any(line.values for line in lines)] or sheets[:1]
    given = given_measure(options)
    passed: list[Curve] = []
    for lines in sheets or [[]]:
        file = HazardFile(path, data, lines)
        curves = next(each for each in FORMATS if each.detect(file)).read(file, options)
        if not given or any(could_be(each.im, given) for each in curves if each.im or not passed):
            if len(sheets) > 1 and not passed:
                log.warning("%s has %d sheets of numbers. The first was read.", path, len(sheets))
            return curves
        passed += curves
    return passed

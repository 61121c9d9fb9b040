"""Hazard curve files."""

from tracker.formats.hazard.options import HazardOptions
from tracker.formats.hazard.rates import Hazard
from tracker.formats.hazard.reading import read_hazard

__all__ = ["Hazard", "HazardOptions", "read_hazard"]

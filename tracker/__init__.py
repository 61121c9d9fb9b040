"""seistrack: a reproducible experiment tracker for probabilistic seismic assessment.

The names here are the public API. Everything below them may change between releases.
"""

from tracker.api import Tracker
from tracker.errors import InputError, SeistrackError, StorageError
from tracker.results import Diff, Inspection, Plan, Run, Summary

__all__ = [
    "Diff",
    "InputError",
    "Inspection",
    "Plan",
    "Run",
    "SeistrackError",
    "StorageError",
    "Summary",
    "Tracker",
]

"""A curve from a pair of OpenSees recorder files: displacements, and reactions."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from tracker.formats.curves.cleaning import RawCurve, rows_before_divergence
from tracker.formats.curves.columns import numbers_of
from tracker.formats.curves.options import CurveOptions, paired
from tracker.formats.grid import Sheets
from tracker.probability.streams import Array

REACTIONS = re.compile(r"(?i)react|rbase|rxn|base_?shear|force")
PROPORTIONAL = 0.02
"""How far the base shear may be from a straight line in the load factor, as a share of its range."""


def detect(files: Mapping[Path, Sheets]) -> list[list[Path]]:
    """Files of bare numbers, of which some, but not all, have a name that speaks of reactions."""
    bare = [path for path, sheets in files.items() if sheets[0][0].is_data]
    reactions = [path for path in bare if REACTIONS.search(path.stem)]
    moves = [path for path in bare if path not in reactions]
    if not (moves and reactions):
        return []
    return paired(moves, reactions, "displacement and reaction files")


def read(files: list[Sheets], options: CurveOptions) -> RawCurve:
    """Both files have the time first. In a pushover that is the load factor, which tells the
    horizontal reactions from any others that were recorded with them."""
    moves, forces = (numbers_of(sheets[0])[1] for sheets in files)
    if len(moves) != len(forces) or not np.allclose(moves[:, 0], forces[:, 0], equal_nan=True):
        raise ValueError("its times are not those of the reactions' file. Record both with -time")
    if min(moves.shape[1], forces.shape[1]) < 2:
        raise ValueError("needs the time and then the values. Record both files with -time")
    length, metres = options.unit_of("length", None, "the displacements")
    force, kilonewtons = options.unit_of("force", None, "the reactions")
    sound = max(rows_before_divergence(np.hstack([moves, forces])), 1)
    stride = _values_per_node(forces[:sound])
    with np.errstate(all="ignore"):
        floors_m, shear_kn = metres * moves[:, 1:], -kilonewtons * forces[:, 1::stride].sum(axis=1)
    roof = int(np.argmax(np.abs(floors_m[:sound]).max(axis=0)))
    notes = [
        f"column {roof + 2} as roof displacement in {length}",
        f"minus the sum of {forces[:, 1::stride].shape[1]} reactions as base shear in {force}",
    ]
    return RawCurve(shear_kn, options.storey_drifts_pct(floors_m), floors_m[:, roof], notes)


def _values_per_node(forces: Array) -> int:
    """The count for which the nodes' first values add up to a shear in proportion to the load
    factor, over the later half of the push."""
    late = forces[len(forces) // 2 :]
    for stride in (6, 3, 2, 1):
        if (forces.shape[1] - 1) % stride == 0:
            shear = late[:, 1::stride].sum(axis=1)
            with np.errstate(all="ignore"):
                # Gravity may have left the time at 1 or more, so the line need not meet the origin.
                line = np.column_stack([np.ones(len(late)), late[:, 0]])
                miss = shear - line @ np.linalg.lstsq(line, shear, rcond=None)[0]
            allowed = PROPORTIONAL * np.ptp(shear) + 1e-5 * np.abs(shear).max()
            if np.abs(miss).max() <= allowed and (stride == 1 or _second_is_steady(late, stride)):
                return stride
    raise ValueError(
        "its reactions do not add up in proportion to the load factor. Record only the pushed direction"
    )


def _second_is_steady(late: Array, stride: int) -> bool:
    """With several values for each node, the second is a vertical or transverse force, whose sum
    over the supports does not change with the push."""
    second, first = late[:, 2::stride].sum(axis=1), late[:, 1::stride].sum(axis=1)
    return bool(np.ptp(second) < 0.01 * np.ptp(first) + 1e-5 * np.abs(second).max())

"""Tells one series written several values to a line from several series side by side."""

import numpy as np

from tracker.probability.streams import Array

ROW_BY_ROW = "rows"
"""The name of the channel that reads a table across its rows."""
FEWEST_ROWS = 5
CLEARLY = 1.3


def runs_across(table: Array) -> bool:
    """Whether each value is nearer to the next in reading order than to the one below it.

    In a wrapped series the step from a line's end to the next line's start is like any other.
    Between channels, however alike they are, it is no smaller than a step down a column.
    """
    if len(table) < FEWEST_ROWS or table.shape[1] < 2:
        return False
    across, down = _steps(table)
    is_even = 0 < across.max() < 3 * across.min()
    # A period that fills a line leaves each column constant, which no channel is.
    return bool(is_even and (down > CLEARLY * across.max() or down < 1e-9 * across.max()))


def runs_down(table: Array) -> bool:
    """Whether the columns are clearly series of their own."""
    if len(table) < FEWEST_ROWS:
        return False
    across, down = _steps(table)
    return bool(down > 0 and (CLEARLY * down < across.mean() or across.max() > 3 * across.min()))


def _steps(table: Array) -> tuple[Array, float]:
    """The mean step to the next value from each column, and the mean step down."""
    with np.errstate(all="ignore"):
        onward = np.column_stack([table[:-1], table[1:, 0]])
        down = float(np.abs(np.diff(table, axis=0)).mean())
        return np.abs(np.diff(onward, axis=1)).mean(axis=0), down

"""Designs of experiments, and full quadratic response surfaces."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import combinations, product

import numpy as np

from tracker.probability.streams import Array


def full_factorial(dimensions: int, levels: int) -> Array:
    """In coded units, from +1 down to -1. The last variable changes fastest."""
    return np.array(list(product(np.linspace(1, -1, levels), repeat=dimensions)))


def central_composite(dimensions: int, axial: float) -> Array:
    """The corners, a pair of points at `axial` on each axis, and the centre, each once."""
    star = [sign * axial * axis for axis in np.eye(dimensions) for sign in (1, -1)]
    corners = list(full_factorial(dimensions, 2)) if dimensions > 1 or axial != 1 else []
    return np.array([*corners, *star, np.zeros(dimensions)]) + 0.0


def term_names(names: Sequence[str]) -> list[str]:
    crossed = [f"{first}*{second}" for first, second in combinations(names, 2)]
    return ["1", *names, *(f"{name}^2" for name in names), *crossed]


def terms(points: Array) -> Array:
    """A column for each term, in the order of `term_names`."""
    crossed = [first * second for first, second in combinations(points.T, 2)]
    return np.column_stack([np.ones(len(points)), *points.T, *points.T**2, *crossed])


def predict(coefficients: Array, points: Array) -> Array:
    return (terms(points) * coefficients).sum(axis=1)


@dataclass(frozen=True)
class SurfaceFit:
    """`left_out` is each point's error when the surface is fitted without it; NaN for a point
    that the fit cannot do without."""

    coefficients: Array
    left_out: Array


def fit_quadratic(points: Array, values: Array) -> SurfaceFit | None:
    """Least squares, with coefficients in the variables' own units. None if the points do not
    fix every term. The fit itself is in coded units, where it is well conditioned."""
    if len(points) == 0 or (np.ptp(points, axis=0) == 0).any():
        return None
    centre, half = (points.max(axis=0) + points.min(axis=0)) / 2, np.ptp(points, axis=0) / 2
    matrix = terms((points - centre) / half)
    if np.linalg.matrix_rank(matrix) < matrix.shape[1]:
        return None
    basis, triangle = np.linalg.qr(matrix)
    coded = np.linalg.solve(triangle, basis.T @ values)
    slack = 1 - (basis**2).sum(axis=1)
    left_out = (values - matrix @ coded) / np.where(slack > 1e-9, slack, np.nan)
    return SurfaceFit(_in_own_units(coded, centre, half), left_out)


def explained(errors: Array, values: Array) -> float:
    """R2 from residuals, or Q2 from leave-one-out errors. NaN if the values do not vary."""
    spread = ((values - values.mean()) ** 2).sum()
    return float(1 - (errors**2).sum() / spread) if spread > 0 else float("nan")


def _in_own_units(coded: Array, centre: Array, half: Array) -> Array:
    size = len(centre)
    above = np.triu_indices(size, 1)
    second = np.diag(coded[1 + size : 1 + 2 * size])
    second[above] = second[above[::-1]] = coded[1 + 2 * size :] / 2
    second /= np.outer(half, half)
    first = coded[1 : 1 + size] / half
    constant = coded[0] - first @ centre + centre @ second @ centre
    return np.concatenate(
        [[constant], first - 2 * second @ centre, np.diag(second), 2 * second[above]]
    )

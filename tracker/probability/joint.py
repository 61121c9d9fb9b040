"""Correlated variables by the Nataf model: given marginals, joined by a Gaussian copula."""

import math
from collections.abc import Mapping
from functools import cache

import numpy as np
import scipy  # Its slow parts load when they are first used.

from tracker.probability.marginals import Marginal
from tracker.probability.streams import Array

QUADRATURE_POINTS = 48
SMALLEST_EIGENVALUE = 1e-10


class ImpossibleCorrelationError(ValueError):
    """Correlations that the Nataf model cannot give these variables. They are never repaired."""


class Joint:
    """`correlations` are Pearson's, between the variables themselves. Points are rows."""

    def __init__(
        self,
        marginals: Mapping[str, Marginal],
        correlations: Mapping[tuple[str, str], float] | None = None,
    ) -> None:
        self.names = tuple(marginals)
        self.marginals = tuple(marginals.values())
        given = np.eye(len(self.names))
        self.normal_correlation = np.eye(len(self.names))
        for (first, second), rho in (correlations or {}).items():
            i, j = self.names.index(first), self.names.index(second)
            given[i, j] = given[j, i] = rho
            try:
                corrected = nataf_correlation(marginals[first], marginals[second], rho)
            except ImpossibleCorrelationError as error:
                raise ImpossibleCorrelationError(f"{first} and {second} {error}") from None
            self.normal_correlation[i, j] = self.normal_correlation[j, i] = corrected
        self._require_definite(given, "")
        self._require_definite(self.normal_correlation, " after the Nataf correction")
        self.cholesky: Array = np.linalg.cholesky(self.normal_correlation).astype(float)

    def from_normal(self, correlated: Array) -> Array:
        """Values from standard normals that are already correlated."""
        columns = [m.from_normal(correlated[:, i]) for i, m in enumerate(self.marginals)]
        return np.column_stack(columns) if columns else correlated

    def from_standard(self, independent: Array) -> Array:
        """Values from independent standard normals. The first variable depends on the first
        axis alone, the second on the first two, and so on."""
        correlated = np.zeros_like(independent)
        # Summed axis by axis, as a BLAS product's rounding can depend on the number of points.
        for axis in range(len(self.names)):
            correlated += independent[:, axis, None] * self.cholesky[:, axis]
        return self.from_normal(correlated)

    def groups(self) -> list[str]:
        """For each variable, the names of all that it is correlated with, however indirectly."""
        linked = self.normal_correlation != 0
        _, labels = scipy.sparse.csgraph.connected_components(linked, directed=False)
        members = list(zip(self.names, labels, strict=True))
        return [" + ".join(name for name, own in members if own == label) for label in labels]

    def _require_definite(self, matrix: Array, stage: str) -> None:
        def fails(among: list[int]) -> bool:
            eigenvalues = np.linalg.eigvalsh(matrix[np.ix_(among, among)])
            return bool(among) and bool(eigenvalues[0] < SMALLEST_EIGENVALUE)

        culprits = list(range(len(self.names)))
        if not fails(culprits):
            return
        for index in list(culprits):
            if fails(rest := [other for other in culprits if other != index]):
                culprits = rest
        names = ", ".join(self.names[index] for index in culprits)
        raise ImpossibleCorrelationError(
            f"{names} cannot all have these correlations: their matrix is not positive "
            f"definite{stage}"
        )


def gauss_hermite(points: int) -> tuple[Array, Array]:
    """Nodes and weights for an expectation over one standard normal variable."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(points)
    return nodes, weights / weights.sum()


@cache
def nataf_correlation(first: Marginal, second: Marginal, rho: float) -> float:
    """The correlation of two standard normals that gives the variables the correlation `rho`."""
    if rho == 0 or first.family == second.family == "normal":
        return rho
    nodes, weights = gauss_hermite(QUADRATURE_POINTS)
    weighted = weights * (first.from_normal(nodes) - first.mean) / first.sd

    def pearson(normal_rho: float) -> float:
        partner = normal_rho * nodes[:, None] + math.sqrt(1 - normal_rho**2) * nodes
        return float(weighted @ ((second.from_normal(partner) - second.mean) / second.sd) @ weights)

    lowest, highest = pearson(-1.0), pearson(1.0)
    if not lowest < rho < highest:
        raise ImpossibleCorrelationError(
            f"cannot have a correlation of {rho:g}: their distributions allow only "
            f"{lowest:.3f} to {highest:.3f}"
        )
    return float(scipy.optimize.brentq(lambda r: pearson(r) - rho, -1.0, 1.0, xtol=1e-14))

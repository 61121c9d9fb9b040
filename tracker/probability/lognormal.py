"""Lognormal fits to capacities, with bootstrap intervals.

Each estimator fits many resamples at once: a row of `counts` says how often each value was drawn.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tracker.probability.streams import Array, Stream

Method = Literal["least-squares", "mle"]
Flags = NDArray[np.bool_]
FEWEST_VALUES = 3
NEWTON_ITERATIONS = 100


@dataclass(frozen=True)
class LognormalFit:
    """`beta` is the standard deviation of the logarithm. The intervals are of 95% confidence."""

    status: str
    median: float | None = None
    beta: float | None = None
    median_interval: tuple[float, float] | tuple[None, None] = (None, None)
    beta_interval: tuple[float, float] | tuple[None, None] = (None, None)
    resampled: tuple[Array, Array] | None = None
    """The median and beta of each resample; NaN where it had no fit."""

    @classmethod
    def from_resamples(cls, centres: Array, spreads: Array) -> "LognormalFit":
        """From means and deviations of the logarithm: first the data's own, then the resamples'."""
        if not np.isfinite(centres[0]):
            return cls("not-converged")
        with np.errstate(over="ignore"):
            medians, betas = np.exp(centres[1:]), spreads[1:]
        own = math.exp(centres[0]), float(spreads[0])
        return cls("fitted", *own, interval(medians), interval(betas), (medians, betas))

    def moments(self) -> tuple[float, float] | tuple[None, None]:
        """The arithmetic mean and variance."""
        if self.median is None or self.beta is None or self.beta > 10:
            return None, None
        mean = self.median * math.exp(self.beta**2 / 2)
        return mean, mean**2 * math.expm1(self.beta**2)


def fit_lognormal(
    method: Method,
    values: Array,
    lower_bound: Flags,
    clusters: NDArray[np.intp],
    resamples: int,
    stream: Stream,
) -> LognormalFit:
    """Fits positive values, of which those marked `lower_bound` are censored (`mle` only).

    Values with the same entry in `clusters` came from the same random sample, and are resampled
    together.
    """
    logs = np.log(values)
    if np.count_nonzero(~lower_bound) < FEWEST_VALUES:
        return LognormalFit("too-few-values")
    if np.ptp(logs[~lower_bound]) == 0 and logs.max() == logs[~lower_bound][0]:
        return LognormalFit("no-scatter", float(values[~lower_bound][0]), 0.0)
    counts = np.vstack([np.ones(len(logs), np.intp), resample_counts(clusters, resamples, stream)])
    if method == "mle":
        centres, spreads = _maximum_likelihood(logs, lower_bound, counts)
    else:
        centres, spreads = _probability_paper(logs, counts)
    return LognormalFit.from_resamples(centres, spreads)


def interval(estimates: Array) -> tuple[float, float] | tuple[None, None]:
    """The central 95% of the resamples. None if a tenth of them had no fit."""
    fitted = estimates[np.isfinite(estimates)]
    if len(fitted) <= 0.9 * len(estimates):
        return None, None
    low, high = np.quantile(fitted, [0.025, 0.975])
    return float(low), float(high)


def resample_counts(clusters: NDArray[np.intp], resamples: int, stream: Stream) -> NDArray[np.intp]:
    names, membership = np.unique(clusters, return_inverse=True)
    return _cluster_counts(len(names), resamples, stream)[:, membership]


@lru_cache(maxsize=2)
def _cluster_counts(clusters: int, resamples: int, stream: Stream) -> NDArray[np.intp]:
    """Every fit of a limit state asks for the same draws."""
    drawn = stream.integers(clusters, resamples, clusters)
    drawn += clusters * np.arange(resamples)[:, None]
    return np.bincount(drawn.ravel(), minlength=drawn.size).reshape(drawn.shape)


def _probability_paper(logs: Array, counts: NDArray[np.intp]) -> tuple[Array, Array]:
    """The least-squares line of ln x on the normal scores of Blom's (i - 3/8)/(n + 1/4)."""
    order = np.argsort(logs, kind="stable")
    logs, counts = logs[order], counts[:, order]
    sizes = counts.sum(axis=1)
    centres, spreads = np.full((2, len(counts)), np.nan)
    for size in np.unique(sizes[sizes >= 2]):
        rows = sizes == size
        ranked = np.repeat(np.tile(logs, rows.sum()), counts[rows].ravel()).reshape(-1, size)
        scores = special.ndtri((np.arange(1, size + 1) - 0.375) / (size + 0.25))
        centres[rows] = ranked.mean(axis=1)
        spreads[rows] = ((ranked - ranked[:, :1]) * scores).sum(axis=1) / (scores**2).sum()
    return centres, spreads


def _maximum_likelihood(
    logs: Array, censored: Flags, counts: NDArray[np.intp]
) -> tuple[Array, Array]:
    """Closed form without censoring. With it, Newton's method on a = mean/sd and b = 1/sd, in
    which the log-likelihood is concave (Olsen 1978)."""
    origin, unit = logs.mean(), logs.std()
    scaled = (logs - origin) / unit
    exact, weights = scaled[~censored], counts[:, ~censored]
    n, first, second = ((weights * exact**power).sum(axis=1) for power in range(3))
    with np.errstate(all="ignore"):
        if not censored.any():
            variance = np.maximum(second / n - (first / n) ** 2, 0)
            return origin + unit * first / n, unit * np.sqrt(variance)
        bounds, weights = scaled[censored], counts[:, censored]
        a, b = np.zeros(len(counts)), np.ones(len(counts))
        for _ in range(NEWTON_ITERATIONS):
            margin = a[:, None] - b[:, None] * bounds
            hazard = np.exp(-(margin**2) / 2 - special.log_ndtr(margin)) / math.sqrt(2 * math.pi)
            pull, bend = weights * hazard, weights * hazard * (hazard + margin)
            slope_a = b * first - a * n + pull.sum(axis=1)
            slope_b = n / b - b * second + a * first - (pull * bounds).sum(axis=1)
            aa = n + bend.sum(axis=1)
            ab = -first - (bend * bounds).sum(axis=1)
            bb = n / b**2 + second + (bend * bounds**2).sum(axis=1)
            step_a = (bb * slope_a - ab * slope_b) / (aa * bb - ab**2)
            step_b = (aa * slope_b - ab * slope_a) / (aa * bb - ab**2)
            damping = np.where(step_b < -b / 2, -b / 2 / step_b, 1.0)
            a, b = a + damping * step_a, b + damping * step_b
            moving = np.abs(step_a) + np.abs(step_b) > 1e-10 * b
            if not moving.any():
                break
        b = np.where(moving, np.nan, b)
        return origin + unit * a / b, unit / b

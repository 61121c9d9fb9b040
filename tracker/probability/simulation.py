"""The probability of g <= 0 by Monte Carlo and by importance sampling, in standard normal space.

A sample whose g is NaN has no known outcome. It is left out and counted, never taken as a failure.
"""

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from tracker.probability.form import FormResult
from tracker.probability.streams import Array, Stream

BATCH = 20_000


@dataclass(frozen=True)
class Estimate:
    """`pf` is None where the samples give only a bound. `low` to `high` is its 95% interval."""

    pf: float | None
    evaluations: int
    excluded: int = 0
    cov: float | None = None
    low: float | None = None
    high: float | None = None
    problem: str | None = None


def monte_carlo(streams: list[Stream], count: int) -> Generator[Array, Array, Estimate]:
    """The share of `count` samples that fail. `streams` has one for each variable."""
    failures = known = 0
    for points in _batches(streams, count):
        g = yield points
        failures += int((g <= 0).sum())
        known += int((~np.isnan(g)).sum())
    return counted(failures, known, count)


def counted(failures: int, known: int, count: int) -> Estimate:
    """From `count` samples, of which `known` had an outcome. The interval is Clopper and Pearson's."""
    if known == 0:
        return Estimate(None, count, count, problem="g has no value at any sample")
    bound = -math.expm1(math.log(0.05) / known)
    if failures == 0:
        problem = "no sample failed, so Pf has only an upper bound"
        return Estimate(None, count, count - known, low=0.0, high=bound, problem=problem)
    if failures == known:
        problem = "every sample failed, so Pf has only a lower bound"
        return Estimate(None, count, count - known, low=1 - bound, high=1.0, problem=problem)
    pf = failures / known
    low = float(special.betaincinv(failures, known - failures + 1, 0.025))
    high = float(special.betaincinv(failures + 1, known - failures, 0.975))
    return Estimate(pf, count, count - known, math.sqrt((1 - pf) / failures), low, high)


def importance_sampling(
    found: FormResult, streams: list[Stream], count: int
) -> Generator[Array, Array, Estimate]:
    """Samples around the design point, so it misses any other way of failing, as FORM does."""
    if found.problem is not None:
        return Estimate(
            None, 0, problem="FORM did not converge, so there is no design point to use"
        )
    centre, origin_is_safe = found.last.point, found.last.beta >= 0
    known, total, squares = 0, 0.0, 0.0
    for offsets in _batches(streams, count):
        g = yield centre + offsets
        far_side = g <= 0 if origin_is_safe else g > 0
        weights = np.exp(-(offsets[far_side] * centre).sum(axis=1))
        known += int((~np.isnan(g)).sum())
        total, squares = total + weights.sum(), squares + (weights**2).sum()
    scale = math.exp(-(centre @ centre) / 2)
    if total == 0 or scale * total >= known:
        return Estimate(None, count, count - known, problem="the samples give no estimate")
    mean = scale * total / known
    error = scale * math.sqrt(max(squares / known - (total / known) ** 2, 0) / known)
    pf = mean if origin_is_safe else 1 - mean
    low, high = max(pf - 1.96 * error, 0.0), min(pf + 1.96 * error, 1.0)
    return Estimate(pf, count, count - known, error / pf, low, high)


def _batches(streams: list[Stream], count: int) -> Iterator[Array]:
    for start in range(0, count, BATCH):
        size = min(BATCH, count - start)
        yield np.column_stack([stream.child(start).normal(size) for stream in streams])

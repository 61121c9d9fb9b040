"""The six distribution families, each given by the mean and deviation of the variable itself."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal

import numpy as np
import scipy  # Its slow parts load when they are first used.
from numpy.typing import ArrayLike
from scipy import special

from tracker.probability.streams import Array

Family = Literal["normal", "lognormal", "gamma", "gumbel", "uniform", "weibull"]


@dataclass(frozen=True)
class Marginal:
    """Gumbel is the one for maxima; Weibull has two parameters and starts at zero."""

    family: Family
    mean: float
    sd: float

    @property
    def median(self) -> float:
        return float(self.from_normal(0.0))

    def from_normal(self, z: ArrayLike) -> Array:
        """The value with the same probability below it as the standard normal `z`."""
        z = np.asarray(z, dtype=np.float64)
        if self.family == "normal":
            return self.mean + self.sd * z
        if self.family == "lognormal":
            variance = math.log1p((self.sd / self.mean) ** 2)
            return self.mean * np.exp(math.sqrt(variance) * z - variance / 2)
        # Each tail is taken from its own side, where the probability keeps its digits.
        tail = special.ndtr(-np.abs(z))
        return np.where(z > 0, self._scipy.isf(tail), self._scipy.ppf(tail))

    def cdf(self, value: ArrayLike) -> Array:
        value = np.asarray(value, dtype=np.float64)
        if self.family == "normal":
            return special.ndtr((value - self.mean) / self.sd)
        if self.family == "lognormal":
            spread = math.sqrt(math.log1p((self.sd / self.mean) ** 2))
            with np.errstate(divide="ignore"):
                return special.ndtr(np.log(np.maximum(value, 0) / self.mean) / spread + spread / 2)
        return self._scipy.cdf(value)

    @cached_property
    def _scipy(self) -> Any:
        if self.family == "uniform":
            half = math.sqrt(3) * self.sd
            return scipy.stats.uniform(self.mean - half, 2 * half)
        if self.family == "gumbel":
            scale = self.sd * math.sqrt(6) / math.pi
            return scipy.stats.gumbel_r(self.mean - np.euler_gamma * scale, scale)
        cov = self.sd / self.mean
        if self.family == "gamma":
            return scipy.stats.gamma(cov**-2, scale=self.mean * cov**2)
        inverse_shape = scipy.optimize.brentq(
            lambda t: special.gammaln(1 + 2 * t) - 2 * special.gammaln(1 + t) - math.log1p(cov**2),
            0.0,
            50.0,
            xtol=1e-15,
        )
        scale = self.mean / math.gamma(1 + inverse_shape)
        return scipy.stats.weibull_min(1 / inverse_shape, scale=scale)

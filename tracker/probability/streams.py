"""Random numbers that depend only on a seed and a name.

They come from SHAKE-256, so no library's generator, no order of calls and no worker count can
change them, and a longer draw starts with the shorter one.
"""

import hashlib
import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tracker.hashing import canonical

Array = NDArray[np.float64]


class Stream:
    """The same stream always gives the same numbers; take a `child` for each separate use."""

    def __init__(self, seed: int, *name: str | int) -> None:
        self._seed, self._name = seed, name

    def child(self, *name: str | int) -> "Stream":
        return Stream(self._seed, *self._name, *name)

    def uniform(self, *shape: int) -> Array:
        """Strictly between 0 and 1."""
        source = hashlib.shake_256(canonical([str(self._seed), *self._name]).encode())
        bits = np.frombuffer(source.digest(8 * math.prod(shape)), dtype="<u8") >> np.uint64(12)
        return ((bits + 0.5) / 2.0**52).reshape(shape)

    def normal(self, *shape: int) -> Array:
        return np.asarray(special.ndtri(self.uniform(*shape)))

    def permutation(self, count: int) -> NDArray[np.intp]:
        return np.argsort(self.uniform(count), kind="stable")

    def integers(self, below: int, *shape: int) -> NDArray[np.intp]:
        return (self.uniform(*shape) * below).astype(np.intp)

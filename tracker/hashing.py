"""Content hashes that do not depend on key order or on how a number was spelt."""

import hashlib
import json
import math
from collections.abc import Mapping

KEY_DIGITS = 10
"""Computed inputs are rounded, so that another machine's last digit does not change a key."""


def canonical(value: object) -> str:
    """The exact text that `digest` hashes. Refuses NaN, infinity and any type JSON lacks."""
    return json.dumps(_plain(value), sort_keys=True, separators=(",", ":"))


def digest(value: object) -> str:
    """SHA-256 of the canonical text, in hexadecimal."""
    return hashlib.sha256(canonical(value).encode()).hexdigest()


def rounded(value: float, digits: int = KEY_DIGITS) -> float:
    return float(f"{value:.{digits}g}")


def _plain(value: object) -> object:
    if value is None or isinstance(value, str | int):
        return value
    if isinstance(value, float):
        if not math.isfinite(value):
            raise ValueError(f"{value} cannot be hashed")
        return int(value) if value.is_integer() else float(value)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, Mapping) and all(isinstance(key, str) for key in value):
        return {key: _plain(item) for key, item in value.items()}
    raise TypeError(f"a {type(value).__name__} cannot be hashed")

"""The lowest modes of a structure, from products with its flexibility and its mass alone.

This is the band Lanczos method with full reorthogonalisation. It starts from fixed vectors, so
it repeats to the bit. It never inverts the mass matrix, so it is safe with massless degrees of
freedom and very soft springs, and it is exact where there are fewer masses than modes wanted.
"""

import random
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from tracker.buildings.own.inertia import Field

START_VECTORS = 3
"""The most modes that can share one period and all be found."""
MODE_TOLERANCE = 1e-8
EXHAUSTED = 1e-10
"""A vector is dropped if less than this share of it is new."""
STIFFEST_MODE = 1e-9
"""A mode with less than this share of the first one's flexibility is that of a rigid link."""
EQUAL_PERIODS = 1e-7


@dataclass(frozen=True)
class Eigenpairs:
    """1/ω² of each mode, largest in size first, and its shape as a row with unit modal mass."""

    flexibilities: Field
    shapes: Field


def lowest_modes(
    deflect: Callable[[Field], Field],
    inertia: Callable[[Field], Field],
    preferred: Field,
    count: int,
) -> Eigenpairs:
    """`deflect` solves K u = f, and `inertia` gives M a. Where modes share a period, the first of
    them takes all of their response to the `preferred` forces."""
    draw = random.Random(0).random
    starts = (np.array([draw() - 0.5 for _ in preferred]) for _ in range(START_VECTORS))
    waiting = [deflect(inertia(start)) for start in starts]
    basis, forces, images = (np.zeros((0, len(preferred))) for _ in range(3))
    while waiting:
        vector = waiting.pop(0)
        size = np.linalg.norm(forces @ vector)
        for _ in range(2):
            vector = vector - (forces @ vector) @ basis
        force = inertia(vector)
        if (left := np.sqrt(abs(vector @ force))) <= EXHAUSTED * size:
            continue
        waiting.append(deflect(force / left))
        basis, forces = np.vstack([basis, vector / left]), np.vstack([forces, force / left])
        images = np.vstack([images, waiting[-1]])
        if len(basis) > count:
            # All of a mode's error comes through the images that have not yet joined the basis.
            weights = _ritz(forces, images)[1][:count, -len(waiting) :]
            if np.abs(weights).max() < MODE_TOLERANCE:
                break
    values, weights = _ritz(forces, images)
    is_real = np.abs(values) > STIFFEST_MODE * np.abs(values).max(initial=0.0)
    values = values[is_real]
    shapes = weights[is_real] @ images / values[:, None]
    return Eigenpairs(values[:count], _aligned(values, shapes, preferred)[:count])


def _ritz(forces: Field, images: Field) -> tuple[Field, Field]:
    projected = forces @ images.T
    values, vectors = np.linalg.eigh((projected + projected.T) / 2)
    order = np.argsort(-np.abs(values), kind="stable")
    return values[order], vectors.T[order]


def _aligned(values: Field, shapes: Field, preferred: Field) -> Field:
    gaps = np.abs(np.diff(values)) > EQUAL_PERIODS * np.abs(values[1:])
    for group in np.split(np.arange(len(values)), np.flatnonzero(gaps) + 1):
        if len(group) > 1:
            turn, _ = np.linalg.qr((shapes[group] @ preferred)[:, None], mode="complete")
            shapes[group] = turn.T @ shapes[group]
    return shapes

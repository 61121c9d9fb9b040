"""Artificial accelerograms that match a response spectrum."""

from collections.abc import Callable

import numpy as np

from tracker.probability.streams import Stream
from tracker.structures.motion import Motion

DT_S = 0.01
MATCHED_PERIODS_S = np.geomspace(0.04, 5.0, 60)
ROUNDS = 12
RISE, DECAY = 0.15, 0.35
"""The shares of the duration before and after the strong part."""
STORED_DECIMALS = 7


def artificial_motion(
    target_g: Callable[[float], float], duration_s: float, stream: Stream
) -> Motion:
    """Generates an accelerogram whose spectrum matches `target_g`, after Gasparini and Vanmarcke:
    harmonics of random phase under an envelope, rescaled each round by target over spectrum."""
    count = round(duration_s / DT_S) + 1
    place = np.linspace(0, 1, count)
    envelope = np.minimum(np.minimum(place / RISE, (1 - place) / DECAY), 1.0) ** 1.5
    frequencies = np.fft.rfftfreq(4 * count, DT_S)[1:]
    periods, target = 1 / frequencies, np.array([target_g(period) for period in MATCHED_PERIODS_S])

    def at_harmonics(values: np.ndarray) -> np.ndarray:
        return np.interp(np.log(periods), np.log(MATCHED_PERIODS_S), values)

    in_band = (periods >= MATCHED_PERIODS_S[0]) & (periods <= 1.5 * MATCHED_PERIODS_S[-1])
    phases = np.exp(2j * np.pi * stream.uniform(len(periods)))
    harmonics = in_band * at_harmonics(target) * np.sqrt(periods) * phases
    tried = []
    for _ in range(ROUNDS):
        acceleration = envelope * np.fft.irfft(np.append(0, harmonics))[:count]
        motion = Motion(DT_S, _at_rest(acceleration, envelope))
        ratios = target / np.array([motion.sa_g(period) for period in MATCHED_PERIODS_S])
        tried.append((float(np.sum(np.log(ratios) ** 2)), motion))
        harmonics *= at_harmonics(ratios)
    _, best = min(tried, key=lambda each: each[0])
    return Motion(DT_S, best.acceleration_g.round(STORED_DECIMALS))


def _at_rest(acceleration: np.ndarray, envelope: np.ndarray) -> np.ndarray:
    """Takes out the slow drift, so that the ground ends with no velocity or displacement."""
    time = np.linspace(0, 1, len(acceleration))
    drifts = np.array([envelope, envelope * time])
    conditions = np.array([np.ones_like(time), 1 - time])
    return acceleration - np.linalg.solve(conditions @ drifts.T, conditions @ acceleration) @ drifts

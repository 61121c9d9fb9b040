"""The chosen time step, and a fixed one, against exact oscillators under the far-field records."""

import numpy as np

from tests.benchmarks.measuring import report
from tracker.formats.far_field import FAR_FIELD, far_field_record
from tracker.structures.time_step import Oscillator, PeakErrors, longest_step_s, may_trim

PERIODS_S = np.geomspace(0.05, 3, 25)
BETWEEN = np.arange(89, 112, 2) / 100
"""Multiples of the period that the choice does not look at, as a sample's would be."""


def time_step(_folder):
    for damping in (0.05, 0.02, 0.01):
        cases = [
            _case(far_field_record(name)[0], Oscillator(float(period_s), damping))
            for name in FAR_FIELD
            for period_s in PERIODS_S
        ]
        chosen, sampled, fixed, trimming, steps = np.array(cases).T
        what = f"at {damping:.0%} damping"
        report(f"chosen step {what}", f"{chosen.max():.1%}", "2%", chosen.max() < 0.02)
        report(f"samples' periods {what}", f"{sampled.max():.1%}")
        report(f"0.02 s, trimmed, {what}", f"{fixed.max():.0%}")
        report(f"trimming alone {what}", f"{trimming.max():.1%}")
        report(f"median steps in a period {what}", f"{np.median(steps):.0f}")


def _case(motion, oscillator):
    trim = may_trim(motion, [oscillator])
    step_s = longest_step_s(motion, [oscillator], trim=trim)
    errors = PeakErrors(motion, [oscillator])
    return (
        errors.of_both(step_s, trim=trim),
        PeakErrors(motion, [oscillator], BETWEEN).of_both(step_s, trim=trim),
        errors.of_both(0.02, trim=True),
        errors.of_trimming(),
        oscillator.period_s / step_s,
    )

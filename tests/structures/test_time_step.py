import math
from itertools import cycle

import numpy as np
import pytest
from scipy import signal

from tests.support import wave
from tracker.formats.far_field import FAR_FIELD, far_field_record
from tracker.structures.motion import Motion
from tracker.structures.shaking import resampled, trimmed
from tracker.structures.time_step import (
    Oscillator,
    PeakErrors,
    at_step,
    exact_peak_m,
    longest_step_s,
    may_trim,
)


def stepped_peak_m(motion, oscillator):
    """The solver's own trimming and resampling, then Newmark's method as textbooks give it."""
    trim = may_trim(motion, [oscillator])
    step = longest_step_s(motion, [oscillator], trim=trim)
    record = motion.acceleration_g.tolist()
    ground = resampled(trimmed(record, motion.dt_s) if trim else record, motion.dt_s, step)
    omega = 2 * math.pi / oscillator.period_s
    viscous = 2 * oscillator.damping * omega
    u = v = a = peak = 0.0
    for value in ground[1:]:
        u, v = u + step * v + step**2 / 4 * a, v + step / 2 * a
        a = -(9.80665 * value + viscous * v + omega**2 * u) / (
            1 + viscous * step / 2 + (omega * step) ** 2 / 4
        )
        u, v = u + step**2 / 4 * a, v + step / 2 * a
        peak = max(peak, abs(u))
    return peak


@pytest.mark.parametrize("period_s", [0.05, 0.7])
def test_the_exact_peak_is_that_of_a_general_solver(period_s):
    motion, omega = Motion(0.02, wave(0)), 2 * math.pi / period_s
    times = np.linspace(0, 0.02 * 199, 199 * 60 + 1)
    ground = np.interp(times, 0.02 * np.arange(200), motion.acceleration_g)
    _, moves, _ = signal.lsim(([9.80665], [1, 0.04 * omega, omega**2]), ground, times)
    found = exact_peak_m(motion, Oscillator(period_s, 0.02))
    assert found == pytest.approx(np.abs(moves).max(), rel=1e-3)


@pytest.mark.parametrize("step_s", [0.003, 0.005, 0.008, 0.02])
def test_the_search_resamples_as_the_solver_does(step_s):
    values = wave(1) + 0.01
    found = at_step(Motion(0.005, values), step_s).acceleration_g
    assert found == pytest.approx(resampled(values.tolist(), 0.005, step_s), abs=1e-5)


def worst_error(names, periods_s, damping):
    return max(
        abs(stepped_peak_m(motion, each) / exact_peak_m(motion, each) - 1)
        for motion in (far_field_record(name)[0] for name in names)
        for each in (Oscillator(float(period_s), damping) for period_s in periods_s)
    )


@pytest.mark.parametrize("damping", [0.01, 0.05])
def test_an_oscillator_is_within_two_percent_of_its_exact_peak(damping):
    assert worst_error(FAR_FIELD[::22], [0.05, 0.2, 3.0], damping) < 0.02


@pytest.mark.slow
@pytest.mark.parametrize(("name", "damping"), list(zip(FAR_FIELD, cycle([0.05, 0.02, 0.01]))))
def test_so_is_every_oscillator_under_every_far_field_record(name, damping):
    """The benchmark `time_step` takes every record at every damping."""
    assert worst_error([name], np.geomspace(0.05, 3, 25), damping) < 0.02


def test_a_record_is_kept_whole_where_its_quiet_end_sets_the_peak():
    times = 0.02 * np.arange(3000)
    values = 0.003 * np.sin(2 * math.pi * times / 3)
    values[:200] += 0.3 * np.sin(2 * math.pi * times[:200] / 0.2)
    motion = Motion(0.02, values)
    assert PeakErrors(motion, [Oscillator(3.0, 0.02)]).of_trimming() > 0.1
    assert not may_trim(motion, [Oscillator(3.0, 0.02)])
    assert may_trim(motion, [Oscillator(0.2, 0.05)])


def test_a_higher_mode_shortens_the_step_as_far_as_it_carries_mass():
    motion = far_field_record("fema-p695:1a")[0]
    alone, light, heavy = (
        longest_step_s(motion, [Oscillator(2.0, 0.05, 0.7), *higher], trim=False)
        for higher in ([], [Oscillator(0.2, 0.05, 1e-4)], [Oscillator(0.2, 0.05, 0.2)])
    )
    assert alone == light == 0.02 and heavy <= 0.008

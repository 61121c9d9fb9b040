import numpy as np
import pytest

from tracker.probability.streams import Stream
from tracker.probability.surfaces import central_composite, fit_quadratic, full_factorial, predict

DESIGNS = {"factorial": full_factorial(3, 3), "composite": central_composite(3, 1.68)}


@pytest.mark.parametrize("name", DESIGNS)
def test_a_quadratic_is_recovered_in_badly_scaled_units(name):
    points = [2e5, 0.002, 30] + DESIGNS[name] * [4e3, 4e-4, 5]
    a, b, c = points.T
    values = 7 + 1e-5 * a - 300 * b + 2e4 * b**2 + 0.01 * c**2 + 3e-3 * a * b - 5 * b * c
    fit = fit_quadratic(points, values)
    assert fit.coefficients == pytest.approx(
        [7, 1e-5, -300, 0, 0, 2e4, 0.01, 3e-3, 0, -5], rel=1e-9, abs=1e-9
    )
    assert len(points) == len(np.unique(points, axis=0)) == {"factorial": 27, "composite": 15}[name]


def test_leave_one_out_errors_equal_refitting_without_each_point():
    points, values = full_factorial(2, 4), Stream(1).normal(16)
    for index, error in enumerate(fit_quadratic(points, values).left_out):
        refit = fit_quadratic(np.delete(points, index, 0), np.delete(values, index))
        assert error == pytest.approx(
            values[index] - predict(refit.coefficients, points[[index]])[0]
        )


def test_two_levels_do_not_fix_a_quadratic():
    assert fit_quadratic(full_factorial(2, 3)[:6], np.arange(6.0)) is None

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.polynomial import Polynomial
from scipy import stats

from tracker.probability.point_estimates import Moments, axis_points, estimate_moments

NORMAL_MOMENTS = np.array([stats.norm.moment(order) for order in range(13)])


def expectation(polynomial):
    return polynomial.coef @ NORMAL_MOMENTS[: len(polynomial.coef)]


@given(points=st.integers(2, 7), dimensions=st.integers(1, 5), data=st.data())
def test_exact_for_additive_polynomials(points, dimensions, data):
    coefficients = st.lists(st.integers(-5, 5), min_size=points, max_size=points)
    terms = [Polynomial(data.draw(coefficients)) for _ in range(dimensions)]
    plan = axis_points(dimensions, points)
    values = sum(term(plan.standard[:, axis]) for axis, term in enumerate(terms))
    found = estimate_moments(sum(term(0) for term in terms), values, plan.axes, plan.weights)
    variances = [expectation(term**2) - expectation(term) ** 2 for term in terms]
    assert found.mean == pytest.approx(sum(map(expectation, terms)), abs=1e-8)
    assert found.axis_variances == pytest.approx(variances, rel=1e-9, abs=1e-8)


def test_ten_variables_take_forty_points_beside_the_centre():
    assert axis_points(10, 5).standard.shape == (40, 10)


def test_lognormal_has_the_same_two_moments():
    median, beta = Moments(3.0, np.array([0.5, 0.5])).lognormal()
    assert stats.lognorm(beta, scale=median).stats() == pytest.approx((3.0, 1.0))

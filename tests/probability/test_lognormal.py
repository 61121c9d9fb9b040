import numpy as np
import pytest
from scipy import stats

from tracker.probability.lognormal import fit_lognormal
from tracker.probability.streams import Stream

VALUES = 2.0 * np.exp(0.3 * Stream(3).normal(80))


def fit(method, values, bounds=None, clusters=None, resamples=400):
    values = np.asarray(values, dtype=float)
    bounds = np.zeros(len(values), bool) if bounds is None else np.asarray(bounds)
    clusters = np.arange(len(values)) if clusters is None else clusters
    return fit_lognormal(method, values, bounds, clusters, resamples, Stream(5))


def test_least_squares_is_the_line_on_probability_paper():
    scores = stats.norm.ppf((np.arange(1, 81) - 0.375) / 80.25)
    line = stats.linregress(scores, np.sort(np.log(VALUES)))
    found = fit("least-squares", VALUES)
    assert (found.median, found.beta) == pytest.approx((np.exp(line.intercept), line.slope))


@pytest.mark.parametrize("cap", [100.0, 2.5, 1.6])
def test_maximum_likelihood_matches_scipy_with_lower_bounds(cap):
    capped, bounds = np.minimum(VALUES, cap), cap < VALUES
    centre, spread = stats.norm.fit(stats.CensoredData.right_censored(np.log(capped), bounds))
    found = fit("mle", capped, bounds)
    assert (found.median, found.beta) == pytest.approx((np.exp(centre), spread), rel=5e-4)


@pytest.mark.parametrize("method", ["least-squares", "mle"])
def test_intervals_cover_the_truth_about_95_times_in_100(method):
    fits = [fit(method, 2.0 * np.exp(0.3 * Stream(seed).normal(100))) for seed in range(200)]
    assert 0.9 <= np.mean([f.median_interval[0] < 2.0 < f.median_interval[1] for f in fits]) < 0.99
    assert 0.88 <= np.mean([f.beta_interval[0] < 0.3 < f.beta_interval[1] for f in fits]) < 0.99


def test_one_sample_under_two_patterns_is_not_two_samples():
    once = fit("mle", VALUES)
    twice = fit("mle", np.tile(VALUES, 2), clusters=np.tile(np.arange(80), 2))
    assert twice.median_interval == pytest.approx(once.median_interval)


@pytest.mark.parametrize(
    ("values", "bounds", "status"),
    [
        ([], [], "too-few-values"),
        ([1, 2, 3, 4], [False, False, True, True], "too-few-values"),
        ([2, 2, 2], [False] * 3, "no-scatter"),
    ],
)
def test_data_that_fix_no_distribution_say_so(values, bounds, status):
    assert fit("mle", values, np.array(bounds, dtype=bool)).status == status

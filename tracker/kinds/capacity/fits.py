"""The fits of a capacity study: of each case, of each building, and of all of them together."""

from collections.abc import Iterator

import numpy as np

from tracker.assessment.capacity_fits import (
    METHODS,
    Case,
    Fit,
    add_counts,
    fit_samples,
    samples_in,
    store_fits,
    use_in_fit,
)
from tracker.engine.context import RunContext
from tracker.errors import InputError
from tracker.kinds.capacity.keys import CapacityStudy
from tracker.probability.point_estimates import Moments, estimate_moments
from tracker.probability.streams import Stream
from tracker.spec.study import POOLED


def store_capacity_models(context: RunContext, study: CapacityStudy) -> None:
    for position, name in enumerate(study.limit_states):
        cases: dict[tuple[str, str], Case] = {
            (building, pattern): []
            for building in study.buildings
            for pattern in study.load_patterns
        }
        query = """SELECT * FROM v_limit_state
            WHERE run_id = :run_id AND limit_state = :name ORDER BY sample"""
        for row in context.select(query, name=name):
            cases[row["building"], row["load_pattern"]].append(row)
        _require_one_unit(name, cases)
        stream = context.stream("bootstrap", name)
        fits = {
            (building, pattern, fit.columns["method"]): fit
            for building, pattern, pool in _pools(cases)
            for fit in _fits(study, pool, stream)
        }
        store_fits(context, name, position, fits)


def _require_one_unit(name: str, cases: dict[tuple[str, str], Case]) -> None:
    units = {row["unit"] for case in cases.values() for row in case if row["capacity"] is not None}
    if len(units) > 1:
        raise InputError(
            f"{name} is in {' and '.join(sorted(units))} on different curves, which cannot be pooled."
        )


def _pools(cases: dict[tuple[str, str], Case]) -> Iterator[tuple[str, str, list[Case]]]:
    for (building, pattern), case in cases.items():
        yield building, pattern, [case]
    for name in dict.fromkeys(building for building, _ in cases):
        yield name, POOLED, [case for (building, _), case in cases.items() if building == name]
    yield POOLED, POOLED, list(cases.values())


def _fits(study: CapacityStudy, pool: list[Case], stream: Stream) -> Iterator[Fit]:
    """Fits a pool by each method that all of its cases have samples for."""
    if all(samples_in([case], "random") for case in pool):
        for method in METHODS:
            yield fit_samples(method, pool, study.resamples, stream)
    if all(samples_in([case], "point-estimate") for case in pool):
        yield _fit_point_estimate(study, pool)


def _fit_point_estimate(study: CapacityStudy, pool: list[Case]) -> Fit:
    """Fits by point estimates, which need every point. A pool is an equal mixture of its cases."""
    points = samples_in(pool, "median") + samples_in(pool, "point-estimate")
    roles = {row["limit_state_id"]: use_in_fit(row, censor=False) for row in points}
    fit = Fit({"method": "point-estimate", "status": "missing-points"}, roles)
    if "excluded" in roles.values():
        return add_counts(fit, pool)
    each = [_moments(study, case) for case in pool]
    means = np.array([moments.mean for moments in each])
    variance = np.mean([moments.sd**2 for moments in each]) + means.var()
    mixture = Moments(float(means.mean()), np.array([variance]))
    fit.columns.update(mean=mixture.mean, sd=mixture.sd, status="mean-not-positive")
    if mixture.mean > 0:
        median, beta = mixture.lognormal()
        fit.columns.update(status="fitted", median=median, beta_c=beta)
    if len(pool) == 1 and variance > 0:
        joint = study.joint(pool[0][0]["building"])
        shares = zip(joint.names, joint.groups(), each[0].axis_variances / variance, strict=True)
        fit.sensitivities.extend(
            {"variable": name, "position": position, "variable_group": group, "share": share}
            for position, (name, group, share) in enumerate(shares)
        )
    return add_counts(fit, pool)


def _moments(study: CapacityStudy, case: Case) -> Moments:
    names = list(study.variables_of(case[0]["building"]))
    points = samples_in([case], "point-estimate")
    return estimate_moments(
        samples_in([case], "median")[0]["capacity"],
        np.array([row["capacity"] for row in points]),
        [names.index(row["axis"]) for row in points],
        np.array([row["weight"] for row in points]),
    )

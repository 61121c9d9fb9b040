"""Fits lognormal capacities to a run's stored limit states, case by case and pooled."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from tracker.errors import InputError
from tracker.probability.lognormal import Method, fit_lognormal
from tracker.probability.point_estimates import Moments, estimate_moments
from tracker.probability.streams import Stream
from tracker.spec.capacity import CapacityStudy
from tracker.spec.study import POOLED
from tracker.store import rows
from tracker.store.database import Record
from tracker.studies.context import RunContext

METHODS: tuple[Method, ...] = ("least-squares", "mle")
Case = list[Record]
"""One limit state of one building under one pattern: a row of `v_limit_state` for each sample."""


@dataclass(frozen=True)
class Fit:
    """Columns of `capacity_model`, the role of each input by its id, and any sensitivities."""

    columns: dict[str, Any]
    roles: dict[str, str]
    sensitivities: list[dict[str, Any]] = field(default_factory=list)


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


def store_fits(
    context: RunContext, limit_state: str, position: int, fits: dict[tuple[str, str, str], Fit]
) -> None:
    shared = {"run_id": context.run_id, "limit_state": limit_state, "position": position}
    with context.database.write() as connection:
        for (building, pattern, _), fit in fits.items():
            place = {"building": building, "load_pattern": pattern}
            [model] = rows.insert(connection, "capacity_model", [fit.columns | place], **shared)
            owner = {"run_id": context.run_id, "capacity_model_id": model["id"]}
            inputs = [{"limit_state_id": id_, "role": role} for id_, role in fit.roles.items()]
            rows.insert(connection, "capacity_input", inputs, **owner)
            rows.insert(connection, "sensitivity", fit.sensitivities, **owner)


def _pools(cases: dict[tuple[str, str], Case]) -> Iterator[tuple[str, str, list[Case]]]:
    for (building, pattern), case in cases.items():
        yield building, pattern, [case]
    for name in dict.fromkeys(building for building, _ in cases):
        yield name, POOLED, [case for (building, _), case in cases.items() if building == name]
    yield POOLED, POOLED, list(cases.values())


def _fits(study: CapacityStudy, pool: list[Case], stream: Stream) -> Iterator[Fit]:
    """Each method that every case of the pool has samples for."""
    if all(_with_role([case], "random") for case in pool):
        for method in METHODS:
            yield fit_samples(method, pool, study.resamples, stream)
    if all(_with_role([case], "point-estimate") for case in pool):
        yield _fit_points(study, pool)


def fit_samples(method: Method, pool: Sequence[Case], resamples: int, stream: Stream) -> Fit:
    """Least squares has no place for a lower bound, and leaves it out."""
    samples = _with_role(pool, "random")
    roles = {row["limit_state_id"]: _role(row, censor=method == "mle") for row in samples}
    used = [row for row in samples if roles[row["limit_state_id"]] != "excluded"]
    fit = fit_lognormal(
        method,
        np.array([row["capacity"] for row in used], dtype=float),
        np.array([row["lower_bound"] for row in used], dtype=bool),
        np.array([row["sample"] for row in used], dtype=np.intp),
        resamples,
        stream,
    )
    columns: dict[str, Any] = {"method": method, "status": fit.status}
    columns |= dict(zip(("median_low", "median_high"), fit.median_interval, strict=True))
    columns |= dict(zip(("beta_c_low", "beta_c_high"), fit.beta_interval, strict=True))
    mean, variance = fit.moments()
    columns |= {"median": fit.median, "beta_c": fit.beta, "mean": mean}
    columns["sd"] = None if variance is None else math.sqrt(variance)
    return _completed(Fit(columns, roles), pool)


def _fit_points(study: CapacityStudy, pool: list[Case]) -> Fit:
    """The estimate needs every point. A pool is an equal mixture of its cases."""
    points = _with_role(pool, "median") + _with_role(pool, "point-estimate")
    roles = {row["limit_state_id"]: _role(row, censor=False) for row in points}
    fit = Fit({"method": "point-estimate", "status": "missing-points"}, roles)
    if "excluded" in roles.values():
        return _completed(fit, pool)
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
    return _completed(fit, pool)


def _moments(study: CapacityStudy, case: Case) -> Moments:
    names = list(study.variables_of(case[0]["building"]))
    points = _with_role([case], "point-estimate")
    return estimate_moments(
        _with_role([case], "median")[0]["capacity"],
        np.array([row["capacity"] for row in points]),
        [names.index(row["axis"]) for row in points],
        np.array([row["weight"] for row in points]),
    )


def _completed(fit: Fit, pool: Sequence[Case]) -> Fit:
    """Adds the counts, and |mC - Cm| / Cm with Cm averaged over the pool's median models."""
    roles = list(fit.roles.values())
    fit.columns.update(
        unit=next((r for case in pool for r in case if r["capacity"] is not None), pool[0][0])[
            "unit"
        ],
        n=len(roles) - roles.count("excluded"),
        n_censored=roles.count("lower-bound"),
        n_excluded=roles.count("excluded"),
    )
    medians = _with_role(pool, "median")
    if len(medians) == len(pool) and all(_role(row, censor=False) == "value" for row in medians):
        reference = math.fsum(row["capacity"] for row in medians) / len(medians)
        fit.columns["median_model"] = reference
        if median := fit.columns.get("median"):
            fit.columns["difference_ratio"] = abs(median - reference) / reference
        for row in medians:
            fit.roles.setdefault(row["limit_state_id"], "median-model")
    return fit


def _with_role(pool: Sequence[Case], role: str) -> list[Record]:
    return [row for case in pool for row in case if row["role"] == role]


def _role(row: Record, *, censor: bool) -> str:
    if row["capacity"] is None or row["capacity"] <= 0:
        return "excluded"
    if row["lower_bound"]:
        return "lower-bound" if censor else "excluded"
    return "value"

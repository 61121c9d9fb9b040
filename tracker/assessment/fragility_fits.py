"""Fits and stores fragility curves, for any kind of study that has fragility points."""

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import special

from tracker.assessment.capacity_fits import METHODS
from tracker.engine.context import RunContext
from tracker.engine.mlflow_cases import Cases
from tracker.probability.fragility import REASONS, fit_fragility
from tracker.probability.lognormal import LognormalFit, Method, fit_lognormal, interval
from tracker.probability.streams import Array, Stream
from tracker.spec.study import POOLED
from tracker.store import rows
from tracker.store.database import Record, split

CURVE_POINTS = 100


def fit_record_groups(
    context: RunContext,
    building: str,
    im: str,
    preferred: Method,
    resamples: int,
    *,
    pooled: bool = True,
) -> None:
    """Stores a building's mean fragility and a curve by each method, for each group of records and
    if `pooled` for all. Maximum likelihood uses incremental analyses' capacities, if there are any."""
    of_building = "WHERE run_id = :run_id AND building = :building"
    query = f"SELECT * FROM fragility_point {of_building} AND record <> '' ORDER BY position, intensity_g"
    points = context.select(query, building=building)
    query = f"SELECT * FROM record_capacity {of_building} ORDER BY sample"
    capacities = context.select(query, building=building)
    records = context.select("SELECT * FROM run_record WHERE run_id = :run_id ORDER BY position")
    order = [row["record"] for row in records]
    for name, of_state in split(points, "limit_state").items():
        of_state.sort(key=lambda row: order.index(row["record"]))
        capacities_of = split((row for row in capacities if row["limit_state"] == name), "record")
        groups = split(of_state, "record_group") | ({POOLED: of_state} if pooled else {})
        for group, members in groups.items():
            by_record = split(members, "record")
            levels_g = np.array([row["intensity_g"] for row in next(iter(by_record.values()))])
            matrix = np.array([[row["pf"] for row in each] for each in by_record.values()], float)
            place = {"building": building, "record_group": group, "limit_state": name}
            place["position"] = members[0]["position"]
            store_means(context, place, levels_g, matrix)
            of_group = [row for record in by_record for row in capacities_of.get(record, [])]
            stream = context.stream("bootstrap", name)
            for method in METHODS:
                columns = {"im": im, "method": method, "preferred": method == preferred}
                if method == "mle" and of_group:
                    known = [row for row in of_group if row["intensity_g"] is not None]
                    fit = _fit_capacities(known, list(by_record), resamples, stream)
                    inputs = [{"label": row["label"]} for row in known]
                    excluded = len(of_group) - len(known)
                else:
                    fit = fit_fragility(method, levels_g, matrix, resamples, stream)
                    inputs = [{"fragility_point_id": row["id"]} for row in members]
                    excluded = np.isnan(matrix).sum()
                columns |= {"n": len(matrix), "n_excluded": excluded}
                store_fragility_model(context, place | columns, fit, inputs, levels_g[-1])


def _fit_capacities(
    known: Sequence[Record], records: list[str], resamples: int, stream: Stream
) -> LognormalFit:
    values = np.array([row["intensity_g"] for row in known], dtype=float)
    bounds = np.array([row["lower_bound"] for row in known], dtype=bool)
    clusters = np.array([records.index(row["record"]) for row in known], dtype=np.intp)
    return fit_lognormal("mle", values, bounds, clusters, resamples * (len(records) > 2), stream)


def store_means(context: RunContext, place: Mapping[str, Any], levels_g: Any, pfs: Array) -> None:
    """Stores the mean probability at each intensity. `pfs` has a row for each record."""
    with warnings.catch_warnings(action="ignore"):
        means, counts = np.nanmean(pfs, axis=0), (~np.isnan(pfs)).sum(axis=0)
    points = [
        {"intensity_g": level, "pf": mean, "trials": count}
        for level, mean, count in zip(levels_g, means, counts, strict=True)
    ]
    context.insert("fragility_point", points, **place, record="", method="mean")


def store_fragility_model(
    context: RunContext,
    columns: Mapping[str, Any],
    fit: LognormalFit,
    inputs: Sequence[Mapping[str, Any]],
    highest_g: float,
) -> None:
    """Stores a fit, the `inputs` that it came from, and its curve and band up to `highest_g`."""
    row = {"reason": REASONS.get(fit.status), **columns, "status": fit.status}
    curve = []
    if fit.median and fit.beta and fit.resampled:
        row |= {"median": fit.median, "beta": fit.beta}
        row |= dict(zip(("mean", "variance"), fit.moments(), strict=True))
        row |= dict(zip(("median_low", "median_high"), fit.median_interval, strict=True))
        row |= dict(zip(("beta_low", "beta_high"), fit.beta_interval, strict=True))
        # Closer together at low intensities, where the curves of the first limit states are steep.
        for number, level in enumerate(highest_g * np.linspace(0, 1, CURVE_POINTS + 1)[1:] ** 1.5):
            with np.errstate(all="ignore"):
                resampled = special.ndtr(np.log(level / fit.resampled[0]) / fit.resampled[1])
                low, high = interval(resampled)
            pf = special.ndtr(np.log(level / fit.median) / fit.beta)
            curve.append(
                {"number": number, "intensity_g": level, "pf": pf, "pf_low": low, "pf_high": high}
            )
    with context.database.write() as connection:
        [model] = rows.insert(connection, "fragility_model", [row], run_id=context.run_id)
        owner = {"run_id": context.run_id, "fragility_model_id": model["id"]}
        rows.insert(connection, "fragility_curve", curve, **owner)
        numbered = [{"number": number, **each} for number, each in enumerate(inputs)]
        rows.insert(connection, "fragility_input", numbered, **owner)


def add_fragility_cases(cases: Cases) -> None:
    """Gives MLflow each preferred fit, and `pf/STATE` with a step for each `intensity_g/STATE`."""
    for model in cases.rows("v_fragility_model"):
        if model["preferred"]:
            case = cases.case(model["building"], record_group=model["record_group"])
            case.describe(im=model["im"])
            case.measure(model["median"], "fragility_median_g", model["limit_state"])
            case.measure(model["beta"], "fragility_beta", model["limit_state"])
    for point in cases.rows("v_fragility_point", "position, intensity_g"):
        if point["record"] is None and point["pf"] is not None:
            case = cases.case(point["building"], record_group=point["record_group"])
            case.measure(point["pf"], "pf", point["limit_state"])
            case.measure(point["intensity_g"], "intensity_g", point["limit_state"])

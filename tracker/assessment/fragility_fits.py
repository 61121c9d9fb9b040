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
    """From the building's stored points: for each group of records, and for all together, the mean
    probability at each intensity and a curve by each method. Where incremental analyses gave
    capacities, maximum likelihood is on those."""
    where = "WHERE run_id = :run_id AND building = :building"
    points = context.select(
        f"SELECT * FROM fragility_point {where} AND record <> '' ORDER BY position, intensity_g",
        building=building,
    )
    capacities = context.select(
        f"SELECT * FROM record_capacity {where} ORDER BY sample", building=building
    )
    order = [
        row["record"]
        for row in context.select(
            "SELECT * FROM run_record WHERE run_id = :run_id ORDER BY position"
        )
    ]
    for name, of_state in split(points, "limit_state").items():
        of_state.sort(key=lambda row: order.index(row["record"]))
        groups = split(of_state, "record_group") | ({POOLED: of_state} if pooled else {})
        for group, members in groups.items():
            by_record = split(members, "record")
            levels_g = np.array([row["intensity_g"] for row in next(iter(by_record.values()))])
            matrix = np.array(
                [[row["pf"] for row in each] for each in by_record.values()], dtype=float
            )
            place = {"building": building, "record_group": group, "limit_state": name}
            place["position"] = members[0]["position"]
            store_means(context, place, levels_g, matrix)
            own = [
                row
                for record in by_record
                for row in capacities
                if (row["record"], row["limit_state"]) == (record, name)
            ]
            stream = context.stream("bootstrap", name)
            for method in METHODS:
                columns = place | {
                    "im": im,
                    "method": method,
                    "preferred": method == preferred,
                    "n": len(matrix),
                }
                inputs = [{"fragility_point_id": row["id"]} for row in members]
                if method == "mle" and own:
                    known = [row for row in own if row["intensity_g"] is not None]
                    fit = _fit_capacities(known, list(by_record), resamples, stream)
                    columns["n_excluded"], inputs = (
                        len(own) - len(known),
                        [{"label": row["label"]} for row in known],
                    )
                else:
                    fit = fit_fragility(method, levels_g, matrix, resamples, stream)
                    columns["n_excluded"] = np.isnan(matrix).sum()
                store_fragility_model(context, columns, fit, inputs, levels_g[-1])


def _fit_capacities(
    known: Sequence[Record], records: list[str], resamples: int, stream: Any
) -> LognormalFit:
    values = np.array([row["intensity_g"] for row in known], dtype=float)
    bounds = np.array([row["lower_bound"] for row in known], dtype=bool)
    clusters = np.array([records.index(row["record"]) for row in known], dtype=np.intp)
    return fit_lognormal("mle", values, bounds, clusters, resamples * (len(records) > 2), stream)


def store_means(context: RunContext, place: Mapping[str, Any], levels_g: Any, matrix: Any) -> None:
    with warnings.catch_warnings(action="ignore"):
        means = np.nanmean(matrix, axis=0)
    context.insert(
        "fragility_point",
        [
            {
                **place,
                "record": "",
                "intensity_g": level,
                "method": "mean",
                "pf": mean,
                "trials": count,
            }
            for level, mean, count in zip(
                levels_g, means, (~np.isnan(matrix)).sum(axis=0), strict=True
            )
        ],
    )


def store_fragility_model(
    context: RunContext,
    columns: Mapping[str, Any],
    fit: LognormalFit,
    inputs: Sequence[Mapping[str, Any]],
    highest_g: float,
) -> None:
    row = {**columns, "status": fit.status, "reason": REASONS.get(fit.status)}
    curve = []
    if fit.status == "fitted" and fit.median and fit.beta and fit.resampled:
        row |= {"median": fit.median, "beta": fit.beta}
        row |= dict(zip(("mean", "variance"), fit.moments(), strict=True))
        row |= dict(zip(("median_low", "median_high"), fit.median_interval, strict=True))
        row |= dict(zip(("beta_low", "beta_high"), fit.beta_interval, strict=True))
        # Closer together at low intensities, where the curves of the first limit states are steep.
        for number, level in enumerate(highest_g * np.linspace(0, 1, CURVE_POINTS + 1)[1:] ** 1.5):
            with np.errstate(all="ignore"):
                low, high = interval(
                    special.ndtr(np.log(level / fit.resampled[0]) / fit.resampled[1])
                )
            pf = special.ndtr(np.log(level / fit.median) / fit.beta)
            curve.append(
                {"number": number, "intensity_g": level, "pf": pf, "pf_low": low, "pf_high": high}
            )
    with context.database.write() as connection:
        [model] = rows.insert(connection, "fragility_model", [row], run_id=context.run_id)
        owner = {"run_id": context.run_id, "fragility_model_id": model["id"]}
        rows.insert(connection, "fragility_curve", curve, **owner)
        rows.insert(
            connection,
            "fragility_input",
            [{"number": n, **each} for n, each in enumerate(inputs)],
            **owner,
        )


def add_fragility_cases(cases: Cases) -> None:
    """`pf/STATE` has a step for each intensity, and `intensity_g/STATE` gives them."""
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

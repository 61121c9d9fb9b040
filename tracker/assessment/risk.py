"""Annual rates from a finished run's fragility models and a stored hazard curve."""

import logging
import math
from collections.abc import Callable

import numpy as np
from scipy import special

from tracker.errors import InputError
from tracker.probability.risk import integrate_risk
from tracker.probability.streams import Array
from tracker.store import rows
from tracker.store.database import Database, Record
from tracker.store.lookup import find_named

MATERIAL_SHARE = 0.02
YEARS = 50
log = logging.getLogger(__name__)


def assess_risk(database: Database, run: Record, hazard_name: str) -> list[Record]:
    """Integrates each preferred fit (or failing one, its points) over a hazard curve. Stores the
    annual rates, and returns their rows of `v_risk`."""
    hazard = find_named(database, "hazard_curve", hazard_name, "hazard")
    query = "SELECT * FROM v_fragility_model WHERE run_id = :id AND preferred ORDER BY building, position, record_group"
    models = database.select(query, id=run["run_id"])
    if run["status"] != "finished" or not models:
        raise InputError(
            f"run {run['run_id']} ({run['kind']}, {run['status']}) has no finished fragility models."
        )
    matching = [model for model in models if model["im"] == hazard["im"]]
    if others := sorted({model["im"] for model in models} - {hazard["im"]}):
        message = f"the hazard curve {hazard['name']} is in {hazard['im']}, but "
        message += f"run {run['run_id']} has fragilities in {', '.join(others)}"
        if not matching:
            rerun = f", or run the study with --set 'intensity={hazard['im']}'"
            is_computed = not hazard["im"].startswith("Avg")
            raise InputError(f"{message}. Add a curve in that measure{rerun * is_computed}.")
        log.warning("Some buildings are left out: %s.", message)
    query = "SELECT intensity_g, annual_rate FROM hazard_point WHERE hazard_curve_id = :id ORDER BY intensity_g"
    curve = np.array([list(row.values()) for row in database.select(query, id=hazard["id"])]).T
    found = [(model, row) for model in matching if (row := _risk_row(database, model, *curve))]
    with database.write() as connection:
        for model, row in found:
            links = {"fragility_model_id": model["fragility_model_id"]}
            links["hazard_curve_id"] = hazard["id"]
            result = row | links | {"about_run_id": run["run_id"]}
            rows.share(connection, "risk_result", result, links)
            if row["note"]:
                place = [model[key] for key in ("building", "record_group", "limit_state")]
                log.warning("%s, %s, %s: %s", *place, row["note"])
    query = """SELECT * FROM v_risk WHERE run_id = :id AND hazard_curve_id = :hazard
        ORDER BY building, record_group, position"""
    return database.select(query, id=run["run_id"], hazard=hazard["id"])


def _risk_row(database: Database, model: Record, intensities: Array, rates: Array) -> Record | None:
    fragility: Callable[[Array], Array]
    notes = []
    if model["median"] is not None:
        fragility = lambda x: special.ndtr(np.log(x / model["median"]) / model["beta"])  # noqa: E731
    else:
        points = database.select(
            """SELECT intensity_g, pf FROM v_fragility_point
            WHERE run_id = :run_id AND building = :building AND record_group = :record_group
                AND limit_state = :limit_state AND record IS NULL AND pf IS NOT NULL ORDER BY intensity_g""",
            **{key: model[key] for key in ("run_id", "building", "record_group", "limit_state")},
        )
        if not points:
            log.warning(
                "%s, %s has neither a fit nor points.", model["building"], model["limit_state"]
            )
            return None
        levels, pf = np.array([[0.0, 0.0], *(list(row.values()) for row in points)]).T
        fragility = lambda x: np.interp(x, levels, pf)  # noqa: E731
        if model["status"] != "plateau" and pf[-1] < 0.99:
            notes.append(
                "The points end short of 1 and are held level beyond, so the rate is a lower bound."
            )
    risk = integrate_risk(fragility, intensities, rates)
    for missed, side in ((risk.missed_below, "lower"), (risk.missed_above, "higher")):
        if missed > MATERIAL_SHARE * risk.annual_rate:
            notes.append(
                f"The hazard curve's range cuts off a material part of the integral: it needs {side} intensities."
            )
    missed_rate = risk.missed_below + risk.missed_above
    return {
        "basis": model["status"] if model["median"] is not None else "tabulated",
        "annual_rate": risk.annual_rate,
        "probability_50_years": -math.expm1(-YEARS * risk.annual_rate),
        "missed_share": missed_rate / risk.annual_rate if risk.annual_rate else None,
        "note": " ".join(notes) or None,
    }

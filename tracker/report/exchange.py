"""Gathers runs' fitted models for other programs."""

import logging
from collections.abc import Sequence
from pathlib import Path

from tracker.errors import InputError
from tracker.files import replacing
from tracker.formats.fragility_files import (
    FORMATS,
    ROOF_DRIFT,
    STOREY_DRIFT,
    Fragility,
    identifier,
    state_identifier,
)
from tracker.spec.study import POOLED
from tracker.store.database import Database, Record, split

DRIFT_UNITS = {"%": STOREY_DRIFT, "% roof": ROOF_DRIFT}
EXPORTED = ("fitted", "given")
CAPACITY_METHODS = ("point-estimate", "least-squares")
log = logging.getLogger(__name__)


def export_models(database: Database, runs: Sequence[Record], form: str, path: Path) -> None:
    """Capacity models in drift, pooled over load patterns, and each preferred fragility model."""
    fragilities = [
        each
        for run in runs
        for each in _of_run(database, run, f"{run['run_id']}." * (len(runs) > 1))
    ]
    if not fragilities:
        raise InputError("these runs have no fitted model in drift or in ground motion to export.")
    if len({identifier(each.name) for each in fragilities}) < len(fragilities):
        raise InputError(
            "two buildings differ only in - and _, and would get the same id. Export them separately."
        )
    description = ", ".join(f"{run['study']} (seistrack run {run['run_id']})" for run in runs)
    with replacing(path) as scratch:
        FORMATS[form](scratch, fragilities, description)
    for each in fragilities:
        states = ", ".join(_as_exported(state, state_identifier(state)) for state in each.states)
        log.info("%s, in order: %s.", _as_exported(each.name, identifier(each.name)), states)


def _as_exported(name: str, written: str) -> str:
    return name if written == name else f"{written} (for {name})"


def _of_run(database: Database, run: Record, prefix: str) -> list[Fragility]:
    where = "WHERE run_id = :id"
    models = [
        row
        | {
            "name": row["building"]
            + ("" if row["record_group"] == POOLED else f".{row['record_group']}")
        }
        for row in database.select(
            f"SELECT * FROM v_fragility_model {where} AND preferred ORDER BY building, record_group, position",
            id=run["run_id"],
        )
    ]
    capacities = database.select(
        f"SELECT * FROM v_capacity_model {where} AND load_pattern = 'all' ORDER BY building, position",
        id=run["run_id"],
    )
    method = next(
        (name for name in CAPACITY_METHODS if any(row["method"] == name for row in capacities)),
        None,
    )
    buildings = {row["building"] for row in capacities}
    models += [
        row
        | {
            "name": row["building"],
            "im": DRIFT_UNITS[row["unit"]],
            "beta": row["beta_c"],
            "median": row["median"] and row["median"] / 100,
        }
        for row in capacities
        if row["method"] == method
        and row["unit"] in DRIFT_UNITS
        and (row["building"] != POOLED or len(buildings) != 2)
    ]
    found = []
    for name, states in split(models, "name").items():
        fitted = sorted(
            (row for row in states if row["status"] in EXPORTED), key=lambda row: row["median"]
        )
        if left_out := [row["limit_state"] for row in states if row["status"] not in EXPORTED]:
            log.warning("%s has no fit for %s, which is left out.", name, ", ".join(left_out))
        if fitted:
            curves = {row["limit_state"]: (row["median"], row["beta"]) for row in fitted}
            found.append(Fragility(prefix + name, fitted[0]["im"], curves))
    return found

"""Reads each limit state from a run's stored curves."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any

import numpy as np
from sqlalchemy import select

from tracker.spec.capacity import LimitState
from tracker.store.database import Record
from tracker.store.rows import chunks
from tracker.store.tables import TABLES
from tracker.structures.limit_states import NOT_REACHED, Curve, LimitPoint
from tracker.studies.context import RunContext


@dataclass(frozen=True)
class StoredPushover:
    """`curve` is None if the analysis never rose from the origin. `events` is None if nothing
    watched for damage, so that the lack of an event says nothing."""

    label: str
    completed: bool
    curve: Curve | None
    events: Mapping[str, Record] | None


def store_limit_states(context: RunContext, states: Mapping[str, LimitState]) -> None:
    context.insert(
        "limit_state",
        [
            {"label": pushover.label, "limit_state": name, "position": position}
            | limit_state_row(state, pushover)
            for pushover in stored_pushovers(context)
            for position, (name, state) in enumerate(states.items())
        ],
    )


def limit_state_row(state: LimitState, pushover: StoredPushover) -> dict[str, Any]:
    point = _locate(state, pushover)
    is_shear = state.criterion == "drift"
    # Where a solver gave up is never a capacity, only a bound below it.
    end_counts = state.or_curve_end and pushover.completed
    return {
        "criterion": state.criterion,
        "status": point.status,
        "drift_pct": point.drift_pct,
        "base_shear_kn": point.base_shear_kn,
        "capacity": point.base_shear_kn if is_shear else point.drift_pct,
        "unit": "kN" if is_shear else "%",
        "lower_bound": point.status == "curve-end" and not end_counts,
    }


def _locate(state: LimitState, pushover: StoredPushover) -> LimitPoint:
    curve = pushover.curve
    if curve is None:
        return NOT_REACHED
    if state.drift_pct is not None:
        point = curve.at_drift(state.drift_pct)
        ended_first = point is NOT_REACHED and state.or_curve_end and pushover.completed
        return curve.end() if ended_first else point
    if state.fall is not None:
        return curve.fall(state.fall)
    shapes = {"asce41-yield": curve.asce_yield, "park-yield": curve.park_yield, "peak": curve.peak}
    if state.criterion in shapes:
        return shapes[state.criterion]()
    if pushover.events is None:
        return NOT_REACHED
    if event := pushover.events.get(state.criterion):
        return LimitPoint("reached", event["drift_pct"], event["base_shear_kn"])
    return curve.end()


def stored_pushovers(context: RunContext) -> Iterator[StoredPushover]:
    """A few hundred curves are in memory at a time."""
    links = context.select(
        """SELECT label, analysis_id, outcome FROM v_analysis
        WHERE run_id = :run_id AND procedure = 'pushover'"""
    )
    point, damage = TABLES["curve_point"].c, TABLES["damage_event"]
    points = select(point.analysis_id, point.drift_pct, point.base_shear_kn)
    for batch in chunks(sorted(links, key=lambda link: link["label"])):
        ids = [link["analysis_id"] for link in batch]
        events: dict[str, dict[str, Record]] = {analysis_id: {} for analysis_id in ids}
        with context.database.read() as connection:
            query = points.where(point.analysis_id.in_(ids)).order_by(point.analysis_id, point.step)
            curves = {
                analysis_id: np.array([row[1:] for row in steps], dtype=float).T
                for analysis_id, steps in groupby(connection.execute(query), lambda row: row[0])
            }
            found = connection.execute(select(damage).where(damage.c.analysis_id.in_(ids)))
            for event in found.mappings():
                events[event["analysis_id"]][event["event"]] = dict(event)
        for link in batch:
            columns = curves.get(link["analysis_id"])
            curve = Curve(*columns) if columns is not None and columns[1].max() > 0 else None
            completed = link["outcome"] == "completed"
            yield StoredPushover(link["label"], completed, curve, events[link["analysis_id"]])

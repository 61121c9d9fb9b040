"""Drift thresholds: given in the study, or read from adaptive pushovers of the median model."""

from collections.abc import Mapping
from dataclasses import replace

from tracker.errors import SeistrackError
from tracker.spec.dynamic import DynamicStudy
from tracker.studies.capacity import pushover_request
from tracker.studies.context import Point, RunContext


def needs_pushovers(study: DynamicStudy) -> bool:
    return any(limit.criterion for limit in study.limit_states.values())


def store_thresholds(
    context: RunContext, study: DynamicStudy, medians: Mapping[str, Point]
) -> dict[str, dict[str, float]]:
    """Returns each building's thresholds in percent, by limit state."""
    if needs_pushovers(study):
        options = study.pushover.for_solver()
        requests = [
            pushover_request(study, building, pattern, point, options)
            for building, point in medians.items()
            for pattern in study.load_patterns
        ]
        context.evaluate(
            [replace(each, procedure="adaptive-pushover", cost=10 * each.cost) for each in requests]
        )
    events = context.select(
        """SELECT a.building, a.label, e.event, e.drift_pct
        FROM v_analysis a JOIN v_damage_event e ON e.analysis_id = a.analysis_id
        WHERE a.run_id = :run_id ORDER BY e.drift_pct, a.load_pattern"""
    )
    found = []
    for building in study.buildings:
        for position, (name, limit) in enumerate(study.limit_states.items()):
            met = [
                row
                for row in events
                if (row["building"], row["event"]) == (building, limit.criterion)
            ]
            if limit.criterion and not (met and met[0]["drift_pct"] > 0):
                raise SeistrackError(
                    f"no pushover of {building} gave a drift for {limit.criterion}, so {name} has no "
                    "threshold. Raise pushover.max_drift_pct, or give the threshold as drift_pct."
                )
            source = (
                {key: met[0][key] for key in ("drift_pct", "label")}
                if met
                else {"drift_pct": limit.drift_pct}
            )
            place = {"building": building, "limit_state": name, "position": position}
            found.append(place | source | {"criterion": limit.criterion or "given"})
    stored = context.insert("threshold", found)
    return {
        building: {
            row["limit_state"]: row["drift_pct"] for row in stored if row["building"] == building
        }
        for building in study.buildings
    }

"""Thresholds: given in the study, or drifts read from adaptive pushovers of the median model."""

from collections.abc import Mapping
from dataclasses import replace

from tracker.assessment.histories import ResponseThreshold, Threshold
from tracker.assessment.pushovers import pushover_request
from tracker.engine.context import Point, RunContext
from tracker.errors import SeistrackError
from tracker.kinds.dynamic.keys import DynamicStudy

LARGE_DRIFT_PCT = 10.0
"""No drift says when a response has reached its threshold, so such histories go on to this one."""


def needs_pushovers(study: DynamicStudy) -> bool:
    return any(limit.criterion for limit in study.limit_states.values())


def store_thresholds(
    context: RunContext, study: DynamicStudy, medians: Mapping[str, Point]
) -> dict[str, dict[str, Threshold]]:
    """Returns each building's thresholds by limit state."""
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
            source |= {"response": limit.response, "value": limit.value}
            given = "response" if limit.response else "given"
            found.append(place | source | {"criterion": limit.criterion or given})
    stored = context.insert("threshold", found)
    return {
        building: {
            row["limit_state"]: ResponseThreshold(row["response"], row["value"])
            if row["response"]
            else row["drift_pct"]
            for row in stored
            if row["building"] == building
        }
        for building in study.buildings
    }


def stop_drift_pct(study: DynamicStudy, thresholds: Mapping[str, Threshold]) -> float:
    """The drift past which a history has nothing more to tell."""
    return max(
        LARGE_DRIFT_PCT if isinstance(each, ResponseThreshold) else study.history.stop_factor * each
        for each in thresholds.values()
    )


def warn_of_undecided(context: RunContext) -> None:
    """Histories that were stopped count as completed, so nothing else would mention them."""
    for row in context.select(
        """SELECT t.building, t.limit_state, t.response, COUNT(*) AS count
        FROM threshold t
        JOIN v_history h ON h.run_id = t.run_id AND h.building = t.building
        LEFT JOIN own_peak p ON p.analysis_id = h.analysis_id AND p.response = t.response
        WHERE t.run_id = :run_id AND t.response IS NOT NULL AND h.outcome = 'completed'
            AND (p.value IS NULL OR (h.stop_reason <> 'end-of-record' AND p.value < t.value))
        GROUP BY t.building, t.position, t.limit_state, t.response ORDER BY t.building, t.position"""
    ):
        context.warn(
            "undecided-histories",
            f"{row['count']} histories were stopped at a large drift before {row['response']} "
            f"reached the value of {row['limit_state']}, or have no peak of it. They count neither "
            "way, so its probabilities may be too low.",
            row["building"],
        )

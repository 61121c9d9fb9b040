"""The threshold of each limit state: given, or a drift read from the median model's pushovers."""

from collections.abc import Mapping
from dataclasses import replace

from tracker.assessment.histories import ResponseThreshold, Threshold
from tracker.assessment.pushovers import pushover_request
from tracker.engine.context import Point, RunContext
from tracker.errors import SeistrackError
from tracker.kinds.dynamic.keys import DynamicStudy
from tracker.store.database import Record, split

LARGE_DRIFT_PCT = 10.0
"""No drift says when a response has reached its threshold, so such histories go on to this one."""


def needs_pushovers(study: DynamicStudy) -> bool:
    return any(limit.criterion for limit in study.limit_states.values())


def store_thresholds(
    context: RunContext, study: DynamicStudy, medians: Mapping[str, Point]
) -> dict[str, dict[str, Threshold]]:
    """Stores the thresholds, after any adaptive pushovers. Returns them by building and state."""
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
        by_event = split((row for row in events if row["building"] == building), "event")
        for position, (name, limit) in enumerate(study.limit_states.items()):
            met = by_event.get(limit.criterion)
            if limit.criterion and not (met and met[0]["drift_pct"] > 0):
                raise SeistrackError(
                    f"no pushover of {building} gave a drift for {limit.criterion}, so {name} has no "
                    "threshold. Raise pushover.max_drift_pct, or give the threshold as drift_pct."
                )
            row: Record = {"building": building, "limit_state": name, "position": position}
            row |= {"drift_pct": limit.drift_pct, "response": limit.response, "value": limit.value}
            row["criterion"] = limit.criterion or ("response" if limit.response else "given")
            if met:
                row |= {"drift_pct": met[0]["drift_pct"], "label": met[0]["label"]}
            found.append(row)
    thresholds: dict[str, dict[str, Threshold]] = {building: {} for building in study.buildings}
    for row in context.insert("threshold", found):
        on_response = row["response"] and ResponseThreshold(row["response"], row["value"])
        thresholds[row["building"]][row["limit_state"]] = on_response or row["drift_pct"]
    return thresholds


def stop_drift_pct(study: DynamicStudy, thresholds: Mapping[str, Threshold]) -> float:
    """The drift past which a history has nothing more to tell."""
    return max(
        LARGE_DRIFT_PCT if isinstance(each, ResponseThreshold) else study.history.stop_factor * each
        for each in thresholds.values()
    )


def warn_of_undecided(context: RunContext) -> None:
    """Warns of histories stopped before a response's threshold, which count as completed."""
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

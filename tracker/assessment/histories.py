"""Asks for response histories of a run's records, and reads back their peaks."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from tracker.assessment.history_keys import HistoryOptions
from tracker.assessment.time_steps import store_time_steps
from tracker.engine.context import Point, RunContext
from tracker.engine.evaluation import Request
from tracker.errors import SeistrackError
from tracker.hashing import rounded
from tracker.spec.building import Realisation
from tracker.spec.tables import Table
from tracker.store.analyses import outcomes_of, results_of
from tracker.store.motions import load_motion
from tracker.structures.intensity import Measure, measure_named
from tracker.structures.time_step import Oscillator

SECOND_DAMPED_PERIOD = 0.2
"""Rayleigh damping is exact at the main period and at this share of it."""
NEGLIGIBLE_MASS_RATIO = 0.005


@dataclass(frozen=True)
class Shaking:
    """A history to run. `frame` is one of the building's samples, or else its nominal model."""

    building: str
    record: str
    intensity_g: float
    frame: Point | Table


@dataclass(frozen=True)
class ResponseThreshold:
    """A limit on the absolute value of one of an own model's responses."""

    response: str
    value: float


Threshold = float | ResponseThreshold
"""Where a limit state is reached in a history. A plain number is a drift in percent."""


@dataclass(frozen=True)
class Peak:
    """The peak responses of one history. It is `completed` unless the solver failed. Unless it
    `reached_end` of its record, the true peaks may be higher."""

    label: str
    analysis_id: str
    drift_pct: float
    roof_m: float
    completed: bool
    reached_end: bool
    responses: Mapping[str, float] = field(default_factory=dict)

    def demand_and_limit(self, threshold: Threshold) -> tuple[float, float]:
        """The demand that a threshold is on, and the threshold's value."""
        if isinstance(threshold, ResponseThreshold):
            return self.responses.get(threshold.response, math.nan), threshold.value
        return self.drift_pct, threshold

    def margin(self, threshold: Threshold) -> float:
        """The safety margin ln(threshold / demand). NaN if the history ended early, short of the
        threshold, which says nothing either way. A stopped one is past every drift threshold."""
        demand, value = self.demand_and_limit(threshold)
        is_final = self.reached_end if isinstance(threshold, ResponseThreshold) else self.completed
        if math.isnan(demand) or (not is_final and demand < value):
            return math.nan
        return math.log(value / max(demand, 1e-12))


def rayleigh_damping(damping: float, main_period_s: float, period_s: float) -> float:
    """The damping that a history gives a mode of this period."""
    ratio = period_s / main_period_s
    return damping * (ratio + SECOND_DAMPED_PERIOD / ratio) / (1 + SECOND_DAMPED_PERIOD)


def building_modes(context: RunContext, building: str) -> list[dict[str, Any]]:
    modes = context.select(
        """SELECT m.* FROM v_analysis a JOIN v_mode m ON m.analysis_id = a.analysis_id
        WHERE a.run_id = :run_id AND a.procedure = 'modal' AND a.building = :building ORDER BY m.mode""",
        building=building,
    )
    if not modes:
        raise SeistrackError(f"the modal analysis of {building} failed; v_analysis has its log.")
    return modes


def main_period_s(context: RunContext, building: str) -> float:
    """The period of the mode that has most of the mass along the shaking."""
    main = max(building_modes(context, building), key=lambda mode: mode["mass_ratio"])
    return rounded(main["period_s"], 4)


def store_records(context: RunContext, find: Callable[[], Sequence[tuple[str, str, str]]]) -> None:
    """Ties the run to its records, which `find` gives as name, group and ground motion id. A
    resumed run keeps those that it had, and a rerun takes its parent's."""
    query = "SELECT record, record_group, ground_motion_id FROM run_record WHERE run_id = :id ORDER BY position"
    if context.database.select(query, id=context.run_id):
        return
    parents = context.database.select(query, id=context.parent_run_id or "")
    records = [tuple(row.values()) for row in parents] or find()
    links = [
        {"record": name, "record_group": group, "ground_motion_id": motion_id, "position": position}
        for position, (name, group, motion_id) in enumerate(records)
    ]
    context.insert("run_record", links)


class Shaker:
    """Runs histories of a run's records, each scaled to the intensity asked for. `stops_pct` has
    the buildings to shake, each with the drift that ends a history."""

    def __init__(
        self,
        context: RunContext,
        intensity: str,
        options: HistoryOptions,
        stops_pct: Mapping[str, float],
    ) -> None:
        self._context, self._intensity, self._options = context, intensity, options
        self._stops_pct = stops_pct
        query = "SELECT record, sha256 FROM v_run_record WHERE run_id = :run_id ORDER BY position"
        used = context.select(query)
        self.motions = {row["record"]: load_motion(context.database, row["sha256"]) for row in used}
        self._attachments = {name: motion.attachments() for name, motion in self.motions.items()}
        self._periods_s = {name: main_period_s(context, name) for name in stops_pct}
        self._steps = {
            name: store_time_steps(context, name, options, self._oscillators(name), self.motions)
            for name in stops_pct
        }
        self._unscaled_g: dict[tuple[Measure, str], float] = {}

    def measure(self, building: str) -> Measure:
        return measure_named(self._intensity).for_building(self._periods_s[building])

    def scale(self, building: str, record: str, intensity_g: float) -> float:
        if ((measure := self.measure(building)), record) not in self._unscaled_g:
            self._unscaled_g[measure, record] = measure.of(self.motions[record])
        return rounded(intensity_g / self._unscaled_g[measure, record])

    def shake(self, wanted: Sequence[Shaking], *, elastic: bool = False) -> list[Peak]:
        """Runs the histories and returns their peaks. An `elastic` one is linear, has half the
        step, is not cut short, and keeps the roof's trace."""
        requests = [self._request(each, elastic) for each in wanted]
        distinct = {request.label: request for request in requests}
        ids = self._context.evaluate(list(distinct.values()))
        with self._context.database.read() as connection:
            peaks = results_of(connection, "history_peak", ids)
            responses = results_of(connection, "own_peak", ids)
            ends = outcomes_of(connection, ids)
        found = {}
        for label, analysis_id in zip(distinct, ids, strict=True):
            peak = next(iter(peaks[analysis_id]), {"drift_pct": 0.0, "roof_m": 0.0})
            outcome, reason = ends[analysis_id]
            values = {row["response"]: row["value"] for row in responses[analysis_id]}
            found[label] = Peak(
                label,
                analysis_id,
                peak["drift_pct"],
                peak["roof_m"],
                completed=outcome == "completed",
                reached_end=reason == "end-of-record",
                responses={name: value for name, value in values.items() if value is not None},
            )
        return [found[request.label] for request in requests]

    def _oscillators(self, building: str) -> list[Oscillator]:
        """The building's modes with the damping that its histories give them, the main one first."""
        found: list[Oscillator] = []
        for mode in sorted(building_modes(self._context, building), key=lambda m: -m["mass_ratio"]):
            period_s, damping = rounded(mode["period_s"], 4), mode["damping_ratio"]
            if mode["mass_ratio"] >= NEGLIGIBLE_MASS_RATIO or not found:
                if damping is None:
                    main_s = self._periods_s[building]
                    damping = rayleigh_damping(self._options.damping_ratio, main_s, period_s)
                damping, mass_ratio = round(max(damping, 0.0), 4), round(mode["mass_ratio"], 4)
                found.append(Oscillator(period_s, damping, mass_ratio))
        return found

    def _request(self, wanted: Shaking, elastic: bool) -> Request:
        building, record, frame = wanted.building, wanted.record, wanted.frame
        keys = self._context.study.buildings[building]
        if isinstance(frame, Point):
            sample, realised = frame.sample, keys.realise(frame.values)
        else:
            sample, realised = None, Realisation(frame, {})
        which = "nominal" if sample is None else f"sample {sample}"
        period_s, motion = self._periods_s[building], self.motions[record]
        unused = {"stop_factor", "fade"} if elastic else {"stop_factor"}
        options = self._options.model_dump(exclude=unused, exclude_none=True) | {
            "damping_periods_s": [period_s, rounded(SECOND_DAMPED_PERIOD * period_s)],
            "stop_drift_pct": rounded(self._stops_pct[building], 3),
        }
        step = self._steps[building][record]
        options |= {"step_s": step["step_s"], "trim": bool(step["trimmed"])}
        if not keys.has_own_loads:
            options["damping"] = self._options.damping_ratio
        if elastic:
            options |= {"trace": True, "trim": False, "step_s": step["step_s"] / 2}
        inputs = {
            "model": realised.model | ({"elastic": True, "p_delta": False} if elastic else {}),
            "record": motion.sha256,
            "scale": self.scale(building, record, wanted.intensity_g),
            "options": options,
        }
        link: Table = {"building": building, "sample": sample, "record": record}
        link |= {"intensity_g": wanted.intensity_g, "load_pattern": "elastic" if elastic else None}
        return Request(
            "response-history",
            inputs,
            f"{building} / {'elastic / ' * elastic}{record} / {wanted.intensity_g!r} g / {which}",
            link,
            realised.refusal,
            cost=min(len(motion.acceleration_g) * motion.dt_s, 50.0) * 0.1 / step["step_s"],
            attachments=self._attachments[record],
        )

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
NEGLIGIBLE_MASS_RATIO = 0.005


@dataclass(frozen=True)
class Shaking:
    """`frame` is one of the building's samples, or else its nominal model."""

    building: str
    record: str
    intensity_g: float
    frame: Point | Table


@dataclass(frozen=True)
class ResponseThreshold:
    """A size of one of an own model's responses."""

    response: str
    value: float


Threshold = float | ResponseThreshold
"""A plain number is a drift in percent."""


@dataclass(frozen=True)
class Peak:
    """What a history reached. If it is not `whole`, the true peak may be higher."""

    label: str
    analysis_id: str
    drift_pct: float
    roof_m: float
    completed: bool
    whole: bool
    responses: Mapping[str, float] = field(default_factory=dict)

    def against(self, threshold: Threshold) -> tuple[float, float]:
        """The demand that a threshold is on, and the threshold's value."""
        if isinstance(threshold, ResponseThreshold):
            return self.responses.get(threshold.response, math.nan), threshold.value
        return self.drift_pct, threshold

    def margin(self, threshold: Threshold) -> float:
        """ln(threshold / demand). NaN if the history ended early, short of the threshold, which
        says nothing either way. One that is stopped is past every drift threshold."""
        demand, value = self.against(threshold)
        is_final = self.whole if isinstance(threshold, ResponseThreshold) else self.completed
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
    """Of the mode with most of the mass along the shaking."""
    return rounded(
        max(building_modes(context, building), key=lambda mode: mode["mass_ratio"])["period_s"], 4
    )


def store_records(context: RunContext, find: Callable[[], Sequence[tuple[str, str, str]]]) -> None:
    """Ties the run to its records, which `find` gives as name, group and ground motion id. A
    resumed run keeps those that it had, and a rerun takes its parent's."""
    query = "SELECT record, record_group, ground_motion_id FROM run_record WHERE run_id = :id ORDER BY position"
    if context.database.select(query, id=context.run_id):
        return
    inherited = [
        tuple(row.values())
        for row in context.database.select(query, id=context.parent_run_id or "")
    ]
    context.insert(
        "run_record",
        [
            {
                "record": name,
                "record_group": group,
                "ground_motion_id": motion_id,
                "position": position,
            }
            for position, (name, group, motion_id) in enumerate(inherited or find())
        ],
    )


class Shaker:
    """Scales each record so that its intensity measure has the value asked for. `stops_pct` has
    the buildings to shake, each with the drift that ends a history."""

    def __init__(
        self,
        context: RunContext,
        intensity: str,
        options: HistoryOptions,
        stops_pct: Mapping[str, float],
    ) -> None:
        self._context, self._intensity, self._options, self._stops_pct = (
            context,
            intensity,
            options,
            stops_pct,
        )
        used = context.select(
            "SELECT record, sha256 FROM v_run_record WHERE run_id = :run_id ORDER BY position"
        )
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
        """An `elastic` history is linear, has half the step, is not cut short, and keeps the roof's trace."""
        requests = [self._request(each, elastic) for each in wanted]
        distinct = {request.label: request for request in requests}
        ids = dict(zip(distinct, self._context.evaluate(list(distinct.values())), strict=True))
        with self._context.database.read() as connection:
            peaks = results_of(connection, "history_peak", list(ids.values()))
            responses = results_of(connection, "own_peak", list(ids.values()))
            ends = outcomes_of(connection, list(ids.values()))
        found = []
        for request in requests:
            own = ids[request.label]
            drift_pct, roof_m = (
                peaks[own][0][key] if peaks[own] else 0.0 for key in ("drift_pct", "roof_m")
            )
            outcome, reason = ends[own]
            found.append(
                Peak(
                    request.label,
                    own,
                    drift_pct,
                    roof_m,
                    outcome == "completed",
                    reason == "end-of-record",
                    {r["response"]: r["value"] for r in responses[own] if r["value"] is not None},
                )
            )
        return found

    def _oscillators(self, building: str) -> list[Oscillator]:
        """The building's modes with the damping that its histories give them, the main one first."""
        found: list[Oscillator] = []
        for mode in sorted(building_modes(self._context, building), key=lambda m: -m["mass_ratio"]):
            period_s, damping = rounded(mode["period_s"], 4), mode["damping_ratio"]
            if mode["mass_ratio"] >= NEGLIGIBLE_MASS_RATIO or not found:
                if damping is None:
                    main_s = self._periods_s[building]
                    damping = rayleigh_damping(self._options.damping_ratio, main_s, period_s)
                found.append(
                    Oscillator(period_s, round(max(damping, 0.0), 4), round(mode["mass_ratio"], 4))
                )
        return found

    def _request(self, wanted: Shaking, elastic: bool) -> Request:
        building, record, frame = wanted.building, wanted.record, wanted.frame
        if isinstance(frame, Point):
            sample, realised = (
                frame.sample,
                self._context.study.buildings[building].realise(frame.values),
            )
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
        if not self._context.study.buildings[building].has_own_loads:
            options["damping"] = self._options.damping_ratio
        if elastic:
            options |= {"trace": True, "trim": False, "step_s": step["step_s"] / 2}
        inputs = {
            "model": realised.model | ({"elastic": True, "p_delta": False} if elastic else {}),
            "record": motion.sha256,
            "scale": self.scale(building, record, wanted.intensity_g),
            "options": options,
        }
        return Request(
            "response-history",
            inputs,
            f"{building} / {'elastic / ' * elastic}{record} / {wanted.intensity_g!r} g / {which}",
            {
                "building": building,
                "sample": sample,
                "record": record,
                "intensity_g": wanted.intensity_g,
            }
            | ({"load_pattern": "elastic"} if elastic else {}),
            realised.refusal,
            cost=min(len(motion.acceleration_g) * motion.dt_s, 50.0) * 0.1 / step["step_s"],
            attachments=self._attachments[record],
        )

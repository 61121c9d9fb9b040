"""The analyses that can be asked for. Each takes plain inputs and returns plain rows."""

from collections.abc import Callable, Mapping
from typing import Any

from tracker.solver.model import Model, sway_modes
from tracker.solver.pushover import push
from tracker.solver.rc_frame import build_rc_frame
from tracker.structures.patterns import SwayMode, force_shares

Inputs = Mapping[str, Any]
Result = dict[str, Any]
"""`outcome`, `stop_reason`, `rescue_steps`, and `rows`: the rows to store, by table name."""

BUILDERS: dict[str, Callable[[Any, Inputs], Model]] = {"rc-frame": build_rc_frame}


def build(ops: Any, inputs: Inputs) -> Model:
    return BUILDERS[inputs["model"]["type"]](ops, inputs["model"])


def solve_modal(ops: Any, inputs: Inputs) -> Result:
    """Modes of the unloaded, uncracked model."""
    model = build(ops, inputs)
    rows = _modal_rows(model, sway_modes(ops, model), [None] * len(model.floors))
    return {"outcome": "completed", "stop_reason": "solved", "rescue_steps": 0, "rows": rows}


def solve_pushover(ops: Any, inputs: Inputs) -> Result:
    model = build(ops, inputs)
    modes = sway_modes(ops, model)
    shares = force_shares(
        inputs["load_pattern"],
        [floor.mass_t for floor in model.floors],
        [floor.level_m for floor in model.floors],
        modes,
        inputs["options"]["corner_period_s"],
    )
    result = push(ops, lambda: build(ops, inputs), shares, inputs["options"])
    result["rows"] |= _modal_rows(model, modes, list(shares))
    return result


def _modal_rows(model: Model, modes: list[SwayMode], shares: list[float | None]) -> Result:
    return {
        "vibration_mode": [
            {"mode": number, "period_s": mode.period_s, "mass_ratio": mode.mass_ratio}
            for number, mode in enumerate(modes, start=1)
        ],
        "floor_load": [
            {
                "floor": number,
                "level_m": floor.level_m,
                "mass_t": floor.mass_t,
                "force_share": share,
            }
            for number, (floor, share) in enumerate(zip(model.floors, shares, strict=True), start=1)
        ],
    }


PROCEDURES: dict[str, Callable[[Any, Inputs], Result]] = {
    "modal": solve_modal,
    "pushover": solve_pushover,
}

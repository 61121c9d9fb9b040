"""Reads from OpenSees the shapes of the modes that it has just found."""

from collections.abc import Mapping
from typing import Any

from tracker.solver.model import Model, Rows


def mode_shape_rows(ops: Any, model: Model, inputs: Mapping[str, Any], count: int) -> Rows:
    """The shapes at the nodes of `model.plan_m`, scaled so that the largest movement is +1."""
    rows = []
    for mode in range(1, count + 1):
        moves = {
            node: (
                ops.nodeEigenvector(node, mode, 1),
                ops.nodeEigenvector(node, mode, 2) * model.in_space,
            )
            for node in model.plan_m
        }
        parts = [part for move in moves.values() for part in move]
        largest = max(map(abs, parts), default=0.0)
        unit = next((part for part in parts if abs(part) > 0.999999 * largest), 1.0)
        for number, floor in enumerate(model.floors, start=1):
            for node in floor.weights_kn.keys() & moves.keys():
                place = dict(zip(("x_m", "y_m"), model.plan_m[node], strict=True))
                shape = {"along": moves[node][0] / unit, "across": moves[node][1] / unit}
                rows.append({"mode": mode, "node": node, "floor": number, **place, **shape})
    return {"mode_shape": rows} if rows else {}

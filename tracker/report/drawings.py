"""Elevations of a run's buildings, to one scale, as shapes for an SVG."""

import json
from dataclasses import dataclass

from tracker.buildings.frames.geometry import frame_members, joint_positions_m
from tracker.store.database import Record

MOST_DRAWINGS = 12
TALLEST_PX, LARGEST_SCALE_PX_M = 260, 12
MARGIN_M = 0.8


@dataclass(frozen=True)
class Drawing:
    """A building's elevation. `lines` are (x1, y1, x2, y2, thickness), in pixels from top left."""

    building: Record
    width: float
    height: float
    lines: list[tuple[float, ...]]


def draw_buildings(buildings: list[Record]) -> list[Drawing]:
    """Draws those buildings that are frames of storeys and bays."""
    framed = [b for b in buildings if "bays_m" in json.loads(b["definition"])][:MOST_DRAWINGS]
    if not framed:
        return []
    scale = min(LARGEST_SCALE_PX_M, TALLEST_PX / max(b["height_m"] for b in framed))
    return [_elevation(building, scale) for building in framed]


def _elevation(building: Record, scale: float) -> Drawing:
    frame = json.loads(building["definition"])
    if "column" in frame:
        # A space frame is drawn as one of its frames along the load.
        frame["sections"] = {name: frame[name] for name in ("column", "beam")}
        frame |= {"columns": ["column"], "beams": ["beam"], "rigid_joints": False}
    joints = joint_positions_m(frame)
    right, top = max(joints.values())

    def line(
        start: tuple[float, float], end: tuple[float, float], depth_m: float
    ) -> tuple[float, ...]:
        ends = [value for x, y in (start, end) for value in (x + MARGIN_M, top + MARGIN_M - y)]
        return tuple(round(scale * value, 1) for value in (*ends, depth_m))

    lines = [line((-MARGIN_M, -0.1), (right + MARGIN_M, -0.1), 0.2)]
    for member in frame_members(frame):
        depth_m = frame["sections"][member.section]["depth_m"]
        lines.append(line(joints[member.ends[0]], joints[member.ends[1]], depth_m))
    return Drawing(building, scale * (right + 2 * MARGIN_M), scale * (top + 2 * MARGIN_M), lines)

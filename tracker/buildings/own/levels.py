"""Finds the levels of a model's floors, from its beams, its diaphragms and its weight."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

from tracker.buildings.own.mesh import Mesh

FLOOR_DEPTH_M = 1.3
FLOOR_DEPTH_SHARE = 0.3
"""A floor takes in the nodes within the lesser of that depth and this share of the tallest storey,
such as those of its panel zones."""
LOWEST_STOREY_M = 2.4
LEVEL_SLOPE = 0.02


@dataclass(frozen=True)
class Levels:
    """In the model's units. `base` is the ground, or a slab that rests just above it on isolators."""

    base: float
    floors: list[float]
    depth: float


def floor_depth(levels: list[float], metres: float) -> float:
    tallest = max((top - bottom for bottom, top in pairwise(sorted(levels))), default=0.0)
    return min(FLOOR_DEPTH_SHARE * tallest, FLOOR_DEPTH_M / metres)


def find_levels(
    mesh: Mesh, up: int, weights: Mapping[int, float], ground: float, metres: float
) -> Levels:
    """A level is a floor if, for each column that reaches it, it has a good share of the beams or
    of the weight that others have. Below the highest beam, weight alone must also be a storey
    clear of other floors, or it is that of columns' inner nodes."""
    level_of = _shared_levels(mesh, up)
    weight: dict[float, float] = defaultdict(float)
    span: dict[float, float] = defaultdict(float)
    for node, each in weights.items():
        weight[level_of[node]] += each
    links = [nodes for nodes in mesh.elements.values() if len(nodes) == 2]
    for first, second in links + [[tie.retained, tie.constrained] for tie in mesh.ties]:
        length = math.dist(mesh.places[first], mesh.places[second])
        if abs(mesh.places[first][up] - mesh.places[second][up]) < LEVEL_SLOPE * length:
            span[level_of[first]] += length
    above = sorted(z for z in {*weight, *span} if z > ground + 1e-3 * mesh.extent(up))
    rises = [[level_of[node] for node in pair] for pair in mesh.upright_pairs(up)]
    for z in above:
        columns = sum(min(ends) < z <= max(ends) for ends in rises)
        weight[z], span[z] = weight[z] / (columns or 1), span[z] / (columns or 1)
    heaviest, longest = (max((each[z] for z in above), default=0) for each in (weight, span))
    roof = max((z for z in above if span[z]), default=ground)
    likely = [
        z
        for z in above
        if (z > roof and weight[z] > (0.3 if longest else 0.1) * heaviest)
        or span[z] > (0.15 if weight[z] else 0.5) * longest
        or (z == roof and weight[z])
    ]
    for z in above:
        is_clear = all(abs(z - other) * metres >= LOWEST_STOREY_M for other in [ground, *likely])
        if is_clear and weight[z] > 0.3 * heaviest:
            likely.append(z)
    depth = floor_depth([ground, *likely], metres)
    floors: list[float] = []
    for z in sorted(likely, key=lambda z: (-span[z], -weight[z], z)):
        if all(abs(z - other) > depth for other in [ground, *floors]):
            floors.append(z)
    slabs = [z for z in likely if z - ground <= depth]
    return Levels(max(slabs, key=lambda z: span[z], default=ground), sorted(floors), depth)


def _shared_levels(mesh: Mesh, up: int) -> dict[int, float]:
    """Each node's level, with those that differ by rounding made one: the commonest."""
    counts = Counter(place[up] for place in mesh.places.values())
    near = 1e-3 * mesh.extent(up)
    groups: list[list[float]] = []
    for z in sorted(counts):
        if not groups or z - groups[-1][0] > near:
            groups.append([])
        groups[-1].append(z)
    shared = {z: max(group, key=lambda z: counts[z]) for group in groups for z in group}
    return {node: shared[place[up]] for node, place in mesh.places.items()}

"""Finds the pairs of nodes between which a model's storey drifts are measured."""

import math
from collections.abc import Collection, Iterator, Sequence
from itertools import pairwise

from tracker.buildings.own.levels import Levels
from tracker.buildings.own.mesh import Mesh, connected_groups

Span = tuple[int, int, int]
"""A storey, counted from 1, and the nodes at a column's foot and top."""


def find_columns(mesh: Mesh, up: int, levels: Levels, preferred: Collection[int]) -> list[Span]:
    """Follows upright members from floor to floor. A column's foot is its own lowest node, so
    that a spring or an isolator under it adds nothing to its drift."""
    # A bearing has some height, but is no more part of the column than a spring is.
    bearings = [
        p for p in mesh.links if math.dist(*map(mesh.places.__getitem__, p)) <= levels.depth
    ]
    upright = [pair for pair in mesh.upright_pairs(up) if pair not in bearings]
    ends = {node for pair in upright for node in pair}
    stations = [levels.base, *levels.floors]
    on_level = [
        [n for n in sorted(mesh.joined) if abs(_z(mesh, up, n) - z) <= 1e-3 * levels.depth]
        for z in stations
    ]

    def at_its_floor(node: int, storey: int) -> int:
        """A column ends at the edge of a panel zone, and its drift is between the zones' middles."""
        if not storey:
            return node
        near = [(mesh.plan_distance(up, node, other), other) for other in on_level[storey]]
        near = [each for each in near if each[0] <= levels.depth]
        choice = min(near, key=lambda e: (e[0], e[1] not in preferred, e[1] != node), default=None)
        return node if choice is None else choice[1]

    found = set()
    for line in connected_groups([*upright, *bearings, *_coincident(mesh)]):
        nodes = sorted(line & ends)
        reached = {}
        for storey, z in enumerate(stations if nodes else []):
            gap, node = min((abs(_z(mesh, up, node) - z), node) for node in nodes)
            if gap <= levels.depth:
                reached[storey] = node
        if reached and 0 not in reached:
            # On a slope, a column may stand above the lowest support.
            storey, foot = min(reached), min(nodes, key=lambda node: _z(mesh, up, node))
            is_below = _z(mesh, up, foot) < stations[storey] - levels.depth
            if is_below and any(node in mesh.fixed for node in line):
                reached[0] = foot
        for (lower, foot), (storey, top) in pairwise(sorted(reached.items())):
            found.add((storey, at_its_floor(foot, lower), at_its_floor(top, storey)))
    return sorted(found)


def nearest_below(
    mesh: Mesh, up: int, storey: int, tops: Sequence[int], below: Collection[int]
) -> list[Span]:
    """Each node, over the one below that is nearest to it in plan."""
    return [
        (storey, min((mesh.plan_distance(up, top, foot), foot) for foot in below)[1], top)
        for top in tops
    ]


def _z(mesh: Mesh, up: int, node: int) -> float:
    return mesh.places[node][up]


def _coincident(mesh: Mesh) -> Iterator[tuple[int, int]]:
    """The nodes on either side of a spring or a pin."""
    links = [*mesh.elements.values(), *([tie.retained, tie.constrained] for tie in mesh.ties)]
    near = 1e-6 * max(map(mesh.extent, range(3)))
    for nodes in links:
        if len(nodes) == 2 and math.dist(*(mesh.places[node] for node in nodes)) <= near:
            yield nodes[0], nodes[1]

"""A whole type of building in one module: an elastic post with a mass on top."""

from typing import ClassVar, Literal

from tracker.solver.model import Column, Floor, Model
from tracker.solver.procedures import Builder
from tracker.spec.base import Positive
from tracker.spec.building import Building


def build_post(ops, post):
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    ops.node(1, 0.0, 0.0)
    ops.node(2, 0.0, float(post["height_m"]))
    ops.fix(1, 1, 1, 1)
    ops.mass(2, 10.0, 0.0, 0.0)
    ops.geomTransf("Linear", 1)
    ops.element("elasticBeamColumn", 1, 1, 2, 0.01, 2e8, 1e-4, 1)
    column = Column("post", 1, 1, 2, post["height_m"], 1)
    return Model([1], [Floor(post["height_m"], {2: 98.0665})], columns=[column])


class Post(Building):
    builder = Builder(build_post)
    example: ClassVar = {"height_m": 3.0}

    type: Literal["post"]
    height_m: Positive

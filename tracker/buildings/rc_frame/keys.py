"""The keys of the type `rc-frame`."""

from typing import Literal

from tracker.buildings.frames.concrete_keys import (
    CONCRETE_EXAMPLE,
    SECTION_EXAMPLE,
    ConcreteBuilding,
    Section,
)
from tracker.buildings.frames.keys import PLANAR_EXAMPLE, PlanarFrame
from tracker.buildings.rc_frame.builder import build_rc_frame
from tracker.solver.procedures import Builder
from tracker.spec.base import (
    Flag,
    Name,
)


class RcFrame(ConcreteBuilding, PlanarFrame):
    """A planar reinforced-concrete frame."""

    builder = Builder(build_rc_frame)
    example = (
        PLANAR_EXAMPLE
        | CONCRETE_EXAMPLE
        | {"columns": "all", "beams": "all", "sections": {"all": SECTION_EXAMPLE}}
    )

    type: Literal["rc-frame"]
    sections: dict[Name, Section]
    rigid_joints: Flag = True

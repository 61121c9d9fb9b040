"""The types of frame, as a study file gives them."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from tracker.spec.base import (
    ONE_OR_MORE,
    Count,
    Flag,
    Name,
    Number,
    Positive,
    Spec,
    SpecError,
    require_choice,
)
from tracker.spec.building import MOST_BAYS, Frame, Span
from tracker.spec.concrete import ConcreteBuilding, Section, Size, Steel
from tracker.spec.tables import Table
from tracker.structures.planar import frame_members
from tracker.structures.space import line_weights_kn
from tracker.structures.steel import DIMENSIONS_MM, plastic_moments_knm, rolled_section

Load = Annotated[Number, Field(ge=0, le=200)]
Bays = Annotated[tuple[Span, ...], ONE_OR_MORE, Field(min_length=1, max_length=MOST_BAYS)]
MOST_JOINTS_IN_SPACE = 2000


class Loads(Spec):
    """Gravity, which is also the mass. `dead_kn_m2` is on top of the slab's own weight, and
    `live_kn_m2` is the part of the live load that is present in an earthquake."""

    unit_weight_kn_m3: Annotated[Number, Field(ge=0, le=100)] = 25.0
    slab_thickness_m: Annotated[Number, Field(ge=0, le=2)] = 0.0
    dead_kn_m2: Load
    live_kn_m2: Load = 0.0

    @model_validator(mode="after")
    def _has_weight(self) -> Self:
        if not (self.unit_weight_kn_m3 or self.dead_kn_m2 or self.live_kn_m2):
            raise SpecError("are all zero, so the building has no mass.")
        return self


class PlanarFrame(Frame):
    """`columns` names a section for each storey, and `beams` one for each bay. In these lists,
    as in `storey_heights_m`, the last entry stands for all that follow."""

    bays_m: Bays
    tributary_width_m: Span
    columns: Annotated[tuple[Name, ...], ONE_OR_MORE, Field(min_length=1)]
    beams: Annotated[tuple[Name, ...], ONE_OR_MORE, Field(min_length=1)]
    sections: dict[Name, Any]
    loads: Loads
    p_delta: Flag = True

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        self.require_at_most("columns", self.storeys, "storeys")
        self.require_at_most("beams", len(self.bays_m), "bays")
        for key in ("columns", "beams"):
            for name in getattr(self, key):
                require_choice(name, self.sections, key)
        for member in frame_members(self.definition()):
            if member.clear_length_m < 0.1 * member.length_m:
                raise SpecError(f"has no room for {member.name} between its joints.")
        return self

    def for_solver(self) -> Table:
        model = super().for_solver()
        return model | {
            "sections": {name: model["sections"][name] for name in self.columns + self.beams}
        }


class RcFrame(ConcreteBuilding, PlanarFrame):
    """A planar reinforced-concrete frame."""

    type: Literal["rc-frame"]
    sections: dict[Name, Section]
    rigid_joints: Flag = True


class SteelSection(Spec):
    """Properties about the strong axis. `web_share` is the web's part of the area."""

    depth_m: Size
    area_m2: Annotated[Positive, Field(le=2)]
    inertia_m4: Annotated[Positive, Field(le=2)]
    plastic_modulus_m3: Annotated[Positive, Field(le=2)]
    web_share: Annotated[Positive, Field(le=0.5)] | None = None


class StructuralSteel(Steel):
    """`fy_mpa` is the nominal strength, and `overstrength` the real one over it."""

    overstrength: Annotated[Number, Field(ge=0.2, le=5)] = 1.0


def _rolled(section: Any) -> Any:
    if not isinstance(section, str):
        return section
    name = section.upper().replace(" ", "")
    require_choice(name, DIMENSIONS_MM)
    return rolled_section(name)


class SteelFrame(PlanarFrame):
    """A planar steel moment frame. A section is the name of a rolled one, such as IPE400 or
    HEB300, or an entry of `sections`."""

    material: ClassVar[str | None] = "steel"
    unwatched_events: ClassVar[tuple[str, ...]] = ("first-cracking",)

    type: Literal["steel-frame"]
    sections: dict[Name, Annotated[SteelSection, BeforeValidator(_rolled)]] = {}
    steel: StructuralSteel
    rigid_joints: Flag = False

    @model_validator(mode="before")
    @classmethod
    def _rolled_names(cls, table: Any) -> Any:
        if not isinstance(table, dict) or not isinstance(table.get("sections", {}), dict):
            return table
        given = [table.get("columns"), table.get("beams")]
        names = [n for each in given for n in (each if isinstance(each, list | tuple) else [each])]
        rolled = {name: name for name in names if isinstance(name, str)}
        return table | {"sections": rolled | table.get("sections", {})}

    @model_validator(mode="after")
    def _stands(self) -> Self:
        strength_mpa = self.steel.fy_mpa * self.steel.overstrength
        for member, moment in plastic_moments_knm(self.definition(), strength_mpa).items():
            if moment <= 0:
                raise SpecError(f"has more gravity load on {member.name} than its squash load.")
        return self


class TeeBeam(Spec):
    """A beam with its slab. `flange_m` is the width of slab that bends with it."""

    width_m: Size
    depth_m: Size
    slab_m: Size
    flange_m: Size
    cover_m: Size = 0.04
    bar_mm: Annotated[Number, Field(ge=4, le=80)]
    bars_per_face: Annotated[Count, Field(ge=1, le=200)]

    @model_validator(mode="after")
    def _is_a_tee(self) -> Self:
        if self.flange_m < self.width_m or max(self.slab_m, 2 * self.cover_m) >= self.depth_m:
            raise SpecError(
                "must be deeper than its slab and covers, and no wider than its flange."
            )
        return self


class RcSpaceFrame(ConcreteBuilding):
    """A reinforced-concrete frame in three dimensions, loaded along `bays_m`.

    `eccentricity` moves the centre of mass across the load, by that share of the plan's width.
    The weight goes to the joints by area, or with `equal_joint_weights` evenly.
    `stiffness_share` is the part of their gross stiffness that beams, and columns between their
    hinges, keep. A column's core has `core_fibres` fibres each way.
    """

    type: Literal["rc-space-frame"]
    bays_m: Bays
    cross_bays_m: Bays
    weight_kn_m2: Annotated[Positive, Field(le=200)]
    equal_joint_weights: Flag = False
    eccentricity: Annotated[Number, Field(ge=-0.5, le=0.5)] = 0.0
    column: Section
    beam: TeeBeam
    stiffness_share: Annotated[Positive, Field(le=1)] = 0.5
    core_fibres: Annotated[Count, Field(ge=2, le=40)] = 6
    p_delta: Flag = True

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        if (
            self.storeys * (len(self.bays_m) + 1) * (len(self.cross_bays_m) + 1)
            > MOST_JOINTS_IN_SPACE
        ):
            raise SpecError(f"has more than the limit of {MOST_JOINTS_IN_SPACE} joints.")
        if min(line_weights_kn(self.definition()).values()) <= 0:
            raise SpecError("would leave one half of the floor with no weight.", "eccentricity")
        return self

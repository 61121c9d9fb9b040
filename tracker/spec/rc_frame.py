"""A planar reinforced-concrete frame, as a study file gives it."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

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
from tracker.spec.building import MOST_BAYS, Building, Span
from tracker.spec.tables import Table
from tracker.structures.planar import frame_members

Size = Annotated[Positive, Field(le=10)]
Strain = Annotated[Positive, Field(le=0.5)]
Strength = Annotated[Number, Field(ge=1, le=300)]
Load = Annotated[Number, Field(ge=0, le=200)]
Modulus = Annotated[Number, Field(ge=1_000, le=1_000_000)]
SOFTENING_SPAN = 1.05
"""An ultimate strain is at least this many times its peak strain."""


class Section(Spec):
    """A rectangle with three layers of bars. `cover_m` runs to the centre of the bars."""

    width_m: Size
    depth_m: Size
    cover_m: Size = 0.04
    bar_mm: Annotated[Number, Field(ge=4, le=80)]
    top_bars: Annotated[Count, Field(ge=1, le=200)]
    bottom_bars: Annotated[Count, Field(ge=1, le=200)]
    middle_bars: Annotated[Count, Field(le=200)] = 0

    @model_validator(mode="after")
    def _has_a_core(self) -> Self:
        if 2 * self.cover_m >= min(self.width_m, self.depth_m):
            raise SpecError(f"is {self.cover_m:g}, which leaves the section no core.", "cover_m")
        if max(self.top_bars, self.bottom_bars) * self.bar_mm / 1000 > 2 * self.width_m:
            raise SpecError("has more bars than fit across its width, even in two rows.")
        return self


class Concrete(Spec):
    """Kent-Park concrete. The cover loses all its strength at `ultimate_strain`.

    Left out, the core is 1.2 times as strong as the cover, peaks at 1.2 times its strain and
    keeps a fifth of its strength; the modulus is 4700 sqrt(fc).
    """

    fc_mpa: Strength
    peak_strain: Strain = 0.002
    ultimate_strain: Strain = 0.004
    core_fc_mpa: Strength | None = None
    core_peak_strain: Strain | None = None
    core_residual_mpa: Annotated[Number, Field(ge=0, le=300)] | None = None
    core_ultimate_strain: Strain = 0.02
    modulus_mpa: Modulus | None = None
    cracking_strain: Strain = 0.0001

    @model_validator(mode="after")
    def _softens(self) -> Self:
        given = _with_defaults(self.model_dump(exclude_none=True))
        for key, value in _repairs(given).items():
            side = "at most" if value < given[key] else "at least"
            raise SpecError(f"is {given[key]:g}; beside its peak it must be {side} {value:g}.", key)
        return self


def _with_defaults(concrete: Table) -> Table:
    core_fc_mpa = concrete.get("core_fc_mpa", 1.2 * concrete["fc_mpa"])
    defaults = {
        "core_fc_mpa": core_fc_mpa,
        "core_peak_strain": 1.2 * concrete["peak_strain"],
        "core_residual_mpa": 0.2 * core_fc_mpa,
        "modulus_mpa": 4700 * math.sqrt(max(concrete["fc_mpa"], 0)),
    }
    return defaults | concrete


def _repairs(concrete: Table) -> dict[str, Any]:
    """The residual strength is capped at the peak, and each ultimate strain follows its peak."""
    allowed = {"core_residual_mpa": min(concrete["core_residual_mpa"], concrete["core_fc_mpa"])}
    for part in ("", "core_"):
        least = SOFTENING_SPAN * concrete[f"{part}peak_strain"]
        allowed[f"{part}ultimate_strain"] = max(concrete[f"{part}ultimate_strain"], least)
    return {key: value for key, value in allowed.items() if value != concrete[key]}


class Steel(Spec):
    """`hardening` is the plastic modulus over the elastic. At 0, few pushovers converge."""

    fy_mpa: Annotated[Number, Field(ge=50, le=3000)]
    modulus_mpa: Modulus = 200_000.0
    hardening: Annotated[Number, Field(ge=0, le=0.2)] = 0.001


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


class PlanarFrame(Building):
    """`columns` names a section for each storey, and `beams` one for each bay. In these lists,
    as in `storey_heights_m`, the last entry stands for all that follow."""

    bays_m: Annotated[tuple[Span, ...], ONE_OR_MORE, Field(min_length=1, max_length=MOST_BAYS)]
    tributary_width_m: Span
    columns: Annotated[tuple[Name, ...], ONE_OR_MORE, Field(min_length=1)]
    beams: Annotated[tuple[Name, ...], ONE_OR_MORE, Field(min_length=1)]
    p_delta: Flag = True


class RcFrame(PlanarFrame):
    """`hinge_length_ratio` is the length of each fibre hinge over the member's shear span."""

    material: ClassVar[str] = "concrete"

    type: Literal["rc-frame"]
    sections: dict[Name, Section]
    concrete: Concrete
    steel: Steel
    loads: Loads
    rigid_joints: Flag = True
    hinge_length_ratio: Annotated[Positive, Field(le=0.25)] = 0.18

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

    def repair(self, model: Table) -> None:
        model["concrete"] |= _repairs(_with_defaults(model["concrete"]))

    def for_solver(self) -> Table:
        model = self.definition()
        model["concrete"] = _with_defaults(model["concrete"])
        model["sections"] = {name: model["sections"][name] for name in self.columns + self.beams}
        return model

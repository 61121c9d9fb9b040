"""The materials and the hinges of reinforced-concrete frames, planar or in space."""

from typing import Any

from tracker.buildings.frames.geometry import Definition
from tracker.buildings.frames.planar_builder import KPA_PER_MPA
from tracker.solver.hinges import HINGE_SECTIONS, FibreHinge

COVER, CORE, STEEL = 1, 2, 3
# Menegotto-Pinto transition from the elastic to the plastic branch: R0, cR1, cR2.
STEEL_TRANSITION = (20.0, 0.925, 0.15)


def define_materials(ops: Any, concrete: Definition, steel: Definition) -> None:
    """Kent-Park concrete without tension, whose cover spalls to nothing; Menegotto-Pinto steel."""
    ops.uniaxialMaterial(
        "Concrete01",
        COVER,
        -concrete["fc_mpa"] * KPA_PER_MPA,
        -concrete["peak_strain"],
        0.0,
        -concrete["ultimate_strain"],
    )
    ops.uniaxialMaterial(
        "Concrete01",
        CORE,
        -concrete["core_fc_mpa"] * KPA_PER_MPA,
        -concrete["core_peak_strain"],
        -concrete["core_residual_mpa"] * KPA_PER_MPA,
        -concrete["core_ultimate_strain"],
    )
    ops.uniaxialMaterial(
        "Steel02",
        STEEL,
        steel["fy_mpa"] * KPA_PER_MPA,
        steel["modulus_mpa"] * KPA_PER_MPA,
        float(steel["hardening"]),
        *STEEL_TRANSITION,
    )


def fibre_hinges(
    member: str,
    is_column: bool,
    element: int,
    section: Definition,
    frame: Definition,
    sides: tuple[str, ...],
) -> list[FibreHinge]:
    """`sides` names the section's dimension across each axis of bending."""
    concrete = frame["concrete"]
    cracking_kpa = concrete["cracking_strain"] * concrete["modulus_mpa"] * KPA_PER_MPA
    cracking_kn = cracking_kpa * section["width_m"] * section["depth_m"]
    return [
        FibreHinge(
            member,
            is_column,
            element,
            number,
            cracking_kn=cracking_kn,
            cracking_knm=tuple(cracking_kn * section[side] / 6 for side in sides),
            bars_m=tuple(section[side] / 2 - section["cover_m"] for side in sides),
            yield_strain=frame["steel"]["fy_mpa"] / frame["steel"]["modulus_mpa"],
            crushing_strain=concrete.get("crushing_strain", concrete["core_ultimate_strain"]),
        )
        for number in HINGE_SECTIONS
    ]

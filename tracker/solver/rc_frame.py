"""Builds a planar reinforced-concrete frame of force-based members with fibre hinges."""

import math
from typing import Any

from tracker.solver.model import Floor, Hinge, Model
from tracker.structures.planar import (
    Definition,
    Joint,
    Member,
    frame_members,
    joint_positions_m,
    joint_weights_kn,
)
from tracker.structures.spectra import STANDARD_GRAVITY_M_S2

KPA_PER_MPA = 1000.0
COVER, CORE, STEEL = 1, 2, 3
CORE_LAYERS, COVER_LAYERS = 12, 2
# Menegotto-Pinto transition from the elastic to the plastic branch: R0, cR1, cR2.
STEEL_TRANSITION = (20.0, 0.925, 0.15)
# Hinge-Radau integration has six sections; the fibre ones are the first and the last.
HINGE_SECTIONS = (1, 6)


def build_rc_frame(ops: Any, frame: Definition) -> Model:
    """Replaces whatever model OpenSees holds. No load is applied yet."""
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    positions = joint_positions_m(frame)
    nodes = {joint: tag for tag, joint in enumerate(positions, start=1)}
    weights = joint_weights_kn(frame)
    for joint, node in nodes.items():
        ops.node(node, *positions[joint])
        if joint in weights:
            ops.mass(node, weights[joint] / STANDARD_GRAVITY_M_S2, 0.0, 0.0)
        else:
            ops.fix(node, 1, 1, 1)

    _define_materials(ops, frame["concrete"], frame["steel"])
    sections = {name: 2 * index + 1 for index, name in enumerate(sorted(frame["sections"]))}
    for name, tag in sections.items():
        _define_section(ops, tag, frame["sections"][name], frame["concrete"]["modulus_mpa"])

    hinges = []
    for element, member in enumerate(frame_members(frame), start=1):
        _define_member(ops, element, member, nodes, sections[member.section], frame)
        hinges += _hinges(element, member, frame)

    floors = [
        Floor(
            positions[floor, 0][1],
            {node: weights[joint] for joint, node in nodes.items() if joint[0] == floor},
        )
        for floor in range(1, frame["storeys"] + 1)
    ]
    return Model([node for joint, node in nodes.items() if joint[0] == 0], floors, hinges)


def _define_materials(ops: Any, concrete: Definition, steel: Definition) -> None:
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


def _define_section(ops: Any, tag: int, section: Definition, modulus_mpa: float) -> None:
    """Section `tag` is the hinge's fibres, and `tag + 1` the gross elastic section between."""
    width, depth, cover = section["width_m"], section["depth_m"], section["cover_m"]
    face, bar = depth / 2, depth / 2 - cover
    ops.section("Fiber", tag)
    for material, layers, bottom, top, breadth in (
        (CORE, CORE_LAYERS, -bar, bar, width - 2 * cover),
        (COVER, CORE_LAYERS, -bar, bar, 2 * cover),
        (COVER, COVER_LAYERS, bar, face, width),
        (COVER, COVER_LAYERS, -face, -bar, width),
    ):
        ops.patch("rect", material, layers, 1, bottom, -breadth / 2, top, breadth / 2)
    bar_area_m2 = math.pi * (section["bar_mm"] / 2000) ** 2
    for layer, y in (("top_bars", bar), ("middle_bars", 0.0), ("bottom_bars", -bar)):
        if section[layer]:
            ops.fiber(y, 0.0, section[layer] * bar_area_m2, STEEL)
    modulus_kpa = modulus_mpa * KPA_PER_MPA
    ops.section("Elastic", tag + 1, modulus_kpa, float(width * depth), width * depth**3 / 12)


def _define_member(
    ops: Any, tag: int, member: Member, nodes: dict[Joint, int], section: int, frame: Definition
) -> None:
    start, end = member.offsets_m
    offsets = (0.0, start, 0.0, -end) if member.is_column else (start, 0.0, -end, 0.0)
    geometry = "PDelta" if member.is_column and frame["p_delta"] else "Linear"
    ops.geomTransf(geometry, tag, "-jntOffset", *offsets)
    # In double curvature the shear span is half the clear length.
    hinge_m = frame["hinge_length_ratio"] * member.clear_length_m / 2
    ops.beamIntegration("HingeRadau", tag, section, hinge_m, section, hinge_m, section + 1)
    ops.element("forceBeamColumn", tag, *(nodes[joint] for joint in member.ends), tag, tag)


def _hinges(element: int, member: Member, frame: Definition) -> list[Hinge]:
    section, concrete = frame["sections"][member.section], frame["concrete"]
    cracking_kpa = concrete["cracking_strain"] * concrete["modulus_mpa"] * KPA_PER_MPA
    cracking_kn = cracking_kpa * section["width_m"] * section["depth_m"]
    return [
        Hinge(
            member.name,
            member.is_column,
            element,
            number,
            cracking_kn=cracking_kn,
            cracking_knm=cracking_kn * section["depth_m"] / 6,
            bar_m=section["depth_m"] / 2 - section["cover_m"],
            yield_strain=frame["steel"]["fy_mpa"] / frame["steel"]["modulus_mpa"],
        )
        for number in HINGE_SECTIONS
    ]

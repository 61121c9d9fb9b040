"""Builds a planar steel moment frame with a plastic hinge at each end of every member."""

from dataclasses import replace
from typing import Any

from tracker.buildings.frames.geometry import Definition, joint_positions_m
from tracker.buildings.frames.planar_builder import KPA_PER_MPA, define_member, place_joints
from tracker.buildings.steel_frame.sections import plastic_moments_knm
from tracker.solver.hinges import HINGE_SECTIONS, PlasticHinge
from tracker.solver.model import Model

HINGE_SHARE = 0.05
"""A hinge's length over its member's. It sets only how much the hinge hardens as it rotates."""


def build_steel_frame(ops: Any, frame: Definition) -> Model:
    """With `elastic`, no hinge ever forms."""
    nodes, bare = place_joints(ops, frame)
    steel = frame["steel"]
    modulus_kpa = steel["modulus_mpa"] * KPA_PER_MPA
    moments = plastic_moments_knm(frame, steel["fy_mpa"] * steel["overstrength"])
    hinges = []
    for element, (member, plastic_knm) in enumerate(moments.items(), start=1):
        section, tag = frame["sections"][member.section], 2 * element
        rigidity = modulus_kpa * section["inertia_m4"]
        ops.uniaxialMaterial("Elastic", tag, modulus_kpa * section["area_m2"])
        if frame.get("elastic"):
            ops.uniaxialMaterial("Elastic", tag + 1, rigidity)
        else:
            ops.uniaxialMaterial(
                "Steel01", tag + 1, plastic_knm, rigidity, float(steel["hardening"])
            )
        ops.section("Aggregator", tag, tag, "P", tag + 1, "Mz")
        ops.section("Elastic", tag + 1, modulus_kpa, section["area_m2"], section["inertia_m4"])
        hinge_m = HINGE_SHARE * member.clear_length_m
        define_member(ops, element, member, nodes, tag, hinge_m, frame)
        hinges += [
            PlasticHinge(
                member.name, member.is_column, element, number, plastic_knm, rigidity, hinge_m
            )
            for number in HINGE_SECTIONS
        ]
    plan = {
        nodes[joint]: (x, 0.0) for joint, (x, _) in joint_positions_m(frame).items() if joint[0]
    }
    return replace(bare, hinges=hinges, plan_m=plan)

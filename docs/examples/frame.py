"""A steel portal frame of two storeys, in kN, m and s."""

import openseespy.opensees as ops


def build(values):
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for floor in range(3):
        for line in range(2):
            node = 10 * floor + line + 1
            ops.node(node, 6.0 * line, 3.5 * floor)
            if floor == 0:
                ops.fix(node, 1, 1, 1)
            else:
                ops.mass(node, values["floor_mass_t"] / 2, 0.0, 0.0)

    ops.uniaxialMaterial("Steel02", 1, 1000.0 * values["fy"], 210e6, 0.001)
    ops.section("WFSection2d", 1, 1, 0.24, 0.010, 0.24, 0.017, 8, 2)
    ops.beamIntegration("Lobatto", 1, 1, 5)
    ops.geomTransf("PDelta", 1)
    members = [(1, 11), (2, 12), (11, 21), (12, 22), (11, 12), (21, 22)]
    for tag, ends in enumerate(members, start=1):
        ops.element("forceBeamColumn", tag, *ends, 1, 1)

    return [[11, 12], [21, 22]]  # the nodes of each floor, from the first up

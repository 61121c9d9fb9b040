"""A steel moment frame of two storeys and one bay. Units: kip, inch, second."""

import openseespy.opensees as ops

fy = 55.0
modulus = 29000.0
floor_weight = 150.0
bay, storey = 240.0, 144.0

ops.wipe()
ops.model("basic", "-ndm", 2, "-ndf", 3)
for level in range(3):
    for line in range(2):
        node = 10 * level + line + 1
        ops.node(node, line * bay, level * storey)
        if level == 0:
            ops.fix(node, 1, 1, 1)
        else:
            ops.mass(node, floor_weight / 2 / 386.1, 0.0, 0.0)

ops.uniaxialMaterial("Steel02", 1, fy, modulus, 0.001)
ops.section("WFSection2d", 1, 1, 10.0, 0.34, 10.0, 0.56, 8, 2)  # columns
ops.section("WFSection2d", 2, 1, 16.0, 0.30, 7.0, 0.50, 8, 2)  # beams
ops.beamIntegration("Lobatto", 1, 1, 5)
ops.beamIntegration("Lobatto", 2, 2, 5)
ops.geomTransf("PDelta", 1)
ops.geomTransf("Linear", 2)
for tag, (foot, top) in enumerate([(1, 11), (2, 12), (11, 21), (12, 22)], start=1):
    ops.element("forceBeamColumn", tag, foot, top, 1, 1)
ops.element("forceBeamColumn", 5, 11, 12, 2, 2)
ops.element("forceBeamColumn", 6, 21, 22, 2, 2)

ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
for node in (11, 12, 21, 22):
    ops.load(node, 0.0, -floor_weight / 2, 0.0)
ops.constraints("Plain")
ops.numberer("RCM")
ops.system("BandGeneral")
ops.test("NormDispIncr", 1e-8, 50)
ops.algorithm("KrylovNewton")
ops.integrator("LoadControl", 0.1)
ops.analysis("Static")
ops.analyze(10)
ops.loadConst("-time", 0.0)

ops.pattern("Plain", 2, 1)
ops.load(11, 1 / 3, 0.0, 0.0)
ops.load(21, 2 / 3, 0.0, 0.0)
ops.integrator("DisplacementControl", 21, 1, 0.05)
for _ in range(120):
    ops.analyze(1)
    print(ops.nodeDisp(21, 1), ops.getTime())

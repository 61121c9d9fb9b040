"""European rolled I sections, and the plastic moments of a steel frame's members."""

import math

from tracker.buildings.frames.geometry import Definition, Member, frame_members, joint_weights_kn

# Size: depth, width, web, flange and root radius in mm (EN 10365).
SERIES = {
    "IPE": """
        200 200 100 5.6 8.5 12, 220 220 110 5.9 9.2 12, 240 240 120 6.2 9.8 15,
        270 270 135 6.6 10.2 15, 300 300 150 7.1 10.7 15, 330 330 160 7.5 11.5 18,
        360 360 170 8 12.7 18, 400 400 180 8.6 13.5 21, 450 450 190 9.4 14.6 21,
        500 500 200 10.2 16 21, 550 550 210 11.1 17.2 24, 600 600 220 12 19 24""",
    "HEA": """
        200 190 200 6.5 10 18, 220 210 220 7 11 18, 240 230 240 7.5 12 21,
        260 250 260 7.5 12.5 24, 280 270 280 8 13 24, 300 290 300 8.5 14 27,
        320 310 300 9 15.5 27, 340 330 300 9.5 16.5 27, 360 350 300 10 17.5 27,
        400 390 300 11 19 27, 450 440 300 11.5 21 27, 500 490 300 12 23 27,
        550 540 300 12.5 24 27, 600 590 300 13 25 27""",
    "HEB": """
        200 200 200 9 15 18, 220 220 220 9.5 16 18, 240 240 240 10 17 21,
        260 260 260 10 17.5 24, 280 280 280 10.5 18 24, 300 300 300 11 19 27,
        320 320 300 11.5 20.5 27, 340 340 300 12 21.5 27, 360 360 300 12.5 22.5 27,
        400 400 300 13.5 24 27, 450 450 300 14 26 27, 500 500 300 14.5 28 27,
        550 550 300 15 29 27, 600 600 300 15.5 30 27""",
}
DIMENSIONS_MM = {
    series + size: tuple(map(float, rest))
    for series, table in SERIES.items()
    for size, *rest in map(str.split, table.split(","))
}
WEB_SHARE = 0.25
"""The web's share of the area, for a section that is given by its properties without it."""


def rolled_section(name: str) -> dict[str, float]:
    """Properties about the strong axis, from the dimensions, with the root fillets."""
    depth, width, web, flange, root = (value / 1000 for value in DIMENSIONS_MM[name])
    inner = depth - 2 * flange
    fillets, arm = (4 - math.pi) * root**2, inner / 2 - 0.2234 * root
    area = 2 * width * flange + inner * web + fillets
    return {
        "depth_m": depth,
        "area_m2": area,
        "inertia_m4": (width * depth**3 - (width - web) * inner**3) / 12 + fillets * arm**2,
        "plastic_modulus_m3": width * flange * (depth - flange)
        + web * inner**2 / 4
        + fillets * arm,
        "web_share": min(1 - 2 * width * flange / area, 0.5),
    }


def plastic_moments_knm(frame: Definition, fy_mpa: float) -> dict[Member, float]:
    """A column's is reduced for the gravity load above it (EN 1993-1-1, 6.2.9.1). The change in
    axial force from overturning is not followed."""
    weights = joint_weights_kn(frame)
    moments = {}
    for member in frame_members(frame):
        section, (floor, line) = frame["sections"][member.section], member.ends[1]
        above_kn = sum(w for (level, at), w in weights.items() if at == line and level >= floor)
        squash = member.is_column * above_kn / (1000 * fy_mpa * section["area_m2"])
        share = min(1.0, (1 - squash) / (1 - section.get("web_share", WEB_SHARE) / 2))
        moments[member] = share * 1000 * fy_mpa * section["plastic_modulus_m3"]
    return moments

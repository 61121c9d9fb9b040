"""Lognormal fragilities as pelicun's CSV and as OpenQuake's NRML 0.5."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from tracker.errors import InputError
from tracker.formats.tabular import write_csv
from tracker.names import slug
from tracker.structures.intensity import measure_named

STOREY_DRIFT, ROOF_DRIFT = "storey drift", "roof drift"
PELICUN_DEMANDS = {
    "PGA": ("Peak Ground Acceleration", "g"),
    STOREY_DRIFT: ("Peak Interstory Drift Ratio", "rad"),
    ROOF_DRIFT: ("Peak Roof Drift Ratio", "rad"),
}
NRML = "http://openquake.org/xmlns/nrml/0.5"
TAIL = 5.0
"""OpenQuake is given the range of this many deviations either side of the medians."""


@dataclass(frozen=True)
class Fragility:
    """`demand` is PGA, SA(period), or one of the drifts. `states` has each limit state's median,
    in g or in radians, and its beta, from the mildest to the worst."""

    name: str
    demand: str
    states: dict[str, tuple[float, float]]


def identifier(name: str) -> str:
    """pelicun splits its ids at hyphens."""
    return slug(name).replace("-", "_")


def write_pelicun(path: Path, fragilities: Sequence[Fragility]) -> None:
    most = max(len(each.states) for each in fragilities)
    columns = [
        "ID",
        "Incomplete",
        "Demand-Type",
        "Demand-Unit",
        "Demand-Offset",
        "Demand-Directional",
    ]
    columns += [
        f"LS{n}-{part}" for n in range(1, most + 1) for part in ("Family", "Theta_0", "Theta_1")
    ]
    rows = []
    for each in fragilities:
        demand = PELICUN_DEMANDS.get(each.demand) or (
            f"Peak Spectral Acceleration|{measure_named(each.demand).period_s:.2f}",
            "g",
        )
        states = [
            value for median, beta in each.states.values() for value in ("lognormal", median, beta)
        ]
        rows.append(
            [
                identifier(each.name),
                0,
                *demand,
                0,
                1,
                *states,
                *[None] * 3 * (most - len(each.states)),
            ]
        )
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, columns, rows)


def write_nrml(path: Path, fragilities: Sequence[Fragility], description: str) -> None:
    """NRML's `mean` and `stddev` are arithmetic, and every function has the same limit states."""
    states = list(fragilities[0].states)
    for each in fragilities:
        if each.demand in (STOREY_DRIFT, ROOF_DRIFT):
            raise InputError(
                "NRML holds fragilities in ground motion, and capacity models are in drift. Use --format pelicun."
            )
        if list(each.states) != states:
            raise InputError(
                f"NRML needs the same limit states throughout, but {each.name} has {', '.join(each.states)}."
            )
    root = ElementTree.Element("nrml", xmlns=NRML)
    model = ElementTree.SubElement(
        root, "fragilityModel", id="seistrack", assetCategory="buildings", lossCategory="structural"
    )
    ElementTree.SubElement(model, "description").text = re.sub(
        r"[\x00-\x1f\ufffe\uffff]", " ", description
    )
    ElementTree.SubElement(model, "limitStates").text = " ".join(
        identifier(name).replace(".", "_") for name in states
    )
    for each in fragilities:
        function = ElementTree.SubElement(
            model,
            "fragilityFunction",
            id=identifier(each.name),
            format="continuous",
            shape="logncdf",
        )
        ends = [
            median * math.exp(side * TAIL * beta)
            for median, beta in each.states.values()
            for side in (-1, 1)
        ]
        ElementTree.SubElement(
            function, "imls", imt=each.demand, minIML=f"{min(ends):.6g}", maxIML=f"{max(ends):.6g}"
        )
        for name, (median, beta) in each.states.items():
            mean = median * math.exp(beta**2 / 2)
            moments = {"mean": repr(mean), "stddev": repr(mean * math.sqrt(math.expm1(beta**2)))}
            ElementTree.SubElement(
                function, "params", {"ls": identifier(name).replace(".", "_"), **moments}
            )
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)

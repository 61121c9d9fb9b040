"""A curve from the ETABS tables `Story Forces` and `Joint Displacements`."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from tracker.formats.curves.cleaning import RawCurve
from tracker.formats.curves.options import CurveOptions, unit_in
from tracker.formats.grid import Line
from tracker.probability.streams import Array

KEYS = ("story", "outputcase", "stepnumber")
FORCES, DISPLACEMENTS = ("vx", "vy"), ("ux", "uy")


@dataclass(frozen=True)
class Results:
    """The two horizontal values, by case, storey and step. Joints of a storey are averaged."""

    values: dict[str, dict[str, dict[float, Array]]]
    unit: str | None


def _name(cell: str) -> str:
    return "".join(cell.lower().partition("(")[0].split())


def find_table(sheets: list[list[Line]], wanted: tuple[str, str]) -> Results | None:
    for lines in sheets:
        for place, line in enumerate(lines[:20]):
            if {*KEYS, *wanted} <= set(map(_name, line.cells)):
                return _read(line, lines[place + 1 :], wanted)
    return None


def _read(header: Line, lines: list[Line], wanted: tuple[str, str]) -> Results:
    at = {_name(cell): index for index, cell in enumerate(header.cells)}
    unit = unit_in(header.cells[at[wanted[0]]])
    found: defaultdict[tuple[str, str, float], list[list[float]]] = defaultdict(list)
    for line in lines:
        padding = len(header.cells)
        cells, numbers = line.cells + [""] * padding, line.numbers + [None] * padding
        step, pair = numbers[at["stepnumber"]], [numbers[at[name]] for name in wanted]
        if step is None or ("location" in at and cells[at["location"]].lower() != "bottom"):
            unit = unit or unit_in(cells[at[wanted[0]]])
        elif pair[0] is None or pair[1] is None:
            raise ValueError(f"line {line.number} has no number for {' or '.join(wanted)}")
        else:
            found[cells[at["outputcase"]], cells[at["story"]], step].append([pair[0], pair[1]])
    values: dict[str, dict[str, dict[float, Array]]] = {}
    for (case, storey, step), pairs in found.items():
        values.setdefault(case, {}).setdefault(storey, {})[step] = np.mean(pairs, axis=0)
    return Results(values, unit)


def read_etabs(forces: Results, moves: Results, options: CurveOptions) -> RawCurve:
    """The push is along the axis with the larger shear. The base is the storey with the largest
    shear, and the floors are in the order of their displacement."""
    cases = [case for case in forces.values if case in moves.values]
    chosen = [
        case for case in cases if options.case is None or case.lower() == options.case.lower()
    ]
    if len(chosen) != 1:
        raise ValueError(
            f"has these cases with steps in both tables: {', '.join(cases) or 'none'}. Choose one with --case"
        )
    by_storey = [*forces.values[chosen[0]].values(), *moves.values[chosen[0]].values()]
    steps = sorted(by_storey[0])
    if any(sorted(each) != steps for each in by_storey):
        raise ValueError(f"the storeys of {chosen[0]} do not all have the same steps")
    shears, floors = (
        np.array([[each[step] for step in steps] for each in table.values[chosen[0]].values()])
        for table in (forces, moves)
    )
    # A diverged last step must not decide anything.
    sizes, sways = (np.median(np.abs(each), axis=1) for each in (shears, floors))
    base, axis = np.unravel_index(np.argmax(sizes), sizes.shape)
    order = [index for index in np.argsort(sways[:, axis], kind="stable") if sways[index, axis] > 0]
    if not order:
        raise ValueError(f"nothing moves in {chosen[0]}")
    force, kilonewtons = options.unit_of("force", forces.unit, "Story Forces")
    length, metres = options.unit_of("length", moves.unit, "Joint Displacements")
    floors_m = metres * floors[order, :, axis].T
    names = list(forces.values[chosen[0]])[base], list(moves.values[chosen[0]])[order[-1]]
    notes = [
        f"case {chosen[0]}, {FORCES[axis].upper()} at the bottom of {names[0]} as base shear in {force}",
        f"{DISPLACEMENTS[axis].title()} of {names[1]} as roof displacement in {length}",
    ]
    drifts_pct = options.storey_drifts_pct(floors_m - floors_m[0] * (steps[0] == 0))
    return RawCurve(kilonewtons * shears[base, :, axis], drifts_pct, floors_m[:, -1], notes)

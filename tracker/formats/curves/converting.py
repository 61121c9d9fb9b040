"""Turns the chosen columns of a table into base shear, storey drift and roof displacement."""

import re
from dataclasses import replace

import numpy as np

from tracker.formats.curves import roles
from tracker.formats.curves.choosing import Choice
from tracker.formats.curves.cleaning import RawCurve
from tracker.formats.curves.options import CurveOptions
from tracker.formats.table import Column
from tracker.formats.units import parse_unit
from tracker.probability.streams import Array

MULTIPLIER = r"(\bx|[×*/]) ?(10+\b|10\^|1e)|\b10(\^|\*\*)|\b1e[-+]?\d|thousand"


def convert(choice: Choice, options: CurveOptions, heading: str = "") -> RawCurve:
    """`heading` is the text above the table, which may have a line such as `Units: kN, m`."""
    raw = RawCurve(np.zeros(0), used={"columns"})
    line = re.search(r"(?im)^\W*units?\b(.*)", heading)
    stated = [
        parse_unit(word) for word in re.findall(r"[^\s,;:=()\[\]-]+", line[1] if line else "")
    ]

    def values(column: Column, quantity: str, name: str) -> Array:
        if column.is_named(MULTIPLIER):
            raise ValueError(f"{column} has a multiplier in its title. Save it in plain units")
        above = {unit for unit in stated if unit.quantity == quantity and unit.name != "in"}
        if column.unit is None and len(above) == 1:
            column = replace(column, unit=above.pop())
        unit, size = options.unit_of(quantity, column)
        raw.notes.append(f"{column} as {name} in {unit}")
        raw.quantities.add(quantity)
        if column.is_counter and not column.title:
            raw.doubts.append(f"{column}, taken as {name}, counts the rows. Check --columns")
        return size * column.values

    force, role = choice.force, choice.force_role
    if role is roles.SHEAR:
        raw.base_shear_kn = values(force, "force", role.name)
    else:
        weight_kn = _weight_kn(choice, options, raw)
        if role is roles.SPECTRAL_SHEAR:
            raw.base_shear_kn = weight_kn * values(force, "acceleration", role.name)
        else:
            raw.base_shear_kn = weight_kn * _share_of_weight(force, raw)
    if choice.moves:
        is_spectral = choice.along.is_named(roles.SD) or (
            role is roles.SPECTRAL_SHEAR and not choice.along.is_named(roles.ROOF)
        )
        name = (roles.SPECTRAL_MOVE if is_spectral else roles.MOVE).name
        name = "a floor's displacement" if choice.moves[1:] else name
        floors_m = np.column_stack([values(each, "length", name) for each in choice.moves])
        raw.roof_m = floors_m[:, -1] * (_participation(choice, options, raw) if is_spectral else 1)
        if choice.moves[1:]:
            raw.drift_pct = options.storey_drifts_pct(floors_m)
    if choice.drifts:
        drifts = [values(each, "drift", f"{choice.drift_kind} drift") for each in choice.drifts]
        if choice.drift_kind == "roof":
            raw.roof_m = options.roof_of(drifts[0], str(choice.along))
        else:
            raw.drift_pct = np.abs(drifts).max(axis=0) if drifts[1:] else drifts[0]
    if choice.drift_kind:
        raw.used.add("drift")
    directions = roles.direction_of(force), roles.direction_of(choice.along)
    if all(directions) and directions[0] != directions[1]:
        raw.doubts.append(
            f"{force} is along {directions[0]}, but {choice.along} is along {directions[1]}. "
            "Check --columns"
        )
    return raw


def _weight_kn(choice: Choice, options: CurveOptions, raw: RawCurve) -> float:
    """The base shear at 1 g: that of the mode's share of the weight, for a spectral curve."""
    if options.weight_kn is None:
        spectral = ", and if known its mode's --participation-factor and --mass-ratio"
        raise ValueError(
            f"{choice.force} is a {choice.force_role.name}, not a force. Give the building's "
            f"--weight in kN{spectral * (choice.force_role is roles.SPECTRAL_SHEAR)}"
        )
    raw.used.add("weight_kn")
    if choice.force_role is roles.SHEAR_RATIO:
        raw.notes.append(f"a weight of {options.weight_kn:g} kN")
        return options.weight_kn
    raw.used.add("mass_ratio")
    ratio = options.mass_ratio or 1.0
    raw.notes.append(f"base shear = Sa × a weight of {options.weight_kn:g} kN × {ratio:g}")
    if options.mass_ratio is None:
        raw.doubts.append("without --mass-ratio, the whole weight is taken to move with the mode")
    return options.weight_kn * ratio


def _share_of_weight(column: Column, raw: RawCurve) -> Array:
    unit = column.unit.name if column.unit else "-"
    if unit not in ("%", "ratio", "g", "-") and not re.search(roles.PER_WEIGHT, unit.lower()):
        raise ValueError(f"{column} is a share of the weight, which cannot be in {unit}")
    raw.notes.append(f"{column} as {roles.SHEAR_RATIO.name}")
    shares = column.values / (100 if unit == "%" else 1)
    if np.median(np.abs(shares)) > 5:
        raise ValueError(f"{column} is over 5 times the weight. If it is in percent, add (%) to it")
    return shares


def _participation(choice: Choice, options: CurveOptions, raw: RawCurve) -> float:
    if options.participation_factor is None:
        if choice.force_role is not roles.SPECTRAL_SHEAR:
            raise ValueError(
                f"{choice.along} is a spectral displacement, not the roof's. "
                "Give --participation-factor"
            )
        raw.doubts.append("without --participation-factor, Sd is taken as the roof's displacement")
    factor = options.participation_factor or 1.0
    raw.used.add("participation_factor")
    raw.notes.append(f"roof displacement = Sd × {factor:g}")
    return factor

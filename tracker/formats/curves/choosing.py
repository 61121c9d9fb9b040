"""Chooses the columns of a table that make its curve."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from tracker.formats.curves import roles
from tracker.formats.curves.options import CurveOptions
from tracker.formats.table import Column, Role, Table, plain
from tracker.formats.units import parse_unit, stated_unit

FORCES = (roles.SHEAR, roles.SPECTRAL_SHEAR, roles.SHEAR_RATIO)


@dataclass
class Choice:
    """`moves` is the roof's displacement, or every floor's. `drifts` are all of one `drift_kind`."""

    force: Column
    force_role: Role
    moves: list[Column] = field(default_factory=list)
    drifts: list[Column] = field(default_factory=list)
    drift_kind: str | None = None

    @property
    def along(self) -> Column:
        return (self.moves or self.drifts)[-1]


def choose(table: Table, options: CurveOptions) -> Choice:
    among = [table.pick(key, "--columns") for key in options.columns] or table.columns
    if len(set(among)) < len(among):
        raise ValueError("--columns names one column twice")
    found: defaultdict[Role | None, list[Column]] = defaultdict(list)
    for column, role in _roles(among, options).items():
        found[role].append(column)
    preferred = FORCES[1:] + FORCES[:1] if options.weight_kn else FORCES
    force_role = next((role for role in preferred if found[role]), roles.SHEAR)
    forces = _narrowed(found[force_role], roles.BASE)
    spectral, moves = found[roles.SPECTRAL_MOVE], found[roles.MOVE]
    if spectral and (force_role is roles.SPECTRAL_SHEAR or not moves):
        moves = spectral
    moves = _floors(among, options) or _narrowed(moves, roles.ROOF)
    drifts, kind = _drifts(found[roles.DRIFT], bool(moves), options)
    is_one_move = len(moves) <= 1 or moves == _floors(among, options)
    is_one_drift = len(drifts) <= 1 or (options.drift_kind == "storey" and _are_alike(drifts))
    unused = set(among) - {*forces, *moves, *drifts} if options.columns else set()
    if len(forces) != 1 or not (moves or drifts) or not (is_one_move and is_one_drift) or unused:
        raise ValueError(
            "needs one column of base shear and one of storey drift or roof displacement, and has "
            f"{table.listing()}. Pick two with --columns; where their titles do not say what they "
            "are, give their units in order, as in --unit mm,kN"
        )
    return Choice(forces[0], force_role, moves, drifts, kind)


def name_a_curve(titles: list[str]) -> bool:
    """Whether one of the titles is of a force, and another of a movement."""
    columns = [Column(0, 0, title, stated_unit(title), np.zeros(0)) for title in set(titles)]
    found = set(map(roles.role_of, columns)) - {None}
    return bool(found & set(FORCES) and found - set(FORCES))


def _roles(among: list[Column], options: CurveOptions) -> dict[Column, Role | None]:
    """Titles come first. What they leave open is settled by --columns and the order of --unit."""
    found = {column: roles.role_of(column) for column in among}
    given = [roles.BY_QUANTITY[parse_unit(unit).quantity or ""] for unit in options.units]
    if options.columns:
        for column in among:
            quantity = column.unit.quantity if column.unit else None
            found[column] = found[column] or roles.BY_QUANTITY.get(quantity or "")
        taken = {role.quantities[0] for role in found.values() if role}
        given = [role for role in given if role.quantities[0] not in taken]
        among = [column for column in among if found[column] is None]
    elif len(among) > len(given) or any(found.values()):
        among = [column for column in among if found[column] or not column.is_counter]
    if len(among) != len(given):
        return found
    in_order = dict(zip(among, given, strict=True))
    for column, role in in_order.items():
        is_ruled_out = not options.columns and any(found.values()) and role.evidence(column) < 0
        if is_ruled_out or (found[column] or role).quantities != role.quantities:
            return found
    return found | {column: found[column] or role for column, role in in_order.items()}


def _narrowed(columns: list[Column], words: str) -> list[Column]:
    """Of several, the only one whose title has the `words`."""
    if len(named := [column for column in columns if column.is_named(words)]) == 1:
        directions = {roles.direction_of(column) for column in columns} - {None}
        if len(directions) < 2 and (named[0].unit or not any(each.unit for each in columns)):
            return named
    return columns


def _are_alike(columns: list[Column]) -> bool:
    """Whether their titles differ only in a number, as those of storeys do."""
    return len({re.sub(r"\d+", "#", plain(column.title)) for column in columns}) == 1


def _floors(among: list[Column], options: CurveOptions) -> list[Column]:
    """A displacement for each of --storey-heights, from the lowest floor up; or none."""
    lengths = [column for column in among if roles.MOVE.evidence(column) > 0]
    lengths = [column for column in lengths if not column.is_named(roles.DRIFT_WORDS)]
    numbers = {each: [int(n) for n in re.findall(r"\d{1,9}", each.title)] for each in lengths}
    are_floors = all(each.is_named(f"floor|level|{roles.STOREY}") for each in lengths)
    if 1 < len(lengths) == len(options.storey_heights_m) and are_floors and _are_alike(lengths):
        return sorted(lengths, key=numbers.__getitem__)
    return []


def _drifts(
    columns: list[Column], has_move: bool, options: CurveOptions
) -> tuple[list[Column], str | None]:
    """Storey drifts if there are any, and the roof's only where there is no displacement."""
    if has_move and not options.columns and not options.drift:
        columns = [column for column in columns if column.is_named(roles.DRIFT_WORDS)]
    kinds = {
        column: roles.drift_kind(column)
        or options.drift_kind
        or ("storey" if roles.is_plain_drift(column) else None)
        for column in columns
    }
    if options.drift and columns and options.drift_kind not in kinds.values():
        raise ValueError(
            f"{columns[0]} is a {kinds[columns[0]]} drift, but --drift is {options.drift}"
        )
    kind = options.drift_kind or ("storey" if "storey" in kinds.values() else "roof")
    chosen = [column for column in columns if kinds[column] == kind]
    if (kind == "roof" or not chosen) and None in kinds.values():
        unsettled = next(column for column in columns if kinds[column] is None)
        raise ValueError(
            f"does not say whether {unsettled} is the storey's drift or the roof's. "
            "Give --drift storey, or --drift roof and --height"
        )
    return [] if kind == "roof" and has_move else chosen, kind if columns else None

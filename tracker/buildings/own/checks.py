"""Checks a user's model against physics that costs little, before any sample of it is solved."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from tracker.buildings.own.builder import build_own_model
from tracker.buildings.own.damping import (
    MATRIX_DAMPING,
    damping_ratio,
    damping_sources,
    decay_ratio,
)
from tracker.buildings.own.inertia import Dofs
from tracker.buildings.own.levels import FLOOR_DEPTH_M
from tracker.buildings.own.loads import sum_of_forces
from tracker.buildings.own.mesh import AXIS_NAMES
from tracker.buildings.own.own_model import OwnModel
from tracker.buildings.own.replacements import replacement_doubts
from tracker.buildings.own.unit_checks import Sizes, moduli_of
from tracker.buildings.own.vibration import Vibration
from tracker.errors import ModelError
from tracker.solver.model import BALANCE_TOLERANCE, GRAVITY_PATTERN, Model, Rows
from tracker.structures.spectra import STANDARD_GRAVITY_M_S2

USUAL_REACTION_OVER_WEIGHT = (0.7, 1.5)
ESTIMATE_TOLERANCE, OWN_PERIOD_TOLERANCE = 0.15, 0.01
STRAY_MASS = 0.25
ESTIMATE_G = 1e-4
LONGEST_PERIOD_S, SHORTEST_PERIOD_S = 20.0, 0.02
USUAL_DAMPING = (0.005, 0.15)
DAMPING_TOLERANCE = 0.1
DAMPING_AT_DRIFT = 0.001
"""The roof drift at which the damping of dampers is measured."""

Doubt = tuple[str, str]
"""A code and a message."""


@dataclass
class Findings:
    """`estimate_s` is the period by Rayleigh's quotient, under gravity."""

    doubts: list[Doubt] = field(default_factory=list)
    reaction_kn: float | None = None
    estimate_s: float | None = None
    damping: list[float] = field(default_factory=list)
    sizes: Sizes | None = None


def check_rows(ops: Any, model: Model, inputs: Mapping[str, Any], count: int) -> Rows:
    assert isinstance(model, OwnModel)
    found = check_model(ops, model, inputs.get("check", {}))
    rows: Rows = {
        "analysis_warning": [
            {"position": position, "code": code, "message": message}
            for position, (code, message) in enumerate(found.doubts)
        ]
    }
    if "history" in inputs.get("check", {}):
        ratios = enumerate(found.damping, start=1)
        rows["mode_damping"] = [{"mode": mode, "damping_ratio": each} for mode, each in ratios]
    return {table: each for table, each in rows.items() if each}


def check_model(ops: Any, first: OwnModel, use: Mapping[str, Any]) -> Findings:
    """`use` says what the study does with the model: the parameters that it `varies`, its
    `patterns`, and the options of its `history`, if it has histories. Raises ModelError for a use
    that cannot be right."""
    vibration, history = first.vibration(), use.get("history")
    found = Findings(list(replacement_doubts(ops, first, use)))
    if history is not None and vibration is not None:
        period_s = vibration.periods_s[vibration.main]
        history = {**history, "damping_periods_s": [period_s, history["second_period"] * period_s]}
    model = build_own_model(ops, {**first.definition, "history": history})
    for pattern in use.get("patterns", ()):
        if pattern == "own":
            model.own_shares()
        elif not model.weight_kn:
            raise ModelError(
                f"the model has neither masses nor gravity loads to shape a {pattern} load by. "
                'Use its own lateral loads, with the load pattern "own".'
            )
    model.responses(ops)
    found.doubts += _reading_doubts(model, "own" in use.get("patterns", ()))
    if not model.apply_gravity(ops):
        [row] = model.explain_failure("gravity", "")["analysis_warning"]
        found.doubts.append((row["code"], row["message"]))
    else:
        found.doubts += _weight_doubts(ops, model, found)
        if vibration is not None and model.masses:
            found.doubts += _period_doubts(ops, model, vibration, found)
            found.doubts += _damping_doubts(ops, model, vibration, history, found)
    found.doubts[:0] = _unit_doubts(model, found)
    return found


def _reading_doubts(model: OwnModel, uses_own_loads: bool) -> Iterator[Doubt]:
    run, mesh, journal = model.run, model.mesh, model.run.journal
    if run.late_error:
        yield (
            "script-error",
            (
                f"The script failed after its first lateral load, so anything that it sets later is "
                f"missing: {run.late_error}"
            ),
        )
    if journal.lateral and not run.sources.is_script and not uses_own_loads:
        yield (
            "lateral-load",
            (
                f"The pattern at {journal.lateral[0].place} loads the model sideways. It is not "
                'gravity, so it is left out, unless the load pattern is "own".'
            ),
        )
    growing = [case for case in journal.cases.values() if case.grows and case.commands]
    if growing and journal.stopped_at:
        yield (
            "gravity-not-held",
            (
                f"No loadConst holds the gravity at {growing[0].place}, so in the script's own run it "
                "grows with the lateral load. It is held here."
            ),
        )
    if not model.masses and model.weight_kn:
        yield "no-mass", "The model has no masses. Its gravity loads stand in for them."
    handlers = [each[0] for each in journal.given("constraints")][-1:]
    if handlers == ["Plain"] and journal.given("rigidDiaphragm", "rigidLink"):
        yield (
            "ties",
            (
                "The script's Plain handler ignores its diaphragms and rigid links. They are kept "
                "here, so its own run will differ."
            ),
        )
    elif handlers == ["Transformation"] and mesh.has_chained_ties:
        yield (
            "ties",
            (
                "The script's Transformation handler cannot follow its chains of ties. They are kept "
                "here, so its own run may differ."
            ),
        )
    if "direction" not in model.definition and (others := _other_directions(model)):
        yield (
            "direction",
            (
                f"The script also loads the model along {others}. Shear, drift and shaking here are "
                f"along {AXIS_NAMES[model.along]} alone. To choose, give the building `direction`."
            ),
        )
    if "floors" not in model.definition and (share := _share_between_floors(model)) > STRAY_MASS:
        yield (
            "floors",
            (
                f"{share:.0%} of the mass lies between the {len(model.floors)} floors that were found, "
                "and is loaded at the nearest. If a floor was missed, give the building `floors`."
            ),
        )
    if model.up is not None and not {"floors", "supports"} & set(model.definition):
        levels = {mesh.places[node][model.up] for node in set(model.supports) & mesh.joined}
        if (spread_m := (max(levels, default=0) - min(levels, default=0)) * model.units.m) > 1:
            yield (
                "supports",
                (
                    f"The supports' levels differ by {spread_m:.3g} m, and the lowest is taken as "
                    "the ground. If that is wrong, give the building `supports`."
                ),
            )


def _other_directions(model: OwnModel) -> str:
    journal, mesh = model.run.journal, model.mesh
    total = sum_of_forces(case.resultant(journal.ops, mesh) for case in journal.lateral)
    axes = {axis for axis in range(3) if abs(total[axis]) > 0.1 * abs(total[model.along])}
    axes |= {axis for c in journal.lateral if (axis := c.imposed_axis(mesh, model.up)) is not None}
    return " and ".join(AXIS_NAMES[axis] for axis in sorted(axes - {model.along, model.up}))


def _share_between_floors(model: OwnModel) -> float:
    if model.up is None or not model.masses:
        return 0.0
    z = {node: place[model.up] * model.units.m for node, place in model.mesh.places.items()}
    levels = {z[node] for floor in model.loaded_floors for node in floor.weights_kn}
    stray = [
        m for n, m in model.masses.items() if min(abs(z[n] - at) for at in levels) > FLOOR_DEPTH_M
    ]
    return math.fsum(stray) / math.fsum(model.masses.values())


def _weight_doubts(ops: Any, model: OwnModel, found: Findings) -> Iterator[Doubt]:
    if model.up is None:
        return
    ops.reactions()
    held, mesh = model.mesh.held(model.up), model.mesh
    carried = {node: model.units.kn * ops.nodeReaction(node, model.up + 1) for node in held}
    found.reaction_kn = total_kn = math.fsum(carried.values())
    weight_kn = STANDARD_GRAVITY_M_S2 * model.units.tonnes * math.fsum(model.masses.values())
    lost = {n: kn for n, kn in carried.items() if n in mesh.fixed and n not in mesh.joined}
    lost = {n: kn for n, kn in lost.items() if kn > 0.01 * abs(total_kn) > 0}
    if lost:
        yield (
            "weight-lost",
            (
                f"{math.fsum(lost.values()):,.1f} kN of the gravity load is on nodes that are fixed "
                f"vertically and have no element, such as {min(lost)}. It never reaches the columns."
            ),
        )
    if not weight_kn or held >= mesh.joined or model.definition.get("self_weight") is False:
        return
    low, high = USUAL_REACTION_OVER_WEIGHT
    if abs(total_kn) < 1e-6 * weight_kn:
        yield (
            "no-gravity",
            (
                "The model has no gravity load, and is run without. To add the weight of its masses, "
                "give the building self_weight = true; to confirm that it needs none, false."
            ),
        )
    elif not low <= total_kn / weight_kn <= high:
        yield (
            "weight",
            (
                f"The supports carry {total_kn:,.1f} kN, which is {total_kn / weight_kn:.3g} times the "
                f"weight of the masses, {weight_kn:,.1f} kN. Check the loads, the masses and `units`."
            ),
        )


def _period_doubts(
    ops: Any, model: OwnModel, vibration: Vibration, found: Findings
) -> Iterator[Doubt]:
    first_s, main_s = vibration.periods_s[0], vibration.periods_s[vibration.main]
    if not SHORTEST_PERIOD_S < first_s < LONGEST_PERIOD_S:
        yield (
            "period",
            (
                f"The first period is {first_s:.3g} s, which no building has. Check the masses and "
                "`units`, and look for a part that is nearly free."
            ),
        )
    if (own := model.run.journal.own_modes()) and own.first_eigenvalue > 0:
        own_s = 2 * math.pi / math.sqrt(own.first_eigenvalue)
        if abs(own_s / first_s - 1) > OWN_PERIOD_TOLERANCE:
            yield (
                "period",
                (
                    f"The first period is {first_s:.4g} s, but the script's own eigen gives "
                    f"{own_s:.4g} s. Its handler may drop ties, or its solver fail on soft springs."
                ),
            )
    found.estimate_s = estimate_s = _rayleigh_period_s(ops, model)
    if estimate_s is None or abs(estimate_s / main_s - 1) > ESTIMATE_TOLERANCE:
        gives = "fails" if estimate_s is None else f"gives {estimate_s:.3g} s"
        yield (
            "period",
            (
                f"The main period is {main_s:.3g} s, but a small push under gravity {gives}. Gravity "
                "may crack or soften the model, or several modes may share its mass."
            ),
        )


def _rayleigh_period_s(ops: Any, model: OwnModel) -> float | None:
    """From a real nonlinear step, so it shares nothing with the modes but the model."""
    dofs, masses = Dofs(ops, model.mesh), model.masses
    acceleration = ESTIMATE_G * STANDARD_GRAVITY_M_S2 / model.units.m
    forces, before = acceleration * dofs.field(masses, model.along), dofs.displacements()
    ops.timeSeries("Linear", GRAVITY_PATTERN + 1)
    ops.pattern("Plain", GRAVITY_PATTERN + 1, GRAVITY_PATTERN + 1)
    dofs.load(forces)
    model.start_statics(ops, 1.0)
    has_failed = ops.analyze(1) != 0
    moved = dofs.displacements() - before
    ops.remove("loadPattern", GRAVITY_PATTERN + 1)
    if has_failed or ops.analyze(1) != 0:
        return None
    if (work := forces @ moved) <= 0:
        return None
    return 2 * math.pi * math.sqrt(moved @ dofs.inertia(moved) / work)


def _damping_doubts(
    ops: Any,
    model: OwnModel,
    vibration: Vibration,
    history: Mapping[str, Any] | None,
    found: Findings,
) -> Iterator[Doubt]:
    journal, sources = model.run.journal, damping_sources(model.run.journal)
    if history is not None:
        model.damp(ops, history)
    modes = range(len(vibration.periods_s))
    found.damping = [damping_ratio(journal, vibration, index) for index in modes]
    if dampers := [source for source in sources if source not in MATRIX_DAMPING]:
        model.use_equations(ops, "Plain", "BandGeneral")
        model.use_force_test(ops, BALANCE_TOLERANCE * model.weight_kn, 50)
        model.use_algorithm(ops, ("KrylovNewton",), is_rescue=False)
        ops.integrator("Newmark", 0.5, 0.25)
        ops.analysis("Transient")
        amplitude = DAMPING_AT_DRIFT * model.floors[-1].level_m / model.units.m
        if (decay := decay_ratio(ops, vibration, amplitude)) is not None:
            found.damping[vibration.main], dampers = decay, []
    if history is None:
        return
    ratio, added = found.damping[vibration.main], model.added_damping(history.get("damping"))
    has = f"The main mode has {100 * ratio:.3g}% damping"
    if added is None:
        if dampers:
            yield (
                "damping",
                f"{has}, and more from {', '.join(dampers)}, which could not be measured.",
            )
        elif not USUAL_DAMPING[0] <= ratio <= USUAL_DAMPING[1]:
            yield (
                "damping",
                (
                    f"{has}, from the model's own {', '.join(sources)}. Springs take no stiffness "
                    "damping without -doRayleigh. To replace it, give history.damping a ratio."
                ),
            )
        return
    written = [
        name
        for name in ("rayleigh", "modalDamping")
        if any(name in text for text in model.run.sources.scripts.values())
    ]
    if "damping" in history and written:
        yield (
            "damping-replaced",
            (
                f"history.damping = {added:g} replaces any {' and '.join(written)} of the model's. "
                "Leave it out to keep the model's own."
            ),
        )
    elif "damping" not in history and (written or any(c.is_shaking for c in journal.lateral)):
        yield (
            "damping-added",
            (
                f"The script sets no damping before it is first analysed under a lateral load, so it "
                f"gets {100 * added:g}%. To choose, give history.damping."
            ),
        )
    if abs(ratio - added) > DAMPING_TOLERANCE * added + 1e-6:
        yield "damping", f"{has}, though {100 * added:g}% was asked for."


def _unit_doubts(model: OwnModel, found: Findings) -> Iterator[Doubt]:
    units, has_own_heights = model.units, "storey_heights_m" not in model.definition
    is_loaded = model.masses and not model.self_weight_kn and (found.reaction_kn or 0) > 1e-6
    found.sizes = sizes = Sizes(
        [floor.level_m / units.m for floor in model.floors] if has_own_heights else [],
        [floor.mass_t / units.tonnes for floor in model.floors] if model.masses else [],
        moduli_of(model.run.journal),
        (found.reaction_kn or 0) / units.kn if is_loaded else 0.0,
    )
    misfits, fitting = list(sizes.misfits(units)), sizes.fitting_units()
    # Alone, an odd gravity load has a warning of its own.
    if misfits and units.name not in fitting and (fitting or "gravity" not in misfits[0]):
        choices = " or ".join(f'"{name}"' for name in fitting[:4])
        cure = f"They would fit units = {choices}." if fitting else "Check `units`."
        yield "units", f"The numbers do not fit {units.name}: {'; '.join(misfits)}. {cure}"

"""Checks that each of a study's values reaches the model, and changes it."""

import math
from collections.abc import Mapping
from typing import Any

from tracker.buildings.own.findings import Findings
from tracker.buildings.own.loads import Command
from tracker.buildings.own.model import OwnModel
from tracker.buildings.own.running import run_script
from tracker.errors import ModelError

NUDGE = 1.05
LARGEST_COUNT = 20
USUAL_RATIO_TO_ORIGINAL = 5.0
NOT_THE_MODEL = ("recorder", "test", "integrator", "analyze", "timeSeries", "groundMotion")


def check_replacements(ops: Any, model: OwnModel, use: Mapping[str, Any], found: Findings) -> None:
    """Raises ModelError for a script's variable that would give no scatter. A function is given
    all the study's variables, and may leave some to other buildings."""
    run, definition = model.run, model.definition
    values, is_script = definition["parameters"], run.sources.is_script
    for name, value in values.items():
        targets = [each for each in run.replacer.targets if each.assignment.name == name]
        reached = {t: run.replacer.originals[t] for t in targets if t in run.replacer.originals}
        if targets and not reached and is_script:
            raise ModelError(
                f"{name} is assigned at {targets[0].place}, but the script does not run that line "
                "before its first lateral analysis, so the study's value would change nothing."
            )
        if len(set(map(repr, reached.values()))) > 1:
            places = " and ".join(f"{each.place} ({was!r:.20})" for each, was in reached.items())
            found.doubt("replaced-twice", f"{name} replaces different values, at {places}.")
        for target, was in list(reached.items())[:1]:
            ratio = value / was if is_number(was) and is_number(value) and was and value else 1.0
            if not (is_count(was) or 1 / USUAL_RATIO_TO_ORIGINAL < ratio < USUAL_RATIO_TO_ORIGINAL):
                found.doubt(
                    "replaced-value",
                    f"{name} is {value:.6g} in the study, but {was:.6g} at {target.place}. It "
                    "replaces that whole value, so it must be in the model's own units.",
                )
    made = run.journal.commands
    if not _is_same_model(made, run_script(ops, definition).journal.commands):
        found.doubt(
            "not-repeatable",
            "The model came out differently when it was built twice from the same values. If it "
            "draws random numbers of its own, make them variables of the study.",
        )
        return
    for name in use.get("varies", ()):
        nudged = {**definition, "parameters": {**values, name: _nudged(values[name])}}
        try:
            if not _is_same_model(made, run_script(ops, nudged).journal.commands):
                continue
        except ModelError:
            continue
        message = f"{name} changes nothing in the model, so it gives no scatter."
        if is_script:
            raise ModelError(f"{message} Is it assigned again, or used only after the analysis?")
        found.doubt("no-effect", message)


def is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def is_count(value: Any) -> bool:
    """Small whole numbers are nearly always tags, counts and switches."""
    return isinstance(value, int) and abs(value) < LARGEST_COUNT


def _nudged(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_nudged, value))
    return NUDGE * value or NUDGE - 1


def _is_same_model(first: list[Command], second: list[Command]) -> bool:
    """The script's own eigen may move last digits, and turn a mode's sign."""
    one, other = (
        [each for each in made if each[0] not in NOT_THE_MODEL] for made in (first, second)
    )
    if [(name, len(each)) for name, each in one] != [(name, len(each)) for name, each in other]:
        return False
    for (_, arguments), (_, twins) in zip(one, other, strict=True):
        for a, b in zip(arguments, twins, strict=True):
            if is_number(a) and is_number(b):
                if not math.isclose(abs(a), abs(b), rel_tol=1e-6):
                    return False
            elif str(a) != str(b):
                return False
    return True

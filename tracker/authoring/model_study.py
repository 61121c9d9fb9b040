"""Writes a first study for a user's model, from what a trial run of it shows."""

import json
import logging
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from tracker.authoring.inspecting import ask_solver
from tracker.buildings.own.model_files import files_named_by
from tracker.buildings.own.replacements import is_count
from tracker.errors import InputError, SeistrackError
from tracker.kinds.table import catalogue
from tracker.spec.base import dotted
from tracker.spec.loading import problems_of, resolve
from tracker.spec.study import Study

TRIAL_UNITS = ("kN-m", "kip-in", "N-mm")
"""One for each size of length, since a storey of over 100 m is refused before it can be judged."""
STRENGTHS = {r"(?i)f_?ye?": 0.07, r"(?i)f_?p?c[km]?": 0.15}
"""The usual names of steel's and concrete's strength, and a first guess at the scatter of each."""
MOST_OFFERS = 200
BUILDING = "model"
STUDY_TEXT = """\
# See how the model is read with `seistrack inspect`, and run the study with `seistrack run`.
name = {name}
kind = "capacity"
seed = 1
load_patterns = "{pattern}"  # or a list of: own, uniform, triangular, first-mode, srss
sampling.samples = 20

[buildings.model]
type = "openseespy"
file = {file}
files = {files}  # all else that it reads: names, folders or patterns
{units}
# direction = "x"
# floors = [[11, 12], [21, 22]]  # the nodes of each, if they are not found rightly
# storey_heights_m = [3.0]  # for a stick of springs

# A variable replaces the whole value of the top-level assignment that has its name, in the model's
# units. Every cov here is a guess: put your own. Take the # from a line to make it random.
[variables]
{variables}

[limit_states]
yield = {{ criterion = "park-yield" }}
peak = {{ criterion = "peak" }}
near-collapse = {{ criterion = "fall", fall = 0.2 }}
shear-at-2-percent = {{ criterion = "drift", drift_pct = 2.0 }}
"""
log = logging.getLogger(__name__)


def model_study_text(name: str, folder: Path, model: Path, units: str | None) -> str:
    """`folder` is where the study file will be. A model that does not yet run still gets one."""
    if not model.is_file():
        raise InputError(f"{model}: no such file.")
    if not model.absolute().parent.resolve().is_relative_to(folder.resolve()):
        raise InputError(
            f"{model} is not in or below the study file's folder. Run this in a folder that holds it."
        )
    file = (model.absolute().parent.resolve() / model.name).relative_to(folder.resolve()).as_posix()
    building = {"type": "openseespy", "file": file, "files": files_named_by(file, folder)}
    building |= {} if units is None else {"units": units}

    def study(**more: Any) -> Study:
        table = {"name": name, "kind": "capacity", "buildings": {BUILDING: building | more}}
        with problems_of(model):
            return resolve(catalogue(), table, folder)

    units = study().buildings[BUILDING].definition().get("units")
    offers: list[dict[str, Any]] = []
    pattern, source, random = "triangular", "", []
    try:
        offers = _offers(ask_solver(study(), BUILDING, assignments=True)["assignments"])
        understood = _first_understood(
            [study(units=each) for each in ([units] if units else TRIAL_UNITS)]
        )
        pattern = "own" if understood["has_own_loads"] else pattern
        if units is None:
            units = _chosen_units(model, understood["fitting_units"])
            source = "  # a guess, from the size of its numbers"
        for offer in offers:
            if offer["is_strength"] and _is_understood(
                study(units=units, variables=_variable(offer))
            ):
                random.append(offer["name"])
    except InputError:
        raise
    except SeistrackError as error:
        log.warning("The study is written, but it does not run yet: %s", error)
    if random:
        log.info("Made %s random, with a guessed scatter.", " and ".join(random))
    return STUDY_TEXT.format(
        name=_quoted(name),
        pattern=pattern,
        file=_quoted(file),
        files=_quoted(building["files"]),
        units=f'units = "{units}"{source}' if units else '# units = "kip-in"  # kN-m unless given',
        variables="\n".join(_variable_lines(offers, random)),
    )


def _first_understood(studies: Sequence[Study]) -> Mapping[str, Any]:
    errors = []
    for study in studies:
        try:
            return ask_solver(study, BUILDING, check={})
        except SeistrackError as error:
            errors.append(error)
            if "Give the building the units" not in str(error):
                break
    raise errors[-1]


def _is_understood(study: Study) -> bool:
    try:
        return not any(
            row["code"] == "no-effect" for row in ask_solver(study, BUILDING)["warnings"]
        )
    except SeistrackError:
        return False


def _chosen_units(model: Path, fitting: list[str]) -> str:
    """Only the default is taken while others fit too, since tonnes-force nearly always do."""
    if len(fitting) != 1 and TRIAL_UNITS[0] not in fitting:
        fits = f"would fit {' or '.join(fitting)}" if fitting else "do not show its units"
        example = [*fitting, "kip-in"][0]
        raise InputError(
            f"{model}: its numbers {fits}. Say which it is in, as in --units {example}."
        )
    log.warning("Took the units as %s, since the numbers fit them. Check that.", fitting[0])
    return fitting[0]


def _offers(assignments: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """Those whose name has one value, strengths first."""
    values: dict[str, set[float]] = {}
    for each in assignments:
        values.setdefault(each["name"], set()).add(each["value"])
    offers = {}
    for each in assignments:
        name, value = each["name"], each["value"]
        covs = [cov for pattern, cov in STRENGTHS.items() if re.fullmatch(pattern, name)]
        is_tag = is_count(value) and not covs
        if value and not is_tag and len(values[name]) == 1 and name not in offers:
            offers[name] = each | {"cov": [*covs, 0.1][0], "is_strength": bool(covs)}
    return sorted(offers.values(), key=lambda each: not each["is_strength"])[:MOST_OFFERS]


def _variable(offer: Mapping[str, Any]) -> dict[str, Any]:
    distribution = "lognormal" if offer["value"] > 0 else "normal"
    mean = float(f"{offer['value']:.12g}")
    return {offer["name"]: {"distribution": distribution, "mean": mean, "cov": offer["cov"]}}


def _variable_lines(offers: list[dict[str, Any]], random: list[str]) -> Iterator[str]:
    for offer in offers:
        [(name, variable)] = _variable(offer).items()
        keys = ", ".join(f"{key} = {_quoted(value)}" for key, value in variable.items())
        place = " ".join(offer["at"].split())
        yield f"{'# ' * (name not in random)}{dotted([name])} = {{ {keys} }}  # {place}"
    if not offers:
        yield '# fy = { distribution = "lognormal", mean = 60.0, cov = 0.07 }'


def _quoted(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False)

"""Runs a model's code once, and leaves the model in OpenSees with no lateral load on it."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import Any

from tracker.buildings.own.journal import Journal, stand_in_module
from tracker.buildings.own.python.script import PythonScript
from tracker.buildings.own.scratch import files_in_place
from tracker.buildings.own.script import HandOver
from tracker.buildings.own.sources import Replacer, Sources
from tracker.buildings.own.tcl.script import TclScript
from tracker.errors import ModelError
from tracker.solver.loading import USED_PROCESS


@dataclass(frozen=True)
class ScriptRun:
    """`returned` is what a function that ran to its end gave, in a list of one. `late_error` is
    one that came after the first lateral load, when the model was already whole."""

    sources: Sources
    journal: Journal
    replacer: Replacer
    returned: list[Any]
    late_error: str | None


def run_script(
    ops: Any,
    model: Mapping[str, Any],
    *,
    watched: Collection[str] = (),
    last_eigen: int | None = None,
    skipped: tuple[str, ...] = (),
) -> ScriptRun:
    """The assignments of `watched` names are left as they are, but their values are noted."""
    sources, values = Sources(model), model["parameters"]
    replacer = Replacer(sources.targets({*values, *watched}), values)
    main = PurePosixPath(sources.main.replace("\\", "/"))
    returned, late_error = [], None
    working_folder = str(main.parent) if sources.is_script else "."
    with files_in_place(sources.files(replacer.targets), working_folder) as folder:
        journal = Journal(ops, folder, model.get("up"), last_eigen, skipped)
        journal.is_traced = bool(model.get("is_traced"))
        commands = stand_in_module(ops)
        try:
            if sources.is_tcl:
                tcl = TclScript(commands, replacer, folder)
                journal.place = tcl.place
                tcl.run(main.name)
            else:
                python = PythonScript(commands, replacer, sources, folder)
                journal.place = python.place
                result = python.run(None if sources.is_script else model["function"], dict(values))
                returned = [] if sources.is_script else [result]
        except HandOver:
            pass
        except ModelError as error:
            if journal.stopped_at is None:
                if not (sources.is_script and journal.lateral_cases()):
                    raise
                late_error = str(error)
        finally:
            ops.remove("recorders")
            if journal.used_random_start or (sources.is_script and not sources.is_tcl):
                USED_PROCESS.append(True)
    ops.wipeAnalysis()
    if not ops.getEleTags():
        lack = "" if sources.is_tcl else f" has no function {model['function']}, and as a script it"
        raise ModelError(
            f"{sources.main}{lack * sources.is_script} leaves no elements in OpenSees."
        )
    return ScriptRun(sources, journal, replacer, returned, late_error)

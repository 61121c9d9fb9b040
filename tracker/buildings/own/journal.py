"""Stands between a script and OpenSees: notes its commands, and stops it when it is time.

Lateral loads and shaking are defined as the script asks, so that it goes on to set its damping.
It is stopped when it would first analyse them, and they are then taken out again.
"""

import re
import types
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from tracker.buildings.own.loads import Command, LoadCase, numbers_after, sum_of_forces
from tracker.buildings.own.mesh import Mesh
from tracker.buildings.own.scratch import make_room_for
from tracker.buildings.own.script import HandOver

QUERIES = re.compile(r"(get|print|basic|node[A-Z]|ele(?!Load)[A-Z]|section[A-Z]|test[IN]).*")
LOAD_COMMANDS = ("load", "eleLoad", "sp", "imposedMotion")
INITIAL_CONDITIONS = ("setNodeDisp", "setNodeVel")
FILE_FLAGS = ("-file", "-xml", "-binary", "-fileCSV", "-fileAdd", "-csv", "-txt")
IGNORED_COMMANDS = ("logFile", "printModel", "printGID", "setNumThreads")
STRUCTURE_COMMANDS = {
    *("node", "mass", "fix", "fixX", "fixY", "fixZ", "equalDOF", "rigidDiaphragm", "rigidLink"),
    *("element", "geomTransf", "uniaxialMaterial", "nDMaterial", "section", "patch", "layer"),
}
LISTENING: list["Journal"] = []
"""The journal of the script that is running. A library may keep a command from an earlier run."""


@dataclass(frozen=True)
class OwnModes:
    """A script's `eigen`: which of them it was, and how many analyses had gone before it."""

    number: int
    first_eigenvalue: float
    structure: list[Command]
    analyses: int


@cache
def stand_in_module(ops: Any) -> types.ModuleType:
    """Has every name that OpenSeesPy has."""
    module = types.ModuleType("openseespy.opensees")
    for name, value in vars(ops).items():
        if not name.startswith("_"):
            is_command = isinstance(value, types.BuiltinFunctionType)
            setattr(module, name, partial(_to_the_journal, name) if is_command else value)
    return module


def _to_the_journal(name: str, *arguments: Any) -> Any:
    return LISTENING[0].call(name, arguments)


class Journal:
    """`commands` are those that made the model which OpenSees now holds.

    It also stops at the `eigen` that is numbered `last_eigen`, and skips the `skipped` commands.
    """

    def __init__(
        self,
        ops: Any,
        folder: Path,
        up: str | None,
        last_eigen: int | None = None,
        skipped: tuple[str, ...] = (),
    ) -> None:
        self.ops, self._folder, self._up = ops, folder, up
        self._last_eigen, self._skipped = last_eigen, IGNORED_COMMANDS + skipped
        self.place: Callable[[], str] = str
        self._eigen_count = 0
        self._own_modes: OwnModes | None = None
        self.stopped_at: str | None = None
        self.used_random_start = False
        self._start_again()
        LISTENING[:] = [self]

    def _start_again(self) -> None:
        self.ops.wipe()
        self._is_wiped = self._has_new_loads = False
        self._filling: LoadCase | None = None
        self.commands: list[Command] = []
        self.cases: dict[int, LoadCase] = {}
        self.lateral: list[LoadCase] = []
        self.mode_count = 0
        self.failed_at: str | None = None

    def call(self, name: str, arguments: tuple[Any, ...]) -> Any:
        if self.stopped_at is not None:
            raise HandOver
        # Scripts tidy up as they end, so the model stays until they start on another.
        if name == "wipe" or (self._is_wiped and name in ("wipeAnalysis", "remove", "reset")):
            self._is_wiped = True
            return None
        if name in self._skipped or (name == "recorder" and not self._can_record(arguments)):
            return 0
        if self._is_wiped:
            self._start_again()
        if name == "constraints" and arguments[:1] == ("Lagrange",):
            # OpenSeesPy 3.7 ends the process when this handler meets a diaphragm or an equalDOF.
            arguments = (Mesh.read(self.ops).handler if self.ops.getEleTags() else "Auto",)
        if self._is_time_to_stop(name):
            self.stopped_at = self.place()
            raise HandOver
        result = getattr(self.ops, name)(*arguments)
        if not QUERIES.fullmatch(name):
            self.commands.append((name, arguments))
            self._note(name, arguments, result)
        return result

    def given(self, *names: str) -> list[tuple[Any, ...]]:
        """The arguments of each use of these commands."""
        return [arguments for name, arguments in self.commands if name in names]

    def structure(self) -> list[Command]:
        """The commands that set the model's stiffness and mass."""
        return [command for command in self.commands if command[0] in STRUCTURE_COMMANDS]

    def own_modes(self) -> OwnModes | None:
        """The script's last modes, if they were of this structure, in this build or an earlier."""
        found = self._own_modes
        return found if found and str(found.structure) == str(self.structure()) else None

    def up_axis(self, mesh: Mesh) -> int | None:
        cases = self.cases.values()
        return mesh.up_axis(self._up, sum_of_forces(c.resultant(self.ops, mesh) for c in cases))

    def lateral_cases(self) -> list[LoadCase]:
        mesh = Mesh.read(self.ops)
        waiting = [case for case in self.cases.values() if not case.is_applied]
        kinds = {arguments[0] for arguments in self.given("element")}
        # A script may first work out a section's moment and curvature, in a model of its own.
        if not waiting or (kinds <= {"zeroLengthSection"} and not self.given("mass")):
            return []
        up = self.up_axis(mesh)
        return [case for case in waiting if case.is_lateral(self.ops, mesh, up)]

    def withdraw_lateral_loads(self, mesh: Mesh, up: int | None) -> None:
        """Moves them from `cases` to `lateral`. A pattern that is also the only gravity is split."""
        self.lateral = self.lateral_cases()
        for case in self.lateral:
            self.ops.remove("loadPattern", case.tag)
            del self.cases[case.tag]
        if up is None or any(case.commands for case in self.cases.values()):
            return
        for index, case in enumerate(self.lateral):
            if not case.is_shaking and case.resultant(self.ops, mesh)[up] < 0:
                gravity, lateral = case.split(self.ops, mesh, up)
                self.cases[case.tag] = replace(case, commands=gravity)
                self.lateral[index] = replace(case, commands=lateral)
                self.ops.pattern(*case.arguments)
                for name, arguments in gravity:
                    getattr(self.ops, name)(*arguments)

    def _is_time_to_stop(self, name: str) -> bool:
        if name == "eigen":
            self._eigen_count += 1
            return self._eigen_count == self._last_eigen
        if name == "analyze" and self._has_new_loads:
            self._has_new_loads = False
            return bool(self.lateral_cases())
        return name in INITIAL_CONDITIONS or name == "responseSpectrumAnalysis"

    def _can_record(self, arguments: tuple[Any, ...]) -> bool:
        """Recorders run, since a script may read them back, but only into its scratch folder."""
        pairs = pairwise(arguments)
        files = [str(file) for flag, file in pairs if isinstance(flag, str) and flag in FILE_FLAGS]
        is_plain = str(arguments[0]).lower() not in ("pvd", "vtk", "gmsh", "mpco", "bgpvd")
        return is_plain and bool(files) and all(make_room_for(f, self._folder) for f in files)

    def _note(self, name: str, arguments: tuple[Any, ...], result: Any) -> None:
        if name == "pattern":
            self._filling = self.cases[arguments[1]] = self._new_case(arguments)
            self._has_new_loads = True
        elif name in LOAD_COMMANDS:
            named = numbers_after(("-pattern",), arguments)
            if case := self.cases.get(named[0]) if named else self._filling:
                end = arguments.index("-pattern") if named else len(arguments)
                case.commands.append((name, arguments[:end] + arguments[end + 2 :]))
                self._has_new_loads = True
        elif name == "remove" and arguments[0] in ("loadPattern", "pattern"):
            self.cases.pop(arguments[1], None)
        elif name == "analyze":
            self.failed_at = self.place() if result else None
            for case in self.cases.values():
                case.is_applied = bool(case.commands)
        elif name == "reset":
            for case in self.cases.values():
                case.is_applied = False
            self._has_new_loads, self.failed_at = True, None
        elif name == "eigen":
            values = list(result) if isinstance(result, list) else [result]
            self.mode_count, steps = len(values), len(self.given("analyze", "reset"))
            self._own_modes = OwnModes(self._eigen_count, values[0], self.structure(), steps)
            self.used_random_start |= "Lapack" not in str(arguments[0])

    def _new_case(self, arguments: tuple[Any, ...]) -> LoadCase:
        series = [each for each in self.given("timeSeries") if each[1:2] == arguments[2:3]]
        factor = 1.0
        for each in [arguments, *series[-1:]]:
            factor *= [*numbers_after(("-fact", "-factor"), each), 1.0][0]
        return LoadCase(arguments[1], arguments[0], arguments, factor, self.place())

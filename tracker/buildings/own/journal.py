"""Stands between a script and OpenSees: notes its commands, and stops it when it is time.

Lateral loads and shaking are defined as the script asks, so that it goes on to set its damping.
It is stopped when it would first analyse them, and they are then taken out again.
"""

import re
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, partial
from itertools import pairwise
from pathlib import Path
from typing import Any

from tracker.buildings.own.lateral_loads import NextAnalysis, find_lateral, withdraw_lateral
from tracker.buildings.own.loads import Command, LoadCase, numbers_after, sum_of_forces
from tracker.buildings.own.mesh import Mesh
from tracker.buildings.own.scratch import make_room_for
from tracker.buildings.own.script import HandOver
from tracker.solver.loading import TRACE_MARK

QUERIES = re.compile(r"(get|print|basic|node[A-Z]|ele(?!Load)[A-Z]|section[A-Z]|test[IN]).*")
LOAD_COMMANDS = ("load", "eleLoad", "sp", "imposedMotion")
INITIAL_CONDITIONS = ("setNodeDisp", "setNodeVel")
FILE_FLAGS = ("-file", "-xml", "-binary", "-fileCSV", "-fileAdd", "-csv", "-txt")
IGNORED_COMMANDS = ("logFile", "printModel", "printGID", "setNumThreads")
STRUCTURE_COMMANDS = {
    *("node", "mass", "fix", "fixX", "fixY", "fixZ", "equalDOF", "rigidDiaphragm", "rigidLink"),
    *("element", "geomTransf", "uniaxialMaterial", "nDMaterial", "section", "patch", "layer"),
    *("setParameter", "updateParameter", "updateMaterialStage"),
}
STRUCTURE_PARTS = ("ele", "element", "node", "sp", "mp", "SPconstraint", "MPconstraint")
FIRST_SPARE_TAG = 700_000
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
        self.is_traced = False
        self._eigen_count = 0
        self._own_modes: OwnModes | None = None
        self.stopped_at: str | None = None
        self.used_random_start = False
        self._start_again()
        LISTENING[:] = [self]

    def _start_again(self) -> None:
        self.ops.wipe()
        self._is_wiped = self._is_let_go = False
        self._last_analysis = NextAnalysis()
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
        if name in INITIAL_CONDITIONS and arguments[2]:
            self._is_let_go = True
            return None
        if name in LOAD_COMMANDS and self._filling and self._filling.is_applied:
            self._start_a_pattern_after(self._filling)
        arguments = self._safe(name, arguments)
        if self._is_time_to_stop(name, arguments):
            self.stopped_at = self.place()
            raise HandOver
        if self.is_traced:
            print(f"\n{TRACE_MARK}{self.place()}", file=sys.stderr, flush=True)
        result = getattr(self.ops, name)(*arguments)
        if self.is_traced:
            print(f"\n{TRACE_MARK}", file=sys.stderr, flush=True)
        if not QUERIES.fullmatch(name):
            self.commands.append((name, arguments))
            self._note(name, arguments, result)
        return result

    def given(self, *names: str) -> list[tuple[Any, ...]]:
        """The arguments of each use of these commands."""
        return [arguments for name, arguments in self.commands if name in names]

    def structure(self) -> list[Command]:
        """The commands that set the model's stiffness and mass."""
        return [
            (name, arguments)
            for name, arguments in self.commands
            if name in STRUCTURE_COMMANDS or (name == "remove" and arguments[0] in STRUCTURE_PARTS)
        ]

    def own_modes(self) -> OwnModes | None:
        """The script's last modes, if they were of this structure, in this build or an earlier."""
        found = self._own_modes
        return found if found and str(found.structure) == str(self.structure()) else None

    def up_axis(self, mesh: Mesh) -> int | None:
        cases = self.cases.values()
        return mesh.up_axis(self._up, sum_of_forces(c.resultant(self.ops, mesh) for c in cases))

    def lateral_cases(self) -> list[LoadCase]:
        kinds = {arguments[0] for arguments in self.given("element")}
        # A script may first work out a section's moment and curvature, in a model of its own.
        if not self.cases or (kinds <= {"zeroLengthSection"} and not self.given("mass")):
            return []
        mesh, cases = Mesh.read(self.ops), self.cases.values()
        return find_lateral(self.ops, mesh, self.up_axis(mesh), cases, self._last_analysis)

    def withdraw_lateral_loads(self, mesh: Mesh, up: int | None) -> None:
        self.lateral = withdraw_lateral(self.ops, mesh, up, self.cases, self.lateral_cases())

    def control(self) -> tuple[int, float] | None:
        """The degree of freedom and the step of the script's displacement control, if it has one."""
        kind, *values = [("",), *self.given("integrator")][-1]
        return (values[1], values[2]) if kind == "DisplacementControl" else None

    def _safe(self, name: str, arguments: tuple[Any, ...]) -> tuple[Any, ...]:
        """Two settings can end OpenSeesPy 3.7's process, and others give the same answer: Lagrange's
        handler at a diaphragm or an equalDOF, and the symmetric sparse solver if it is never used."""
        if name == "constraints" and arguments[:1] == ("Lagrange",):
            return (Mesh.read(self.ops).handler if self.ops.getEleTags() else "Auto",)
        if name == "system" and arguments[:1] in (("SparseSPD",), ("SparseSYM",)):
            return ("UmfPack",)
        return arguments

    def _is_time_to_stop(self, name: str, arguments: tuple[Any, ...]) -> bool:
        if name == "eigen":
            self._eigen_count += 1
            return self._eigen_count == self._last_eigen
        if name != "analyze":
            return name == "responseSpectrumAnalysis"
        is_open = any(
            (case.is_notional and case.grows)
            if case.is_applied
            else case.commands or case.is_shaking
            for case in self.cases.values()
        )
        if is_open:
            kind, *values = [("LoadControl", 1.0), *self.given("integrator")][-1]
            end = self.ops.getTime() + arguments[0] * values[0] if kind == "LoadControl" else None
            self._last_analysis = NextAnalysis((self.control() or [None])[0], end)
        return self._is_let_go or (is_open and bool(self.lateral_cases()))

    def _start_a_pattern_after(self, case: LoadCase) -> None:
        """For loads that join a pattern which is already on, so that they can be taken off alone."""
        tag, series = FIRST_SPARE_TAG + len(self.commands), case.arguments[2:]
        if not case.grows:
            self.call("timeSeries", ("Constant", tag, "-factor", self.ops.getLoadFactor(case.tag)))
            series = (tag,)
        self.call("pattern", ("Plain", tag, *series))

    def _can_record(self, arguments: tuple[Any, ...]) -> bool:
        """Recorders run, since a script may read them back, but only into its scratch folder."""
        pairs = pairwise(arguments)
        files = [str(file) for flag, file in pairs if isinstance(flag, str) and flag in FILE_FLAGS]
        is_plain = str(arguments[0]).lower() not in ("pvd", "vtk", "gmsh", "mpco", "bgpvd")
        return is_plain and bool(files) and all(make_room_for(f, self._folder) for f in files)

    def _note(self, name: str, arguments: tuple[Any, ...], result: Any) -> None:
        if name == "pattern":
            self._filling = self.cases[arguments[1]] = self._new_case(arguments)
        elif name in LOAD_COMMANDS:
            named = numbers_after(("-pattern",), arguments)
            if case := self.cases.get(named[0]) if named else self._filling:
                end = arguments.index("-pattern") if named else len(arguments)
                case.commands.append((name, arguments[:end] + arguments[end + 2 :]))
        elif name == "remove" and arguments[0] in ("loadPattern", "pattern"):
            self.cases.pop(arguments[1], None)
        elif name == "analyze":
            self.failed_at = self.place() if result else None
            for case in self.cases.values():
                case.is_applied = bool(case.commands)
            self._last_analysis = NextAnalysis(
                end_factor=1.0 if any(c.is_notional for c in self.cases.values()) else None
            )
        elif name == "loadConst":
            for case in self.cases.values():
                case.grows = False
        elif name == "reset":
            for case in self.cases.values():
                case.is_applied = False
            self.failed_at = None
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
        grows = any(each[0] == "Linear" for each in series[-1:])
        return LoadCase(arguments[1], arguments[0], arguments, factor, self.place(), grows=grows)

"""The one object that programs use, and that the commands are built on.

Each method imports what it needs when it is called: `--help`, a small query and every solver
process would otherwise wait for SciPy, Matplotlib and MLflow.
"""

from __future__ import annotations

import logging
import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, closing, contextmanager
from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from tracker.adding import AddingFiles
from tracker.errors import InputError, SeistrackError
from tracker.results import Diff, Inspection, Plan, Run, Summary, frame

if TYPE_CHECKING:
    import pandas as pd

    from tracker.doctor import Finding
    from tracker.engine.kind import Kind
    from tracker.engine.rerun import Verdict
    from tracker.kinds.capacity.own_solver import Session
    from tracker.report.queries import NamedQuery
    from tracker.spec.loading import StudyFile, StudySource
    from tracker.store.database import Database, Record
    from tracker.store.importing import Imported
    from tracker.store.integrity import Damage
    from tracker.store.migrate import Upgrade

DEFAULT_HOME = "seistrack-data"
DEFAULT_REPORT = "seistrack-report"
DEFAULT_TOLERANCE = 0.001
log = logging.getLogger(__name__)


class Tracker(AddingFiles):
    """A home folder and its database, which is made on first use.

    `home` defaults to SEISTRACK_HOME, then ./seistrack-data. `db` defaults to SEISTRACK_DB, then
    an SQLite file in the home. `progress` shows a run's progress on standard error.
    """

    def __init__(
        self, home: str | Path | None = None, db: str | None = None, *, progress: bool = True
    ) -> None:
        self.home = (
            Path(home or os.environ.get("SEISTRACK_HOME") or DEFAULT_HOME).expanduser().resolve()
        )
        self._location = db or os.environ.get("SEISTRACK_DB") or self.home / "seistrack.db"
        self._progress = progress

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Closes the database's connections. They open again when needed."""
        if "_connections" in vars(self):
            self._connections.close()

    def studies(self) -> dict[str, str]:
        """The title of each built-in study, by name."""
        from tracker.spec.loading import built_in_titles

        return built_in_titles()

    def new(
        self,
        name: str,
        template: str | Path | None = None,
        *,
        model: str | Path | None = None,
        units: str | None = None,
    ) -> Path:
        """Writes a study file to edit: a small one, a copy of `template`, or one for your own
        OpenSees `model`, which is run to find its numbers. `units` are that model's."""
        from tracker.authoring.templates import template_text, write_new_study

        if model is None:
            if units is not None:
                raise InputError("--units are those of a model, and go with --model.")
            return write_new_study(name, lambda name, _: template_text(name, template))
        if template is not None:
            raise InputError("give either --from or --model, and not both.")
        from tracker.authoring.model_study import model_study_text

        return write_new_study(name, partial(model_study_text, model=Path(model), units=units))

    def inspect(
        self,
        study: StudySource,
        *,
        building: str | None = None,
        quick: bool = False,
        overrides: Mapping[str, Any] | None = None,
        output: str | Path | None = None,
    ) -> dict[str, Inspection]:
        """Builds each building with its variables at their means, and says what was understood.
        Nothing is stored. With `output`, each is drawn with its first modes into that folder."""
        from tracker.authoring.inspecting import inspect_study
        from tracker.kinds.table import load_study

        file = load_study(study, quick=quick, overrides=overrides)
        return inspect_study(file.study, building, None if output is None else Path(output))

    def validate(
        self, study: StudySource, *, quick: bool = False, overrides: Mapping[str, Any] | None = None
    ) -> Plan:
        """Checks a study and counts its analyses, without running any."""
        file, kind = self._load(study, quick, overrides)
        return kind.plan(file.study)

    def run(
        self,
        study: StudySource,
        *,
        quick: bool = False,
        overrides: Mapping[str, Any] | None = None,
        jobs: int | None = None,
        scheduler: str | None = None,
        mirror: bool = True,
    ) -> Run:
        """Runs a built-in study or a file, or carries on an unfinished run of the same study.

        `overrides` maps dotted keys to values. `scheduler` is the address of a Dask cluster.
        With `mirror` off, MLflow is left for a later `sync`.
        """
        from tracker.engine.runner import run_study
        from tracker.execution.executor import open_executor

        file, kind = self._load(study, quick, overrides)
        with closing(open_executor(jobs, scheduler)) as executor:
            run_id = run_study(self._database(), file, kind, executor, show_progress=self._progress)
        return self._finished(run_id, mirror=mirror)

    def start(
        self,
        study: StudySource,
        *,
        solver: str = "external",
        overrides: Mapping[str, Any] | None = None,
        mirror: bool = True,
    ) -> Session:
        """Starts a capacity run that hands out samples to your own `solver`, and takes curves back."""
        from tracker.kinds.capacity.own_solver import Session

        file, _ = self._load(study, False, overrides)
        return Session(self._database(), file, solver, partial(self._finished, mirror=mirror))

    def demo(self, output: str | Path = DEFAULT_REPORT) -> tuple[Run, Path]:
        """Runs a small study and writes its report."""
        from tracker.authoring.templates import starter_study

        run = self.run(starter_study(), overrides={"name": "demo"})
        return run, self.report(run, output=output)

    def rerun(
        self,
        run: Run | str,
        *,
        sample: int | None = None,
        tolerance: float = DEFAULT_TOLERANCE,
        trust: bool = False,
        jobs: int | None = None,
        scheduler: str | None = None,
        mirror: bool = True,
    ) -> Verdict:
        """Recomputes a run from its stored rows, without the cache, and compares.

        With `sample`, that many of its analyses are solved again and the rest are kept.
        Model code that came from an archive runs only with `trust`.
        """
        from tracker.engine.rerun import rerun
        from tracker.execution.executor import open_executor
        from tracker.kinds.table import KINDS, stored_study

        parent = self._find(run)
        study = stored_study(parent["study_definition"])
        with closing(open_executor(jobs, scheduler)) as executor:
            verdict = rerun(
                self._database(),
                parent,
                study,
                KINDS[study.kind],
                executor,
                sample=sample,
                tolerance=tolerance,
                trust=trust,
                show_progress=self._progress,
            )
        self._finished(verdict.run_id, mirror=mirror)
        return verdict

    def pool(
        self,
        *runs: Run | str,
        buildings: Sequence[str] = (),
        name: str = "pool",
        mirror: bool = True,
    ) -> Run:
        """Fits one model to each limit state across these runs, as a new run that rests on them."""
        ids = [row["run_id"] for row in self._find_all(runs)]
        study = {"name": name, "kind": "pool", "runs": ids, "of_buildings": list(buildings)}
        return self.run(study | {"title": f"Pooled from {', '.join(ids)}"}, mirror=mirror)

    def risk(self, run: Run | str, hazard: str) -> pd.DataFrame:
        """Stores and returns the annual rate of each of a run's fragilities: rows of `v_risk`."""
        from tracker.assessment.risk import assess_risk

        return frame(assess_risk(self._database(), self._find(run), hazard))

    def runs(self) -> pd.DataFrame:
        """Every run, oldest first, with its counts."""
        from tracker.report.summary import list_runs

        return frame(list_runs(self._database()))

    def show(self, run: Run | str) -> Summary:
        """A run and its main results."""
        from tracker.report.summary import summarise

        row = self._find(run)
        tables = summarise(self._database(), row["run_id"])
        return Summary(Run.from_row(row), {k: frame(v.results[0]) for k, v in tables.items()})

    def sql(self, query: str, parameters: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """A read-only query. `parameters` fill its `:name` places."""
        import pandas as pd

        from tracker.formats.tabular import plain

        with self.stream(query, parameters) as (columns, rows):
            return pd.DataFrame([tuple(map(plain, row)) for row in rows], columns=columns)

    def queries(self) -> dict[str, NamedQuery]:
        """The named queries, each with its description, parameters and SQL."""
        from tracker.report.queries import named_queries

        return named_queries()

    def named(self, name: str, **parameters: Any) -> pd.DataFrame:
        """Runs a named query."""
        from tracker.report.queries import named_query

        query = named_query(name)
        return self.sql(query.sql, query.parameters(parameters))

    def stream(
        self, query: str, parameters: Mapping[str, Any] | None = None
    ) -> AbstractContextManager[tuple[list[str], Iterator[tuple[Any, ...]]]]:
        """As `sql`, for results too large to hold: `with tracker.stream(q) as (columns, rows)`."""
        return self._database().stream(query, parameters)

    def views(self) -> dict[str, list[str]]:
        """The columns of each view, by name."""
        from tracker.store.migrate import view_columns

        return view_columns(self._database())

    def report(self, *runs: Run | str, output: str | Path = DEFAULT_REPORT) -> Path:
        """Writes the report of these runs, or of each study's latest. Returns its front page."""
        from tracker.report.site import write_report
        from tracker.store.lookup import latest_runs

        rows = self._find_all(runs) or latest_runs(self._database())
        if not rows:
            raise InputError(f"{self._connections.name} has no finished run. Try `seistrack demo`.")
        return write_report(self._database(), rows, Path(output))

    def diff(self, first: Run | str, second: Run | str) -> Diff:
        """What changed from the first run to the second."""
        from tracker.store.comparing import diff_runs

        ids = self._find(first)["run_id"], self._find(second)["run_id"]
        return diff_runs(self._database(), *ids)

    def why(self, table: str, row_id: str) -> dict[str, pd.DataFrame]:
        """The rows that a row came from, by table."""
        from tracker.store.lineage import trace

        return {name: frame(rows) for name, rows in trace(self._database(), table, row_id).items()}

    def script(self, analysis: str) -> str:
        """An OpenSeesPy script that gives an analysis's result without seistrack."""
        from tracker.engine.scripts import script_of

        return script_of(self._database(), analysis)

    def export(self, *runs: Run | str, output: str | Path, format: str = "archive") -> Path:
        """Writes the runs, and everything that they rest on, to one archive. With the `format`
        pelicun or nrml, writes their fitted models for that program instead."""
        from tracker.formats.fragility_files import FORMATS
        from tracker.report.exchange import export_models
        from tracker.store.exporting import export_runs

        if not runs:
            raise InputError("name at least one run to export.")
        if format == "archive":
            export_runs(
                self._database(), [row["run_id"] for row in self._find_all(runs)], Path(output)
            )
        elif format in FORMATS:
            export_models(self._database(), self._find_all(runs), format, Path(output))
        else:
            raise InputError(f"--format is {format}; choose from archive, {', '.join(FORMATS)}.")
        return Path(output)

    def import_archives(self, *files: str | Path) -> list[Imported]:
        """Merges archives into the database: all of them, or nothing."""
        from tracker.store.importing import import_archives

        return import_archives(self._database(), [Path(file) for file in files], self.home)

    def import_reference(self, *studies: str) -> list[Imported]:
        """Imports the runs that come with these built-in studies, or with all."""
        from tracker.spec.loading import reference_archives

        return self.import_archives(*reference_archives(*studies))

    def check(self, *runs: Run | str) -> list[Damage]:
        """Rows that no longer match their checksums: in these runs, or in the whole database."""
        from tracker.store.integrity import find_damage

        run_ids = [row["run_id"] for row in self._find_all(runs)]
        with self._database().read() as connection:
            return list(find_damage(connection, run_ids or None))

    def upgrade(self) -> Upgrade:
        """Brings the database to this release's format. An SQLite file is backed up first."""
        from tracker.store.migrate import upgrade

        return upgrade(self._connections)

    def sync(self, *runs: Run | str) -> int:
        """Copies these finished runs, or all, to MLflow. Returns how many it did not have."""
        from tracker.mirror.sync import sync_runs

        database = self._database()
        rows = self._find_all(runs) or database.select("SELECT * FROM v_run ORDER BY started_at")
        return sync_runs(database, self.home, [row for row in rows if row["status"] == "finished"])

    @contextmanager
    def ui(self, run: Run | str | None = None, *, port: int | None = None) -> Iterator[str]:
        """Serves MLflow on loopback while the block lasts. Yields the address of the latest
        study's table of runs, or of `run`."""
        from tracker.mirror.location import locate
        from tracker.mirror.server import catch_up, landing_page, serve

        location = locate(self.home)
        run_id = self._find(run)["run_id"] if run else None
        with serve(
            location, self.home, port, partial(catch_up, self._database(), self.home)
        ) as address:
            yield landing_page(self._database(), address, run_id)

    def doctor(self) -> list[Finding]:
        """Tries the solver, the home and the database, and says what is wrong with each."""
        from tracker.doctor import diagnose

        return diagnose(self.home, lambda: self._connections)

    @cached_property
    def _connections(self) -> Database:
        from tracker.store.database import Database

        return Database(self._location)

    def _database(self) -> Database:
        from tracker.store.liveness import mark_dead_runs
        from tracker.store.migrate import make_ready

        make_ready(self._connections)
        mark_dead_runs(self._connections)
        return self._connections

    def _load(
        self, study: StudySource, quick: bool, overrides: Mapping[str, Any] | None
    ) -> tuple[StudyFile, Kind]:
        from tracker.kinds.table import KINDS, load_study

        file = load_study(study, quick=quick, overrides=overrides)
        kind = KINDS[file.study.kind]
        kind.check_stored(self._database, file.study)
        return file, kind

    def _find(self, run: Run | str) -> Record:
        from tracker.store.lookup import find_run

        return find_run(self._database(), run.run_id if isinstance(run, Run) else run)

    def _find_all(self, runs: tuple[Run | str, ...]) -> list[Record]:
        return list({row["run_id"]: row for row in map(self._find, runs)}.values())

    def _finished(self, run_id: str, *, mirror: bool) -> Run:
        if mirror:
            try:
                self.sync(run_id)
            except SeistrackError as error:
                log.warning("%s\nThe run is stored; `seistrack sync` copies it to MLflow.", error)
        return Run.from_row(self._find(run_id))

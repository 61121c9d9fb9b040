"""Copies finished runs to MLflow. Copying a run twice changes nothing."""

import contextlib
import logging
from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from typing import Any

from filelock import FileLock

from tracker.engine.mlflow_cases import Case, Cases
from tracker.errors import SeistrackError
from tracker.kinds.table import KINDS
from tracker.mirror.artifacts import log_artifacts
from tracker.mirror.location import Location, apply_settings, follow_move, locate
from tracker.names import slug
from tracker.store import rows
from tracker.store.database import Database, Record

RUN_TAG, COMPLETE_TAG = "seistrack.run_id", "seistrack.complete"
NOTE_TAG, WARNINGS_TAG = "mlflow.note.content", "seistrack.warnings"
LONGEST_TAG = 4000
log = logging.getLogger(__name__)


def sync_runs(database: Database, home: Path, runs: Sequence[Record]) -> int:
    """Mirrors runs, and returns how many were new. Raises SeistrackError if MLflow fails."""
    location = locate(home)
    added = 0
    with _one_line_errors(location):
        home.mkdir(parents=True, exist_ok=True)
        # MLflow can neither make its store nor name an experiment from two processes at once.
        with FileLock(home / "mlflow.lock"):
            follow_move(home)
            client = _client(location)
            for run in runs:
                experiment_id = _experiment(client, location, run["study"])
                mlflow_run_id = _complete_copy(client, experiment_id, run["run_id"])
                if mlflow_run_id is None:
                    mlflow_run_id = _copy(client, experiment_id, database, run)
                    added += 1
                link = {"mlflow_experiment_id": experiment_id, "mlflow_run_id": mlflow_run_id}
                with database.write() as connection:
                    rows.upsert(connection, "mirror_link", [link], run_id=run["run_id"])
    return added


def _client(location: Location) -> Any:
    apply_settings()
    from mlflow import MlflowClient

    # A new store would otherwise make ./mlruns as the home of its default experiment.
    if location.artifacts is not None:
        from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

        SqlAlchemyStore(location.uri, location.artifacts.as_uri())
    return MlflowClient(location.uri)


@contextlib.contextmanager
def _one_line_errors(location: Location) -> Iterator[None]:
    quiet = [logging.getLogger(name) for name in ("mlflow", "urllib3")]
    levels = [logger.level for logger in quiet]
    try:
        for logger in quiet:
            logger.setLevel(logging.CRITICAL)
        yield
    except SeistrackError:
        raise
    except Exception as error:
        # MLflow lets the errors of HTTP, SQL and storage libraries through as they are.
        log.debug("MLflow failed.", exc_info=True)
        reason = str(error).replace(location.uri, location.shown).strip().partition("\n")[0]
        raise SeistrackError(f"MLflow at {location.shown} failed: {reason[:200]}") from error
    finally:
        for logger, level in zip(quiet, levels, strict=True):
            logger.setLevel(level)


def _experiment(client: Any, location: Location, study: str) -> str:
    found = client.get_experiment_by_name(study)
    if found is None:
        artifacts = location.artifacts and (location.artifacts / slug(study)).as_uri()
        tags = {"mlflow.experimentKind": "custom_model_development"}
        return str(client.create_experiment(study, artifacts, tags))
    if found.lifecycle_stage == "deleted":
        client.restore_experiment(found.experiment_id)
    return str(found.experiment_id)


def _complete_copy(client: Any, experiment_id: str, run_id: str) -> str | None:
    """Finds the MLflow parent of a run's complete copy, or deletes the pieces of a partial one."""
    of_run = f"tags.`{RUN_TAG}` = '{run_id}'"
    copies = client.search_runs([experiment_id], of_run, max_results=50_000)
    for copy in copies:
        whole = copy.data.tags.get(COMPLETE_TAG) == str(len(copies))
        if whole and client.list_artifacts(copy.info.run_id):
            return str(copy.info.run_id)
    for copy in copies:
        client.delete_run(copy.info.run_id)
    return None


def _copy(client: Any, experiment_id: str, database: Database, run: Record) -> str:
    cases = Cases(database, run, KINDS[run["kind"]].add_cases)
    tags = {RUN_TAG: run["run_id"], "mlflow.source.name": run["command"]}
    note = f"{run['title']}\n\nFor its tables and figures: `seistrack report {run['run_id']}`"
    about = {
        NOTE_TAG: note.strip(),
        "mlflow.source.git.commit": run["code_commit"],
        "seistrack.rerun_of": run["parent_run_id"],
        "seistrack.verdict": run["verdict"],
    }
    parent = _log_run(client, experiment_id, run, cases.parent, tags | about)
    for case in cases.children.values():
        _log_run(client, experiment_id, run, case, tags | {"mlflow.parentRunId": parent})
    log_artifacts(client, experiment_id, parent, database, run)
    client.set_tag(parent, COMPLETE_TAG, str(1 + len(cases.children)))
    return parent


def _log_run(client: Any, experiment_id: str, run: Record, case: Case, tags: dict[str, Any]) -> str:
    from mlflow.entities import Metric, Param

    start, end = (
        int(1000 * datetime.fromisoformat(run[key]).timestamp())
        for key in ("started_at", "finished_at")
    )
    if case.warnings:
        listed = "\n".join(f"- {text}" for text in case.warnings)
        note = f"**Warnings**\n\n{listed}\n\n{tags.get(NOTE_TAG, '')}".strip()
        tags = tags | {WARNINGS_TAG: "\n".join(case.warnings), NOTE_TAG: note}
    tags = {key: value[:LONGEST_TAG] for key, value in tags.items() if value}
    run_id = str(client.create_run(experiment_id, start, tags, case.name[:250]).info.run_id)
    metrics = [
        Metric(key, value, end, step)
        for key, values in case.metrics.items()
        for step, value in enumerate(values)
    ]
    client.log_batch(run_id, metrics, [Param(*pair) for pair in case.parameters.items()])
    client.set_terminated(run_id, "FINISHED", end)
    return run_id

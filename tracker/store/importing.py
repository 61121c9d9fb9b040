"""Merges archives into a database, all or nothing.

Each archive is first loaded into a scratch database of its own format. There it is migrated and
checked by the same code as any database, before the user's is touched.
"""

import math
import re
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, MetaData, Table, select
from sqlalchemy.exc import IntegrityError

from tracker.errors import InputError, StorageError
from tracker.files import writing
from tracker.store import liveness, migrate, rows, runs
from tracker.store.archive_format import ArchiveReader, open_archive
from tracker.store.database import Database
from tracker.store.integrity import FETCH_ROWS, find_damage, stream_rows, tally
from tracker.store.scope import rows_behind
from tracker.store.tables import LOCAL, TABLES

SPACE_PER_UNPACKED_BYTE = 2


@dataclass(frozen=True)
class Imported:
    """`is_new` is false for a run that the database had already."""

    run_id: str
    study: str
    is_new: bool


def import_archives(database: Database, paths: Sequence[Path], home: Path) -> list[Imported]:
    with ExitStack() as stack:
        archives = [stack.enter_context(open_archive(path)) for path in paths]
        with writing(home):
            home.mkdir(parents=True, exist_ok=True)
            folder = Path(stack.enter_context(tempfile.TemporaryDirectory(".import", ".", home)))
        staged = []
        for number, archive in enumerate(archives):
            if shutil.disk_usage(folder).free < SPACE_PER_UNPACKED_BYTE * archive.unpacked_bytes:
                raise StorageError(f"{home}: has too little free space to import {archive.path}.")
            staged.append(stack.enter_context(closing(Database(folder / f"{number}.db"))))
            _stage(archive, staged[-1])
        with database.write() as target:
            imported = [run for each in staged for run in _merge(each, database, target)]
    liveness.mark_dead_runs(database)
    return imported


def _stage(archive: ArchiveReader, scratch: Database) -> None:
    migrate.upgrade(scratch, archive.manifest.format)
    with scratch.write() as connection:
        connection.exec_driver_sql("PRAGMA defer_foreign_keys = ON")
        schema = MetaData()
        schema.reflect(connection)
        for name, contents in archive.manifest.tables.items():
            table = schema.tables.get(name)
            if (
                table is None
                or name in LOCAL
                or "checksum" not in table.c
                or sorted(contents.columns) != sorted(table.c.keys())
            ):
                raise archive.damaged(f"the table {name} is not one of its format")
            checked = _checked_rows(archive, table, contents.columns)
            try:
                while batch := list(islice(checked, FETCH_ROWS)):
                    connection.execute(table.insert(), batch)
            except IntegrityError as error:
                raise archive.damaged(f"a row of {name} breaks a rule ({error.orig})") from None
        if orphan := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
            raise archive.damaged(f"a row of {orphan[0]} refers to a missing row of {orphan[2]}")
    migrate.upgrade(scratch)
    if sorted(row["id"] for row in scratch.select("SELECT id FROM run")) != archive.manifest.runs:
        raise archive.damaged("its runs are not those that its manifest lists")
    with scratch.read() as connection:
        if damage := next(find_damage(connection), None):
            raise archive.damaged(str(damage))


def _checked_rows(archive: ArchiveReader, table: Table, names: list[str]) -> Iterator[rows.Values]:
    """SQLite would store a value of any type in any column."""
    kinds = [table.c[name].type.python_type for name in names]
    for row in archive.rows(table.name):
        if not (isinstance(row, list) and len(row) == len(kinds) and all(map(_fits, row, kinds))):
            raise archive.damaged(f"a row of {table.name} has values of the wrong kind")
        yield dict(zip(names, row, strict=True))


def _fits(value: Any, kind: type) -> bool:
    if isinstance(value, str):
        return kind is str and not re.search("[\0\ud800-\udfff]", value)
    if isinstance(value, float):
        return kind is float and math.isfinite(value)
    if isinstance(value, int):
        return kind is type(value) and abs(value) < 2**63
    return value is None


def _merge(scratch: Database, database: Database, target: Connection) -> list[Imported]:
    run = TABLES["run"]
    studies = {row["run_id"]: row["study"] for row in scratch.select("SELECT * FROM v_run")}
    with scratch.read() as source:
        incoming = _parents_first(list(stream_rows(source, select(run))))
        before = {row["id"]: _state(target, row["id"]) for row in incoming}
        wanted = [row for row in incoming if _make_room(source, target, database, row)]
        for name, selection in rows_behind([row["id"] for row in wanted], list(before)).items():
            if name == "run":
                rows.insert_new(target, name, wanted)
                rows.upsert(target, name, [row for row in wanted if row["status"] == "finished"])
                continue
            found = stream_rows(source, selection)
            while batch := list(islice(found, FETCH_ROWS)):
                rows.insert_new(target, name, batch)
    return [Imported(id_, studies[id_], _state(target, id_) != was) for id_, was in before.items()]


def _make_room(
    source: Connection, target: Connection, database: Database, run: rows.Values
) -> bool:
    """Whether to take the run's rows. A finished run replaces an unfinished copy of itself, and
    two unfinished copies pool their progress."""
    status, _ = _state(target, run["id"])
    if status == "running":
        raise InputError(f"run {run['id']} is running in {database.name}. Nothing was imported.")
    if status == "finished":
        if run["status"] == "finished" and _seals(source, run["id"]) != _seals(target, run["id"]):
            raise InputError(
                f"run {run['id']} was finished separately here and in the archive, and a finished "
                "run never changes. Import it into another home. Nothing was imported."
            )
        return False
    if status is not None and run["status"] == "finished":
        runs.delete_rows(target, run["id"], keep_plan=False)
    return True


def _state(connection: Connection, run_id: str) -> tuple[str | None, tuple[int, int]]:
    run = TABLES["run"].c
    status = connection.execute(select(run.status).where(run.id == run_id)).scalar()
    return status, tally(connection, TABLES["run_analysis"], run_id)


def _seals(connection: Connection, run_id: str) -> tuple[int, int]:
    return tally(connection, TABLES["seal"], run_id)


def _parents_first(unordered: list[rows.Values]) -> list[rows.Values]:
    by_id = {row["id"]: row for row in unordered}
    parents = {id_: filter(None, [row["parent_run_id"]]) for id_, row in by_id.items()}
    try:
        return [by_id[run_id] for run_id in TopologicalSorter(parents).static_order()]
    except CycleError:
        raise InputError("the archive is damaged: a run is its own ancestor.") from None

"""Loads an archive into a scratch database of its own format.

There it is migrated and checked by the same code as any database, before the user's is touched.
"""

import math
import re
import shutil
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, MetaData, Table
from sqlalchemy.exc import IntegrityError

from tracker.store import bulk, migrate
from tracker.store.archive_format import ArchiveReader
from tracker.store.checksums import checksummer
from tracker.store.database import Database
from tracker.store.integrity import find_damage
from tracker.store.tables import LOCAL, holds_results


class Stage:
    """Makes scratch databases in a folder. An empty one of each format is made only once."""

    def __init__(self, folder: Path) -> None:
        self._folder, self._count = folder, 0
        self._schemas: dict[str, MetaData] = {}

    def load(self, archive: ArchiveReader) -> Database:
        """Raises InputError if anything about the archive's rows is wrong."""
        stored_format = archive.manifest.format
        empty = self._folder / f"empty-{stored_format}.db"
        if stored_format not in self._schemas:
            self._schemas[stored_format] = _make_empty(empty, stored_format)
        self._count += 1
        with closing(Database(shutil.copy(empty, self._folder / f"{self._count}.db"))) as scratch:
            _fill(archive, scratch, self._schemas[stored_format])
            migrate.upgrade(scratch)
            runs = sorted(row["id"] for row in scratch.select("SELECT id FROM run"))
            if runs != archive.manifest.runs:
                raise archive.damaged("its runs are not those that its manifest lists")
            with scratch.read() as connection:
                if damage := next(find_damage(connection), None):
                    raise archive.damaged(str(damage))
        return scratch


def _make_empty(path: Path, stored_format: str) -> MetaData:
    schema = MetaData()
    with closing(Database(path)) as database:
        migrate.upgrade(database, stored_format)
        with database.read() as connection:
            schema.reflect(connection)
    return schema


def _fill(archive: ArchiveReader, scratch: Database, schema: MetaData) -> None:
    with scratch.session() as connection:
        # Links are checked once, at the end; and a scratch file need not outlive a crash.
        for setting in ("foreign_keys", "synchronous", "journal_mode"):
            connection.connection.cursor().execute(f"PRAGMA {setting} = OFF")
        with connection.begin():
            for name in archive.manifest.tables:
                table = schema.tables.get(name)
                if table is None or name in LOCAL or "checksum" not in table.c:
                    raise archive.damaged(f"the table {name} is not one of its format")
                _fill_table(archive, connection, table)
            if orphan := connection.exec_driver_sql("PRAGMA foreign_key_check").first():
                raise archive.damaged(
                    f"a row of {orphan[0]} refers to a missing row of {orphan[2]}"
                )


def _fill_table(archive: ArchiveReader, connection: Connection, table: Table) -> None:
    given = archive.manifest.tables[table.name].columns
    lacks_checksums = holds_results(table) and "checksum" not in given
    columns = [*given, "checksum"] if lacks_checksums else given
    if sorted(columns) != sorted(table.c.keys()):
        raise archive.damaged(f"the table {table.name} is not one of its format")
    kinds, checksum = [table.c[name].type.python_type for name in given], checksummer(*given)
    for batch in archive.batches(table.name):
        if not _has_column_types(batch, kinds):
            raise archive.damaged(f"a row of {table.name} has values of the wrong kind")
        if lacks_checksums:
            batch = [(*row, checksum(row)) for row in batch]
        try:
            bulk.write(connection, table, batch, columns=columns)
        except IntegrityError as error:
            raise archive.damaged(f"a row of {table.name} breaks a rule ({error.orig})") from None


def _has_column_types(batch: Sequence[Any], kinds: Sequence[type]) -> bool:
    """SQLite would store a value of any type in any column."""
    if set(map(type, batch)) != {list} or set(map(len, batch)) != {len(kinds)}:
        return False
    return all(map(_fits, zip(*batch, strict=True), kinds))


def _fits(column: Sequence[Any], kind: type) -> bool:
    values = [value for value in column if value is not None]
    if not set(map(type, values)) <= {kind}:
        return False
    if kind is str:
        return not re.search("[\0\ud800-\udfff]", "".join(values))
    if kind is float:
        return all(map(math.isfinite, values))
    return max(map(abs, values), default=0) < 2**63

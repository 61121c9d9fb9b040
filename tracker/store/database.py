"""Connections to SQLite or Postgres: one for writing, and one that cannot write."""

import os
import sqlite3
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, NullPool, create_engine, event, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError, StatementError

from tracker.errors import InputError, StorageError

BUSY_LIMIT_S = 600
CONNECT_LIMIT_S = 10
SQLITE_CACHE_KB = 32_000
"""With SQLite's own 2 MB, storing slows down once the indexes outgrow it."""
NETWORK_FILE_SYSTEMS = (
    "nfs",
    "cifs",
    "smb",
    "lustre",
    "gpfs",
    "beegfs",
    "ceph",
    "afs",
    "9p",
    "fuse",
)

Record = dict[str, Any]


def split(rows: Iterable[Record], column: str | None) -> dict[Any, list[Record]]:
    """Rows by their value in the column, in order of first appearance."""
    parts: dict[Any, list[Record]] = {}
    for row in rows:
        parts.setdefault(row.get(column) if column else None, []).append(row)
    return parts


class Database:
    """Failures of the database or its disk leave here as StorageError, without the password."""

    def __init__(self, location: str | Path) -> None:
        self.url = _parse(location)
        self.path = Path(self.url.database or "") if self.url.drivername == "sqlite" else None
        self.name = str(self.path or self.url.set(drivername="postgresql", query={}))
        self._writer = self._engine(read_only=False)
        self._reader = self._engine(read_only=True)

    @contextmanager
    def write(self) -> Iterator[Connection]:
        """One transaction: all of it is stored, or none."""
        with self.failures(), self._writer.begin() as connection:
            yield connection

    @contextmanager
    def read(self) -> Iterator[Connection]:
        """A read-only connection that sees one snapshot."""
        with self.failures(), self._reader.connect() as connection:
            yield connection

    @contextmanager
    def session(self) -> Iterator[Connection]:
        """A writable connection of its own, for locks and migrations."""
        with self.failures(), self._writer.connect() as connection:
            connection.detach()
            yield connection

    def select(self, sql: str, **parameters: Any) -> list[Record]:
        """One of seistrack's own queries."""
        with self.read() as connection:
            result = connection.execute(text(sql), parameters)
            names = list(result.keys())
            return [dict(zip(names, row, strict=True)) for row in result.all()]

    @contextmanager
    def stream(
        self, sql: str, parameters: Mapping[str, Any] | None = None
    ) -> Iterator[tuple[list[str], Iterator[tuple[Any, ...]]]]:
        """The column names and rows of a user's query, fetched as they are read.

        Postgres runs it as a cursor, which takes one query and nothing that could end the
        read-only transaction.
        """
        if not sql.strip():
            raise InputError("the query is empty.")
        with self.read() as connection:
            connection = connection.execution_options(stream_results=True)
            try:
                if parameters:
                    result = connection.execute(text(sql), parameters)
                else:
                    result = connection.execution_options(no_parameters=True).exec_driver_sql(sql)
                if not result.returns_rows:
                    raise InputError("the statement gives no rows; only queries can be run.")
                with result:
                    yield list(result.keys()), map(tuple, result)
            except StatementError as error:
                if getattr(error, "connection_invalidated", False):
                    raise
                raise InputError(
                    f"the query failed: {_reason(error)}. Queries are read-only, one at a time; "
                    "`seistrack sql --views` lists what they can read."
                ) from None

    @contextmanager
    def failures(self) -> Iterator[None]:
        try:
            yield
        except (DBAPIError, sqlite3.Error) as error:
            raise StorageError(f"{self.name}: {_reason(error)}.") from error

    def close(self) -> None:
        # The writer goes last: only it can fold SQLite's log back into the file.
        self._reader.dispose()
        self._writer.dispose()

    def _engine(self, *, read_only: bool) -> Engine:
        if self.path is not None:
            return _sqlite_engine(self.path, read_only=read_only)
        try:
            engine = create_engine(
                self.url, pool_pre_ping=True, connect_args={"connect_timeout": CONNECT_LIMIT_S}
            )
        except ImportError as error:
            raise InputError(
                "Postgres needs psycopg: install seistrack's `postgres` extra."
            ) from error
        if not read_only:
            return engine
        return engine.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)


def _parse(location: str | Path) -> URL:
    if isinstance(location, Path) or "://" not in location:
        if isinstance(location, str) and Path(location).suffix not in (
            ".db",
            ".sqlite",
            ".sqlite3",
        ):
            raise InputError("--db takes postgresql://USER@HOST/NAME, or a file ending in .db.")
        return URL.create("sqlite", database=str(Path(location).expanduser().resolve()))
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        raise InputError("--db is not a URL of the form postgresql://USER@HOST/NAME.") from None
    backend = url.get_backend_name()
    if backend in ("postgres", "postgresql"):
        return url.set(drivername="postgresql+psycopg")
    if backend == "sqlite" and url.database not in (None, "", ":memory:"):
        return _parse(Path(str(url.database)))
    raise InputError(f"--db names {backend}; seistrack runs on Postgres or on an SQLite file.")


def _sqlite_engine(path: Path, *, read_only: bool) -> Engine:
    def connect() -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{path.as_uri()}?mode={'ro' if read_only else 'rwc'}",
            uri=True,
            timeout=BUSY_LIMIT_S,
            isolation_level=None,
            check_same_thread=False,
        )
        if read_only:
            # A read-only connection could still attach, and so write, another file.
            connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
        else:
            connection.execute("PRAGMA foreign_keys = ON")
        connection.execute(f"PRAGMA cache_size = -{SQLITE_CACHE_KB}")
        return connection

    pool: dict[str, Any] = {"poolclass": NullPool} if read_only else {}
    engine = create_engine(URL.create("sqlite", database=str(path)), creator=connect, **pool)
    # A writer takes its lock at the start, where SQLite waits for it instead of failing.
    begin = "BEGIN" if read_only else "BEGIN IMMEDIATE"
    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql(begin))
    return engine


def on_network_disk(path: Path) -> bool:
    """SQLite's write-ahead log needs shared memory, which network file systems do not give."""
    import psutil

    if os.fspath(path).startswith("\\\\"):
        return True
    disks = [
        disk for disk in psutil.disk_partitions(all=True) if path.is_relative_to(disk.mountpoint)
    ]
    if not disks:
        return False
    disk = max(disks, key=lambda disk: len(disk.mountpoint))
    return disk.fstype.lower().startswith(NETWORK_FILE_SYSTEMS) or "remote" in disk.opts.split(",")


def _reason(error: Exception) -> str:
    lines = str(getattr(error, "orig", None) or error).strip().splitlines()
    return (lines[0] if lines else type(error).__name__).rstrip(".")

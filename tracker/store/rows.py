"""Writes new rows, giving each plain Python values and a checksum."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from operator import itemgetter
from typing import Any, TypeVar

from sqlalchemy import Boolean, Connection, Float, Insert, Integer, Table, UniqueConstraint
from sqlalchemy.dialects import postgresql, sqlite

from tracker.hashing import digest
from tracker.store import bulk
from tracker.store.checksums import checksummer
from tracker.store.tables import TABLES

Values = dict[str, Any]
Item = TypeVar("Item")
CHUNK = 500
"""Ids in one IN clause."""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def chunks(items: Sequence[Item], size: int = CHUNK) -> Iterator[Sequence[Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def prepare(table_name: str, rows: Iterable[Mapping[str, Any]], **shared: Any) -> list[Values]:
    """Whole rows, ready to insert. `shared` holds the values that all of them have.

    NumPy numbers become Python's, which SQLite would otherwise store as blobs, and NaN and
    infinity become NULL. A missing `id` is the run's id and a hash of what identifies the row.
    """
    casts, identity = _casts_and_identity(table_name)
    checksum = checksummer(*casts)
    prepared = []
    for given in rows:
        given = {**shared, **given}
        row: Values = dict.fromkeys(casts)
        for name, value in given.items():
            if name not in casts:
                raise KeyError(f"{table_name} has no column {name}")
            if value is not None:
                row[name] = casts[name](value)
        if identity and row["id"] is None:
            row["id"] = f"{row['run_id']}-{digest([table_name, *map(row.get, identity)])[:12]}"
        row["checksum"] = checksum(tuple(row.values()))
        prepared.append(row)
    return prepared


def insert(
    connection: Connection, table_name: str, rows: Iterable[Mapping[str, Any]], **shared: Any
) -> list[Values]:
    prepared = prepare(table_name, rows, **shared)
    _write(connection, table_name, prepared, only_new=False)
    return prepared


def upsert(
    connection: Connection, table_name: str, rows: Iterable[Mapping[str, Any]], **shared: Any
) -> None:
    """Inserts rows, or replaces those with the same primary key."""
    table = TABLES[table_name]
    if prepared := prepare(table_name, rows, **shared):
        connection.execute(_replacing_insert(table, connection.dialect.name), prepared)


def insert_new(connection: Connection, table_name: str, prepared: Sequence[Values]) -> None:
    """Inserts whole rows, passing over those that are there already."""
    _write(connection, table_name, prepared, only_new=True)


def share(
    connection: Connection, table_name: str, row: Mapping[str, Any], content: object = None
) -> str:
    """Stores a row that runs share, once. Returns its id: a hash of `content`, or else of the row."""
    row_id = digest(row if content is None else content)[:16]
    insert_new(connection, table_name, prepare(table_name, [row], id=row_id))
    return row_id


def _write(
    connection: Connection, table_name: str, prepared: Sequence[Values], *, only_new: bool
) -> None:
    table = TABLES[table_name]
    values = itemgetter(*table.c.keys())
    for batch in chunks(prepared, bulk.BATCH_ROWS):
        bulk.write(connection, table, list(map(values, batch)), only_new=only_new)


@cache
def _replacing_insert(table: Table, dialect: str) -> Insert:
    statement = sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
    changes = {column.name: statement.excluded[column.name] for column in table.c}
    return statement.on_conflict_do_update(index_elements=list(table.primary_key), set_=changes)


def _finite(value: Any) -> float | None:
    # Adding zero turns -0.0, which SQLite cannot hold, into 0.0.
    return float(value) + 0.0 if math.isfinite(value) else None


@cache
def _casts_and_identity(table_name: str) -> tuple[dict[str, Callable[[Any], Any]], list[str]]:
    table = TABLES[table_name]
    kinds: list[tuple[type, Callable[[Any], Any]]] = [
        (Boolean, bool),
        (Integer, int),
        (Float, _finite),
    ]
    casts = {
        column.name: next((cast for kind, cast in kinds if isinstance(column.type, kind)), str)
        for column in table.c
    }
    return casts, identity_of(table)


def identity_of(table: Table) -> list[str]:
    """The columns that tell a table's rows apart within a run, if it has `identified_by`."""
    unique = [rule for rule in table.constraints if isinstance(rule, UniqueConstraint)]
    return [column.name for rule in unique for column in rule.columns if column.name != "run_id"]

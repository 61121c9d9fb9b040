"""Writes rows. Every row passes through here, and leaves with plain values and a checksum."""

import math
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar

from sqlalchemy import Boolean, Connection, Float, Integer, Table, UniqueConstraint
from sqlalchemy.dialects import postgresql, sqlite

from tracker.hashing import digest
from tracker.store.tables import TABLES

Values = dict[str, Any]
Item = TypeVar("Item")
CHUNK = 500
"""Ids in one IN clause."""


def now() -> str:
    return datetime.now(UTC).isoformat(timespec="microseconds")


def chunks(items: Sequence[Item], size: int = CHUNK) -> Iterator[Sequence[Item]]:
    return (items[start : start + size] for start in range(0, len(items), size))


def row_checksum(row: Mapping[Any, Any]) -> int:
    """Guards against accidents, not forgery. NULLs are left out, so a migration that adds a
    column keeps every stored checksum valid."""
    cells = sorted((str(k), v) for k, v in row.items() if v is not None and k != "checksum")
    return zlib.crc32(ascii(cells).encode())


def prepare(table_name: str, rows: Iterable[Mapping[str, Any]], **shared: Any) -> list[Values]:
    """Whole rows, ready to insert. `shared` holds the values that all of them have.

    NumPy numbers become Python's, which SQLite would otherwise store as blobs, and NaN and
    infinity become NULL. A missing `id` is the run's id and a hash of what identifies the row.
    """
    casts, identity = _layout(table_name)
    prepared = []
    for given in rows:
        given = {**shared, **given}
        if unknown := given.keys() - casts.keys():
            raise KeyError(f"{table_name} has no column {unknown.pop()}")
        row = {k: None if given.get(k) is None else cast(given[k]) for k, cast in casts.items()}
        if identity and row["id"] is None:
            row["id"] = f"{row['run_id']}-{digest([table_name, *map(row.get, identity)])[:12]}"
        row["checksum"] = row_checksum(row)
        prepared.append(row)
    return prepared


def insert(
    connection: Connection, table_name: str, rows: Iterable[Mapping[str, Any]], **shared: Any
) -> list[Values]:
    prepared = prepare(table_name, rows, **shared)
    if prepared:
        connection.execute(TABLES[table_name].insert(), prepared)
    return prepared


def upsert(
    connection: Connection, table_name: str, rows: Iterable[Mapping[str, Any]], **shared: Any
) -> None:
    """Inserts rows, or replaces those with the same primary key."""
    table = TABLES[table_name]
    statement = _conflict_insert(connection, table)
    changes = {column.name: statement.excluded[column.name] for column in table.c}
    if prepared := prepare(table_name, rows, **shared):
        key = list(table.primary_key)
        connection.execute(
            statement.on_conflict_do_update(index_elements=key, set_=changes), prepared
        )


def insert_new(connection: Connection, table_name: str, prepared: Sequence[Values]) -> None:
    """Inserts whole rows, passing over those that are there already."""
    if prepared:
        statement = _conflict_insert(connection, TABLES[table_name])
        connection.execute(statement.on_conflict_do_nothing(), prepared)


def share(
    connection: Connection, table_name: str, row: Mapping[str, Any], content: object = None
) -> str:
    """Stores a row once, named after its `content`, which by default is all of it. Returns its id."""
    row_id = digest(row if content is None else content)[:16]
    insert_new(connection, table_name, prepare(table_name, [row], id=row_id))
    return row_id


def _conflict_insert(connection: Connection, table: Table) -> sqlite.Insert | postgresql.Insert:
    return sqlite.insert(table) if connection.dialect.name == "sqlite" else postgresql.insert(table)


def _finite(value: Any) -> float | None:
    # Adding zero turns -0.0, which SQLite cannot hold, into 0.0.
    return float(value) + 0.0 if math.isfinite(value) else None


@cache
def _layout(table_name: str) -> tuple[dict[str, Callable[[Any], Any]], list[str]]:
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
    """The columns given to `identified_by`, if any were."""
    unique = [rule for rule in table.constraints if isinstance(rule, UniqueConstraint)]
    return [column.name for rule in unique for column in rule.columns if column.name != "run_id"]

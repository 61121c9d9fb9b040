"""What every table shares, and helpers to declare its keys and constraints.

A table's columns say who owns its rows: with `run_id`, a run; otherwise with `analysis_id`, an
analysis; with neither, they are shared and named after their content. A shared row with
`about_run_id` travels with that run. Checksums, archives, lineage and comparison all work from
that and from the foreign keys, so a new table gets them free.
"""

from typing import Any

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    ForeignKeyConstraint,
    MetaData,
    UniqueConstraint,
)
from sqlalchemy.orm import registry
from sqlmodel import Field, SQLModel

# Every constraint has a name, since SQLite migrations lose those that have none.
METADATA = MetaData(
    naming_convention={
        "pk": "pk_%(table_name)s",
        "fk": "fk_%(table_name)s_%(column_0_N_name)s",
        "uq": "uq_%(table_name)s",
        "ck": "ck_%(table_name)s_%(constraint_name)s",
        "ix": "ix_%(table_name)s_%(column_0_N_name)s",
    }
)


class Row(SQLModel, registry=registry(metadata=METADATA)):
    """Kept apart from SQLModel's global registry, which belongs to the user's own program."""

    checksum: int = Field(sa_type=BigInteger)


def primary(foreign_key: str | None = None) -> Any:
    """A part of the primary key."""
    return Field(primary_key=True, foreign_key=foreign_key)


def link(foreign_key: str) -> Any:
    return Field(foreign_key=foreign_key, index=True)


def one_of(column: str, *values: str) -> CheckConstraint:
    return CheckConstraint(f"{column} IN ({', '.join(map(repr, values))})", name=column)


def within(parent: str, *columns: str) -> ForeignKeyConstraint:
    """A link to the row of the same run that has the same values in these columns."""
    names = ["run_id", *columns]
    return ForeignKeyConstraint(names, [f"{parent}.{name}" for name in names])


def identified_by(*columns: str) -> UniqueConstraint:
    """What tells this table's rows apart within a run. Their `id` is made from it."""
    return UniqueConstraint("run_id", *columns)

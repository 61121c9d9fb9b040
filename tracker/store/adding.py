"""The names and checksums of users' files, as they come into the database."""

import hashlib
from collections.abc import Sequence
from pathlib import Path

from sqlalchemy import Connection, select

from tracker.errors import InputError
from tracker.spec.base import SpecError, check_name
from tracker.store import rows
from tracker.store.tables import TABLES


def source_file_row(path: Path, data: bytes) -> rows.Values:
    name = path.name.encode(errors="replace").decode()
    return {"name": name, "sha256": hashlib.sha256(data).hexdigest(), "size_bytes": len(data)}


def names_for(paths: Sequence[Path], name: str | None) -> list[str]:
    if not paths:
        raise InputError("name at least one file.")
    if name is not None and len(paths) > 1:
        raise InputError("--name goes with one file. Without it, each takes its file's name.")
    names = [path.stem if name is None else name for path in paths]
    # K-NET's components differ only in their extension.
    names = [
        path.name if names.count(each) > 1 else each
        for path, each in zip(paths, names, strict=True)
    ]
    return [checked_name(each, "--name") for each in names]


def checked_name(name: str, place: str) -> str:
    try:
        return check_name(name)
    except SpecError as error:
        raise InputError(f"{place} {error}") from None


def require_free_name(
    connection: Connection, table: str, name: str, sha256: str, path: Path
) -> None:
    """Adding the same thing again changes nothing; a name never passes to something else."""
    stored = TABLES[table].c
    if connection.execute(
        select(stored.id).where(stored.name == name, stored.sha256 != sha256)
    ).first():
        what = table.replace("_", " ")
        raise InputError(
            f"{path}: another {what} is already called {name}. Choose one with --name."
        )

"""Brings users' files into the database, with their checksums. Every file is read before any is stored."""

import hashlib
import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, select

from tracker.errors import InputError
from tracker.formats.far_field import PACKAGE
from tracker.formats.grid import LARGEST_FILE_BYTES
from tracker.formats.hazard import HazardOptions, read_hazard
from tracker.formats.records.reading import read_accelerogram
from tracker.formats.text import read_bytes
from tracker.hashing import digest
from tracker.spec.base import SpecError, check_name
from tracker.store import rows
from tracker.store.database import Database, Record
from tracker.store.motions import store_motion
from tracker.store.tables import TABLES

log = logging.getLogger(__name__)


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


def add_records(
    database: Callable[[], Database],
    paths: Sequence[Path],
    name: str | None,
    options: Mapping[str, Any],
) -> list[Record]:
    read = []
    for path, own in zip(paths, names_for(paths, name), strict=True):
        if own.partition(":")[0] == PACKAGE:
            raise InputError(f"{own}: names of this form belong to the far-field set.")
        data = read_bytes(path, LARGEST_FILE_BYTES)
        record = read_accelerogram(
            data, path, **{k: v for k, v in options.items() if v is not None}
        )
        if record.channels > 1 and options.get("channel") is None:
            log.warning(
                "%s has %d channels. The first was taken; --channel chooses.", path, record.channels
            )
        read.append((path, own, source_file_row(path, data), record))
    ids, opened = [], database()
    with opened.write() as connection:
        for path, own, source, record in read:
            require_free_name(connection, "ground_motion", own, record.motion.sha256, path)
            about = {"name": own, "source": record.format, "description": record.description}
            about["source_file_id"] = rows.share(connection, "source_file", source)
            ids.append(store_motion(connection, record.motion, about))
    return [
        opened.select("SELECT * FROM v_record WHERE ground_motion_id = :id", id=each)[0]
        for each in ids
    ]


def add_hazards(
    database: Callable[[], Database],
    paths: Sequence[Path],
    name: str | None,
    options: HazardOptions,
) -> list[Record]:
    read = []
    for path, own in zip(paths, names_for(paths, name), strict=True):
        data = read_bytes(path, LARGEST_FILE_BYTES)
        read.append((path, own, source_file_row(path, data), read_hazard(data, path, options)))
    added = []
    with database().write() as connection:
        for path, own, source, hazard in read:
            points = list(zip(hazard.intensities_g, hazard.annual_rates, strict=True))
            sha256 = digest([hazard.im, points])
            require_free_name(connection, "hazard_curve", own, sha256, path)
            row = {"name": own, "im": hazard.im, "description": hazard.description}
            origin = {
                "sha256": sha256,
                "source_file_id": rows.share(connection, "source_file", source),
            }
            curve_id = rows.share(connection, "hazard_curve", row | origin, [own, sha256])
            parts = [{"intensity_g": level, "annual_rate": rate} for level, rate in points]
            rows.insert_new(
                connection,
                "hazard_point",
                rows.prepare("hazard_point", parts, hazard_curve_id=curve_id),
            )
            added.append(
                row | {"points": len(points), "from_g": points[0][0], "to_g": points[-1][0]}
            )
    return added

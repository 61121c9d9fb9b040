"""Brings users' accelerograms into the database. Every file is read before any is stored."""

import logging
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tracker.errors import InputError
from tracker.formats.far_field import PACKAGE
from tracker.formats.grid import LARGEST_FILE_BYTES
from tracker.formats.records.reading import read_accelerogram
from tracker.formats.text import read_bytes
from tracker.store import rows
from tracker.store.adding import names_for, require_free_name, source_file_row
from tracker.store.database import Database, Record
from tracker.store.motions import store_motion

log = logging.getLogger(__name__)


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

"""Stores ground motions with their measures and spectra, and reads them back."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
from sqlalchemy import Connection

from tracker.errors import StorageError
from tracker.formats.far_field import PACKAGE, far_field_record
from tracker.store import rows
from tracker.store.database import Database
from tracker.store.lookup import find_named
from tracker.structures.motion import Motion

PERIODS_S = [
    n / 100
    for n in (*range(2, 20, 2), *range(20, 150, 5), *range(150, 400, 10), *range(400, 1001, 100))
]
ENVELOPE_POINTS = 120


def store_motion(connection: Connection, motion: Motion, about: Mapping[str, Any]) -> str:
    """`about` has `name`, `source` and `description`. Another package's values are not copied."""
    values = None if about["source"] == PACKAGE else json.dumps(motion.acceleration_g.tolist())
    row = {**about, **motion.measures(), "sha256": motion.sha256, "acceleration_g": values}
    motion_id = rows.share(connection, "ground_motion", row, [about["name"], motion.sha256])
    spectrum = [{"period_s": period, "sa_g": motion.sa_g(period)} for period in PERIODS_S]
    count = len(motion.acceleration_g)
    envelope = [
        {"time_s": motion.dt_s * part.mean()}
        | {"low_g": motion.acceleration_g[part].min(), "high_g": motion.acceleration_g[part].max()}
        for part in np.array_split(np.arange(count), min(ENVELOPE_POINTS, count))
    ]
    for table, parts in (("spectrum_point", spectrum), ("envelope_point", envelope)):
        rows.insert_new(connection, table, rows.prepare(table, parts, ground_motion_id=motion_id))
    return motion_id


def ensure_motion(database: Database, name: str) -> str:
    """The id of a record that was added, or of a far-field one, which is stored on first use."""
    if not name.startswith(f"{PACKAGE}:"):
        return str(find_named(database, "ground_motion", name, "record")["id"])
    motion, description = far_field_record(name)
    with database.write() as connection:
        return store_motion(
            connection, motion, {"name": name, "source": PACKAGE, "description": description}
        )


def load_motion(database: Database, sha256: str) -> Motion:
    query = "SELECT * FROM ground_motion WHERE sha256 = :sha256 ORDER BY acceleration_g IS NULL"
    for row in database.select(query, sha256=sha256):
        if row["acceleration_g"] is None:
            motion, _ = far_field_record(row["name"])
        else:
            motion = Motion(row["dt_s"], np.array(json.loads(row["acceleration_g"]), dtype=float))
        if motion.sha256 == sha256:
            return motion
        raise StorageError(
            f"the record {row['name']} from {row['source']} no longer matches its checksum."
        )
    raise StorageError(f"{database.name} has no record with the checksum {sha256}.")

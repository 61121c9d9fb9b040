"""Brings users' hazard curves into the database. Every file is read before any is stored."""

from collections.abc import Callable, Sequence
from pathlib import Path

from tracker.formats.grid import LARGEST_FILE_BYTES
from tracker.formats.hazard import HazardOptions, read_hazard
from tracker.formats.text import read_bytes
from tracker.hashing import digest
from tracker.store import rows
from tracker.store.adding import names_for, require_free_name, source_file_row
from tracker.store.database import Database, Record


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

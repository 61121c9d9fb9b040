"""Writes runs, and all that they rest on, to an archive."""

import zipfile
from collections.abc import Sequence
from pathlib import Path

from tracker.errors import SeistrackError
from tracker.files import replacing
from tracker.store.archive_format import ArchiveWriter
from tracker.store.database import Database
from tracker.store.integrity import find_damage, stream_rows
from tracker.store.scope import rows_behind, with_ancestors
from tracker.store.tables import TABLES


def export_runs(database: Database, run_ids: Sequence[str], path: Path) -> None:
    """Reads one snapshot, so a run that is still going can be exported as far as it has got."""
    with database.read() as connection, replacing(path) as scratch:
        run_ids = sorted(with_ancestors(connection, run_ids))
        if damage := next(find_damage(connection, run_ids), None):
            raise SeistrackError(f"not exported, as {damage}. `seistrack check` lists all damage.")
        with zipfile.ZipFile(scratch, "w") as file:
            archive = ArchiveWriter(file)
            for name, selection in rows_behind(run_ids).items():
                table = TABLES[name]
                found = stream_rows(connection, selection.order_by(*table.primary_key))
                archive.add_table(name, table.c.keys(), (list(row.values()) for row in found))
            archive.finish(run_ids)

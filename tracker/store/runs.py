"""Changes a stored run: sets its status, clears its rows to carry on, and seals it at the end."""

from sqlalchemy import Connection, select

from tracker.store import rows
from tracker.store.integrity import tally
from tracker.store.tables import PLANNED, TABLES, run_tables


def set_status(connection: Connection, run_id: str, status: str, error: str | None = None) -> None:
    """Does nothing to a finished run, which never changes."""
    run = TABLES["run"]
    row = connection.execute(select(run).where(run.c.id == run_id)).mappings().one()
    if row["status"] != "finished":
        finished_at = rows.now() if status == "finished" else None
        changes = {"status": status, "error": error, "finished_at": finished_at}
        rows.upsert(connection, "run", [{**row, **changes}])


def delete_rows(connection: Connection, run_id: str, *, keep_plan: bool) -> None:
    """Removes what an unfinished run derived and, unless kept, its samples and links."""
    for table in reversed(run_tables()):
        if not (keep_plan and table.name in PLANNED):
            connection.execute(table.delete().where(table.c.run_id == run_id))


def finish(connection: Connection, run_id: str) -> None:
    """Stores each table's row count and sum of checksums (the seal), so that later changes show."""
    seals = []
    for table in run_tables():
        count, total = tally(connection, table, run_id)
        if count:
            seals.append({"table_name": table.name, "row_count": count, "checksum_sum": total})
    rows.insert(connection, "seal", seals, run_id=run_id)
    set_status(connection, run_id, "finished")

"""Reads a run's warnings, and words each one for display."""

from tracker.store.database import Database, Record


def warnings_of(database: Database, run_id: str) -> list[Record]:
    """Rows of `v_warning_summary`, each with its whole `text`."""
    query = "SELECT * FROM v_warning_summary WHERE run_id = :id ORDER BY position"
    return [row | {"text": _text(row)} for row in database.select(query, id=run_id)]


def _text(row: Record) -> str:
    place = row["building"]
    if row["procedure"] not in (None, "modal"):
        many = f"{row['count']} times, such as in " * (row["count"] > 1)
        place = f"{many}{row['label']}"
    return f"{place}: {row['message']}" if place else str(row["message"])

"""Remembers which model code this database's own users ran from their own files."""

from tracker.errors import InputError
from tracker.spec.building import Building
from tracker.spec.study import Study
from tracker.store import rows
from tracker.store.database import Database


def remember_code(database: Database, study: Study) -> None:
    with database.write() as connection:
        known = [{"id": building.code_hash} for building in _with_code(study)]
        rows.insert_new(connection, "own_code", rows.prepare("own_code", known))


def require_trust(database: Database, study: Study, run_id: str) -> None:
    """No archive carries this table, so code from one is never in it."""
    for building in _with_code(study):
        if not database.select("SELECT id FROM own_code WHERE id = :id", id=building.code_hash):
            raise InputError(
                f"run {run_id} would run code from an archive ({', '.join(building.attachments()['sources'])}). "
                "Read it first, with `seistrack script`, and then add --trust."
            )


def _with_code(study: Study) -> list[Building]:
    return [building for building in study.buildings.values() if building.code_hash]

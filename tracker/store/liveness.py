"""Tells a running run from a killed one, by a lock that is freed when its process ends."""

import contextlib
from collections.abc import Iterator

from sqlalchemy import text

from tracker.errors import StorageError
from tracker.store.database import Database


@contextlib.contextmanager
def claim(database: Database, run_id: str) -> Iterator[bool]:
    """Holds the run's lock if it is free, and says whether it was."""
    if database.path is None:
        with database.session() as connection:
            query = text("SELECT pg_try_advisory_lock(hashtextextended(:run_id, 0))")
            held = connection.execute(query, {"run_id": run_id}).scalar()
            connection.commit()
            try:
                yield bool(held)
            finally:
                # The server frees a closed connection's locks only after a delay, so free them now.
                with contextlib.suppress(Exception):
                    connection.execute(text("SELECT pg_advisory_unlock_all()"))
                connection.invalidate()
        return
    from filelock import FileLock, Timeout

    folder = database.path.with_name(f"{database.path.name}.runs")
    lock = FileLock(folder / f"{run_id.encode().hex()}.lock", blocking=False)
    try:
        lock.acquire()
    except Timeout:
        yield False
        return
    except OSError as error:
        raise StorageError(f"{folder}: {error.strerror}.") from error
    try:
        yield True
    finally:
        lock.release()


def mark_dead_runs(database: Database) -> None:
    """Runs that were killed still say `running`. Someone who may only read leaves them so."""
    for run in database.select("SELECT id FROM run WHERE status = 'running'"):
        from tracker.store.runs import set_status

        with contextlib.suppress(StorageError), claim(database, run["id"]) as dead:
            if dead:
                with database.write() as connection:
                    set_status(connection, run["id"], "interrupted")

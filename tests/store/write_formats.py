"""Writes the database and archive of the current format: `python -m tests.store.write_formats`.

Run it once for each new Alembic revision. The files of a released format are never written again.
"""

import gzip
import sqlite3
import tempfile
from contextlib import closing

from tests.support import DATA, SMALL
from tracker import Tracker
from tracker.store.migrate import known_formats

STUDIES = {
    SMALL: {"sampling.samples": 3, "load_patterns": "uniform"},
    DATA / "resistance-load.toml": {"samples.monte_carlo": 1000},
}

if __name__ == "__main__":
    stem = DATA / "formats" / known_formats()[-1]
    with tempfile.TemporaryDirectory() as home, Tracker(home) as tracker:
        runs = [
            tracker.run(study, overrides=changes, mirror=False)
            for study, changes in STUDIES.items()
        ]
        rerun = tracker.rerun(runs[0], sample=0, mirror=False)
        tracker.export(*runs, rerun.run_id, output=stem.with_suffix(".seistrack"))
        with closing(sqlite3.connect(tracker.home / "seistrack.db")) as connection:
            connection.execute("VACUUM INTO ?", [f"{home}/copy.db"])
        stem.with_suffix(".db.gz").write_bytes(
            gzip.compress((tracker.home / "copy.db").read_bytes())
        )

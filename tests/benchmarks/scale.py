"""How storing, moving and reading grow from 1,000 pushovers to 10,000, on both databases.

The curves come from a formula, with as many points as a solved one, so that no solver is timed.
"""

import time

from tests.benchmarks.measuring import command, measure, report

SIZES = (1_000, 10_000)
BUILDINGS, PATTERNS, POINTS = 5, ("uniform", "triangular"), 115


def scale(folder):
    from tests.support import new_database, postgres

    with postgres() as server:
        for name, database in (
            ("SQLite", lambda: None),
            ("Postgres", lambda: new_database(server)),
        ):
            small, large = (_steps(folder / f"{name}-{n}", database, n) for n in SIZES)
            for step in ("ingest", "export", "import", "report"):
                before, after = small[step], large[step]
                growth = after.wall_s / before.wall_s
                shown = f"{before.wall_s:.0f} s to {after.wall_s:.0f} s: {growth:.1f} times"
                met = growth <= SIZES[1] / SIZES[0] and after.memory_mb < 1000
                report(f"{name}, {step}", f"{shown}; {after.memory_mb:.0f} MB", "10; 1 GB", met)
            seconds, query = large["queries"].value
            report(f"{name}, slowest named query", f"{seconds:.2f} s, {query}", "1 s", seconds < 1)


def _steps(folder, database, size):
    first, second = (folder / "first", database()), (folder / "second", database())
    archive = folder / "scale.seistrack"
    return {
        "ingest": measure(_ingest, *first, size),
        "export": measure(command, *first, "export", "scale", "-o", archive),
        "import": measure(command, *second, "import", archive),
        # Straight after an import, a database knows least about what it holds.
        "queries": measure(_slowest_query, *second),
        "report": measure(command, *second, "report", "-o", folder / "report"),
    }


def _ingest(home, db, size):
    import numpy as np

    from tracker import Tracker

    variable = {"distribution": "lognormal", "mean": 1.0, "cov": 0.15}
    study = {
        "name": "scale",
        "kind": "capacity",
        "load_patterns": PATTERNS,
        "sampling": {"samples": size // BUILDINGS // len(PATTERNS) - 1},
        "variables": {f"x{n}": variable for n in range(10)},
        "buildings": {f"b{n}": {"type": "external", "storeys": 3 + n} for n in range(BUILDINGS)},
    }
    drift_pct = np.linspace(0, 6, POINTS)
    with (
        Tracker(home, db, progress=False) as tracker,
        tracker.start(study, mirror=False) as session,
    ):
        for task in session.tasks():
            x = [task.values[f"x{n}"] for n in range(6)]
            shear_kn = 800 * x[0] * (np.tanh(2 * x[1] * drift_pct) - 0.06 * x[2] * drift_pct)
            events = {"first-cracking": 0.1 * x[3], "first-yield": 0.4 * x[4]}
            events["first-column-yield"] = 0.7 * x[5]
            session.submit(task, drift_pct=drift_pct, base_shear_kn=shear_kn, events=events)


def _slowest_query(home, db):
    from tracker import Tracker

    with Tracker(home, db) as tracker:
        tracker.runs()
        times = []
        for name in tracker.queries():
            started = time.perf_counter()
            tracker.named(name)
            times.append((time.perf_counter() - started, name))
    return max(times)

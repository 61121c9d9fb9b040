"""Sets each short cut of torsion-fragility beside the plain way.

    python -m tests.benchmarks.short_cuts HOME [screening] [discretisation]

It reuses whatever analyses HOME already has.
"""

import sys

from tracker import Tracker

ONE_MODEL = {"only": ["ME000"], "form.check_samples": 0}
FINE = {
    "buildings.ME000.core_fibres": 12,
    "history": {
        "step_s": 0.005,
        "tolerance_m": 1e-6,
        "trim": False,
        "damping": 0.02,
        "stop_factor": 10.0,
    },
}


def results(tracker, changes, query):
    run = tracker.run("torsion-fragility", overrides=ONE_MODEL | changes, mirror=False)
    return tracker.sql(query, {"run_id": run.run_id}), tracker.show(run).tables["analyses"]


def screening(tracker, record="fema-p695:22a"):
    query = """SELECT limit_state, intensity_g, pf FROM v_fragility_point
        WHERE run_id = :run_id AND record IS NOT NULL ORDER BY position, intensity_g"""
    ways = {
        "FORM at every level": (False, False),
        "screened": (True, False),
        "screened, warm start": (True, True),
    }
    plain = None
    for name, (screen, warm) in ways.items():
        changes = {"records": [record], "form.screen": screen, "form.warm_start": warm}
        points, analyses = results(tracker, changes, query)
        plain = points if plain is None else plain
        histories = analyses.query("procedure == 'response-history'")["count"].sum()
        print(
            f"{record}, {name}: {histories} histories; Pf within {(points.pf - plain.pf).abs().max():.4f}"
        )


def discretisation(tracker):
    query = """SELECT h.record, h.drift_pct, a.seconds FROM v_history h
        JOIN v_analysis a ON a.run_id = h.run_id AND a.label = h.label WHERE h.run_id = :run_id"""
    stripe = {
        "method": "stripes",
        "intensities_g": [0.24],
        "limit_states": {"any": 4.0},
        "marks": {},
    }
    stripe["records"] = ["fema-p695:1a", "fema-p695:2a", "fema-p695:22a"]
    tuned, fine = (
        results(tracker, stripe | changes, query)[0].set_index("record") for changes in ({}, FINE)
    )
    print(tuned.join(fine, rsuffix="_fine").assign(ratio=tuned.drift_pct / fine.drift_pct))


if __name__ == "__main__":
    with Tracker(sys.argv[1], progress=False) as tracker:
        for part in sys.argv[2:] or ["screening", "discretisation"]:
            {"screening": screening, "discretisation": discretisation}[part](tracker)

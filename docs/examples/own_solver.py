"""Hands samples to another solver, here a formula, and gives seistrack the curves."""

import numpy as np

from tracker import Tracker

study = {
    "name": "own-solver",
    "kind": "capacity",
    "sampling": {"samples": 20},
    "variables": {"strength_kn": {"distribution": "lognormal", "mean": 800.0, "cov": 0.2}},
    "buildings": {"wall": {"type": "external", "storeys": 4}},
}


def my_solver(strength_kn):
    drift_pct = np.linspace(0, 6, 121)
    return drift_pct, strength_kn * np.tanh(1500 * drift_pct / strength_kn) - 50 * drift_pct


tracker = Tracker()
with tracker.start(study, solver="my-solver 1.0") as session:
    for task in session.tasks():
        drift_pct, base_shear_kn = my_solver(task.values["strength_kn"])
        session.submit(task, drift_pct=drift_pct, base_shear_kn=base_shear_kn)

print(tracker.show(session.run).tables["capacity"])

"""Small models with closed forms, and short ways to put them through the real solver."""

import json
import math
from contextlib import closing
from pathlib import Path
from textwrap import dedent

import numpy as np

from tracker.assessment.pushover_keys import PushoverOptions
from tracker.authoring.inspecting import ask_solver
from tracker.buildings.table import task_of
from tracker.execution.child import Child
from tracker.hashing import canonical
from tracker.kinds.table import load_study

G = 9.80665
STIFFNESS_KN_M = 3 * 2e8 * 1e-4 / 3**3
PERIOD_S = 2 * math.pi * math.sqrt(10 / STIFFNESS_KN_M)
SHEAR_KN = 0.03 * STIFFNESS_KN_M
"""Of the cantilever, at 1% drift."""

STAR = "from openseespy.opensees import *\n"
PLANE = (
    STAR
    + 'model("basic", "-ndm", 2, "-ndf", 3); geomTransf("Linear", 1); geomTransf("PDelta", 2)\n'
)
CANTILEVER = (
    PLANE
    + """\
modulus = 2e8
node(1, 0.0, 0.0); node(2, 0.0, 3.0); fix(1, 1, 1, 1); mass(2, 10.0, 0.0, 0.0)
element("elasticBeamColumn", 1, 1, 2, 0.01, modulus, 1e-4, 1)
"""
)
LEANING = CANTILEVER.replace("1e-4, 1)", "1e-4, 2)")
STATICS = """\
system("BandGeneral"); numberer("RCM"); constraints("Transformation")
algorithm("Newton"); integrator("LoadControl", 1.0); analysis("Static")
"""
WEIGHT = f'timeSeries("Linear", 1); pattern("Plain", 1, 1); load(2, 0.0, {-10 * G}, 0.0)\n'
GRAVITY = WEIGHT + STATICS + 'analyze(1); loadConst("-time", 0.0)\n'
PUSH = 'timeSeries("Linear", 2); pattern("Plain", 2, 2); load(2, 1.0, 0.0, 0.0)\n'
TCL_CANTILEVER = """\
model BasicBuilder -ndm 2 -ndf 3
set modulus 2e8
node 1 0 0; node 2 0 3 -mass 10 0 0; fix 1 1 1 1
geomTransf Linear 1
element elasticBeamColumn 1 1 2 0.01 $modulus 1e-4 1
"""
SCRIPTS = {
    "python": {"a.py": CANTILEVER + "import sys; print('chatter'); open('b.txt')", "b.txt": ""},
    "tcl": {"a.tcl": "puts chatter; source b.tcl", "b.tcl": TCL_CANTILEVER},
}
SAMPLED = {
    "sampling": {"samples": 3},
    "variables": {"modulus": {"distribution": "lognormal", "mean": 2e8, "cov": 0.2}},
    "pushover": {"step_pct": 0.5, "min_drift_pct": 1.0, "max_drift_pct": 1.0},
    "limit_states": {"one": {"criterion": "drift", "drift_pct": 1.0}},
    "resamples": 0,
}


def write(files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(text if isinstance(text, bytes) else dedent(text).encode())


def study_of(script, study=None, **keys):
    """`script` is Python, or files by name, of which the first is the model."""
    files = script if isinstance(script, dict) else {"model.py": script}
    write(files)
    main, *others = files
    building = {"type": "openseespy", "file": main, "files": others} | keys
    return {"name": "own", "kind": "capacity", "buildings": {"b": building}} | (study or {})


def understood(script, study=None, **keys):
    return ask_solver(load_study(study_of(script, study, **keys)).study, "b")


def doubts(script, study=None, **keys):
    return {row["code"]: row["message"] for row in understood(script, study, **keys)["warnings"]}


def periods(script, **keys):
    return [mode["period_s"] for mode in understood(script, **keys)["modes"]]


def solved(procedure, script, keys, **inputs):
    building = load_study(study_of(script, **keys)).study.buildings["b"]
    inputs = json.loads(canonical(inputs | {"model": building.realise().model}))
    inputs["model"] |= building.attachments()
    with closing(Child()) as child:
        return child.solve(task_of(procedure, inputs), 120)


def pushed(script, pattern="triangular", **keys):
    options = PushoverOptions(step_pct=0.5, min_drift_pct=1.2, max_drift_pct=1.2).for_solver()
    return solved("pushover", script, keys, load_pattern=pattern, options=options)


def shear_kn(script, pattern="triangular", **keys):
    """At 1% drift."""
    result = pushed(script, pattern, **keys)
    assert result["outcome"] == "completed", result
    curve = result["rows"]["curve_point"]
    return np.interp(1, *([row[key] for row in curve] for key in ("drift_pct", "base_shear_kn")))


def sine(period_s, seconds=10.0):
    return np.sin(2 * math.pi / period_s * np.arange(0, seconds + 0.001, 0.005))


def damping_in_a_history(script, period_s=PERIOD_S, options=None, **keys):
    """Of a one-storey model 3 m high, from its steady drift at resonance."""
    settings = {"step_s": 0.005, "tolerance_m": 1e-8, "trim": False, "stop_drift_pct": 50}
    settings |= {"damping_periods_s": [period_s, period_s / 5]} | (options or {})
    record = {"acceleration_g": sine(period_s, 20).tolist(), "dt_s": 0.005, "scale": 0.01}
    result = solved("response-history", script, keys, options=settings, **record)
    assert result["outcome"] == "completed", result
    moved_m = 0.03 * result["rows"]["history_peak"][0]["drift_pct"]
    return 0.01 * G / (2 * moved_m * (2 * math.pi / period_s) ** 2)

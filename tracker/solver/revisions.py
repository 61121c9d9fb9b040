"""Revision numbers that go into every analysis key.

Raise one whenever a change moves the results of that builder or procedure, so that stored
analyses are no longer reused. tests/solver/test_golden.py fails until you do.
"""

REVISIONS = {
    "rc-frame": 1,
    "rc-space-frame": 1,
    "steel-frame": 1,
    "openseespy": 2,
    "modal": 1,
    "pushover": 1,
    "adaptive-pushover": 1,
    "response-history": 1,
}


def revision(model_type: str, procedure: str) -> str:
    return f"{model_type}/{REVISIONS[model_type]} {procedure}/{REVISIONS[procedure]}"

"""Results may move only together with a revision number, or the cache would mix old and new.

After a deliberate change: raise the number in tracker/solver/revisions.py, and add its values here.
"""

import pytest

from tests.support import push, small_model, solve
from tracker.solver.revisions import revision

GOLDEN = {
    "rc-frame/1 modal/1": [
        2, 9.6, 66.4752999, 2, 1.0, 0.529205422,
    ],
    "rc-frame/1 pushover/1": [
        125, 13386.9838, 163.242755, 9.28700085, 3, 263.204347, 0.812445199, 0.0485494988, 2, 1.0,
        9.6, 66.4752999, 2, 1.0, 0.529205422,
    ],
}  # fmt: skip


def fingerprint(result):
    """The number of rows and the sum of each numeric column, table by table."""
    values = []
    for _, rows in sorted(result["rows"].items()):
        columns = [key for row in rows[:1] for key in sorted(row) if isinstance(row[key], float)]
        values += [len(rows), *(sum(row[key] for row in rows) for key in columns)]
    return values


CASES = {
    ("rc-frame", "modal"): lambda: solve("modal", model=small_model()),
    ("rc-frame", "pushover"): lambda: push(small_model(), "srss"),
}


@pytest.mark.parametrize("case", CASES, ids=" ".join)
def test_results_have_not_moved(case):
    assert fingerprint(CASES[case]()) == pytest.approx(GOLDEN[revision(*case)], rel=1e-6)

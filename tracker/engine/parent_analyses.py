"""The analyses that a sampled rerun takes from its parent, and does not solve again."""

import json

from tracker.hashing import digest, rounded
from tracker.probability.streams import Stream
from tracker.store.database import Database, Record


class ParentAnalyses:
    """The parent's analyses, less a seeded choice of `sample` of them. With no `sample`, none.

    They are found by what was asked, whichever solver and revision answered. A search's points are
    worked out again, and another processor can move their last digit. So inputs that agree to ten
    digits match too, or a small sample would become most of the study.
    """

    def __init__(self, database: Database, parent: Record, sample: int | None) -> None:
        query = """SELECT id, procedure, inputs FROM analysis
            WHERE id IN (SELECT analysis_id FROM run_analysis WHERE run_id = :id) ORDER BY id"""
        used = [] if sample is None else database.select(query, id=parent["run_id"])
        exact = {digest([row["procedure"], row["inputs"]]): row for row in used}
        candidates = sorted(name for name, row in exact.items() if row["procedure"] != "modal")
        order = Stream(int(parent["seed"]), "rerun").permutation(len(candidates))
        chosen = {candidates[index] for index in order[:sample]}
        self._exact = {name: None if name in chosen else row["id"] for name, row in exact.items()}
        self._near = {
            _rounded_hash(row["procedure"], row["inputs"]): self._exact[name]
            for name, row in exact.items()
        }

    def find(self, procedure: str, canonical_inputs: str) -> str | None:
        """Returns the id of the parent's analysis to reuse, or None if it must be solved again."""
        if (name := digest([procedure, canonical_inputs])) in self._exact:
            return self._exact[name]
        return self._near.get(_rounded_hash(procedure, canonical_inputs)) if self._near else None


def _rounded_hash(procedure: str, canonical_inputs: str) -> str:
    inputs = json.loads(canonical_inputs, parse_float=lambda text: rounded(float(text)))
    return digest([procedure, inputs])

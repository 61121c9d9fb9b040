"""The kinds of study."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tracker.results import Plan
from tracker.spec.study import Study
from tracker.studies import capacity
from tracker.studies.context import RunContext


@dataclass(frozen=True)
class Kind:
    """`execute` plans, evaluates and derives. `count` says how many analyses of each procedure
    that takes, before any is run."""

    execute: Callable[[RunContext, Any], None]
    count: Callable[[Any], dict[str, int]]


KINDS = {
    "capacity": Kind(capacity.execute, capacity.count_analyses),
}


def plan_of(study: Study) -> Plan:
    counts = KINDS[study.kind].count(study) | {"modal": len(study.buildings)}
    analyses = {procedure: count for procedure, count in counts.items() if count}
    return Plan(study.name, study.kind, list(study.buildings), analyses)

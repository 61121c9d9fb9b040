"""The kinds of study."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tracker.results import Plan
from tracker.spec.study import Study
from tracker.store.database import Database
from tracker.studies import capacity, dynamic, pooling, pushover_fragility, reliability
from tracker.studies.context import RunContext


@dataclass(frozen=True)
class Kind:
    """`execute` plans, evaluates and derives. `count` says how many analyses of each procedure
    that takes, before any is run; it is a guess if the study `searches`. `check_stored`
    refuses a study that needs something which the database lacks."""

    execute: Callable[[RunContext, Any], None]
    count: Callable[[Any], dict[str, int]]
    searches: Callable[[Any], bool] = lambda _: False
    check_stored: Callable[[Callable[[], Database], Any], None] = lambda *_: None


KINDS = {
    "capacity": Kind(capacity.execute, capacity.count_analyses),
    "reliability": Kind(reliability.execute, reliability.count_analyses, reliability.searches),
    "dynamic-fragility": Kind(
        dynamic.execute, dynamic.count_analyses, dynamic.searches, dynamic.check_records
    ),
    "pushover-fragility": Kind(pushover_fragility.execute, pushover_fragility.count_analyses),
    "pool": Kind(pooling.execute, lambda _: {}, check_stored=pooling.check_runs),
}


def plan_of(study: Study) -> Plan:
    counts = KINDS[study.kind].count(study) | {
        "modal": len(study.buildings) * (not study.is_external)
    }
    analyses = {procedure: count for procedure, count in counts.items() if count}
    return Plan(
        study.name, study.kind, list(study.buildings), analyses, KINDS[study.kind].searches(study)
    )

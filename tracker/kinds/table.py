"""The table of the kinds of study, and the loading of a study of any of them."""

import json
from collections.abc import Mapping
from typing import Any

from tracker.buildings.table import BUILDING_TYPES
from tracker.engine.kind import Kind
from tracker.kinds.capacity.steps import CAPACITY
from tracker.kinds.dynamic.steps import DYNAMIC
from tracker.kinds.fragility.steps import FRAGILITY
from tracker.kinds.pool.steps import POOL
from tracker.kinds.reliability.steps import RELIABILITY
from tracker.kinds.stochastic_load.steps import STOCHASTIC_LOAD
from tracker.spec.loading import Catalogue, StudyFile, StudySource, problems_of, read_study
from tracker.spec.study import Study

# A new kind of study is a `Kind`, and a line here.
KINDS: dict[str, Kind] = {
    "capacity": CAPACITY,
    "reliability": RELIABILITY,
    "dynamic-fragility": DYNAMIC,
    "pushover-fragility": STOCHASTIC_LOAD,
    "fragility": FRAGILITY,
    "pool": POOL,
}


def catalogue() -> Catalogue:
    return Catalogue({name: kind.keys for name, kind in KINDS.items()}, BUILDING_TYPES)


def load_study(
    study: StudySource, *, quick: bool = False, overrides: Mapping[str, Any] | None = None
) -> StudyFile:
    return read_study(catalogue(), study, quick=quick, overrides=overrides)


def stored_study(definition: str) -> Study:
    """Rebuilds the study of a stored run from the text that `Study.as_json` gave."""
    with problems_of("the stored study"):
        return catalogue().validate(json.loads(definition))

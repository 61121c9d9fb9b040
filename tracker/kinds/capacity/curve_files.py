"""Makes a run from pushover curves that a user already has."""

import logging
import math
from collections.abc import Callable, Sequence
from pathlib import Path

from tracker.buildings.table import BUILDING_TYPES
from tracker.errors import InputError
from tracker.formats.curves.options import CurveOptions
from tracker.formats.curves.reading import read_curves
from tracker.formats.grid import LARGEST_FILE_BYTES
from tracker.formats.text import read_bytes
from tracker.hashing import digest
from tracker.kinds.capacity.keys import TEN_LIMIT_STATES, CapacityStudy
from tracker.kinds.capacity.own_solver import Session
from tracker.results import Run
from tracker.solver.hinges import EVENTS
from tracker.spec.loading import Catalogue, StudyFile, read_study
from tracker.store.adding import source_file_row
from tracker.store.database import Database

log = logging.getLogger(__name__)


def add_curves(
    database: Callable[[], Database],
    paths: Sequence[Path],
    building: str,
    name: str | None,
    options: CurveOptions,
    finished: Callable[[str], Run],
) -> Run:
    """Makes a capacity run with a sample for each curve. All are read before any is stored."""
    heights = [*options.storey_heights_m, *([] if options.height_m is None else [options.height_m])]
    if not paths or not all(0 < (height or 0) <= 1000 for height in heights):
        raise InputError(
            "give at least one file, and any height in metres, above 0 and up to 1000."
        )
    data = {path: read_bytes(path, LARGEST_FILE_BYTES) for path in paths}
    files = read_curves(data, options)
    with_drift = [each for each in files if each.curve.has_storey_drift]
    if 0 < len(with_drift) < len(files):
        raise InputError(
            f"{with_drift[0].paths[0]} has storey drifts, and other files only the roof's. Add them separately."
        )
    for each in files:
        names, notes = " and ".join(map(str, each.paths)), "; ".join(each.curve.notes)
        log.info("%s: %d points; %s.", names, len(each.curve.points), notes)
    size = {
        "storeys": len(options.storey_heights_m),
        "height_m": options.height_m or math.fsum(options.storey_heights_m),
    }
    states = {
        key: state.model_dump(exclude_none=True)
        for key, state in TEN_LIMIT_STATES.items()
        if state.criterion not in EVENTS and (with_drift or state.criterion != "drift")
    }
    # The curves' hash tells this study from another of the same name that was interrupted.
    curves_hash = digest([each.curve.points for each in files])
    given = {"type": "external", "parameters": {"curves": curves_hash}}
    table = {
        "name": name or (paths[0].stem if len(paths) == 1 else building),
        "kind": "capacity",
        "title": f"{len(files)} pushover curve{'s' * (len(files) > 1)} from files",
        "load_patterns": ["given"],
        "sampling": {"method": "given", "samples": len(files)},
        "limit_states": states,
        "buildings": {building: given | {key: value for key, value in size.items() if value}},
    }
    loaded = read_study(Catalogue({"capacity": CapacityStudy}, BUILDING_TYPES), table)
    names = " ".join(source_file_row(path, b"")["name"] for path in paths[:20])
    study_file = StudyFile(loaded.study, loaded.source, f"seistrack add curve {names}")
    with Session(database(), study_file, "files", finished) as session:
        if not with_drift:
            session.warn(
                "no-storey-drift",
                "There is no storey drift, so capacities are of the roof, and LS1 to LS4 are left out.",
            )
        for task in session.tasks():
            read = files[task.sample - 1]
            sources = [source_file_row(path, data[path]) for path in read.paths]
            session.store_curve(task, read.curve, files=sources)
        return session.finish()

"""Builds a user's own OpenSeesPy model, from the stored copies of its files."""

import base64
import contextlib
import importlib
import math
import runpy
import sys
import tempfile
import traceback
from collections.abc import Iterator, Mapping
from pathlib import Path
from types import TracebackType
from typing import Any

from tracker.solver.model import Column, Floor, Model
from tracker.structures.spectra import STANDARD_GRAVITY_M_S2


def build_own_model(ops: Any, model: Mapping[str, Any]) -> Model:
    """Masses are read from the floors' nodes. A model with load patterns has its own gravity;
    one without gets the weight of those masses."""
    ops.wipe()
    with _files_in_place(model["sources"], model["file"]):
        names = runpy.run_path(model["file"], run_name="model")
        if not callable(names.get(model["function"])):
            raise NameError(f"{model['file']} has no function {model['function']}")
        returned = names[model["function"]](dict(model["parameters"]))
    ops.wipeAnalysis()
    floors = _floors_of(returned, set(ops.getNodeTags()))
    places = {node: ops.nodeCoord(node) for node in ops.getNodeTags()}
    supports = sorted(node for node in ops.getFixedNodes() if 1 in ops.getFixedDOFs(node))
    shape = (len(places[floors[0][0]]), len(ops.nodeDisp(floors[0][0])))
    if shape not in ((2, 3), (3, 6)) or not supports:
        raise ValueError(
            "the model needs -ndm 2 -ndf 3 with y up, or -ndm 3 -ndf 6 with z up, and a support fixed along x"
        )
    ground_m = min(places[node][-1] for node in supports)
    built: list[Floor] = []
    columns = []
    for storey, (below, nodes) in enumerate(
        zip([supports, *floors], floors, strict=False), start=1
    ):
        level_m = math.fsum(places[node][-1] for node in nodes) / len(nodes) - ground_m
        floor = Floor(
            level_m,
            {node: STANDARD_GRAVITY_M_S2 * ops.nodeMass(node, 1) for node in nodes},
            nodes[0],
        )
        height_m = level_m - (built[-1].level_m if built else 0.0)
        if not 0 < height_m <= 100:
            raise ValueError(
                f"storey {storey} is {height_m:g} high; floors go from the first up, in metres"
            )
        if floor.weight_kn <= 0:
            raise ValueError(f"floor {storey} has no mass along x on its nodes {nodes}")
        built.append(floor)
        for node in nodes:
            _, foot = min(
                (math.dist(places[node][:-1], places[other][:-1]), other) for other in below
            )
            columns.append(Column(f"node {node}, storey {storey}", storey, foot, node, height_m))
    return Model(
        supports,
        built,
        columns=columns,
        in_space=shape[0] == 3,
        has_own_gravity=bool(ops.getPatterns()),
    )


def _floors_of(returned: Any, known: set[int]) -> list[list[int]]:
    try:
        floors = [
            [int(node) for node in floor] if hasattr(floor, "__iter__") else [int(floor)]
            for floor in returned
        ]
    except (TypeError, ValueError):
        floors = []
    nodes = [node for floor in floors for node in floor]
    if not (floors and all(floors) and known >= set(nodes) and len(set(nodes)) == len(nodes)):
        raise ValueError(
            f"the function must return its floors, each a node or a list of nodes, not {returned!r:.80}"
        )
    return floors


@contextlib.contextmanager
def _files_in_place(sources: Mapping[str, str], main: str) -> Iterator[None]:
    """The model sees its declared files and no others, and its modules are loaded afresh each time."""
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, stored in sources.items():
            form, _, content = stored.partition(":")
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_bytes(
                content.encode() if form == "text" else base64.b64decode(content)
            )
        path = list(sys.path)
        sys.path[:0] = [str(Path(folder, main).parent), folder]
        importlib.invalidate_caches()
        try:
            yield
        except Exception as error:
            # The files are gone by the time that the caller could print their lines.
            traceback.print_exception(type(error), error, _from_the_users_code(error.__traceback__))
            vars(error)["is_printed"] = True
            raise
        finally:
            sys.path[:] = path
            for name, module in list(sys.modules.items()):
                if Path(folder).name in str(getattr(module, "__spec__", None)):
                    del sys.modules[name]


def _from_the_users_code(trace: TracebackType | None) -> TracebackType | None:
    while trace and trace.tb_frame.f_globals.get("__name__") in (__name__, "contextlib", "runpy"):
        trace = trace.tb_next
    return trace

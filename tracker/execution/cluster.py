"""Analyses on an existing Dask cluster. Its workers need no database and no shared disk."""

import logging
import threading
from collections.abc import Generator, Mapping
from concurrent.futures import CancelledError
from importlib import metadata
from typing import Any

from distributed import Client, KilledWorker, as_completed

from tracker.buildings.table import revisions
from tracker.environment import installed_version
from tracker.errors import InputError, SeistrackError
from tracker.execution.child import Answer, Child, Task, unsolved

CONNECT_LIMIT_S = 15
_this_thread = threading.local()
log = logging.getLogger(__name__)


def solver_identity() -> tuple[str | None, dict[str, int]]:
    return installed_version("openseespy"), revisions()


def solve_on_worker(task: Task, time_limit_s: float, identity: tuple[Any, ...]) -> Answer:
    """Solves a task on a Dask worker. OpenSees is global, so each thread has a child process."""
    if solver_identity() != tuple(identity):
        raise SeistrackError(
            "a Dask worker has another OpenSeesPy or seistrack than the rest, so its results "
            "would be stored under the wrong key. Install the same versions on every worker."
        )
    if not hasattr(_this_thread, "child"):
        _this_thread.child = Child()
    child: Child = _this_thread.child
    return child.solve(task, time_limit_s)


class ClusterExecutor:
    """Solves on a Dask cluster, which itself reruns the tasks of a worker that is lost."""

    def __init__(self, address: str) -> None:
        self._address = address
        self._version: str | None = None
        try:
            self._client = Client(address, timeout=CONNECT_LIMIT_S, set_as_default=False)
        except ValueError as error:
            raise InputError(f"--scheduler {address}: not a Dask address ({error}).") from error
        except OSError as error:
            raise SeistrackError(f"--scheduler {address}: no Dask scheduler answers.") from error

    def solver_version(self) -> str:
        if self._version is None:
            if not self._client.nthreads():
                log.warning("The cluster at %s has no workers yet; waiting.", self._address)
            # A plain library function, so that a worker without seistrack can answer it.
            asked = self._client.submit(metadata.version, "seistrack", pure=False)
            if asked.exception() is not None:
                raise SeistrackError(f"the workers of {self._address} need seistrack installed.")
            version, theirs = self._client.submit(solver_identity, pure=False).result()
            if version is None or theirs != revisions():
                raise SeistrackError(
                    f"the workers of {self._address} need OpenSeesPy and this release of seistrack."
                )
            self._version = version
        return self._version

    def solve(
        self, tasks: Mapping[str, Task], time_limit_s: float
    ) -> Generator[tuple[str, Answer], None, None]:
        identity = (self.solver_version(), revisions())
        names = {
            self._client.submit(
                solve_on_worker, task, time_limit_s, identity, pure=False, priority=-order
            ): name
            for order, (name, task) in enumerate(tasks.items())
        }
        for future in as_completed(list(names), loop=self._client.loop):
            yield names.pop(future), self._answer(future)

    def close(self) -> None:
        self._client.close()

    def _answer(self, future: Any) -> Answer:
        try:
            return future.result()
        except KilledWorker:
            return unsolved("crashed", "every Dask worker that took this analysis was lost")
        except (CancelledError, OSError) as error:
            raise SeistrackError(
                f"lost the Dask scheduler at {self._address}. Run the same command to carry on."
            ) from error

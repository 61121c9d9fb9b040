"""Times a function in a process of its own, and prints a line of the benchmark table."""

import contextlib
import io
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass


@dataclass(frozen=True)
class Measured:
    """`wall_s` counts the start of Python and its imports, as a command would. `own_s` is the
    processor time of that process, without its workers."""

    value: object
    wall_s: float
    own_s: float
    memory_mb: float


def measure(function, *arguments):
    started = time.perf_counter()
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        value, own_s, memory_mb = process.submit(_call, function, arguments).result()
    return Measured(value, time.perf_counter() - started, own_s, memory_mb)


def _call(function, arguments):
    value = function(*arguments)
    usage = resource.getrusage(resource.RUSAGE_SELF)
    return value, usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024


def call(home, db, method, *arguments, **options):
    """One method of a Tracker."""
    from tracker import Tracker

    with Tracker(home, db, progress=False) as tracker:
        return getattr(tracker, method)(*arguments, **options)


def command(home, db, *arguments):
    """What `seistrack` would do, with its output dropped."""
    from tracker.cli import main

    sys.argv[1:] = map(str, ["--home", home, *(["--db", db] if db else []), *arguments])
    with (
        contextlib.redirect_stdout(io.StringIO()),
        contextlib.redirect_stderr(io.StringIO()) as errors,
    ):
        try:
            main()
        except SystemExit as end:
            if end.code:
                raise RuntimeError(errors.getvalue()) from None


def report(what, measured, target="", met=None):
    verdict = {None: "", True: "met", False: "MISSED"}[None if met is None else bool(met)]
    print(f"| {what} | {measured} | {target} | {verdict} |", flush=True)

"""Shows how far a run has got, on standard error."""

import sys
import time
from collections import Counter

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, TextColumn
from rich.progress import Progress as Bar

LINE_EVERY_S = 15


class Progress:
    """A bar on a terminal, and a line now and then in a log."""

    def __init__(self, title: str, *, visible: bool) -> None:
        self._title, self._visible = title, visible
        self._outcomes: Counter[str] = Counter()
        self._total = 0
        self._cost_left = self._cost_done = 0.0
        self._started = self._last_line = time.monotonic()
        console = Console(stderr=True)
        self._bar = Bar(
            TextColumn("{task.description}", markup=False),
            BarColumn(),
            MofNCompleteColumn(),
            TextColumn("{task.fields[state]}"),
            console=console,
            transient=True,
            disable=not (visible and console.is_terminal),
        )
        self._task = self._bar.add_task(title, total=0, state="")

    def expect(self, cost: float) -> None:
        """Counts one more analysis to come. `cost` is a guess at its time, in any shared unit."""
        self._total += 1
        self._cost_left += cost

    def advance(self, outcome: str, cost: float) -> None:
        self._outcomes[outcome] += 1
        self._cost_left -= cost
        self._cost_done += 0 if outcome == "reused" else cost
        done = self._outcomes.total()
        if not self._bar.disable:
            self._bar.start()
            self._bar.update(self._task, total=self._total, completed=done, state=self._state())
        elif self._visible and time.monotonic() - self._last_line > LINE_EVERY_S:
            self._last_line = time.monotonic()
            print(f"{self._title}: {done}/{self._total} {self._state()}", file=sys.stderr)

    def close(self) -> None:
        if not self._bar.disable:
            self._bar.stop()

    def _state(self) -> str:
        counts = ", ".join(f"{count} {outcome}" for outcome, count in self._outcomes.most_common())
        if not self._cost_done:
            return counts
        left_s = (time.monotonic() - self._started) * max(self._cost_left, 0) / self._cost_done
        return f"{counts}; {int(left_s // 60)}:{int(left_s % 60):02d} left"

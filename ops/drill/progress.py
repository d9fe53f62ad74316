"""What the terminal shows while a drill runs."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console
from rich.live import Live
from rich.text import Text

from simvenue.ops.drill.results import Run


class Progress:
    """A line for each run that has ended, and on a terminal what the others are doing."""

    def __init__(self, live: Live) -> None:
        self._live, self._lock = live, threading.Lock()
        self._doing: dict[str, str] = {}

    def doing(self, who: str, what: str) -> None:
        """Nothing, for one that has finished."""
        with self._lock:
            is_new = who not in self._doing
            self._doing[who] = what
            self._live.update(Text("\n".join(f"{k}: {v}" for k, v in self._doing.items() if v)))
        if is_new and not self._live.console.is_terminal:
            self._say(f"{who} ...")

    def ran(self, run: Run) -> None:
        self.doing(f"seed {run.seed}", "")
        counts = f"{sum(run.faults.values())} faults, {run.orders} orders, {run.logons} logons"
        found = ", ".join(each.rule for each in run.findings) or "no finding"
        outcome = found if run.judged else f"not judged, because {run.reason}"
        self._say(f"seed {run.seed}: {outcome} ({counts}, {run.seconds:.0f} s)")

    def _say(self, line: str) -> None:
        self._live.console.print(Text(line), soft_wrap=True)


@contextmanager
def shown() -> Iterator[Progress]:
    console = Console(stderr=True)
    with Live(Text(), console=console, transient=True, redirect_stdout=False) as live:
        yield Progress(live)

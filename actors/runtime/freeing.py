"""Frees a dead actor's large state after its successor is back, and a little at a time.

Python would free it in one go, during the restore, and hold up every other actor meanwhile.
"""

from typing import Any

from simvenue.actors.core import Core
from simvenue.actors.runtime.scheduler import Scheduler, Task

_SIZES = range(20_000, 500_000)  # a smaller state is freed in no time, and two larger may not fit
_DELAY_S = 2.0
_REST_S = 0.005
_VALUES_IN_A_RUN = 2000


def free_later(core: Core[Any], scheduler: Scheduler) -> None:
    if core.state.size() in _SIZES:
        _Remains(core, scheduler)


class _Remains:
    def __init__(self, core: Core[Any], scheduler: Scheduler) -> None:
        self._core: Core[Any] | None = core
        self._values: list[object] = []
        self._scheduler, self._task = scheduler, Task(self._run)
        scheduler.wake_after(self._task, _DELAY_S)

    def _run(self) -> None:
        if self._core is not None:
            state, self._core = self._core.state, None
            for name in state.BULKY:
                self._values += dict.values(getattr(state, name))
                getattr(state, name).clear()
        del self._values[-_VALUES_IN_A_RUN:]
        if self._values:
            self._scheduler.wake_after(self._task, _REST_S)

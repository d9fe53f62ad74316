"""Runs many tasks on few threads, one after the other, in the order in which they were woken."""

import heapq
import itertools
import threading
import time
from collections import deque
from collections.abc import Callable

_PATIENCE_S = 0.02  # a run that lasts from one look to the next loses the lead
_SPARE_THREADS = 4


class Task:
    """It never runs on two threads at once. If it is woken while it runs, it runs again."""

    __slots__ = ("due_s", "gives_way", "run", "running", "woken")

    def __init__(self, run: Callable[[], None]) -> None:
        self.run = run  # which must not raise
        self.woken = self.running = self.gives_way = False
        self.due_s: float | None = None  # when it is to be woken, by the monotonic clock


class _Worker:
    __slots__ = ("gate", "ident")

    def __init__(self) -> None:
        self.ident = 0
        self.gate = threading.Lock()  # a spare worker waits at it
        self.gate.acquire()


class Scheduler:
    """One thread has the *lead*, and only that one begins tasks.

    Under one interpreter lock a second thread would add nothing but changes of thread. So there is
    another only while a task waits or takes long. That task then finishes on the thread that it
    has, and the lead goes to a spare one. A task may say so beforehand, with `step_aside`.
    Otherwise the watch, which has a thread of its own, finds it out.
    """

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._ready: deque[Task] = deque()
        self._lead: _Worker | None = None
        self._spare: list[_Worker] = []
        self._runs = 0
        self._paused = False
        self._paused_at_s = self._owed_until_s = 0.0
        self._closed = False
        self._alarms: list[tuple[float, int, Task]] = []
        self._alarm_numbers = itertools.count()
        self._news = threading.Condition(self._lock)
        self._watching = False  # the watch will look again within its patience
        threading.Thread(target=self._watch, name="actors-watch", daemon=True).start()

    def wake(self, task: Task) -> None:
        if not task.woken:
            with self._lock:
                self._wake(task)

    def wake_last(self, task: Task) -> None:
        """At the head of the line it goes to the back once, behind what the others have woken."""
        with self._lock:
            if not task.woken:
                task.gives_way = True
                self._wake(task)

    def wake_after(self, task: Task, delay_s: float) -> None:
        """Unless it runs before then."""
        due_s = time.monotonic() + delay_s
        with self._lock:
            if not task.woken and (task.due_s is None or due_s < task.due_s):
                task.due_s = due_s
                heapq.heappush(self._alarms, (due_s, next(self._alarm_numbers), task))
                if self._alarms[0][2] is task:
                    self._news.notify()

    def step_aside(self) -> None:
        """The caller is about to wait, or to work for long. Any thread may say so."""
        with self._lock:
            if self._lead is not None and self._lead.ident == threading.get_ident():
                self._lead = None
                self._find_lead()

    def pause(self) -> bool:
        """If this gives True, no task begins until `resume` or until the watch loses patience.

        Tasks that are ready first get as much time as the last pause took from them.
        """
        if self._paused:
            return False
        now_s = time.monotonic()
        if self._lead is not None and now_s < self._owed_until_s:
            return False
        self._paused, self._paused_at_s = True, now_s
        return True

    def resume(self) -> None:
        with self._lock:
            self._resume()

    def close(self) -> None:
        """What has been woken still runs. Then the threads end."""
        with self._lock:
            self._closed = True
            self._resume()
            while self._spare:
                self._spare.pop().gate.release()
            self._news.notify()

    def _resume(self) -> None:
        if self._paused:
            now_s = time.monotonic()
            self._paused, self._owed_until_s = False, now_s + (now_s - self._paused_at_s)
        self._find_lead()

    def _wake(self, task: Task) -> None:
        if not task.woken:
            task.woken = True
            if not task.running:
                self._ready.append(task)
                if self._lead is None:
                    self._find_lead()

    def _find_lead(self) -> None:
        if self._lead is not None or not self._ready:
            return
        if not self._watching:
            self._news.notify()
        if self._paused:
            return
        if self._spare:
            self._lead = self._spare.pop()
            self._lead.gate.release()
            return
        self._lead = worker = _Worker()
        try:
            threading.Thread(target=self._work, args=[worker], name="actors", daemon=True).start()
        except RuntimeError:  # the system has no thread to give, and the watch will ask again
            self._lead = None

    def _work(self, worker: _Worker) -> None:
        worker.ident = threading.get_ident()
        task = None
        while True:
            with self._lock:
                if task is not None:
                    task.running = False
                    if task.woken:
                        self._ready.append(task)
                task = self._next_for(worker)
                if task is None:
                    if self._closed or len(self._spare) >= _SPARE_THREADS:
                        return
                    self._spare.append(worker)
            if task is None:
                worker.gate.acquire()
            else:
                task.run()

    def _next_for(self, worker: _Worker) -> Task | None:
        if self._lead is not worker and self._lead is not None:
            return None
        if self._ready and not self._watching:
            self._news.notify()
        if self._paused or not self._ready:
            self._lead = None
            return None
        self._lead = worker
        self._runs += 1
        while self._ready[0].gives_way:
            self._ready[0].gives_way = False
            self._ready.rotate(-1)
        task = self._ready.popleft()
        task.woken, task.running, task.due_s = False, True, None
        return task

    def _watch(self) -> None:
        runs_seen, look_s = -1, 0.0
        with self._lock:
            while not self._closed:
                now_s = time.monotonic()
                self._ring_alarms(now_s)
                if now_s >= look_s:
                    if self._watching and self._runs == runs_seen and self._ready:
                        self._lead = None
                        self._resume()
                    self._watching = self._runs != runs_seen or self._is_busy()
                    runs_seen, look_s = self._runs, now_s + _PATIENCE_S * self._watching
                moments = [look_s] if self._watching else []
                moments += (due_s for due_s, _, _ in self._alarms[:1])
                self._news.wait(min(moments) - now_s if moments else None)

    def _is_busy(self) -> bool:
        return self._lead is not None or bool(self._ready)

    def _ring_alarms(self, now_s: float) -> None:
        while self._alarms and self._alarms[0][0] <= now_s:
            due_s, _, task = heapq.heappop(self._alarms)
            if task.due_s == due_s:
                self._wake(task)

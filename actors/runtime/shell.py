"""The pykka actor around a core."""

import contextlib
import logging
import queue
import time
import traceback
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pykka

from simvenue.actors.driver import Driver, Input
from simvenue.actors.runtime.clock import Clock, sleep
from simvenue.actors.runtime.observer import Observer
from simvenue.actors.runtime.post import Mailbox, Post, weight
from simvenue.actors.signals import Crashed, Restored, Wake
from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs.records import Record
from simvenue.store.errors import StoreError
from simvenue.store.group_commit import FencedError

log = logging.getLogger(__name__)

_STEP_WEIGHT = 1000  # events or frames; with so many, a step takes no more from the mailbox


@dataclass(frozen=True)
class Surroundings:
    post: Post
    observer: Observer
    fail: Callable[[Exception], None]  # the venue cannot go on
    supervised: Callable[[Record], None]  # the supervisor has submitted this
    clock: Clock = field(default_factory=Clock)


class Shell(pykka.ThreadingActor):
    """One incarnation. It is never stopped, only killed: pykka's stop would empty the mailbox."""

    use_daemon_thread = True

    def __init__(self, mailbox: Mailbox, restore: Callable[[], Driver], near: Surroundings) -> None:
        super().__init__()
        self._mailbox = mailbox
        self._restore = restore
        self._near = near
        self._driver: Driver | None = None
        # Attached before the restore reads the journal, so that no record falls between the two.
        mailbox.ref = self.actor_ref
        near.post.attach(mailbox)

    @staticmethod
    def _create_actor_inbox() -> queue.SimpleQueue[Any]:
        return queue.SimpleQueue()  # a tenth of the cost of pykka's Queue

    def on_start(self) -> None:
        self._guarded(self._come_up)

    def on_receive(self, message: Input) -> None:
        self._guarded(lambda: self._work(message))

    def _come_up(self) -> None:
        mailbox, started_ns = self._mailbox, time.monotonic_ns()
        driver = self._driver = self._restore()
        while driver.catching_up and not mailbox.killed:
            self._step(driver, [])
        if mailbox.name != SUPERVISOR:
            restored = Restored(mailbox.name, mailbox.epoch, time.monotonic_ns() - started_ns)
            self._near.post.tell(SUPERVISOR, restored)

    def _work(self, first: Input) -> None:
        assert self._driver is not None
        batch, total = [first], weight(first)
        while total < _STEP_WEIGHT and not self.actor_inbox.empty():
            batch.append(self.actor_inbox.get().message)
            total += weight(batch[-1])
        self._near.post.taken(self._mailbox, total)
        self._step(self._driver, batch)
        while self._driver.has_work_left and not self._mailbox.killed:
            self._step(self._driver, [])
        if not self.actor_inbox.empty():
            return
        if self._driver.catching_up:
            self._near.post.tell(self._mailbox.name, Wake())
        elif rest_s := self._driver.core.rest_s:
            sleep(rest_s)

    def _step(self, driver: Driver, inputs: list[Input]) -> None:
        if driver.has_work_left:
            self._near.post.let_others_catch_up(self._mailbox)
        step = driver.step(inputs, *self._near.clock.read())
        self._near.post.submit(self._mailbox, step)
        self._mailbox.deadline_ns = driver.core.deadline_ns()
        if step.record is not None:
            self._near.observer.stepped(step.record)
            if self._mailbox.name == SUPERVISOR:
                self._near.supervised(step.record)

    def _guarded(self, work: Callable[[], None]) -> None:
        """Nothing may reach pykka, which answers SystemExit by stopping every actor there is."""
        mailbox = self._mailbox
        try:
            if not mailbox.killed:
                work()
        except FencedError:
            self._near.post.kill(mailbox.name, mailbox.epoch)
        except BaseException as error:
            if not mailbox.killed:
                self._near.post.kill(mailbox.name, mailbox.epoch)
                self._report(error)
        if mailbox.killed:
            self._driver = None
            pykka.ActorRegistry.unregister(self.actor_ref)
            self.actor_stopped.set()

    def _report(self, error: BaseException) -> None:
        name = self._mailbox.name
        if isinstance(error, StoreError):
            self._near.fail(error)
            return
        # Without the error's own text, which might quote a password.
        frames = traceback.extract_tb(error.__traceback__)
        text = f"{type(error).__name__} at {Path(frames[-1].filename).name}:{frames[-1].lineno}"
        log.error("%s crashed with %s\n%s", name, text, "".join(frames.format()).rstrip())
        if name == SUPERVISOR:
            self._near.fail(StoreError(f"the supervisor crashed with {text}"))
            return
        core = self._driver.core if self._driver else None
        suspect = ""
        if core is not None and core.in_hand is not None:
            with contextlib.suppress(Exception):  # the bug may be in this too
                suspect = core.fingerprint(core.in_hand)
        self._near.post.tell(SUPERVISOR, Crashed(name, self._mailbox.epoch, text, suspect))

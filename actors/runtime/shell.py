"""The pykka actor around a core."""

import contextlib
import logging
import time
import traceback
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pykka

from simvenue.actors.driver import Driver, Input
from simvenue.actors.runtime.clock import Clock
from simvenue.actors.runtime.freeing import free_later
from simvenue.actors.runtime.observer import Observer
from simvenue.actors.runtime.post import Mailbox, Post, weight
from simvenue.actors.runtime.scheduler import Scheduler, Task
from simvenue.actors.signals import Crashed, Restored, Wake
from simvenue.actors.specs import SUPERVISOR
from simvenue.codecs.market_data import BookMoved
from simvenue.codecs.records import Delivery, Record
from simvenue.codecs.value import Event
from simvenue.store.errors import StoreError
from simvenue.store.group_commit import FencedError

log = logging.getLogger(__name__)

_STEP_WEIGHT = 1000  # events or frames; with so many, a step takes no more from the mailbox


@dataclass(frozen=True)
class Surroundings:
    post: Post
    scheduler: Scheduler
    observer: Observer
    fail: Callable[[Exception], None]  # the venue cannot go on
    supervised: Callable[[Record], None]  # the supervisor has submitted this
    clock: Clock
    unhurried_s: float  # for so long, events that nobody waits for may gather


def _is_market_data(message: Input) -> bool:
    return type(message) is Delivery and all(type(each) is BookMoved for each in message.events)


class Inbox(deque[Any]):
    """Of pykka's envelopes. Nothing ever waits at it: it says when a message has come."""

    arrived: Callable[[Input], None]

    def put(self, envelope: Any, /) -> None:
        self.append(envelope)
        self.arrived(envelope.message)

    def get(self) -> Any:
        return self.popleft()

    def empty(self) -> bool:
        return not self


class Shell(pykka.Actor):
    """One incarnation. It is never stopped, only killed: pykka's stop would empty the mailbox.

    It has no thread of its own. Each run of its task is one step, or one piece of long work.
    """

    actor_inbox: Inbox

    def __init__(self, mailbox: Mailbox, restore: Callable[[], Driver], near: Surroundings) -> None:
        super().__init__()
        self._mailbox = mailbox
        self._restore = restore
        self._near = near
        self._driver: Driver | None = None
        self._unhurried: frozenset[type[Event]] = frozenset()
        self._rests_until_s = 0.0
        self._task = Task(self._run)
        self.actor_inbox.arrived = lambda message: None

    @staticmethod
    def _create_actor_inbox() -> Inbox:
        return Inbox()

    @staticmethod
    def _create_future() -> pykka.Future[Any]:
        return pykka.ThreadingFuture()

    def _start_actor_loop(self) -> None:
        # Attached before the restore reads the journal, so that no record falls between the two.
        self._mailbox.ref = self.actor_ref
        self._near.post.attach(self._mailbox)
        self.actor_inbox.arrived = self._arrived
        self._near.scheduler.wake(self._task)

    def _arrived(self, message: Input) -> None:
        """On the sender's thread."""
        if self._task.woken:
            return
        scheduler = self._near.scheduler
        if self._mailbox.killed:
            scheduler.wake(self._task)
        elif self._unhurried and self._can_wait(message):
            if self._task.due_s is None:
                scheduler.wake_after(self._task, self._near.unhurried_s)
        elif self._rests_until_s and (rest_s := self._rests_until_s - time.monotonic()) > 0:
            scheduler.wake_after(self._task, rest_s)
        elif _is_market_data(message):
            scheduler.wake_last(self._task)  # reports need not wait for market data's commit
        else:
            scheduler.wake(self._task)

    def _can_wait(self, message: Input) -> bool:
        return (
            isinstance(message, Delivery)
            and self._mailbox.depth < _STEP_WEIGHT
            and self._unhurried.issuperset(map(type, message.events))
        )

    def _run(self) -> None:
        """Nothing may get past this, not even SystemExit: the thread serves other actors too."""
        mailbox = self._mailbox
        try:
            if mailbox.killed:
                pass
            elif self._driver is None:
                self.on_start()
            elif self.actor_inbox:
                self.on_receive(self.actor_inbox.get().message)
        except FencedError:
            self._near.post.kill(mailbox.name, mailbox.epoch)
        except BaseException as error:
            if not mailbox.killed:
                self._near.post.kill(mailbox.name, mailbox.epoch)
                self._report(error)
        if mailbox.killed:
            self._end()
        elif self.actor_inbox:
            self._near.scheduler.wake(self._task)

    def on_start(self) -> None:
        mailbox, started_ns = self._mailbox, time.monotonic_ns()
        driver = self._driver = self._restore()
        self._unhurried = driver.core.unhurried
        while driver.catching_up and not mailbox.killed:
            self._step(driver, [])
        if mailbox.name != SUPERVISOR:
            restored = Restored(mailbox.name, mailbox.epoch, time.monotonic_ns() - started_ns)
            self._near.post.tell(SUPERVISOR, restored)

    def on_receive(self, message: Input) -> None:
        driver, inbox = self._driver, self.actor_inbox
        assert driver is not None
        batch, total = [message], weight(message)
        while inbox and total < _STEP_WEIGHT:
            batch.append(inbox.popleft().message)
            total += weight(batch[-1])
        self._near.post.taken(self._mailbox, total)
        self._step(driver, batch)
        while driver.has_work_left and not self._mailbox.killed:
            self._step(driver, [])
        if inbox:
            return
        if driver.catching_up:
            self._near.post.tell(self._mailbox.name, Wake())
        elif rest_s := driver.core.rest_s:
            self._rests_until_s = time.monotonic() + rest_s

    def _step(self, driver: Driver, inputs: list[Input]) -> None:
        near, mailbox = self._near, self._mailbox
        if driver.has_work_left:
            near.scheduler.step_aside()
            near.post.let_others_catch_up(mailbox)
        step = driver.step(inputs, *near.clock.read())
        near.post.submit(mailbox, step)
        mailbox.deadline_ns = driver.core.deadline_ns()
        if step.record is not None:
            near.observer.stepped(step.record)
            if mailbox.name == SUPERVISOR:
                near.supervised(step.record)

    def _end(self) -> None:
        pykka.ActorRegistry.unregister(self.actor_ref)
        self.actor_stopped.set()
        self.actor_inbox.clear()
        if self._driver is not None:
            free_later(self._driver.core, self._near.scheduler)
        self._driver = None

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

"""One incarnation, in place of its pykka shell. Time passes between a step and its submit."""

import traceback
from collections.abc import Callable
from functools import partial
from typing import Any, cast

from simvenue.actors.driver import Driver, Input, Step
from simvenue.actors.runtime.post import Mailbox, Post, weight
from simvenue.actors.signals import Restored, Wake
from simvenue.actors.specs import SUPERVISOR
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.store.group_commit import FencedError


class Actor:
    def __init__(
        self, mailbox: Mailbox, restore: Callable[[], Driver], post: Post, clock: Clock
    ) -> None:
        self.mailbox, self._post, self._clock = mailbox, post, clock
        self._inbox: list[Input] = []
        self._launched_ns: int | None = clock.now_ns  # until it has caught up
        self.busy = True
        mailbox.ref = cast(Any, self)
        post.attach(mailbox)
        clock.at(clock.now_ns + 10 * clock.delay_ns(), partial(self._come_up, restore))

    def tell(self, item: Input) -> None:
        self._inbox.append(item)
        if not self.busy:
            self.busy = True
            self._clock.soon(self._step)

    def _come_up(self, restore: Callable[[], Driver]) -> None:
        if not self.mailbox.killed:
            self.driver = restore()
            self._clock.soon(self._step)

    def _step(self) -> None:
        if self.mailbox.killed:
            return
        waiting = len(self._inbox) if self._launched_ns is None else 0
        taken = self._clock.random.randint(1, waiting) if waiting > 1 else waiting
        batch, self._inbox = self._inbox[:taken], self._inbox[taken:]
        self._post.taken(self.mailbox, sum(map(weight, batch)))
        if self.driver.is_behind:  # what it then finds in the journal comes to its mailbox too
            self._clock.at(
                self._clock.now_ns + 10 * self._clock.delay_ns(), partial(self._work, batch)
            )
        else:
            self._work(batch)

    def _work(self, batch: list[Input]) -> None:
        try:
            step = self.driver.step(batch, self._clock.now_ns)
        except Exception as error:
            if self.mailbox.killed:  # nobody hears of that
                return
            text = f"{self.mailbox.name} crashed\n{''.join(traceback.format_exception(error))}"
            raise ViolationError(Invariant.NO_CRASH, text.rstrip()) from None
        self._clock.soon(partial(self._submit, step))

    def _submit(self, step: Step) -> None:
        """Like a thread, it does not notice a kill in the middle of a step. The fence must."""
        mailbox, clock = self.mailbox, self._clock
        try:
            self._post.submit(mailbox, step)
        except FencedError:
            return
        if self._launched_ns is not None and not self.driver.catching_up:
            recovery_ns, self._launched_ns = clock.now_ns - self._launched_ns, None
            if mailbox.name != SUPERVISOR:
                self._post.tell(SUPERVISOR, Restored(mailbox.name, mailbox.epoch, recovery_ns))
        due_ns = self.driver.core.deadline_ns()
        if due_ns is not None and (mailbox.deadline_ns is None or due_ns < mailbox.deadline_ns):
            mailbox.deadline_ns = due_ns
            clock.at(due_ns, partial(self._wake, due_ns))
        self.busy = bool(self._inbox) or self.driver.catching_up
        if self.busy:
            clock.soon(self._step)

    def _wake(self, due_ns: int) -> None:
        if self.mailbox.deadline_ns == due_ns and not self.mailbox.killed:
            self.mailbox.deadline_ns = None
            self._post.tell(self.mailbox.name, Wake())

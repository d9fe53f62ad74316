"""Carries steps to the journal and then to their recipients."""

import contextlib
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import pykka

from simvenue.actors.driver import Input, Step
from simvenue.actors.effects import Effect, Reply, Write
from simvenue.actors.runtime.clock import sleep
from simvenue.actors.signals import Read, Wake
from simvenue.codecs.records import Delivery, Draft, Record, Snapshot
from simvenue.store.changes import Entry
from simvenue.store.group_commit import GroupCommit
from simvenue.store.journal import Journal

MAX_MAILBOX_DEPTH = 5000  # events and frames; past it, members' sockets are not read

_CATCH_UP_POLL_S = 0.005
_CATCH_UP_POLLS = 200  # two busy actors may each be waiting for the other


def weight(item: Input) -> int:
    if isinstance(item, Delivery):
        return len(item.events)
    return len(item.cut.frames) + 1 if isinstance(item, Read) else 1


@dataclass(eq=False)
class Mailbox:
    """The address of one incarnation."""

    name: str
    epoch: int
    ref: pykka.ActorRef[Any] = field(init=False)
    depth: int = 0
    killed: bool = False
    deadline_ns: int | None = None


class Post:
    """One lock covers a record's submit and its telling.

    So every mailbox is in the journal's order, and no kill can fall between the two.
    """

    def __init__(
        self,
        writer: GroupCommit[Effect],
        answer_at_once: Callable[[list[Reply]], None],
        store_later: Callable[[str, int, Draft], None],
    ) -> None:
        self._writer = writer
        self._store_later = store_later
        self._answer_at_once = answer_at_once
        self._lock = threading.Lock()
        self._mailboxes: dict[str, Mailbox] = {}
        self._killed: dict[str, int] = {}  # the latest epoch, by actor
        self._overfull: set[Mailbox] = set()

    @property
    def congested(self) -> bool:
        return bool(self._overfull)

    def mailboxes(self) -> list[Mailbox]:
        with self._lock:
            return list(self._mailboxes.values())

    def attach(self, mailbox: Mailbox) -> None:
        """A kill acts as it is submitted, and so can overtake a launch, which awaits its commit."""
        with self._lock:
            mailbox.killed = mailbox.epoch <= self._killed.get(mailbox.name, 0)
            if not mailbox.killed:
                self._mailboxes[mailbox.name] = mailbox

    def tell(self, name: str, item: Input) -> bool:
        """False if the actor is down."""
        with self._lock:
            return self._put(name, item)

    def taken(self, mailbox: Mailbox, total_weight: int) -> None:
        with self._lock:
            mailbox.depth -= total_weight
            if mailbox.depth <= MAX_MAILBOX_DEPTH:
                self._overfull.discard(mailbox)

    def let_others_catch_up(self, sender: Mailbox) -> None:
        """Between the steps of a long piece of work, which must not outrun disk or mailboxes."""
        self._writer.flush()
        for _ in range(_CATCH_UP_POLLS):
            with self._lock:
                if self._overfull <= {sender}:
                    return
            sleep(_CATCH_UP_POLL_S)

    def submit(self, sender: Mailbox, step: Step) -> None:
        """Raises FencedError if the sender has been killed."""
        output, record = step.output, step.record
        if self._writer.stalled:  # the operator must still be able to look
            self._answer_at_once(step.answers)
        else:
            output.effects += step.answers
        if record is None and not (output.effects or output.signals):
            return
        entry = Entry.of(record, step.snapshot) if record else None
        # A write without data only makes room for more reading.
        awaited = False
        for effect in output.effects:
            awaited = awaited or type(effect) is not Write or bool(effect.data)
        with self._lock:
            position = self._writer.submit(
                sender.name, sender.epoch, entry, output.effects, awaited
            )
            for name, epoch in output.kills:
                self._kill(name, epoch)
            if record is not None:
                for recipient in record.routes:
                    self._put(recipient, record.delivery(position, recipient))
            for recipient, signal in output.signals:
                self._put(recipient, signal)
        if step.draft is not None:
            self._store_later(sender.name, position, step.draft)

    def kill(self, name: str, epoch: int) -> None:
        with self._lock:
            self._kill(name, epoch)

    def _kill(self, name: str, epoch: int) -> None:
        self._writer.fence(name, epoch)
        self._killed[name] = max(epoch, self._killed.get(name, 0))
        mailbox = self._mailboxes.get(name)
        if mailbox is not None and mailbox.epoch <= epoch:
            del self._mailboxes[name]
            self._overfull.discard(mailbox)
            mailbox.killed = True
            with contextlib.suppress(pykka.ActorDeadError):
                mailbox.ref.tell(Wake())  # only so that it lets go of its state

    def _put(self, name: str, item: Input) -> bool:
        mailbox = self._mailboxes.get(name)
        if mailbox is None:
            return False
        mailbox.ref.tell(item)
        mailbox.depth += weight(item)
        if mailbox.depth > MAX_MAILBOX_DEPTH:
            self._overfull.add(mailbox)
        return True


class SettledLog:
    """The journal, read only once all that was submitted before is committed."""

    def __init__(self, journal: Journal, writer: GroupCommit[Effect]) -> None:
        self._journal = journal
        self._writer = writer

    def snapshots(self, actor: str, after: int = 0) -> Iterator[tuple[int, Snapshot]]:
        self._writer.flush()
        return self._journal.snapshots(actor, after)

    def stream(self, actor: str, after: int = 0) -> Iterator[tuple[int, Record]]:
        self._writer.flush()
        return self._journal.stream(actor, after)

    def inbox(self, recipient: str, after: Mapping[str, int]) -> Iterator[Delivery]:
        self._writer.flush()
        return self._journal.inbox(recipient, after)

    def first_addressed(self, recipient: str, sender: str) -> int:
        if oldest := self._journal.first_addressed(recipient, sender):
            return oldest  # nothing that is still to be committed can be older
        self._writer.flush()
        return self._journal.first_addressed(recipient, sender)

"""Turns a core's work into steps, each of which is one record. It has no thread of its own."""

from collections import deque
from collections.abc import Iterable
from typing import Any

from msgspec import Struct

from simvenue.actors.core import Core, Output
from simvenue.actors.effects import Reply
from simvenue.actors.history import History, Log, digest
from simvenue.actors.signals import Request, Signal, Wake
from simvenue.codecs.operations import RefusedError, TakeSnapshot
from simvenue.codecs.records import Delivery, Draft, Record, Snapshot, encode
from simvenue.codecs.value import Event

Input = Delivery | Signal

_CATCH_UP_EVENTS = 1000  # in one step
_FULL_STEP_EVENTS = 5000  # a step that has emitted so many takes no further input


class Step(Struct, frozen=True):
    output: Output
    record: Record | None  # None if the step changed nothing
    answers: list[Reply]  # to operations that changed nothing
    snapshot: Snapshot | None = None  # to be committed with the record
    draft: Draft | None = None  # to be stored in its own time


class Driver:
    """The mailbox is only the fast path.

    A sender is *behind* when the journal may hold events from it that the mailbox will not bring:
    after a restore, or once the core has held it. Those are read from the journal, and what then
    also arrives in the mailbox is dropped by its position.
    """

    def __init__(
        self, core: Core[Any], history: History[Any], log: Log, epoch: int, snapshot_every: int
    ) -> None:
        self.core = core
        self._history = history
        self._log = log
        self._epoch = epoch
        self._snapshot_every = snapshot_every
        self._started = False
        self._behind = dict.fromkeys(core.upstream)
        self._waiting: deque[Input] = deque()  # for which a step had no room
        self._unanswered: tuple[Request, object] | None = None  # it left the core busy
        self._consumed: dict[str, int] = {}
        self._answers: list[Reply] = []
        self._snapshot_asked = False
        self._day = history.state.business_day()

    @property
    def is_behind(self) -> bool:
        """Whether the next step may read the journal."""
        return bool(self._behind)

    @property
    def has_work_left(self) -> bool:
        """Whether earlier inputs need another step."""
        return self.core.busy or bool(self._waiting)

    @property
    def catching_up(self) -> bool:
        """Whether a step without inputs would have work to do."""
        if not self._started or self.has_work_left:
            return True
        return not all(map(self.core.holds, self._behind))

    def step(self, inputs: Iterable[Input], now_ns: int, stepped_ns: int = 0) -> Step:
        core = self.core
        core.now_ns, core.stepped_ns, core.in_hand = now_ns, stepped_ns, None
        self._consumed, self._answers = {}, []
        core.begin_step()
        if not self._started:
            core.start()
            self._started = True
        if core.busy:
            self._carry_on()
        waiting = self._waiting
        waiting += inputs
        events = core.output.events
        while waiting and not core.busy and len(events) < _FULL_STEP_EVENTS:
            item = waiting.popleft()
            if isinstance(item, Delivery):
                if item.sender in self._behind or core.holds(item.sender):
                    self._behind[item.sender] = None
                else:
                    self._deliver(item)
            elif isinstance(item, Request):
                self._answer(item)
            elif not isinstance(item, Wake):
                core.on_signal(item)
            core.in_hand = None
        if self._behind and self._has_room():
            self._catch_up()
        deadline_ns = None if waiting or core.busy else core.deadline_ns()
        if deadline_ns is not None and deadline_ns <= core.steady_ns:
            core.on_deadline()
        core.finish()
        return self._conclude()

    def _has_room(self) -> bool:
        return not self.core.busy and len(self.core.output.events) < _FULL_STEP_EVENTS

    def _carry_on(self) -> None:
        core = self.core
        core.carry_on()
        if self._unanswered is not None and not core.busy:
            (request, answer), self._unanswered = self._unanswered, None
            core.perform(Reply(request.token, core.final_answer(request.operation, answer)))

    def _position(self, sender: str) -> int:
        return self._consumed.get(sender, self._history.consumed.get(sender, 0))

    def _deliver(self, delivery: Delivery) -> None:
        if delivery.position <= self._position(delivery.sender):
            return
        core = self.core
        core.on_delivery(delivery)
        if core.crashes:
            for event in delivery.events:
                self._deliver_warily(event, delivery)
        else:
            core.on_events(delivery)
        core.in_hand = None
        self._consumed[delivery.sender] = delivery.position
        if rewinds := core.output.rewinds:
            self._consumed |= rewinds
            self._behind |= dict.fromkeys(rewinds)
            rewinds.clear()

    def _deliver_warily(self, event: Event, delivery: Delivery) -> None:
        """An event that cannot be stored must raise while its cause is still in hand."""
        core = self.core
        emitted = len(core.output.events)
        if core.take(event):
            core.on_event(event, delivery)
        encode(core.output.events[emitted:])

    def _catch_up(self) -> None:
        holds = self.core.holds
        after = {sender: self._position(sender) for sender in self._behind if not holds(sender)}
        if not after:
            return
        after |= {sender: self._position(sender) for sender in self.core.never_overtaken}
        budget = _CATCH_UP_EVENTS
        for delivery in self._log.inbox(self.core.name, after):
            if budget <= 0 or holds(delivery.sender) or not self._has_room():
                return
            self._deliver(delivery)
            budget -= len(delivery.events)
        for sender in after:
            if not holds(sender):
                self._behind.pop(sender, None)

    def _answer(self, request: Request) -> None:
        output = self.core.output
        if isinstance(request.operation, TakeSnapshot):
            self._snapshot_asked = True
            output.effects.append(Reply(request.token, None))
            return
        emitted = len(output.events)
        try:
            reply = Reply(request.token, self.core.on_operation(request.operation))
        except RefusedError as error:
            reply = Reply(request.token, None, error)
        if self.core.busy and reply.error is None:
            self._unanswered = request, reply.result
        elif len(output.events) > emitted:
            output.effects.append(reply)
        else:
            self._answers.append(reply)

    def _conclude(self) -> Step:
        """The core keeps nothing of the step, which is cheapest to free while it is new."""
        history, output, self.core.output = self._history, self.core.output, Output()
        asked, self._snapshot_asked = self._snapshot_asked, False
        if not (output.events or self._consumed or asked):
            return Step(output, None, self._answers)
        record = Record(
            self.core.name,
            self._epoch,
            history.index + 1,
            self.core.now_ns,
            self._consumed,
            output.events,
            output.routes,
            digest(history.state),
        )
        history.advance(record)
        day_before, self._day = self._day, history.state.business_day()
        if asked or day_before not in (None, self._day):
            history.events_since_snapshot = 0
            return Step(output, record, self._answers, snapshot=history.snapshot())
        if history.events_since_snapshot >= history.state.snapshot_after(self._snapshot_every):
            history.events_since_snapshot = 0
            return Step(output, record, self._answers, draft=history.draft())
        return Step(output, record, self._answers)

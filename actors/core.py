"""What every actor's logic is built on: a state that folds events, and a core that decides them."""

import hashlib
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import ClassVar, Generic, Self, TypeVar

import msgspec

from simvenue.actors.effects import Effect
from simvenue.actors.signals import Signal
from simvenue.codecs.events.supervisor import InputSetAside
from simvenue.codecs.operations import Operation, RefusedError
from simvenue.codecs.parts import encode_in_parts
from simvenue.codecs.records import Delivery, encode
from simvenue.codecs.value import Event

# After so many crashes on one input it is refused; if refusing it crashes too, it is skipped.
CRASHES_TO_REFUSE = 3
_CRASHES_TO_SKIP = 5

SET_ASIDE_TEXT = "The venue failed repeatedly on this request and has set it aside"


class State(msgspec.Struct, dict=True):
    """Changes only in `apply`, which knows nothing but the event.

    The fields are the snapshot. They hold no sets, whose order would differ between processes.
    """

    BULKY: ClassVar[tuple[str, ...]] = ()  # the fields that are large dicts of immutable values

    def apply(self, event: Event) -> None:
        raise NotImplementedError

    def summary(self) -> tuple[int, ...]:
        """A few numbers that are cheap to give. Every record holds their digest."""
        raise NotImplementedError

    def size(self) -> int:
        """About how many events' worth of work a snapshot is."""
        return 0

    def snapshot_after(self, configured_events: int) -> int:
        """A large state is saved less often, so that the cost for each event stays level."""
        return max(configured_events, self.size() // 2)

    def business_day(self) -> date | None:
        """If it knows one. It is saved at each new one, when it has just forgotten the last."""
        return None

    def rewinds(self) -> Mapping[str, int]:
        """By sender: it may yet take the events after this position a second time."""
        return {}

    def settle(self) -> None:
        """Bring the fields up to date."""

    def dump(self) -> bytes:
        self.settle()
        return encode(self)

    def dump_in_parts(self) -> Iterator[bytes]:
        """The same bytes. Another thread may read them while the state goes on changing."""
        self.settle()
        return encode_in_parts(self, self.BULKY)

    @classmethod
    def load(cls, snapshot: bytes) -> Self:
        return msgspec.msgpack.decode(snapshot, type=cls)


S = TypeVar("S", bound=State)


class Output:
    """What one step gives."""

    __slots__ = ("effects", "events", "kills", "rewinds", "routes", "signals")

    def __init__(self) -> None:
        self.events: list[Event] = []
        self.routes: defaultdict[str, list[int]] = defaultdict(list)
        self.signals: list[tuple[str, Signal]] = []
        self.effects: list[Effect] = []
        self.kills: list[tuple[str, int]] = []  # actor and epoch, fenced as the step is submitted
        self.rewinds: dict[str, int] = {}  # take a held sender's events again, after this position


class Core(ABC, Generic[S]):
    """An actor's decisions. The driver sets the time and `output`, and calls the hooks.

    Anything a core keeps outside its state belongs to a connection or to this incarnation, and
    is rightly lost in a kill.
    """

    rest_s = 0.0  # how long its shell lets inputs gather after a step
    unhurried: ClassVar[frozenset[type[Event]]] = frozenset()  # nobody waits for it to take these
    never_overtaken: ClassVar[tuple[str, ...]] = ()  # by what it reads from the journal
    busy = False  # it has work left from an earlier input, and takes no other until that is done

    def __init__(self, name: str, state: S, upstream: tuple[str, ...]) -> None:
        self.name = name
        self.state = state
        self.upstream = upstream
        self.now_ns = 0  # by the wall clock: for timestamps, and never for a length of time
        self.stepped_ns = 0  # the sum of the wall clock's steps
        self.output = Output()
        self.crashes: Mapping[str, int] = {}
        self.in_hand: Event | bytes | None = None  # the suspect, should the step raise

    @property
    def steady_ns(self) -> int:
        """For timers. It runs like the wall clock, but takes none of its steps."""
        return self.now_ns - self.stepped_ns

    def emit(self, event: Event, *recipients: str) -> None:
        self.emit_to(event, recipients)

    def emit_to(self, event: Event, recipients: Iterable[str]) -> None:
        """The same, without the cost of spreading a tuple."""
        self.state.apply(event)
        events = self.output.events
        for recipient in recipients:
            self.output.routes[recipient].append(len(events))
        events.append(event)

    def perform(self, effect: Effect) -> None:
        self.output.effects.append(effect)

    def tell(self, recipient: str, signal: Signal) -> None:
        self.output.signals.append((recipient, signal))

    def take(self, item: Event | bytes) -> bool:
        """Call before working on an event or a frame. False if it has been set aside."""
        self.in_hand = item
        if not self.crashes:
            return True
        fingerprint = self.fingerprint(item)
        crashes = self.crashes.get(fingerprint, 0)
        if crashes < CRASHES_TO_REFUSE:
            return True
        self.emit(InputSetAside(fingerprint))
        if crashes < _CRASHES_TO_SKIP:
            self.refuse(item)
        return False

    def fingerprint(self, item: Event | bytes) -> str:
        return hashlib.blake2b(encode(item), digest_size=8).hexdigest()

    def begin_step(self) -> None:
        """The time has been set."""

    @abstractmethod
    def start(self) -> None:
        """The first thing that an incarnation does with its restored state."""

    def carry_on(self) -> None:
        """While it is busy: do the next part of the work."""

    def final_answer(self, operation: Operation, answer: object) -> object:
        """Of an operation that left it busy, once the work is done."""
        return answer

    def on_delivery(self, delivery: Delivery) -> None:
        """Before its events."""

    def on_events(self, delivery: Delivery) -> None:
        """All of them, unless the actor has crashed lately. Each is in hand in its turn."""
        for event in delivery.events:
            self.in_hand = event
            self.on_event(event, delivery)

    def on_event(self, event: Event, delivery: Delivery) -> None:
        """An event that another actor addressed to this one."""

    def on_signal(self, signal: Signal) -> None:
        """An input from outside the journal."""

    def on_operation(self, operation: Operation) -> object:
        """Give the operator's answer, or raise RefusedError before emitting anything."""
        raise RefusedError(f"{self.name} does not take {type(operation).__name__}")

    def refuse(self, item: Event | bytes) -> None:
        """Answer an input that has been set aside."""

    def holds(self, sender: str) -> bool:
        """While true, the sender's events wait in the journal."""
        return False

    def deadline_ns(self) -> int | None:
        """When `on_deadline` is next due, in steady time."""
        return None

    def on_deadline(self) -> None:
        """Do whatever is due at `steady_ns`."""

    def finish(self) -> None:
        """The end of a step."""

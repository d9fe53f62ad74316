"""The few messages about one order that best explain why the client's book is wrong about it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal, InvalidOperation

from simvenue.codecs.events.faults import FaultStruck
from simvenue.codecs.events.session import Resent
from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.audit.evidence import shown
from simvenue.ops.audit.fix.message import note_garbling
from simvenue.ops.audit.optiq.voiding import Synchronizations
from simvenue.ops.audit.results import Evidence, Interruption
from simvenue.ops.audit.transcript import Entry, Step, Transcript, as_lost, records_of
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols import PROTOCOLS
from simvenue.store.journal import Journal

_MOST_SHOWN = 8
_MOST_MESSAGES = 500
_MOST_STEPS = 12  # of one message
_IN_FLIGHT_NS = SECOND_NS // 2
_IDS = (
    *("ClOrdID", "OrigClOrdID", "client_id", "original_id", "reference", "order_id"),
    *("clientOrderID", "origClientOrderID"),
)
_LINKS = ("orderID", "executionID")  # by which alone Optiq's fills and busts name their order
_SIZES = ("LastQty", "LastShares", "quantity", "traded_quantity", "last_qty", "lastShares")
_NUMBERS = ("MsgSeqNum", "sequence", "msgSeqNum")
_OF_THE_SENDING = (
    *("BodyLength", "CheckSum", "MsgSeqNum", "SendingTime", "OrigSendingTime", "PossDupFlag"),
    *("PossResend", "Text", "sequence", "message_id", "oEGOUTToMember"),
)


@dataclass
class _Story:
    """One message, with each of its copies and whatever struck them."""

    inbound: bool
    values: dict[str, str]
    entries: list[Entry] = field(default_factory=list)
    made: Entry | None = None  # until it is written
    voided_by: Entry | None = None  # a SynchronizationTime

    @property
    def is_troubled(self) -> bool:
        return self.made is not None or len(self.told()) > 1 or bool(self.entries[0].fate)

    def has_size(self, quantity: Decimal) -> bool:
        try:
            return any(Decimal(self.values[e]) == quantity for e in _SIZES if e in self.values)
        except InvalidOperation:
            return False

    def add(self, entry: Entry) -> None:
        if len(self.entries) < _MOST_STEPS:
            self.entries.append(entry)

    def add_copy(self, entry: Entry, values: dict[str, str]) -> None:
        copies = [each for each in self.entries if each.frame]
        if values.get("PossDupFlag") == "Y" or copies or values.get("PossResend") == "Y":
            if self.made:
                self.add(as_lost(self.made))
            arrived = any(each.fate in ("", "altered", "resent") for each in copies)
            entry.fate = entry.fate or ("repeated" if arrived else "resent")
        elif self.made and self.made.frame != entry.frame:
            entry.fate = entry.fate or "altered"
        self.made = None
        self.add(entry)

    def told(self) -> list[Entry]:
        lost = as_lost(self.made) if self.made else None
        return [*self.entries, *filter(None, (lost, self.voided_by))]


def order_evidence(
    journal: Journal,
    catalogs: Catalogs,
    session: str,
    client_ids: Iterable[str],
    quantity: Decimal | None = None,
    interruptions: Sequence[Interruption] = (),
) -> list[Evidence]:
    """`quantity` is how much more the client has filled than the venue, if the two differ."""
    reader = _Reader(Wire(catalogs), Transcript(session), set(client_ids) - {""}, interruptions)
    for position, record in records_of(journal, [session]):
        for entry in reader.transcript.entries(position, record):
            reader.take(entry)
    entries: list[Entry] = []
    places = {id(story): place for place, story in enumerate(reader.stories.values())}
    order: dict[int, int] = {}  # of the messages that one record holds
    for story in _ranked([each for each in reader.stories.values() if each.told()], quantity):
        more = [each for each in story.told() if each not in entries]
        if entries and len(entries) + len(more) > _MOST_SHOWN:
            break
        entries += more[:_MOST_SHOWN]
        order |= dict.fromkeys(map(id, more), places[id(story)])
    entries.sort(key=lambda each: (each.at_ns, order[id(each)]))
    return [shown(each, reader.transcript.protocol, reader.wire) for each in entries]


def _ranked(stories: list[_Story], quantity: Decimal | None) -> list[_Story]:
    """The latest first."""
    reports = [each for each in reversed(stories) if not each.inbound]
    requests = [each for each in reversed(stories) if each.inbound]
    if not reports:
        return requests
    if voided := [each for each in reports if each.voided_by]:
        is_fill = quantity is not None
        telling = [each for each in voided if ("lastShares" in each.values) == is_fill]
        return [e for e in telling if quantity and e.has_size(abs(quantity))] or telling or voided
    if quantity is None:
        return [reports[0], *(each for each in requests[:1] if each.is_troubled)]
    sized = [each for each in reports if each.has_size(abs(quantity))]
    troubled = [each for each in reports if each.is_troubled]
    repeated = [each for each in sized if any(e.fate == "repeated" for e in each.entries)]
    if quantity > 0 and repeated:
        return repeated[:2]
    return [each for each in sized if each.is_troubled] or sized or troubled or reports


class _Reader:
    def __init__(
        self,
        wire: Wire,
        transcript: Transcript,
        client_ids: set[str],
        interruptions: Sequence[Interruption],
    ) -> None:
        self.wire, self.transcript = wire, transcript
        self.stories: dict[object, _Story] = {}
        self._client_ids = client_ids
        self._links: set[tuple[str, str]] = set()
        self._synchronizations = Synchronizations()
        self._kills = [Entry(Step.NOTE, 0, e.at_ns, text=e.description) for e in interruptions]

    def take(self, entry: Entry) -> None:
        match entry.event:
            case FaultStruck(fault=fault, frame=frame) if frame and fault.kind != "fill":
                if found := self._story_of(frame, fault.trigger.direction is Direction.IN):
                    found[0].add(entry)
            case Resent(first, last) if not entry.watched:
                for story in self.stories.values():
                    number = next(filter(None, map(story.values.get, _NUMBERS)), "")
                    if not story.inbound and number.isdecimal() and first <= int(number) <= last:
                        story.add(entry)
            case None if entry.step is Step.END:
                self._on_end(entry)
            case None if entry.frame and entry.step in (Step.IN, Step.MADE, Step.OUT):
                self._on_frame(entry)

    def _on_frame(self, entry: Entry) -> None:
        if (found := self._story_of(entry.frame, entry.step is Step.IN)) is None:
            if entry.step is Step.MADE:
                self._note_voiding(entry)
            return
        story, values = found
        if entry.step is Step.MADE:
            story.made = story.made if story.made or any(e.frame for e in story.entries) else entry
            return
        if PROTOCOLS[self.transcript.protocol].framer is FixFramer:
            note_garbling(entry)
        story.add_copy(entry, values)

    def _note_voiding(self, entry: Entry) -> None:
        message = self.wire.decode(self.transcript.protocol, entry.frame)
        if voiding := self._synchronizations.take(message):
            for story in self.stories.values():
                if voiding.covers(story.values):
                    story.voided_by = story.voided_by or entry

    def _on_end(self, end: Entry) -> None:
        kills = [each for each in self._kills if 0 <= end.at_ns - each.at_ns < SECOND_NS]
        for story in self.stories.values():
            last = story.entries[-1] if story.entries else None
            if last and last.frame and end.at_ns - last.at_ns < _IN_FLIGHT_NS:
                story.add(kills[-1] if kills else end)

    def _story_of(self, frame: bytes, inbound: bool) -> tuple[_Story, dict[str, str]] | None:
        message = self.wire.decode(self.transcript.protocol, frame)
        values = {each.name: str(each.value) for each in reversed(message.fields)}
        links = [(name, values[name]) for name in _LINKS if name in values]
        if self._client_ids.isdisjoint(map(values.get, _IDS)) and self._links.isdisjoint(links[:1]):
            return None
        self._links.update(links)
        key = inbound, frozenset(e for e in values.items() if e[0] not in _OF_THE_SENDING)
        if key not in self.stories and len(self.stories) >= _MOST_MESSAGES:
            del self.stories[next(iter(self.stories))]
        return self.stories.setdefault(key, _Story(inbound, values)), values

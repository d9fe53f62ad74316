"""The messages about one order, as evidence for a finding that the drill makes."""

from collections import deque
from collections.abc import Iterable

from simvenue.codecs.events.faults import FaultStruck
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.audit.evidence import shown
from simvenue.ops.audit.fix.message import Reader
from simvenue.ops.audit.results import Evidence
from simvenue.ops.audit.transcript import Entry, Step, Transcript, as_lost, records_of
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.protocols import PROTOCOLS
from simvenue.store.journal import Journal

_FIRST, _LAST = 8, 24
_ID_FIELDS = ("ClOrdID", "OrigClOrdID", "client_id", "original_id", "reference", "order_id")


def order_evidence(
    journal: Journal, catalogs: Catalogs, session: str, client_ids: Iterable[str]
) -> list[Evidence]:
    """Its first few and its last few, with the faults that struck them."""
    wanted = set(client_ids) - {""}
    wire, transcript = Wire(catalogs), Transcript(session)
    first: list[Entry] = []
    last: deque[Entry] = deque(maxlen=2 * _LAST)

    def names(frame: bytes) -> bool:
        message = wire.decode(transcript.protocol, frame)
        return any(str(message.get(name)) in wanted for name in _ID_FIELDS)

    for position, record in records_of(journal, [session]):
        for entry in transcript.entries(position, record):
            frame = entry.event.frame if isinstance(entry.event, FaultStruck) else entry.frame
            if frame and (entry.watched or entry.step is not Step.MADE) and names(frame):
                (first if len(first) < _FIRST else last).append(entry)
    entries = [*first, *last]
    written = {each.frame for each in entries if each.step is Step.OUT}
    for each in entries:
        if PROTOCOLS[transcript.protocol].framer is FixFramer:
            Reader()(each)  # which notes whether it was garbled
    kept = [
        as_lost(each) if each.step is Step.MADE else each
        for each in entries
        if each.step is not Step.MADE or each.frame not in written
    ]
    return [shown(each, transcript.protocol, wire) for each in kept]

"""What a fail-over means to an Optiq session: its numbers jump, and it is told what went back."""

from typing import TYPE_CHECKING

from simvenue.actors.optiq.specs import CENTRAL_BOOK
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.faults import FilingMoved
from simvenue.codecs.instants import MILLISECOND_NS

if TYPE_CHECKING:
    from simvenue.actors.session.optiq.session import OptiqSession

_INSTRUMENTS_IN_A_LIST = 250  # a group counts its entries in one byte
_HIGHEST_JUMP = 2**31  # which leaves half of the day's numbers to messages


class FailOver:
    def __init__(self, session: "OptiqSession") -> None:
        self._session, self._assumed = session, session.optiq.assumed.fail_over
        self._reached = session.optiq.segments[session.login.segment]
        self._sent_ns = 0
        self._announces_clearing = session.codec.serves("ClearBook")
        self.kills_cleared_orders = (
            self._assumed.kills_cleared_orders or not self._announces_clearing
        )

    def on_logged_on(self) -> None:
        if self._assumed.sends_lists == "first-logon" and self._session.filing.next_number == 1:
            for unit in self._indexes_by_unit():
                self._send_list(unit)

    def on_gateway_lost(self) -> None:
        """The standby's first message is filed at once, and the next logon has it resent."""
        session, jump = self._session, self._assumed.sequence_jump
        session.sweeps_at_once = self._assumed.gateway_cancels_orders
        session.hang_up("the gateway failed")
        session.sweeps_at_once = True
        session.filing.flush()
        number, units = session.filing.next_number, self._indexes_by_unit()
        if jump and units and 1 < number < _HIGHEST_JUMP:
            session.emit(FilingMoved(number + jump))
            homes = session.optiq.partitions[session.login.partition].units
            self._send_list(next(each for each in (*homes, *units) if each in units))
            session.filing.flush()

    def on_unit_failed_over(self, event: events.FailedOver) -> None:
        today = self._session.state.day
        is_stale = event.day is not None and today is not None and event.day < today
        if is_stale or event.unit not in self._indexes_by_unit():
            return
        if self._assumed.sends_lists == "fail-over":
            self._send_list(event.unit)
        named = {"resynchronizationID": self._id_of(event.unit)}
        self._send("SynchronizationTime", lastBookInTime=event.kept_ns, **named)

    def on_book_cleared(self, symbol: str) -> None:
        listed = self._session.optiq.by_symbol.get(symbol)
        if self._announces_clearing and listed is not None and listed.index in self._reached:
            self._send("ClearBook", symbolIndex=listed.index, eMM=CENTRAL_BOOK)

    def _send_list(self, unit: str) -> None:
        indexes = self._indexes_by_unit()[unit]
        for start in range(0, len(indexes), _INSTRUMENTS_IN_A_LIST):
            some = indexes[start : start + _INSTRUMENTS_IN_A_LIST]
            section = [{"symbolIndex": each, "eMM": CENTRAL_BOOK} for each in some]
            self._send(
                "InstrumentSynchronizationList",
                resynchronizationID=self._id_of(unit),
                InstrumentSynchronizationSection=section,
            )

    def _indexes_by_unit(self) -> dict[str, list[int]]:
        found: dict[str, list[int]] = {}
        for index, listed in self._reached.items():
            found.setdefault(listed.unit, []).append(index)
        return found

    def _id_of(self, unit: str) -> int:
        return self._assumed.resynchronization_base + self._session.venue.units[unit].number

    def _send(self, name: str, **fields: object) -> None:
        """No two have one time, for only that tells a message from its repeat after the roll."""
        session, number = self._session, self._session.filing.next_number
        is_same_step = 0 <= self._sent_ns - session.now_ns < MILLISECOND_NS
        self._sent_ns = self._sent_ns + 1 if is_same_step else session.now_ns
        frame = session.codec.encode(name, msgSeqNum=number, oEGOUTToMember=self._sent_ns, **fields)
        (session.send if session.has_connection else session.filing.add)(frame)

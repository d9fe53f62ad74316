"""The short way in for a limit order that is like one which the session has passed on.

All of its DATA-MSG but a few fields has been judged before, and means what it meant then. Nothing
is refused here: an order about which there is any doubt goes the long way. A test holds the two
ways to the same outcome.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from msgspec.structs import replace

from simvenue.actors.session.core import Session
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.fixed.packing import UnreadableError
from simvenue.codecs.market import MAX_QUANTITY, OrderType, RejectionError, Terms
from simvenue.codecs.mmtp.codec import MmtpCodec
from simvenue.codecs.prices import MAX_PRICE
from simvenue.codecs.value import Value

# The fields that differ from order to order
_OWN = (
    *("sequence", "message_id", "sent", "received", "reference"),
    *("quantity", "price", "trader_order", "member_time", "free_text"),
)
_MAX_LENGTHS = 8
_MAX_PRECEDENTS = 512  # of each length
_MAX_FRAME_BYTES = 1024

_Cut = Callable[[bytes], tuple[Any, ...]]


class Alike(Value, frozen=True):
    """A DATA-MSG that is well formed, and the order that it carries."""

    sequence: int
    message_id: str
    command: NewOrder
    units: tuple[str, ...]


class _Precedent:
    """It is equal only to itself, which makes it a quick key."""

    __slots__ = ("command", "units")

    def __init__(self, command: NewOrder, units: tuple[str, ...]) -> None:
        self.command, self.units = command, units


class Precedents:
    def __init__(self, session: Session, codec: MmtpCodec) -> None:
        self._session, self._codec = session, codec
        self._known: dict[int, tuple[_Cut, dict[object, _Precedent]]] = {}  # by the frame's length
        self._terms = lru_cache(maxsize=1024)(_terms)

    def note(self, frame: bytes, emitted: int) -> None:
        """Of a frame that has gone the long way, before which the step had so many events."""
        output = self._session.output
        if len(output.events) != emitted + 1 or type(command := output.events[-1]) is not NewOrder:
            return
        if command.terms.type is not OrderType.LIMIT or len(frame) > _MAX_FRAME_BYTES:
            return
        cut = self._codec.cutter(frame, _OWN)
        if len(frame) not in self._known or self._known[len(frame)][0] is not cut:
            if len(self._known) >= _MAX_LENGTHS:
                self._known.clear()
            self._known[len(frame)] = cut, {}
        if len(precedents := self._known[len(frame)][1]) >= _MAX_PRECEDENTS:
            precedents.clear()
        units = tuple(name for name, places in output.routes.items() if places[-1] == emitted)
        precedents[cut(frame)[0]] = _Precedent(command, units)

    def forget(self) -> None:
        """At a new day, on which an order's validity date may be wrong."""
        self._known.clear()

    def read(self, frame: bytes, received_ns: int) -> Alike | None:
        if (known := self._known.get(len(frame))) is None:
            return None
        try:
            rest, sequence, own_id, _, _, reference, quantity, price, order, time, text = known[0](
                frame
            )
        except UnreadableError:
            return None
        precedent = known[1].get(rest)
        if not (precedent and own_id and (terms := self._terms(precedent, quantity, price))):
            return None
        like = precedent.command
        _, origin, trader, account_type, account, _, _, bic, _, give_up = like.memo
        memo = (reference, origin, trader, account_type, account, order, time, bic, text, give_up)
        swept = like.cancel_on_disconnect
        command = NewOrder(like.session, "", memo, terms, like.member, swept, received_ns)
        return Alike(sequence, own_id, command, precedent.units)

    def passes_on(self, order: Alike) -> bool:
        """If not, nothing has changed."""
        session = self._session
        if session.faults.active or session.state.links or session.state.units_down:
            return False
        try:
            session.check_rate(order.command.received_ns)
        except RejectionError:
            return False
        session.emit_to(order.command, order.units)
        return True


def _terms(precedent: _Precedent, quantity: int, price: int | None) -> Terms | None:
    if price is None or abs(price) > MAX_PRICE or not 0 <= quantity <= MAX_QUANTITY:
        return None
    return replace(precedent.command.terms, quantity=quantity, price=price)

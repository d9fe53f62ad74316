"""The short way in for a new order that is like one which the session has passed on.

A member's orders mostly differ only in their number, times, id, quantity and price. All the rest
has been judged before, and means what it meant then. Nothing is refused here: an order about
which there is any doubt goes the long way. A test holds the two ways to the same outcome.
"""

from functools import lru_cache
from typing import TYPE_CHECKING

from msgspec.structs import replace

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.values import MAX_ID_CHARACTERS
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.stencils import Stencil, stencil_for
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.fix.timestamps import parse_timestamp
from simvenue.codecs.market import RejectionError, Terms
from simvenue.codecs.scales import PLAIN

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession

_MAX_STENCILS = 8
_MAX_PRECEDENTS = 512  # of each stencil
_MAX_FRAME_BYTES = 1024
# What these mean depends on the message's number or its time.
_TIMED_TAGS = frozenset({Tag.PossDupFlag, Tag.PossResend, Tag.EffectiveTime})


class _Precedent:
    """It is equal only to itself, which makes it a quick key."""

    __slots__ = ("command", "units")

    def __init__(self, command: NewOrder, units: tuple[str, ...]) -> None:
        self.command, self.units = command, units


class Precedents:
    """They hold for one version of FIX. The newest stencil is tried first."""

    def __init__(self, layer: "FixSession") -> None:
        self._layer = layer
        self._known: list[tuple[Stencil, dict[object, _Precedent]]] = []
        self._terms = lru_cache(maxsize=1024)(_terms)
        self._timely, self._timely_at_ns = "", 0  # the last SendingTime that passed, and when

    def note(self, frame: bytes, message: Message, emitted: int) -> None:
        """Of a new order that has gone the long way, before which the step had so many events."""
        output = self._layer.output
        if len(output.events) != emitted + 1 or type(command := output.events[-1]) is not NewOrder:
            return
        units = tuple(name for name, places in output.routes.items() if places[-1] == emitted)
        terms, fields = command.terms, message.fields
        if len(frame) > _MAX_FRAME_BYTES or not _TIMED_TAGS.isdisjoint(fields):
            return
        if terms.scale != PLAIN or (terms.price is None and Tag.Price in fields):
            return
        text = frame.decode("latin-1")
        for stencil, precedents in self._known:
            if match := stencil.pattern.fullmatch(text):
                if len(precedents) >= _MAX_PRECEDENTS:
                    precedents.clear()
                precedents[match.group(*stencil.rest)] = _Precedent(command, units)
                return
        new = stencil_for(self._layer.dialect.version, text)
        if new is not None and (match := new.pattern.fullmatch(text)):
            self._known.insert(0, (new, {match.group(*new.rest): _Precedent(command, units)}))
            del self._known[_MAX_STENCILS:]

    def follows(self, frame: bytes, received_ns: int) -> bool:
        """True if it is such an order, and has been passed on. If not, nothing has changed."""
        layer, text = self._layer, frame.decode("latin-1")
        for stencil, precedents in self._known:  # noqa: B007
            if match := stencil.pattern.fullmatch(text):
                break
        else:
            return False
        precedent = precedents.get(match.group(*stencil.rest))
        if precedent is None or len(frame) > _MAX_FRAME_BYTES:
            return False
        number, sent, request_id, time, quantity, price = match.group(*stencil.own)
        if sent != self._timely or received_ns != self._timely_at_ns:
            sent_ns = parse_timestamp(sent)
            if sent_ns is None or abs(sent_ns - received_ns) > layer.skew_ns:
                return False
            self._timely, self._timely_at_ns = sent, received_ns
        state = layer.state
        if (
            int(number) != layer.next_in
            or (time != sent and time and parse_timestamp(time) is None)
            or len(request_id) > MAX_ID_CHARACTERS
            or (terms := self._terms(precedent, quantity, price)) is None
            or state.has_used(request_id)
            or state.links
            or state.units_down
            or not layer.dialect.lets_pass(request_id, received_ns)
        ):
            return False
        layer.next_in += 1
        like = precedent.command
        swept = like.cancel_on_disconnect
        command = NewOrder(
            like.session, request_id, like.memo, terms, like.member, swept, received_ns
        )
        layer.emit_to(command, precedent.units)
        return True


def _terms(precedent: _Precedent, quantity: str, price: str) -> Terms | None:
    """None unless both are plain. Either is empty where the precedent had none."""
    given = {Tag.OrderQty: quantity or "0", Tag.Price: price}
    try:
        size = values.quantity(given, Tag.OrderQty)
        limit = values.price(given, Tag.Price) if price else None
    except RejectionError:
        return None
    return replace(precedent.command.terms, quantity=size, price=limit)

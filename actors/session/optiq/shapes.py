"""The short way in for most orders. It needs no decoding, and refuses nothing.

A member's NewOrders mostly differ in five numbers. All the other bytes are an order's shape. Once
an order has passed every check, the next of its shape needs only those numbers checked.
"""

import struct
from typing import NamedTuple

from msgspec.structs import replace

from simvenue.actors.optiq.specs import Listed
from simvenue.actors.session.optiq.echo import Echo, text_of
from simvenue.actors.session.optiq.terms import LARGEST_QUANTITY
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.market import Memo, Terms
from simvenue.codecs.sbe.layout import HEAD, Layout

MAX_SHAPES = 1024
_LONGEST_FRAME_BYTES = 512
_VARYING = ("clMsgSeqNum", "sendingTime", "clientOrderID", "orderPx", "orderQty")


class _Shape(NamedTuple):
    command: NewOrder  # the one that had it first
    terms: Terms
    echo: Echo  # which is changed for each order, and then written into its memo
    rest_of_memo: Memo
    price_factor: int
    highest_price: int  # on the wire


class Shapes:
    def __init__(self, layout: Layout) -> None:
        fields, form, end = [layout.block.by_name[name] for name in _VARYING], "<", -HEAD.size
        for each in fields:
            form += f"{each.offset - end}s{each.type.format}"
            end = each.end
        self._unpack, self._end = struct.Struct(form).unpack_from, HEAD.size + end
        self._nulls = tuple(each.type.null for each in fields[:3])
        self._known: dict[tuple[bytes, ...], _Shape] = {}

    def learn(self, frame: bytes, command: NewOrder, echo: Echo, listed: Listed) -> None:
        """An expiry date is read by the business day, so its shape would not last."""
        terms = command.terms
        if terms.price is None or terms.expire_day or len(frame) > _LONGEST_FRAME_BYTES:
            return
        if len(self._known) >= MAX_SHAPES:
            self._known.clear()
        key = (*self._unpack(frame)[::2], frame[self._end :])
        factor = listed.price_factor
        rest = command.memo[1:], factor, listed.max_price // factor
        self._known[key] = _Shape(command, terms, replace(echo), *rest)

    def order_in(self, frame: bytes, received_ns: int, now_ns: int) -> tuple[int, NewOrder] | None:
        """With its clMsgSeqNum. None if the frame has to be decoded and checked."""
        if len(frame) < self._end:
            return None
        head, number, a, sending_ns, b, client_id, c, price, d, quantity = self._unpack(frame)
        shape = self._known.get((head, a, b, c, d, frame[self._end :]))
        if shape is None:
            return None
        first, terms, echo, rest_of_memo, factor, highest = shape
        no_number, no_time, no_id = self._nulls
        if number == no_number or sending_ns == no_time or client_id == no_id:
            return None
        if not 0 < price <= highest or quantity > LARGEST_QUANTITY:
            return None
        echo.client_order_id, echo.sending_ns = client_id, sending_ns
        echo.received_ns, echo.passed_on_ns = received_ns, now_ns
        return number, NewOrder(
            first.session,
            str(client_id),
            (text_of(echo), *rest_of_memo),
            replace(terms, quantity=quantity, price=price * factor),
            first.member,
            first.cancel_on_disconnect,
            received_ns,
        )

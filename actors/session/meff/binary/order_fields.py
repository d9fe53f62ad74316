"""What every binary message about an order says of it."""

from collections.abc import Callable
from functools import cache

from simvenue.codecs.fixed.field_types import TYPES
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Memo, Order, Status, id_in
from simvenue.codecs.meff.codec import NO_PRICE, MeffCodec, day_number

# It is given more fields than a message has, and takes those that it needs.
Send = Callable[[str, Fields], None]

_second_name = cache("{}_2".format)
_ENDINGS = {Status.FILLED: "filled", Status.EXPIRED: "expired"}


class OrderFields:
    def __init__(self, codec: MeffCodec) -> None:
        self._codec, self._codes = codec, codec.meff.codes
        self._request_ids = {
            layout.name: (layout.places[field.name], TYPES[field.type].read)
            for layout in codec.meff.layouts.values()
            for field in layout.fields
            if field.name == "request_id"
        }

    def request(self, memo: Memo) -> Message:
        """An order that the operator entered has none."""
        return self._codec.decode(memo[0].encode("latin-1")) if memo else Message("", {})

    def request_id(self, memo: Memo) -> int:
        """Every report repeats it, and so it is read without the rest of the request."""
        if not memo:
            return 0
        frame = memo[0].encode("latin-1")
        found = self._request_ids.get(self._codec.meff.layout_of(frame).name)
        if found is None:  # an override has left it out
            return 0
        place, read = found
        request_id: int = read(frame[place])
        return request_id

    def status(self, order: Order) -> str | int:
        if order.open:
            return self._codes["ord_status"]["part_filled" if order.filled else "open"]
        cancelled = "cancelled_after_fill" if order.filled else "cancelled"
        return self._codes["ord_status"][_ENDINGS.get(order.status, cancelled)]

    def of(self, order: Order, exec_type: str = "new", *, asked: bool = True) -> Fields:
        terms = order.terms
        return {
            "security_code": order.code,
            "secondary_order_id": order.id,
            "entry_date": day_number(order.entry_day),
            "side": self._codes["side"][terms.side],
            "priority": order.priority,
            "price": NO_PRICE if terms.price is None else terms.price,
            "display_qty": order.shown,
            "order_id": id_in(order.client_id.partition(".")[2]) or 0,
            "secondary_exec_id": order.version,
            "order_qty": terms.quantity,
            "ord_status": self.status(order),
            "exec_type": self._codes["exec_type"][exec_type],
            "request_id": self.request_id(order.memo) if asked else 0,
            "client_data_id": terms.client_data.key if terms.client_data else 0,
        }


def second(fields: Fields) -> Fields:
    """As those of a message's second side."""
    return dict(zip(map(_second_name, fields), fields.values()))  # noqa: B905

"""What every binary message about an order says of it."""

from collections.abc import Callable
from functools import cache, lru_cache

from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.fixed.packing import unpacker
from simvenue.codecs.market import Memo, Order, Status, id_in
from simvenue.codecs.meff.codec import ENVELOPES, NO_PRICE, MeffCodec, day_number

# It is given more fields than a message has, and takes those that it needs.
Send = Callable[[str, Fields], None]

ORDER_FIELDS = (
    *("security_code", "secondary_order_id", "entry_date", "side", "priority", "price"),
    *("display_qty", "order_id", "secondary_exec_id", "order_qty", "ord_status", "exec_type"),
    *("request_id", "client_data_id"),
)

second_name = cache("{}_2".format)
_CODE_AT = ENVELOPES["meff"].code_at
_ENDINGS = {Status.FILLED: "filled", Status.EXPIRED: "expired"}


class OrderFields:
    def __init__(self, codec: MeffCodec) -> None:
        self._codec, self._codes = codec, codec.meff.codes
        self._id_readers = lru_cache(maxsize=256)(self._id_reader)

    def request(self, memo: Memo) -> Message:
        """An order that the operator entered has none."""
        return self._codec.decode(memo[0].encode("latin-1")) if memo else Message("", {})

    def request_id(self, memo: Memo) -> int:
        """Every report repeats it, and so it is read without the rest of the request."""
        if not memo:
            return 0
        frame = memo[0].encode("latin-1")
        request_id: int = self._id_readers(frame[_CODE_AT])(frame)["request_id"]
        return request_id

    def _id_reader(self, code: bytes) -> Callable[[bytes], Fields]:
        """An override may have left the field out."""
        layout = self._codec.meff.layout_of(bytes(_CODE_AT.start) + code)
        named = [each for each in layout.fields if each.name == "request_id"]
        return unpacker(named, {"request_id": 0})

    def status(self, order: Order) -> str | int:
        if order.open:
            return self._codes["ord_status"]["part_filled" if order.filled else "open"]
        cancelled = "cancelled_after_fill" if order.filled else "cancelled"
        return self._codes["ord_status"][_ENDINGS.get(order.status, cancelled)]

    def of(self, order: Order, exec_type: str = "new", *, asked: bool = True) -> Fields:
        fields: Fields = dict(zip(ORDER_FIELDS, self.values(order, exec_type), strict=True))
        return fields if asked else fields | {"request_id": 0}

    def values(self, order: Order, exec_type: str = "new") -> tuple[object, ...]:
        """Those of ORDER_FIELDS."""
        terms, codes = order.terms, self._codes
        return (
            order.code,
            order.id,
            day_number(order.entry_day),
            codes["side"][terms.side],
            order.priority,
            NO_PRICE if terms.price is None else terms.price,
            order.shown,
            id_in(order.client_id.partition(".")[2]) or 0,
            order.version,
            terms.quantity,
            self.status(order),
            codes["exec_type"][exec_type],
            self.request_id(order.memo),
            terms.client_data.key if terms.client_data else 0,
        )


def second(fields: Fields) -> Fields:
    """As those of a message's second side."""
    return dict(zip(map(second_name, fields), fields.values()))  # noqa: B905

"""A limit order and its cancel, which the CCG and the standard gateway take alike."""

from collections.abc import Mapping
from functools import lru_cache

from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.ops.members.base import Id, Terms
from simvenue.ops.members.fix import limit_fields, named, side_field
from simvenue.ops.members.fix_session import SessionMember


class OrderMember(SessionMember):
    validities: Mapping[str, str]  # the TimeInForce of each

    def order(self, client_id: Id, terms: Terms) -> bytes:
        now = format_timestamp(self.clock())
        first, second, third = _order_text(terms, self.validities[terms.validity])
        return self.frame(MsgType.NewOrderSingle, now, f"{first}{client_id}{second}{now}{third}")

    def cancel(self, request_id: Id, client_id: Id, order_id: str, terms: Terms) -> bytes:
        order = named(ClOrdID=request_id, OrigClOrdID=client_id, Symbol=terms.symbol)
        side, now = side_field(terms.side), format_timestamp(self.clock())
        return self.say(MsgType.OrderCancelRequest, *order, side, TransactTime=now)


@lru_cache(maxsize=256)
def _order_text(terms: Terms, validity: str) -> tuple[str, str, str]:
    """What stands around an order's id and its time."""
    book = fields((Tag.HandlInst, 1), (Tag.Symbol, terms.symbol), side_field(terms.side))
    limit = fields(*limit_fields(terms, validity))
    return f"{Tag.ClOrdID}=", f"\x01{book}{Tag.TransactTime}=", f"\x01{limit}"

"""What the CCG's FIX and MEFF's say in the same fields."""

from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.market import UNIT_NUMBERS, Side, Validity
from simvenue.codecs.prices import format_price, parse_price
from simvenue.ops.chaos.account import Fill, Order

Fields = dict[int, str]
Pair = tuple[int, object]
LOGON = (98, 0), (108, 30)
_MAX_FRAME_BYTES = 2**16
_SIDES = {Side.BUY: "1", Side.SELL: "2"}
_VALIDITIES = {Validity.DAY: 0, Validity.GTC: 1, Validity.IOC: 3}
_ENVELOPE = (9, 10, 34, 43, 52, 122)


def framer() -> FixFramer:
    return FixFramer(_MAX_FRAME_BYTES)


def book_side(order: Order) -> list[Pair]:
    return [(55, order.symbol), (54, _SIDES[order.side])]


def terms_of(order: Order) -> list[Pair]:
    limit = (40, 2), (44, format_price(order.price)), (59, _VALIDITIES[order.validity])
    return [(11, order.id), *book_side(order), (38, order.quantity), *limit]


def fill_in(report: Fields, trade_tag: int) -> Fill:
    side = Side.BUY if report[54] == "1" else Side.SELL
    number, price = int(report[trade_tag]) // UNIT_NUMBERS, parse_price(report[31])
    return Fill(report[55], number, side, int(report[32]), price, int(report[151]))


def content_of(message: Fields) -> Fields:
    return {tag: value for tag, value in message.items() if tag not in _ENVELOPE}

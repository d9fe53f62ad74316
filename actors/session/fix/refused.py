"""What a reject must know of its request, from the message or from the command."""

from msgspec.structs import replace

from simvenue.actors.session.fix.codes import (
    NAME_THEIR_OWN_ORDER,
    ORDER_TYPES,
    SIDE_CODES,
    TYPE_CODES,
)
from simvenue.actors.session.fix.executions import price
from simvenue.actors.session.fix.values import MAX_ID_CHARACTERS, order_id
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    ModifyOrder,
    NewOrder,
    Refusal,
    RefuseChange,
    Target,
)
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import copied, fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Reason, Terms

_NAMING_TAGS = (Tag.ClOrdID, Tag.OrigClOrdID, Tag.Symbol, Tag.Side, Tag.OrderQty)


def refusal_of_message(message: Message, reason: Reason, text: str) -> Refusal:
    given = message.fields
    request_id, original_id, symbol, side, quantity = (given.get(tag, "") for tag in _NAMING_TAGS)
    refusal = Refusal(message.type, request_id, original_id, symbol, side, quantity, reason, text)
    if message.type != MsgType.NewOrderSingle:
        return refusal
    kind = ORDER_TYPES.get(given.get(Tag.OrdType, ""))
    terms = copied(given, Tag.Account, Tag.Price, Tag.StopPx)
    return replace(refusal, terms=terms + fields((Tag.OrdType, kind and TYPE_CODES[kind])))


def refusal_of_command(command: Command, reason: Reason, text: str) -> Refusal | None:
    """None unless it is about one order."""
    match command:
        case NewOrder(request_id=request_id, terms=terms):
            quantity = terms.scale.format_quantity(terms.quantity)
            named = terms.symbol, SIDE_CODES[terms.side], quantity
            refusal = Refusal(MsgType.NewOrderSingle, request_id, "", *named, reason, text)
            return replace(refusal, terms=_encoded(terms))
        case AskStatus(target=target):
            ids = MsgType.OrderStatusRequest, target.client_id, ""
        case ModifyOrder(target=target) | RefuseChange(target=target, modifies=True):
            ids = MsgType.OrderCancelReplaceRequest, command.request_id, target.client_id
        case CancelOrder(target=target) | RefuseChange(target=target):
            ids = MsgType.OrderCancelRequest, command.request_id, target.client_id
        case _:
            return None
    side = SIDE_CODES[target.side] if target.side else ""
    return Refusal(*ids, target.symbol, side, "", reason, text)


def _encoded(terms: Terms) -> str:
    return fields(
        (Tag.Account, terms.labels.account),
        (Tag.Price, price(terms.price, terms.scale)),
        (Tag.StopPx, price(terms.stop_price, terms.scale)),
        (Tag.OrdType, TYPE_CODES[terms.type]),
    )


def target_in(message: Message) -> Target:
    """The order that a request is about. Any of its fields may be the thing that is wrong."""
    given, kind = message.fields, message.type
    client_id = given.get(Tag.ClOrdID if kind in NAME_THEIR_OWN_ORDER else Tag.OrigClOrdID, "")
    number = None if kind == MsgType.NewOrderSingle else order_id(given)
    if len(client_id) > MAX_ID_CHARACTERS:
        client_id = ""
    return Target(given.get(Tag.Symbol, "")[:MAX_ID_CHARACTERS], None, client_id, number)

"""What a reject must know of its request, from the message or from the command."""

from msgspec.structs import replace

from simvenue.actors.session.ccg.codes import ORDER_TYPES, SIDE_CODES, TYPE_CODES
from simvenue.actors.session.fix.values import MAX_ID_CHARACTERS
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
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.market import Reason, Terms, id_in
from simvenue.codecs.prices import format_price


def refusal_of_message(message: Message, reason: Reason, text: str) -> Refusal:
    request_id, original_id, symbol, side, quantity = (
        message.fields.get(tag, "") for tag in (11, 41, 55, 54, 38)
    )
    refusal = Refusal(message.type, request_id, original_id, symbol, side, quantity, reason, text)
    if message.type != "D":
        return refusal
    kind = ORDER_TYPES.get(message.fields.get(40, ""))
    given = fields(*((tag, message.fields.get(tag)) for tag in (1, 44, 99)))
    return replace(refusal, terms=given + fields((40, kind and TYPE_CODES[kind])))


def refusal_of_command(command: Command, reason: Reason, text: str) -> Refusal | None:
    """None unless it is about one order."""
    match command:
        case NewOrder(request_id=request_id, terms=terms):
            side, quantity = SIDE_CODES[terms.side], str(terms.quantity)
            refusal = Refusal("D", request_id, "", terms.symbol, side, quantity, reason, text)
            return replace(refusal, terms=_encoded(terms))
        case AskStatus(target=target):
            kind, request_id, original_id = "H", target.client_id, ""
        case ModifyOrder(target=target) | RefuseChange(target=target, modifies=True):
            kind, request_id, original_id = "G", command.request_id, target.client_id
        case CancelOrder(target=target) | RefuseChange(target=target):
            kind, request_id, original_id = "F", command.request_id, target.client_id
        case _:
            return None
    side = SIDE_CODES[target.side] if target.side else ""
    return Refusal(kind, request_id, original_id, target.symbol, side, "", reason, text)


def _encoded(terms: Terms) -> str:
    prices = ((44, terms.price), (99, terms.stop_price))
    given = ((tag, format_price(price)) for tag, price in prices if price is not None)
    return fields((1, terms.labels.account), *given, (40, TYPE_CODES[terms.type]))


def target_in(message: Message) -> Target:
    """The order that a request is about. Any of its fields may be the thing that is wrong."""
    given = message.fields
    client_id = given.get(11 if message.type in "DH" else 41, "")
    order_id = None if message.type == "D" else id_in(given.get(37, "")) or None
    if len(client_id) > MAX_ID_CHARACTERS:
        client_id = ""
    return Target(given.get(55, "")[:MAX_ID_CHARACTERS], None, client_id, order_id)

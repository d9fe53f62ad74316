"""Sentences for UTP Direct."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.prices import format_price
from simvenue.ops.protocols.messages import WireMessage
from simvenue.ops.protocols.sentences.phrases import amount, because, by_name, fill, order, words

_OUTCOMES = {
    "order-ack": "accepted",
    "cancel-ack": "cancel pending",
    "replace-ack": "replace pending",
    "killed": "cancelled",
    "replaced": "replaced",
}


def sentence(catalogs: Catalogs, message: WireMessage) -> str:
    get, name = message.get, catalogs.utp.name
    quantity, price = get("quantity"), _price(message, "price")
    side = name("side", get("side")) or "trade"
    terms = order(side, quantity, get("symbol"), price, _price(message, "stop_price"))
    match message.name:
        case "new-order":
            return words("order to", terms)
        case "replace":
            return words("replace", get("original_id") or get("order_id"), "with", terms)
        case "cancel":
            return words("cancel", get("original_id") or get("order_id"))
        case "fill":
            return fill(quantity, price)
        case "bust-or-correct":
            is_bust = name("change", get("change")) == "bust"
            return words("bust" if is_bust else "fill corrected to", amount(quantity, price))
        case "reject":
            return because("rejected", get("text"))
        case "session-status":
            return because(words("group", get("group")), name("state", get("state")))
    return _OUTCOMES.get(message.name) or by_name(catalogs, message)


def _price(message: WireMessage, field: str) -> str:
    digits, scale = message.get(field), str(message.get("scale"))
    is_given = digits and scale.isascii() and scale.isdigit()
    return format_price(int(digits), int(scale)) if is_given else ""

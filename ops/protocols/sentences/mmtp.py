"""Sentences for MMTP, and for the SLE messages that it carries."""

from simvenue.codecs.fixed.catalog import Catalog, Catalogs
from simvenue.ops.protocols.messages import WireMessage
from simvenue.ops.protocols.sentences.phrases import amount, because, by_name, fill, order, words

_PRIMITIVES = {  # with the table of codes for their `reason`
    "CONX-REQ": ("logon", ""),
    "CONX-ACK": ("logon accepted", ""),
    "CONX-NACK": ("logon refused", "logon_refusal"),
    "DCNX-REQ": ("logout", "logoff"),
    "DCNX-ACK": ("logout accepted", ""),
    "START-NACK": ("start refused", "start_refusal"),
    "SYNC-REQ": ("what was the last message received?", ""),
    "PRSC-MSG": ("heartbeat", ""),
}
_ANSWERS = {"new-order": "accepted", "modify": "replaced"}  # by the request
_ENDINGS = {"eliminated": "eliminated", "by_member": "cancelled", "by_exchange": "cancelled"}


def sentence(catalogs: Catalogs, message: WireMessage) -> str:
    get, name = message.get, catalogs.mmtp.name
    if message.name in _PRIMITIVES:
        what, table = _PRIMITIVES[message.name]
        return because(what, table and (name(table, get("reason")) or "").replace("_", " "))
    after = f"after {get('message_id')}" if get("message_id") else "from the day's first message"
    match message.name:
        case "DATA-MSG":
            return _business(catalogs.sle, message)
        case "START-REQ":
            return f"start sending {after}"
        case "START-ACK":
            return f"starting {after}"
        case "SYNC-ACK":
            return words("the last message received was", get("message_id") or "none")
        case "ERR-IND":
            return because("error", (name("error", get("error")) or "").replace("_", " "))
        case "SRVC-MSG":
            return name("service", get("service")) or "service message"
    return by_name(catalogs, message)


def _business(sle: Catalog, message: WireMessage) -> str:
    get, kind = message.get, str(message.get("business"))
    side, quantity = sle.name("side", get("side")) or "trade", get("quantity")
    price, stop_price = (
        each if str(each).strip("0.") else "" for each in (get("price"), get("stop_price"))
    )
    terms = order(side, quantity, get("symbol"), price, stop_price)
    match kind:
        case "new-order":
            return words("order to", terms)
        case "modify":
            return words("replace", get("order_number"), "with", terms)
        case "cancel":
            return words("cancel", get("order_number"))
        case "outcome":
            return because(_outcome(sle, message), terms)
        case "execution":
            return fill(quantity, price, get("remaining_quantity"))
        case "trade-cancelled":
            return words("bust", amount(quantity, price))
        case "error":
            return because("rejected", get("text"))
        case "group-state":
            return because(words("group", get("group")), sle.name("group_state", get("state")))
        case "instrument-state":
            instrument = words("instrument", get("symbol"))
            return because(instrument, sle.name("instrument_state", get("state")))
        case "":
            return words("unreadable message", get("function"))
    return because(kind.replace("-", " "), terms if quantity else get("text") or get("symbol"))


def _outcome(sle: Catalog, message: WireMessage) -> str:
    ending = _ENDINGS.get(str(message.get("meaning")))
    answered = (
        said for name, said in _ANSWERS.items() if sle.layouts[name].code == message.get("answers")
    )
    return ending or next(answered, "order status")

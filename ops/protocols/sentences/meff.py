"""Sentences for MEFF's binary API."""

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.meff.codec import NO_PRICE
from simvenue.codecs.prices import format_price
from simvenue.ops.protocols.messages import WireMessage
from simvenue.ops.protocols.sentences.phrases import because, by_name, fill, order, words

_DECIMALS = 6
_OUTCOMES = {"new": "accepted", "modified": "replaced", "rejected": "order rejected"}


def sentence(catalogs: Catalogs, message: WireMessage) -> str:
    get, name = message.get, catalogs.meff.name
    side, contract = name("side", get("side")) or "trade", f"of contract {get('security_code')}"
    terms = order(side, get("order_qty"), contract, _price(get("price")))
    match message.name.removesuffix("-with-data").removesuffix("-off-book"):
        case "new-order":
            return words("order to", terms)
        case "modify":
            return words("replace", get("order_id"), "with", terms)
        case "cancel":
            return words("cancel", get("order_id"))
        case "order-status":
            outcome = name("exec_type", get("exec_type")) or "status"
            return because(_OUTCOMES.get(outcome, outcome), terms)
        case "bought" | "sold" | "crossed":
            said = fill(get("last_qty"), _price(get("last_px")))
            kind = name("trade_type", get("trade_type"))
            return f"{kind} of {said}" if kind in ("reversal", "amendment") else said
        case "cancel-reject":
            is_replace = name("cxl_rej_response_to", get("cxl_rej_response_to")) == "modify"
            return "replace rejected" if is_replace else "cancel rejected"
        case "logout-response":
            reason = name("logout_reason", get("logout_reason")) or ""
            return because("logout", reason.replace("_", " "))
        case "security":
            return words("contract", get("security_code"), "is", get("symbol"))
    return by_name(catalogs, message)


def _price(value: str | int) -> str:
    return "" if value in ("", NO_PRICE) else format_price(int(value), _DECIMALS)

"""Sentences for Optiq's order entry."""

import re

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS, to_datetime
from simvenue.codecs.optiq.codec import oeg_codec
from simvenue.codecs.optiq.frames import flattened
from simvenue.codecs.optiq.listing import listings
from simvenue.codecs.optiq.values import AckType, KillReason, Side
from simvenue.codecs.prices import format_decimal, format_price
from simvenue.ops.protocols.messages import Decoder, WireField, WireMessage
from simvenue.ops.protocols.sentences.phrases import amount, because, fill, order, words

_SIDES: dict[str | int, str] = {each: each.name.lower() for each in Side}
_ACKS: dict[str | int, str] = {
    AckType.NEW: "accepted",
    AckType.REPLACED: "replaced",
    AckType.STOP_TRIGGERED: "triggered",
    AckType.COLLAR_CONFIRMED: "confirmed",
    AckType.ICEBERG_REFILLED: "refilled",
    AckType.MARKET_TO_LIMIT_PRICED: "priced",
    AckType.STATUS: "status",
}
_KILLS: dict[str | int, str] = {
    KillReason.CLIENT: "cancelled",
    KillReason.EXPIRED: "expired",
    KillReason.MARKET_OPERATIONS: "cancelled by market operations",
    KillReason.DONE_FOR_DAY: "done for the day",
    KillReason.IOC_REMAINDER: "the rest is cancelled",
    KillReason.DISCONNECTION: "cancelled on disconnection",
}


def decoder(catalogs: Catalogs) -> Decoder:
    def decode(frame: bytes) -> WireMessage:
        message = oeg_codec(catalogs).decode(frame)
        fields = [WireField(*each) for each in flattened(message.fields)]
        return WireMessage(message.name, fields, has_nulls=True)

    return decode


def sentence(catalogs: Catalogs, message: WireMessage) -> str:
    said = _Said(catalogs, message)
    return _of_session(said) or _of_request(said) or _of_report(said) or _spaced(message.name)


class _Said:
    """A message's values in words. Without its instrument, numbers stay as the wire has them."""

    def __init__(self, catalogs: Catalogs, message: WireMessage) -> None:
        self.name, self.get, self.fields = message.name, message.get, message.fields
        self._codec = oeg_codec(catalogs)
        index = message.get("symbolIndex")
        self._listing = listings(catalogs).get(index) if isinstance(index, int) else None
        unlisted = f"instrument {index}" if index != "" else ""
        self.symbol = self._listing.symbol if self._listing else unlisted

    def price(self, field: str) -> str:
        value = self.get(field)
        if self._listing and isinstance(value, int):
            return format_price(value, self._listing.price_decimals)
        return f"{value} unscaled" if value != "" else ""

    def quantity(self, field: str) -> str:
        value = self.get(field)
        if self._listing and isinstance(value, int):
            return format_decimal(value, self._listing.quantity_decimals)
        return str(value)

    def meaning(self, field: str) -> str:
        name = self._codec.value_name(self.name, field, self.get(field))
        return _spaced(name) if name else str(self.get(field))

    def terms(self) -> str:
        side = _SIDES.get(self.get("orderSide"), "trade")
        prices = self.price("orderPx"), self.price("stopPx")
        return order(side, self.quantity("orderQty"), self.symbol, *prices)

    def target(self) -> str:
        order_id = self.get("orderID")
        return f"order {order_id}" if order_id != "" else str(self.get("origClientOrderID"))

    def refused(self) -> str:
        template_id = self.get("rejectedMessageID")
        layout = self._codec.by_id.get(template_id) if isinstance(template_id, int) else None
        return _spaced(layout.name) if layout else ""


def _of_session(said: _Said) -> str:
    get = said.get
    match said.name:
        case "Logon":
            last = get("lastMsgSeqNum")
            who = words(
                "logon of access", get("logicalAccessID"), "at partition", get("oEPartitionID")
            )
            return f"{who}, after number {last}" if last != "" else f"{who}, with no last number"
        case "LogonAck":
            return words("logon accepted, last request", get("lastClMsgSeqNum"))
        case "LogonReject":
            return because("logon refused", said.meaning("logonRejectCode"))
        case "Logout":
            return because("logout", said.meaning("logOutReasonCode"))
        case "TechnicalReject":
            request = said.refused() or "message", get("rejectedClientMessageSequenceNumber")
            return words(*request, "not taken: error", get("errorCode"))
        case "InstrumentSynchronizationList":
            count = sum(each.name == "symbolIndex" for each in said.fields)
            instruments = said.symbol if count == 1 else f"{count} instruments"
            return words("synchronization id", get("resynchronizationID"), "has", instruments)
        case "SynchronizationTime":
            since = _time(get("lastBookInTime"))
            named = words("synchronization id", get("resynchronizationID"))
            return f"{named}: whatever came after {since} is undone"
    return ""


def _of_request(said: _Said) -> str:
    match said.name:
        case "NewOrder":
            return words("order to", said.terms())
        case "CancelReplace":
            return words("replace", said.target(), "with", said.terms())
        case "CancelRequest":
            return words("cancel", said.target())
        case "OpenOrderRequest":
            return words("status request for", said.target())
        case "CollarBreachConfirmation":
            return words("confirm", said.target(), "beyond the collar")
        case "MassCancel":
            group = said.get("instrumentGroupCode")
            return words("mass cancel", said.symbol or (group and f"group {group}"))
    return ""


def _of_report(said: _Said) -> str:
    get = said.get
    match said.name:
        case "Ack":
            return because(_ACKS.get(get("ackType")) or said.meaning("ackType"), said.terms())
        case "Fill":
            traded = said.quantity("lastShares"), said.price("lastTradedPx")
            return fill(*traded, said.quantity("leavesQty"))
        case "TradeBustNotification":
            return words("bust", amount(said.quantity("lastShares"), said.price("lastTradedPx")))
        case "Kill":
            return _KILLS.get(get("killReason")) or because("ended", said.meaning("killReason"))
        case "Reject":
            collar = said.price("breachedCollarPrice")
            cause = words("error", get("errorCode"), collar and f"at the collar of {collar}")
            return because(words(said.refused(), "rejected"), cause)
        case "MassCancelAck":
            count = get("totalAffectedOrders")
            return "mass cancel begun" if count == -1 else because("mass cancel done", str(count))
        case "ClearBook":
            return words("book of", said.symbol, "cleared")
    return ""


def _time(at_ns: str | int) -> str:
    if not isinstance(at_ns, int):
        return "an unknown time"
    return f"{to_datetime(at_ns - at_ns % SECOND_NS):%H:%M:%S}.{at_ns % SECOND_NS:09} UTC"


def _spaced(name: str) -> str:
    """Such as `test request` for TestRequest, and `end of day` for End_Of_Day."""
    spaced = re.sub("(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])|_", " ", name)
    return " ".join(each if each.isupper() else each.lower() for each in spaced.split())

"""Optiq's two schemas: the version that the venue knows, and another from the exchange's XML."""

import tomllib
from functools import cache
from importlib import resources

import msgspec

from simvenue.codecs.sbe.layout import Schema
from simvenue.codecs.sbe.tables import schema_of
from simvenue.codecs.sbe.versions import fitted

OEG, MDG = "oeg", "mdg"

# All that is kept of a message that the venue does not serve
ECHOED = {
    OEG: ("clMsgSeqNum", "msgSeqNum", "firmID", "clientOrderID", "orderID", "symbolIndex", "eMM"),
    MDG: ("mDSeqNum",),
}

_MAY_LACK = ("ClearBook",)  # of the messages that it serves

# Another version must have each of these wherever ours has it.
_NEEDED_FIELDS = (
    *("logicalAccessID", "oEPartitionID", "lastMsgSeqNum", "lastClMsgSeqNum", "queueingIndicator"),
    *("logonRejectCode", "logOutReasonCode", "clMsgSeqNum", "msgSeqNum", "errorCode", "firmID"),
    *("clientOrderID", "origClientOrderID", "orderID", "symbolIndex", "eMM", "orderSide"),
    *("orderType", "timeInForce", "orderPx", "orderQty", "stopPx", "executionInstruction"),
    *("ackType", "killReason", "lastTradedPx", "lastShares", "leavesQty", "executionID"),
    *("totalAffectedOrders", "bookIn", "tradeTime", "resynchronizationID", "lastBookInTime"),
    *("mDSeqNum", "lastMDSeqNum", "rebroadcastIndicator", "technicalNotificationType"),
    *("updateType", "price", "quantity", "actionType", "orderPriority", "previousPriority"),
    *("orderQuantity", "bookState", "priceDecimals", "mifidExecutionID"),
)


@cache
def known_schema(gateway: str) -> Schema:
    text = resources.files(__package__).joinpath(f"{gateway}.toml").read_text(encoding="utf-8")
    return schema_of(tomllib.loads(text))


def from_template(gateway: str, xml: str) -> bytes:
    """The tables of another version, as JSON. Raises SchemaError if the venue cannot use it."""
    from simvenue.codecs.sbe.template import tables_of  # few venues need an XML parser

    served = [name for name, each in known_schema(gateway).layouts.items() if each.whole]
    tables = msgspec.json.encode(tables_of(xml, served, ECHOED[gateway]))
    other_schema(gateway, tables)
    return tables


def other_schema(gateway: str, tables: bytes) -> Schema:
    known = known_schema(gateway)
    messages = (name for name, it in known.layouts.items() if it.whole and name not in _MAY_LACK)
    return fitted(schema_of(msgspec.json.decode(tables)), known, {*messages, *_NEEDED_FIELDS})

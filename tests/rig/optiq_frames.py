"""Optiq's order entry frames, version 367, on `struct`. Nothing here knows the venue's layouts.

A layout is an id, a block, and the groups' entries. Null is None, and text is a string.
"""

import struct

TIMES = "sendingTime:Q oEGINFromMember:Q oEGOUTTimeToME:Q bookIn:Q"
WAY_BACK = "bookOUTTime:Q oEGINFromME:Q oEGOUTToMember:Q"
ANSWER = f"msgSeqNum:I firmID:8s {TIMES} {WAY_BACK} clientOrderID:q"
REQUEST = "clMsgSeqNum:I firmID:8s sendingTime:Q"
CHANGE = f"{REQUEST} executionWithinFirmShortCode:i clientIdentificationShortcode:i clientOrderID:q"
BITS = "executionInstruction:B darkExecutionInstruction:B miFIDIndicators:B sTPID:H"
SCOPE = (
    "symbolIndex:I eMM:B instrumentGroupCode:2s orderSide:B logicalAccessID:I oEPartitionID:H"
    " contractID:I maturity:8s accountType:B optionType:B orderCategory:B"
)
MIFID = {
    "MiFIDFields": "executionWithinFirmShortCode:i clientIdentificationShortCode:i"
    " miFIDIndicators:B"
}
UNUSED = {"NotUsedGroup1": "", "NotUsedGroup2": ""}
CLEARING = (
    "clearingFirmID:8s clientID:8s accountNumber:12s technicalOrigin:B openClose:H"
    " clearingInstruction:H"
)
LAYOUTS = {
    "NewOrder": (
        1,
        f"{REQUEST} clientOrderID:q symbolIndex:I eMM:B orderSide:B orderType:B timeInForce:B"
        " orderPx:q orderQty:Q executionWithinFirmShortCode:i tradingCapacity:B accountType:B"
        f" lPRole:B {BITS} nonExecutingClientID:H iOIID:q",
        {
            "FreeTextSection": "freeText:18s",
            "MiFIDShortcodes": "investmentDecisionWFirmShortCode:i nonExecutingBrokerShortCode:i"
            " clientIdentificationShortcode:i",
            "OptionalFields": "stopPx:q undisclosedPrice:q disclosedQty:Q minOrderQty:Q"
            " quoteReqID:Q orderExpirationTime:I orderExpirationDate:H pegOffset:b"
            " tradingSession:B undisclosedIcebergType:B stopTriggeredTimeInForce:B",
            "ClearingFields": f"{CLEARING} accountTypeCross:B tradingCapacityCross:B",
            **UNUSED,
            "AdditionalInfos": "longClientID:16s",
            "OptionalIDs": "lPID:I",
        },
    ),
    "Ack": (
        3,
        f"{ANSWER} origClientOrderID:q symbolIndex:I eMM:B orderSide:B ackType:B ackPhase:B"
        " orderID:Q orderPriority:Q orderPx:q orderQty:Q ackQualifiers:B orderTolerablePrice:q",
        MIFID,
    ),
    "Fill": (
        4,
        f"msgSeqNum:I firmID:8s tradeTime:Q {WAY_BACK} clientOrderID:q symbolIndex:I eMM:B"
        " orderSide:B tradeType:B tradeQualifier:B orderID:Q lastTradedPx:q lastShares:Q"
        " leavesQty:Q executionID:I executionPhase:B lISTransactionID:I eSCBMembership:B"
        " tradeUniqueIdentifier:16s",
        {"OptionalFieldsFill": "", "StrategyFields": "", **MIFID, "OptionalFieldsDerivatives": ""},
    ),
    "Kill": (
        5,
        f"{ANSWER} origClientOrderID:q orderID:Q symbolIndex:I eMM:B killReason:H ackQualifiers:B",
        MIFID,
    ),
    "CancelReplace": (
        6,
        f"{CHANGE} orderID:Q origClientOrderID:q orderPx:q orderQty:Q symbolIndex:I eMM:B"
        f" orderSide:B orderType:B timeInForce:B accountType:B lPRole:B {BITS}",
        {
            "FreeTextSection": "freeText:18s",
            "OptionalFields": "stopPx:q pegOffset:b undisclosedPrice:q disclosedQty:Q"
            " orderExpirationTime:I orderExpirationDate:H tradingSession:B"
            " stopTriggeredTimeInForce:B undisclosedIcebergType:B",
            "ClearingFields": CLEARING,
            **UNUSED,
            "AdditionalInfos": "longClientID:16s",
        },
    ),
    "Reject": (
        7,
        f"{ANSWER} orderID:Q symbolIndex:I eMM:B rejectedMessage:B errorCode:H rejectedMessageID:H"
        " ackQualifiers:B",
        {"CollarFields": "collarRejType:B breachedCollarPrice:q", **MIFID},
    ),
    "CancelRequest": (
        12,
        f"{CHANGE} orderID:Q origClientOrderID:q symbolIndex:I eMM:B orderSide:B orderType:B"
        " orderCategory:B",
        UNUSED,
    ),
    "MassCancel": (13, f"{CHANGE} {SCOPE} targetExecutionWithinFirmShortCode:i", UNUSED),
    "MassCancelAck": (
        14,
        f"{ANSWER} totalAffectedOrders:i {SCOPE} ackQualifiers:B"
        " targetExecutionWithinFirmShortCode:i",
        MIFID,
    ),
    "OpenOrderRequest": (
        15,
        f"{CHANGE} orderID:Q origClientOrderID:q symbolIndex:I eMM:B orderCategory:B",
        {},
    ),
    "TradeBustNotification": (
        19,
        f"msgSeqNum:I firmID:8s bookIn:Q {WAY_BACK} symbolIndex:I eMM:B executionID:I"
        " lastTradedPx:q lastShares:Q lISTransactionID:I parentExecID:I parentSymbolIndex:I"
        " tradeUniqueIdentifier:16s parentTradeUniqueIdentifier:16s",
        {},
    ),
    "CollarBreachConfirmation": (
        20,
        f"{CHANGE} symbolIndex:I eMM:B orderID:Q origClientOrderID:q",
        {},
    ),
    "InstrumentSynchronizationList": (
        50,
        "msgSeqNum:I oEGOUTToMember:Q resynchronizationID:H",
        {"InstrumentSynchronizationSection": "symbolIndex:I eMM:B"},
    ),
    "SynchronizationTime": (
        51,
        "msgSeqNum:I oEGOUTToMember:Q resynchronizationID:H lastBookInTime:Q",
        {},
    ),
    "ClearBook": (75, "msgSeqNum:I oEGOUTToMember:Q symbolIndex:I eMM:B", {}),
    "Logon": (
        100,
        "logicalAccessID:I oEPartitionID:H lastMsgSeqNum:I softwareProvider:8s queueingIndicator:B",
        {},
    ),
    "LogonAck": (101, "exchangeID:8s lastClMsgSeqNum:I", {}),
    "LogonReject": (102, "exchangeID:8s logonRejectCode:B lastClMsgSeqNum:I lastMsgSeqNum:I", {}),
    "Logout": (103, "logOutReasonCode:B", {}),
    "Heartbeat": (106, "", {}),
    "TestRequest": (107, "", {}),
    "TechnicalReject": (
        108,
        "oEGOUTToMember:Q rejectedClientMessageSequenceNumber:I rejectedMessage:B errorCode:H"
        " rejectedMessageID:H",
        {},
    ),
}
NAMES = {layout[0]: name for name, layout in LAYOUTS.items()}
BIT_SETS = {
    *("executionInstruction", "darkExecutionInstruction", "miFIDIndicators", "tradingSession"),
    "openClose",
}


class Message(dict):
    """Its fields are attributes too, and `name` and `frame` say what it is."""

    def __getattr__(self, field):
        try:
            return self[field]
        except KeyError:
            raise AttributeError(field) from None

    def has(self, **fields):
        assert {name: self.get(name, "absent") for name in fields} == fields, self
        return self


def _columns(text):
    return [each.split(":") for each in text.split()]


def _null(code):
    bits = 8 * struct.calcsize(f"<{code}")
    return b"" if code.endswith("s") else 2**bits - 1 if code.isupper() else -(2 ** (bits - 1))


def _pack(text, fields):
    columns = _columns(text)
    assert fields.keys() <= {name for name, _ in columns}, fields
    packed = b""
    for name, code in columns:
        value = fields.get(name, 0 if name in BIT_SETS else None)
        value = value.encode("latin-1") if isinstance(value, str) else value
        packed += struct.pack(f"<{code}", _null(code) if value is None else value)
    return packed


def _unpack(text, data):
    columns = _columns(text)
    values = struct.unpack("<" + "".join(code for _, code in columns), data)
    fields = Message()
    for (name, code), value in zip(columns, values, strict=True):
        value = value.rstrip(b"\0") if isinstance(value, bytes) else value
        value = None if value == _null(code) else value
        fields[name] = value.decode("latin-1") if isinstance(value, bytes) else value
    return fields


def framed(template, block, rest=b"", version=367, schema=0):
    head = struct.pack("<5H", 10 + len(block) + len(rest), len(block), template, schema, version)
    return head + block + rest


def encode(name, version=367, **fields):
    """A group is a list of dicts. What is left out is null, or 0 in a bit set."""
    template, block, groups = LAYOUTS[name]
    rest = b""
    for group, entry in groups.items():
        entries = fields.pop(group, [])
        rest += bytes([len(_pack(entry, {})), len(entries)])
        rest += b"".join(_pack(entry, each) for each in entries)
    return framed(template, _pack(block, fields), rest, version)


def decode(frame):
    """Every byte must be accounted for."""
    length, size, template, schema, version = struct.unpack_from("<5H", frame)
    assert (length, schema, version) == (len(frame), 0, 367)
    _, block, groups = LAYOUTS[NAMES[template]]
    message, rest = _unpack(block, frame[10 : 10 + size]), frame[10 + size :]
    for group, entry in groups.items():
        size, count = rest[:2]
        message[group] = [_unpack(entry, rest[2 + at * size :][:size]) for at in range(count)]
        rest = rest[2 + size * count :]
    assert rest == b""
    message["name"], message.frame = NAMES[template], frame
    return message

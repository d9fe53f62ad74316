"""Contracts and their states: x, e and g in, and y, BK, f and h out."""

from collections.abc import Iterator

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.executions import price
from simvenue.actors.session.meff.fix import codes, reading, writing
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.codecs import market_data as data
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Instrument
from simvenue.codecs.market_data import Topic
from simvenue.codecs.meff import states
from simvenue.codecs.value import Event

# The topic of each request, and the tag of its id
REQUESTS = {
    MsgType.SecurityListRequest: (Topic.CONTRACTS, Tag.SecurityReqID),
    MsgType.SecurityStatusRequest: (Topic.STATUS, Tag.SecurityStatusReqID),
    MsgType.TradingSessionStatusRequest: (Topic.SESSION, Tag.TradSesReqID),
}
_ASKED_BY = {
    MsgType.SecurityList: MsgType.SecurityListRequest,
    MsgType.SecurityListUpdateReport: MsgType.SecurityListRequest,
    MsgType.SecurityStatus: MsgType.SecurityStatusRequest,
    MsgType.TradingSessionStatus: MsgType.TradingSessionStatusRequest,
}
_CONTRACTS_PER_LIST = 25
_BY_SYMBOL, _ALL = "0", "4"  # the types of a request for a list
_SUBSCRIBE, _UNSUBSCRIBE = "12"
_UNSOLICITED = fields((Tag.UnsolicitedIndicator, "Y"))


def request(session: MeffGate, message: Message) -> None:
    (topic, id_tag), given = REQUESTS[message.type], message.fields
    wish = given.get(Tag.SubscriptionRequestType)
    if wish == _UNSUBSCRIBE:
        session.line.subscriptions.end(topic, given[id_tag])
        return
    request_id, symbol = values.short(given, id_tag), reading.symbol_in(given, required=False)
    if topic is Topic.CONTRACTS:
        allowed = (_BY_SYMBOL,) if symbol else (_BY_SYMBOL, _ALL)
        values.check_value(given, Tag.SecurityListRequestType, *allowed)
    sender, connection = session.line.sender(request_id), session.layer.outbox.connection
    session.line.pass_on(data.Subscribe(*sender, connection, (topic,), symbol, wish == _SUBSCRIBE))
    session.taken.note_route(message.type, request_id, session.route_back(message))


def report(session: MeffGate, event: Event, at_ns: int) -> None:
    wanting = session.line.subscriptions.wanting
    match event:
        case data.Subscribed(command, contracts, statuses, sessions):
            asked = [command.request_id]
            if Topic.CONTRACTS in command.topics:
                for body in _list(contracts):
                    _publish(session, MsgType.SecurityList, asked, body)
            for status in statuses:
                _publish(session, MsgType.SecurityStatus, asked, _status(status, at_ns))
            for each in sessions:
                _publish(session, MsgType.TradingSessionStatus, asked, _session(each, at_ns))
        case data.ContractsChanged(listed, removed):
            for action, changed in (("A", listed), ("D", removed)):
                head = fields((Tag.SecurityUpdateAction, action), (Tag.NoRelatedSym, 1))
                for one in changed:
                    if asked := wanting(Topic.CONTRACTS, one.symbol):
                        body = head + definition(one)
                        _publish(session, MsgType.SecurityListUpdateReport, asked, body)
        case data.ContractStatus() if asked := wanting(Topic.STATUS, event.symbol):
            _publish(session, MsgType.SecurityStatus, asked, _UNSOLICITED + _status(event, at_ns))
        case data.SessionStatus() if asked := wanting(Topic.SESSION, ""):
            body = _UNSOLICITED + _session(event, at_ns)
            _publish(session, MsgType.TradingSessionStatus, asked, body)


def _publish(session: MeffGate, kind: str, request_ids: list[str], body: str) -> None:
    asked_by = _ASKED_BY[kind]
    for request_id in request_ids:
        named = fields((REQUESTS[asked_by][1], request_id))
        session.publish(kind, named + body, session.taken.route(asked_by, request_id))


def definition(instrument: Instrument) -> str:
    contract = instrument.contract
    assert contract is not None
    is_option = contract.kind is ContractKind.OPTION
    body = fields(
        (Tag.SecurityType, "MLEG" if contract.legs else "OPT" if is_option else "FUT"),
        (Tag.MaturityDate, contract.expiry and f"{contract.expiry:%Y%m%d}"),
        (Tag.PutOrCall, int(not contract.put) if is_option else None),
        (Tag.StrikePrice, price(contract.strike_price)),
        (Tag.SettlMethod, "C" if contract.cash_settled else "P"),
        (Tag.FlexibleIndicator, "Y" if contract.flexible else "N"),
        (Tag.CFICode, states.cfi_code(contract)),
        (Tag.SecurityGroup, instrument.group),
        (Tag.ProductComplex, writing.code_of(codes.FAMILIES, contract.kind)),
        (Tag.ContractMultiplier, f"{contract.multiplier:f}".rstrip("0").rstrip(".")),
        (Tag.MinPriceIncrement, price(instrument.tick)),
        (Tag.Currency, "EUR"),
        (Tag.NoUnderlyings, 1),
        (Tag.UnderlyingSymbol, contract.underlying),
    )
    return writing.contract(instrument.symbol, instrument.code) + body + legs(contract.legs)


def legs(given: tuple[Leg, ...]) -> str:
    entries = (
        fields((Tag.LegSymbol, leg.symbol), (Tag.LegRatioQty, leg.ratio))
        + fields((Tag.LegSide, 1 if leg.buys else 2), (Tag.LegPrice, price(leg.cover_price)))
        for leg in given
    )
    return writing.group(Tag.NoLegs, entries)


def _list(contracts: tuple[Instrument, ...]) -> Iterator[str]:
    head = fields((Tag.SecurityRequestResult, 0), (Tag.TotNoRelatedSym, len(contracts)))
    for start in range(0, max(len(contracts), 1), _CONTRACTS_PER_LIST):
        end = start + _CONTRACTS_PER_LIST
        last = fields((Tag.LastFragment, "Y" if end >= len(contracts) else "N"))
        yield head + last + writing.group(Tag.NoRelatedSym, map(definition, contracts[start:end]))


def _status(status: data.ContractStatus, at_ns: int) -> str:
    code, halt_reason = states.contract_codes(status)
    return writing.contract(status.symbol, status.code) + fields(
        (Tag.SecurityTradingStatus, code),
        (Tag.HaltReason, halt_reason),
        (Tag.HighPx, price(status.high_price)),
        (Tag.LowPx, price(status.low_price)),
        (Tag.TransactTime, format_timestamp(at_ns)),
    )


def _session(status: data.SessionStatus, at_ns: int) -> str:
    tags = Tag.TradingSessionID, Tag.TradingSessionSubID, Tag.TradSesStatus
    tagged = zip(tags, states.session_codes(status), strict=True)
    return fields(*tagged, (Tag.TransactTime, format_timestamp(at_ns)))

"""Contracts and their states: x, e and g in, and y, BK, f and h out."""

from collections.abc import Iterator

from simvenue.actors.session.fix import values
from simvenue.actors.session.meff.fix import codes, reading, writing
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.writing import price
from simvenue.codecs.contracts import ContractKind, Leg
from simvenue.codecs.derivatives import public
from simvenue.codecs.derivatives.public import Topic
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.market import Instrument
from simvenue.codecs.meff import states
from simvenue.codecs.value import Event

# The topic of each request, and the tag of its id
REQUESTS = {"x": (Topic.CONTRACTS, 320), "e": (Topic.STATUS, 324), "g": (Topic.SESSION, 335)}
_CONTRACTS_PER_LIST = 25
_BY_SYMBOL, _ALL = "0", "4"  # SecurityListRequestType (559)


def request(session: MeffGate, message: Message) -> None:
    (topic, id_tag), given = REQUESTS[message.type], message.fields
    if given.get(263) == "2":
        session.line.subscriptions.end(topic, given[id_tag])
        return
    request_id, symbol = values.short(given, id_tag), reading.symbol_in(given, required=False)
    if message.type == "x":
        reading.check_value(given, 559, *((_BY_SYMBOL,) if symbol else (_BY_SYMBOL, _ALL)))
    sender, updates = session.line.sender(request_id), given.get(263) == "1"
    session.line.pass_on(
        public.Subscribe(*sender, session.layer.outbox.connection, (topic,), symbol, updates)
    )
    session.taken.note_route(message.type, request_id, session.route_back(message))


def report(session: MeffGate, event: Event, at_ns: int) -> None:
    match event:
        case public.Subscribed(command, contracts, statuses, sessions):
            asked = [command.request_id]
            if Topic.CONTRACTS in command.topics:
                for body in _list(contracts):
                    _publish(session, "y", "x", asked, body)
            for status in statuses:
                _publish(session, "f", "e", asked, _status(status, at_ns))
            for each in sessions:
                _publish(session, "h", "g", asked, _session(each, at_ns))
        case public.ContractsChanged(listed, removed):
            for action, changed in (("A", listed), ("D", removed)):
                for one in changed:
                    if asked := session.line.subscriptions.wanting(Topic.CONTRACTS, one.symbol):
                        body = fields((980, action), (146, 1)) + definition(one)
                        _publish(session, "BK", "x", asked, body)
        case public.ContractStatus():
            if asked := session.line.subscriptions.wanting(Topic.STATUS, event.symbol):
                _publish(session, "f", "e", asked, fields((325, "Y")) + _status(event, at_ns))
        case public.SessionStatus():
            if asked := session.line.subscriptions.wanting(Topic.SESSION, ""):
                _publish(session, "h", "g", asked, fields((325, "Y")) + _session(event, at_ns))


def _publish(
    session: MeffGate, kind: str, asked_by: str, request_ids: list[str], body: str
) -> None:
    for request_id in request_ids:
        named = fields((REQUESTS[asked_by][1], request_id))
        session.publish(kind, named + body, session.taken.route(asked_by, request_id))


def definition(instrument: Instrument) -> str:
    contract = instrument.contract
    assert contract is not None
    is_option = contract.kind is ContractKind.OPTION
    body = writing.contract(instrument.symbol, instrument.code) + fields(
        (167, "MLEG" if contract.legs else "OPT" if is_option else "FUT"),
        (541, contract.expiry and f"{contract.expiry:%Y%m%d}"),
        (201, int(not contract.put) if is_option else None),
        (202, price(contract.strike_price)),
        (1193, "C" if contract.cash_settled else "P"),
        (1244, "Y" if contract.flexible else "N"),
        (461, states.cfi_code(contract)),
        (1151, instrument.group),
        (1227, writing.code_of(codes.FAMILIES, contract.kind)),
        (231, f"{contract.multiplier:f}".rstrip("0").rstrip(".")),
        (969, price(instrument.tick)),
        (15, "EUR"),
    )
    return body + fields((711, 1), (311, contract.underlying)) + legs(contract.legs)


def legs(given: tuple[Leg, ...]) -> str:
    return writing.group(
        555,
        (
            fields((600, g.symbol), (623, g.ratio), (624, 2 - g.buys), (566, price(g.cover_price)))
            for g in given
        ),
    )


def _list(contracts: tuple[Instrument, ...]) -> Iterator[str]:
    for start in range(0, max(len(contracts), 1), _CONTRACTS_PER_LIST):
        last = "Y" if start + _CONTRACTS_PER_LIST >= len(contracts) else "N"
        some = contracts[start : start + _CONTRACTS_PER_LIST]
        head = fields((560, 0), (393, len(contracts)), (893, last))
        yield head + writing.group(146, map(definition, some))


def _status(status: public.ContractStatus, at_ns: int) -> str:
    code, halt_reason = states.contract_codes(status)
    limits = (332, price(status.high_price)), (333, price(status.low_price))
    tail = fields((326, code), (327, halt_reason), *limits, (60, format_timestamp(at_ns)))
    return writing.contract(status.symbol, status.code) + tail


def _session(status: public.SessionStatus, at_ns: int) -> str:
    tagged = zip((336, 625, 340), states.session_codes(status), strict=True)
    return fields(*tagged, (60, format_timestamp(at_ns)))

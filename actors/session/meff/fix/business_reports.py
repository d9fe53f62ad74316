"""Events of registrations, negotiations, strategies and indications, as messages."""

from simvenue.actors.session.fix.executions import price, time_and_text
from simvenue.actors.session.meff.fix import codes, public_reports, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.writing import code_of
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.derivatives.negotiations import RfqKind, RfqNews
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market_data import Topic
from simvenue.codecs.value import Event

RFQ, _BLOCK = "rfq", "block"  # under which the routes of a conversation are kept
_HEDGE_STATES = {RfqNews.HEDGE_PENDING: "A", RfqNews.HEDGE_NEW: "0"}
_STRATEGY_ACCEPTED = 5  # as the guide has it


def report(session: MeffGate, event: Event, at_ns: int) -> bool:
    """False if it is of another kind."""
    stamp, unique = time_and_text(at_ns), f"V{session.filing.sent_count}"
    taken = session.taken
    match event:
        case rules.Registered(command):
            body = registration(command) + fields((Tag.RegistStatus, "A"))
            _respond(session, command.request_id, body)
        case rules.DeltaTripped(rule):
            body = _named(rule.id, "0", rule.id)
            _respond(session, rule.id, body + refused_registration("Delta protection has tripped"))
        case negotiations.BlockChanged(block, by_session, request_id):
            if by_session == session.name:
                asked = taken.route(MsgType.TradeCaptureReport, request_id)
                taken.note_route(_BLOCK, block.id, asked)
            taken.deal_route = taken.route(_BLOCK, block.id)
            body = fields((Tag.TradeReportID, unique)) + stamp + _block(session, event)
            session.send_private(MsgType.TradeCaptureReport, body, taken.deal_route)
        case negotiations.RfqChanged(rfq):
            asks = rfq.requester.session == session.name
            asked = taken.route(MsgType.QuoteRequest, rfq.request_id) if asks else ""
            taken.deal_route = taken.route(RFQ, rfq.id) or asked
            body = fields((Tag.QuoteRespID, unique)) + stamp + _rfq(session, event)
            session.send_private(MsgType.QuoteResponse, body, taken.deal_route)
        case negotiations.HedgeCancelled(command, rfq):
            body = fields((Tag.OrderID, rfq.id), (Tag.ExecID, command.request_id))
            body += fields((Tag.Symbol, rfq.symbol), (Tag.Side, writing.side(rfq.side)))
            route = taken.route(MsgType.ExecutionReport, command.request_id)
            session.answer(
                MsgType.ExecutionAcknowledgement, body + fields((Tag.ExecAckStatus, 1)), route
            )
        case public.StrategyDefined(command, instrument):
            body = strategy_response(command.request_id, unique, _STRATEGY_ACCEPTED)
            body += public_reports.definition(instrument)
            route = taken.route(MsgType.SecurityDefinitionRequest, command.request_id)
            session.answer(MsgType.SecurityDefinition, body, route)
        case public.Indicated(command) if command.session == session.name:
            body = _indication(event, own=True) + stamp
            session.answer(MsgType.IOI, body, taken.route(MsgType.IOI, command.request_id))
        case public.Indicated():
            if session.line.wants(Topic.INTEREST):
                session.publish(MsgType.IOI, _indication(event, own=False) + stamp)
        case _:
            return False
    return True


def registration(command: rules.Register) -> str:
    change = code_of(codes.REGISTRATION_CHANGES, command.change)
    return _named(command.request_id, change, command.earlier_id or command.request_id)


def refused_registration(text: str) -> str:
    return fields((Tag.RegistStatus, "R"), (Tag.RegistRejReasonText, text))


def strategy_response(request_id: str, response_id: str, kind: int) -> str:
    ids = (Tag.SecurityReqID, request_id), (Tag.SecurityResponseID, response_id)
    return fields(*ids, (Tag.SecurityResponseType, kind))


def _named(rule_id: str, change: str, earlier_id: str) -> str:
    ids = (Tag.RegistID, rule_id), (Tag.RegistTransType, change)
    return fields(*ids, (Tag.RegistRefID, earlier_id))


def _respond(session: MeffGate, rule_id: str, body: str) -> None:
    route = session.taken.route(MsgType.RegistrationInstructions, rule_id)
    session.send_private(MsgType.RegistrationInstructionsResponse, body, route)


def _block(session: MeffGate, event: negotiations.BlockChanged) -> str:
    block = event.block
    body = fields(
        (Tag.TradeReportRefID, event.request_id if event.session == session.name else None),
        (Tag.TradeID, block.id),
        (Tag.MatchType, codes.BLOCK_STAGES[block.stage]),
        (Tag.TrdMatchID, block.trade or None),
        (Tag.Symbol, block.symbol),
        (Tag.LastQty, block.quantity),
        (Tag.LastPx, price(block.price)),
    )
    sides = ((1, block.buyer), (2, block.seller))
    named = (fields((Tag.Side, n)) + writing.parties((p.member, Role.MEMBER)) for n, p in sides)
    return body + writing.group(Tag.NoSides, named)


def _rfq(session: MeffGate, event: negotiations.RfqChanged) -> str:
    rfq, offer = event.rfq, event.offer
    rolls, asks = rfq.kind is not RfqKind.PLAIN, rfq.requester.member == session.spec.member
    body = fields(
        (Tag.QuoteID, rfq.id),
        (Tag.QuoteReqID, rfq.request_id if asks else None),
        (Tag.QuoteRespType, 2 if rfq.open and event.news is not RfqNews.CANCELLED else 5),
        (Tag.QuoteType, code_of(codes.RFQ_KINDS, rfq.kind)),
        (Tag.MatchType, codes.RFQ_NEWS[event.news][rolls]),
        (Tag.OrdStatus, _HEDGE_STATES.get(event.news)),
        (Tag.Symbol, rfq.symbol),
        (Tag.Side, writing.side(rfq.side)),
        (Tag.OrderQty, rfq.quantity),
        (Tag.Price, price(rfq.price)),
        (Tag.CumQty, rfq.filled),
        (Tag.BidPx, offer and price(offer.bid_price)),
        (Tag.OfferPx, offer and price(offer.ask_price)),
    )
    other = offer.party if offer else rfq.provider
    answering = (other.member if other else "", Role.PROVIDER if rolls else Role.COUNTERPARTY)
    body += writing.parties((rfq.requester.member, Role.REQUESTER), answering)
    return body + (writing.stipulation("TEXT", "RECP") if event.news is RfqNews.MODIFIED else "")


def _indication(event: public.Indicated, *, own: bool) -> str:
    """Its sender sees its own ids, and the others only a number."""
    command = event.command
    earlier = None if command.change is public.Change.NEW else event.number
    return writing.contract(command.symbol, event.code) + fields(
        (Tag.IOIID, command.request_id if own else event.number),
        (Tag.IOITransType, code_of(codes.INDICATION_CHANGES, command.change)),
        (Tag.IOIRefID, command.earlier_id if own else earlier),
        (Tag.Side, writing.side(command.side)),
        (Tag.IOIQty, command.quantity),
        (Tag.Price, price(command.price)),
        (Tag.IOIQltyInd, "H" if command.wants_rfq else "M"),
    )

"""Events of registrations and negotiations, as p, AE, AJ, BN, d and 6."""

from simvenue.actors.session.meff.fix import codes, public_reports, writing
from simvenue.actors.session.meff.fix.codes import Role
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.writing import code_of, price
from simvenue.codecs.derivatives import negotiations, public, rules
from simvenue.codecs.derivatives.negotiations import RfqKind, RfqNews
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.value import Event

RFQ, _BLOCK = "rfq", "block"  # under which the routes of a conversation are kept
_HEDGE_STATES = {RfqNews.HEDGE_PENDING: "A", RfqNews.HEDGE_NEW: "0"}
_STRATEGY_ACCEPTED = 5  # as the guide has it


def report(session: MeffGate, event: Event, at_ns: int) -> bool:
    """False if it is of another kind."""
    stamp, unique = fields((60, format_timestamp(at_ns))), f"V{session.filing.sent_count}"
    taken = session.taken
    match event:
        case rules.Registered(command):
            body = registration(command) + fields((506, "A"))
            session.send_private("p", body, taken.route("o", command.request_id))
        case rules.DeltaTripped(rule):
            named = fields((513, rule.id), (514, 0), (508, rule.id), (506, "R"))
            body = named + fields((496, "Delta protection has tripped"))
            session.send_private("p", body, taken.route("o", rule.id))
        case negotiations.BlockChanged(block, by_session, request_id):
            if by_session == session.name:
                taken.note_route(_BLOCK, block.id, taken.route("AE", request_id))
            taken.deal_route = taken.route(_BLOCK, block.id)
            body = fields((571, unique)) + stamp + _block(session, event)
            session.send_private("AE", body, taken.deal_route)
        case negotiations.RfqChanged(rfq):
            asked = (
                taken.route("R", rfq.request_id) if rfq.requester.session == session.name else ""
            )
            taken.deal_route = taken.route(RFQ, rfq.id) or asked
            body = fields((693, unique)) + stamp + _rfq(session, event)
            session.send_private("AJ", body, taken.deal_route)
        case negotiations.HedgeCancelled(command, rfq):
            named = fields((37, rfq.id), (17, command.request_id), (55, rfq.symbol))
            body = named + fields((54, writing.side(rfq.side)), (1036, 1))
            session.answer("BN", body, taken.route("8", command.request_id))
        case public.StrategyDefined(command, instrument):
            answer = fields((320, command.request_id), (322, unique), (323, _STRATEGY_ACCEPTED))
            body = answer + public_reports.definition(instrument)
            session.answer("d", body, taken.route("c", command.request_id))
        case public.Indicated(command) if command.session == session.name:
            body = _indication(event, own=True) + stamp
            session.answer("6", body, taken.route("6", command.request_id))
        case public.Indicated():
            if session.wants(public.Topic.INTEREST):
                session.publish("6", _indication(event, own=False) + stamp)
        case _:
            return False
    return True


def registration(command: rules.Register) -> str:
    change = code_of(codes.REGISTRATION_CHANGES, command.change)
    earlier_id = command.earlier_id or command.request_id
    return fields((513, command.request_id), (514, change), (508, earlier_id))


def _block(session: MeffGate, event: negotiations.BlockChanged) -> str:
    block = event.block
    body = fields(
        (572, event.request_id if event.session == session.name else None),
        (1003, block.id),
        (574, codes.BLOCK_STAGES[block.stage]),
        (880, block.trade or None),
        (55, block.symbol),
        (32, block.quantity),
        (31, price(block.price)),
    )
    sides = ((1, block.buyer), (2, block.seller))
    return body + writing.group(
        552, (fields((54, side)) + writing.parties((p.member, Role.MEMBER)) for side, p in sides)
    )


def _rfq(session: MeffGate, event: negotiations.RfqChanged) -> str:
    rfq, offer = event.rfq, event.offer
    rolls, asks = rfq.kind is not RfqKind.PLAIN, rfq.requester.member == session.spec.member
    body = fields(
        (117, rfq.id),
        (131, rfq.request_id if asks else None),
        (694, 2 if rfq.open and event.news is not RfqNews.CANCELLED else 5),
        (537, code_of(codes.RFQ_KINDS, rfq.kind)),
        (574, codes.RFQ_NEWS[event.news][rolls]),
        (39, _HEDGE_STATES.get(event.news)),
        (55, rfq.symbol),
        (54, writing.side(rfq.side)),
        (38, rfq.quantity),
        (44, price(rfq.price)),
        (14, rfq.filled),
        (132, offer and price(offer.bid_price)),
        (133, offer and price(offer.ask_price)),
    )
    other = offer.party if offer else rfq.provider
    answering = (other.member if other else "", Role.PROVIDER if rolls else Role.COUNTERPARTY)
    body += writing.parties((rfq.requester.member, Role.REQUESTER), answering)
    modified = [fields((233, "TEXT"), (234, "RECP"))] * (event.news is RfqNews.MODIFIED)
    return body + writing.group(232, modified)


def _indication(event: public.Indicated, *, own: bool) -> str:
    """Its sender sees its own ids, and the others only a number."""
    command = event.command
    earlier = None if command.change is public.Change.NEW else event.number
    return writing.contract(command.symbol, event.code) + fields(
        (23, command.request_id if own else event.number),
        (28, code_of(codes.INDICATION_CHANGES, command.change)),
        (26, command.earlier_id if own else earlier),
        (54, writing.side(command.side)),
        (27, command.quantity),
        (44, price(command.price)),
        (25, "H" if command.wants_rfq else "M"),
    )

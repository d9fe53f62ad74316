"""Indications of interest, which the whole market hears and which do not trade."""

from msgspec.structs import replace

from simvenue.actors.trading_unit.derivatives.blocks import check_negotiable
from simvenue.actors.trading_unit.derivatives.filters import check_alive
from simvenue.actors.trading_unit.derivatives.market import Market
from simvenue.actors.trading_unit.derivatives.state import joined
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives import public
from simvenue.codecs.derivatives.public import Change
from simvenue.codecs.market import Reason, RejectionError


def indicate(unit: Market, command: public.Indicate) -> None:
    if command.change is not Change.CANCEL:
        check_alive(unit, command.session, command.member)
    known = unit.own.indications
    earlier = known.get(joined(command.session, command.earlier_id))
    if command.change is Change.NEW:
        command, earlier = replace(command, earlier_id=""), None
        senders = (each.command.session for each in known.values())
        unit.check_share(command.session, senders, "indications of interest")
    elif earlier is None:
        raise RejectionError(Reason.UNKNOWN_REFERENCE, "There is no such indication today")
    if known.get(joined(command.session, command.request_id), earlier) is not earlier:
        raise RejectionError(Reason.DUPLICATE, "Another indication has that id")
    instrument = unit.book(earlier.command.symbol if earlier else command.symbol).instrument
    if unit.contract(instrument.symbol).kind not in (ContractKind.OPTION, ContractKind.STRATEGY):
        raise RejectionError(Reason.UNSUPPORTED, "An indication is for an option or a strategy")
    if command.change is not Change.CANCEL:
        check_negotiable(unit, instrument, command.quantity, command.price)
    number = earlier.number if earlier else unit.next_number()
    command = replace(command, symbol=instrument.symbol)
    hours = unit.contract(instrument.symbol).hours
    unit.emit(public.Indicated(command, number, instrument.code, hours), *unit.audience)

"""Which sessions' protocols can carry an instrument's quantities and prices."""

from collections.abc import Sequence

from simvenue.actors.specs import Protocol, SessionSpec, VenueSpec
from simvenue.codecs.market import Instrument, Order, Reason, RejectionError, Trade
from simvenue.codecs.scales import PLAIN


def carriers(
    venue: VenueSpec, subject: Instrument | Order | Trade, sessions: Sequence[str]
) -> Sequence[str]:
    """Those of the sessions that can. The exchange and the house have no wire, and always can."""
    if subject.scale == PLAIN:
        return sessions
    known = venue.sessions
    return [each for each in sessions if each not in known or _carries_any(known[each])]


def _carries_any(session: SessionSpec) -> bool:
    return session.rules.any_scale or session.protocol == Protocol.STANDARD_FIX


def check_carried(venue: VenueSpec, instrument: Instrument, session: str) -> None:
    if not carriers(venue, instrument, (session,)):
        needs = "fractional quantities" if instrument.scale.quantity_decimals else "fine prices"
        text = f"{instrument.symbol} has {needs}, and needs a standard FIX session"
        raise RejectionError(Reason.UNSUPPORTED, text)

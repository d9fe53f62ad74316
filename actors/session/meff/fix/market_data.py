"""The dialect of MEFF's market data port: subscriptions in, and books and trades out."""

from functools import partial

from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.meff.fix import book_reports, public_reports, rejects
from simvenue.actors.session.meff.fix.gate import MeffGate
from simvenue.actors.session.meff.fix.origins import Origin
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType
from simvenue.codecs.market import RejectionError
from simvenue.codecs.value import Event


class MarketDataDialect(MeffGate):
    request_types = frozenset({MsgType.MarketDataRequest, *public_reports.REQUESTS})
    has_feed = True

    def request(self, message: Message, received_ns: int) -> None:
        self.check_fields(message, Origin.of_message(message, self.name))
        if message.type in public_reports.REQUESTS:
            public_reports.request(self, message)
        else:
            book_reports.request(self, message)

    def reject(self, message: Message, error: RejectionError) -> None:
        rejects.reject_request(self, message, error)

    def report(self, event: Event, at_ns: int) -> None:
        book_reports.report(self, event, at_ns)


MarketDataSession = partial(FixSession, MarketDataDialect)

"""Euronext's CCG, as a dialect of the FIX session layer."""

from functools import partial

from simvenue.actors.session.ccg.rejects import Rejects
from simvenue.actors.session.ccg.reports import Reports
from simvenue.actors.session.ccg.requests import Requests
from simvenue.actors.session.fix.codes import ORDER_REQUESTS, REQUEST_ID_TAGS
from simvenue.actors.session.fix.dialect import Dialect, news
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.fix.order_entry import OrderEntry
from simvenue.actors.session.fix.repeating_logon import RepeatingLogon
from simvenue.actors.session.runs import Run
from simvenue.codecs.commands import MassCancel
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import has_route
from simvenue.codecs.fix.layouts import VERSIONS
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.value import Event


class CcgDialect(Dialect):
    def __init__(self, layer: FixSession) -> None:
        super().__init__(layer, VERSIONS[layer.spec.fix.begin_string])
        self.logon = RepeatingLogon(layer)
        rejects = Rejects(layer.spec, self._send, lambda: layer.filing.sent_count)
        reports = Reports(layer.spec, self._send, rejects)
        self._orders = OrderEntry(layer, Requests(layer.router), reports)

    def on_application(self, message: Message, received_ns: int) -> None:
        if message.type in ORDER_REQUESTS:
            self._orders.take(message, received_ns)
        else:
            self.layer.reject_type(message, REQUEST_ID_TAGS.get(message.type, Tag.ClOrdID))

    def lets_pass(self, request_id: str, received_ns: int) -> bool:
        return self._orders.lets_pass(request_id, received_ns)

    def on_not_taken(self, message: Message) -> None:
        self._orders.on_not_taken(message)

    def report(self, event: Event, at_ns: int) -> None:
        self._orders.report(event, at_ns)

    def report_run(self, run: Run, at_ns: int) -> None:
        self._orders.report_run(run, at_ns)

    def report_mass_cancel(self, command: MassCancel, count: int | None, at_ns: int) -> None:
        self._orders.report_mass_cancel(command, count, at_ns)

    def announce(self, text: str) -> None:
        self._send(MsgType.News, news(text))

    def _send(self, kind: str, rest: str) -> None:
        """Some engines know their session by the Logon's routing fields."""
        if self.layer.logon_route and not has_route(rest):
            rest = self.layer.logon_route + rest
        self.numbering.send(kind, rest)


CcgFixSession = partial(FixSession, CcgDialect)

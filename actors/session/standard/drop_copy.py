"""A drop copy session: it is sent its members' execution reports, and takes no orders.

The units address each event to it as they do to the order's own session. So its reports wait in
the journal like any others, and it words them in its own version of FIX.
"""

from typing import TYPE_CHECKING

from msgspec.structs import replace

from simvenue.actors.session.standard.orders import Orders
from simvenue.actors.session.standard.rejects import Rejects
from simvenue.actors.session.standard.reports import Reports
from simvenue.actors.specs import Protocol
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.drop_copy import RejectCopied
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import fields
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import BUY, Memo, Order, Reason, RejectionError
from simvenue.codecs.value import Event

if TYPE_CHECKING:
    from simvenue.actors.session.standard.dialect import StandardDialect

_ABOUT_ONE_ORDER = (
    events.OrderAccepted,
    events.OrderEnded,
    events.OrderModified,
    events.OrderTriggered,
    events.OrderPriced,
)
_COPY = fields((Tag.CopyMsgIndicator, "Y"))


class DropCopy(Orders):
    def __init__(self, dialect: "StandardDialect") -> None:
        super().__init__(dialect)
        layer = dialect.layer
        self._members, self._sessions = layer.spec.fix.drop_copy, layer.venue.sessions
        layer.upstream += tuple(
            each.name
            for each in self._sessions.values()
            if each.member in self._members and each.name != layer.name
        )
        self._origin = self._exec_id = ""  # of the report in hand
        rejects = Rejects(self.wording, self._send_copy, lambda: self._exec_id)
        self._copies = Reports(layer.name, self.wording, self._send_copy, rejects)

    def take(self, message: Message, received_ns: int) -> None:
        text = f"{self._layer.name} is a drop copy session, and takes no requests about orders"
        self.reject(message, self._requests.memo(message), RejectionError(Reason.PERMISSION, text))

    def report(self, event: Event, at_ns: int) -> None:
        if isinstance(event, events.Traded | events.TradeAmended):
            text = event.text if isinstance(event, events.TradeAmended) else ""
            sides = [(event.buy, event.sell), (event.sell, event.buy)]
            for order, other in reversed(sides) if event.trade.aggressor is BUY else sides:
                if copied := self._copied(order):
                    self._copies.fill(event.trade, copied, other, at_ns, text)
        elif isinstance(event, _ABOUT_ONE_ORDER):
            if copied := self._copied(event.order):
                self._copies.report(replace(event, order=copied), at_ns)
        elif isinstance(event, RejectCopied):
            copied = event.order and self._copied(event.order)
            self._origin, self._exec_id = event.session, event.exec_id
            self._copies.refusal(event.refusal, self._memo(event.memo), copied, event.at_ns)
        else:
            super().report(event, at_ns)

    def _copied(self, order: Order) -> Order | None:
        """A bureau's session has the orders of other members too."""
        if order.member not in self._members or order.session not in self._sessions:
            return None
        self._origin, labels = order.session, order.terms.labels
        if "\x01" in labels.account:  # a binary protocol can carry any byte
            labels = replace(labels, account=labels.account.replace("\x01", " "))
            order = replace(order, terms=replace(order.terms, labels=labels))
        return replace(order, memo=self._memo(order.memo))

    def _memo(self, memo: Memo) -> Memo:
        """Without the route. Only the session of its own protocol can read another's."""
        origin = self._sessions.get(self._origin)
        readable = origin is not None and origin.protocol == Protocol.STANDARD_FIX
        return ("", *memo[1:]) if readable and memo else ()

    def _send_copy(self, kind: str, rest: str) -> None:
        dialect, route = self._dialect, self._layer.logon_route
        if Tag.OnBehalfOfCompID in dialect.sent.header and self._origin in self._sessions:
            route += fields((Tag.OnBehalfOfCompID, self._sessions[self._origin].user))
        dialect.send(kind, route + rest + self.wording.allowed.own(kind, _COPY))


def orders_of(dialect: "StandardDialect") -> Orders:
    return DropCopy(dialect) if dialect.layer.spec.fix.drop_copy else Orders(dialect)

"""The standard gateway's orders and reports."""

from typing import TYPE_CHECKING

from simvenue.actors.session.fix.codes import ORDER_REQUESTS
from simvenue.actors.session.fix.executions import reject_id
from simvenue.actors.session.fix.order_entry import OrderEntry
from simvenue.actors.session.fix.values import MAX_ID_CHARACTERS
from simvenue.actors.session.standard.rejects import Rejects
from simvenue.actors.session.standard.reports import Reports
from simvenue.actors.session.standard.requests import Requests
from simvenue.actors.session.standard.wording import Wording
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType
from simvenue.codecs.market import Memo, Reason, RejectionError

if TYPE_CHECKING:
    from simvenue.actors.session.standard.dialect import StandardDialect


class Orders(OrderEntry):
    TYPES = frozenset({*ORDER_REQUESTS, MsgType.OrderMassStatusRequest})

    def __init__(self, dialect: "StandardDialect") -> None:
        self._dialect, layer = dialect, dialect.layer
        self.wording = Wording(custom_tags=layer.spec.fix.echo_custom_tags)
        rejects = Rejects(
            self.wording, dialect.send, lambda: reject_id(layer.name, layer.filing.sent_count)
        )
        self._reader = Requests(layer.router, lambda target: self.refusals.known.find(target))
        super().__init__(
            layer, self._reader, Reports(layer.name, self.wording, dialect.send, rejects)
        )

    def reject(self, message: Message, memo: Memo, error: RejectionError) -> None:
        """With a suffix or a maturity, the name that the config lacks is not the Symbol."""
        unknown = error.reason is Reason.UNKNOWN_INSTRUMENT
        if unknown and (symbol := self._reader.symbol_in(message)):
            error = RejectionError(error.reason, f"{error.text}: {symbol[:MAX_ID_CHARACTERS]}")
        is_mass_cancel = message.type == MsgType.OrderMassCancelRequest
        if is_mass_cancel and not self.wording.allowed.has(MsgType.OrderMassCancelReport):
            self.reject_business(message, error)
        else:
            super().reject(message, memo, error)

    def follow_version(self) -> None:
        """Once a Logon has set the dialect's version and dictionary."""
        dialect = self._dialect
        self.wording.use(dialect.release, dialect.sent, own_dictionary=dialect.has_own_dictionary)
        self._reader.use(dialect.version)

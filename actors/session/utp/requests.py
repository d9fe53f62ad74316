"""D, G, F and q, as commands."""

from simvenue.actors.session import checked, unused
from simvenue.actors.session.routing import Router
from simvenue.codecs.commands import (
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    Scope,
    Target,
)
from simvenue.codecs.fixed.catalog import Catalog
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import (
    Labels,
    OrderType,
    Reason,
    RejectionError,
    Side,
    Terms,
    Validity,
)
from simvenue.codecs.utp.codec import price_in

REQUESTS = frozenset({"new-order", "replace", "cancel", "bulk-cancel"})


class Requests:
    def __init__(self, utp: Catalog, router: Router) -> None:
        self._router = router
        self._sides = checked.Choices(utp, "side", Side)
        self._types = checked.Choices(utp, "order_type", OrderType)
        self._validities = checked.Choices(utp, "validity", Validity)

    def command(self, message: Message, received_ns: int) -> Command:
        """Raises RejectionError or MalformedError for what no trading unit could take."""
        fields, session = message.fields, self._router.spec.name
        request_id = str(fields["client_id"])
        # Any other reject of a used id would read as that of the order which has it.
        self._router.check_unused(request_id)
        match message.name:
            case "new-order":
                terms, member = self._terms(fields), self._router.member(fields["firm"])
                if fields["currency"]:
                    self._check_currency(terms.symbol, fields["currency"])
                swept = terms.symbol in self._router.swept_symbols
                return NewOrder(session, request_id, (), terms, member, swept, received_ns)
            case "replace":
                return ModifyOrder(
                    session, request_id, (), self._target(fields), self._terms(fields)
                )
            case "cancel":
                return CancelOrder(session, request_id, (), self._target(fields))
        side = self._sides[fields["side"]] if fields["side"] else None
        member = self._router.member_if_named(fields["firm"])
        scope = Scope(fields["symbol"], fields["group"], side, _labels(fields), member)
        return MassCancel(session, request_id, (), "", (), scope)

    def _target(self, fields: Fields) -> Target:
        client_id = str(fields["original_id"])
        order_id = fields["order_id"] if 0 < fields["order_id"] < 2**63 else None
        member = self._router.member_if_named(fields["firm"])
        return Target(fields["symbol"], self._sides[fields["side"]], client_id, order_id, member)

    def _terms(self, fields: Fields) -> Terms:
        kind, validity = self._types[fields["order_type"]], self._validities[fields["validity"]]
        side, labels = self._sides[fields["side"]], _labels(fields)
        terms = checked.terms(fields, side, kind, validity, fields["expire_date"], labels, price_in)
        unused.check(fields, terms, fields["expire_date"], self._router.today)
        return terms

    def _check_currency(self, symbol: str, currency: str) -> None:
        instrument = self._router.instruments.get(symbol)
        if instrument is not None and currency.strip("\0 ") not in ("", instrument.currency):
            raise RejectionError(Reason.MISMATCH, f"The currency must be {instrument.currency}")


def _labels(fields: Fields) -> Labels:
    return Labels(fields["account"], fields["capacity"])

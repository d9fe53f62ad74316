"""D, G, F and q, as commands."""

from simvenue.actors.session import terms as checked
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
from simvenue.codecs.instants import date_of
from simvenue.codecs.market import (
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    OrderType,
    Side,
    Terms,
    Validity,
)
from simvenue.codecs.utp.codec import price_in

REQUESTS = frozenset({"new-order", "replace", "cancel", "bulk-cancel"})


class Requests:
    def __init__(self, utp: Catalog, router: Router) -> None:
        self._utp, self._router = utp, router

    def command(self, message: Message, received_ns: int) -> Command:
        """Raises RejectionError or MalformedError for what no trading unit could take."""
        fields, session = message.fields, self._router.spec.name
        request_id = str(fields["client_id"])
        match message.name:
            case "new-order":
                terms, member = self._terms(fields), self._router.member(fields["firm"])
                swept = terms.symbol in self._router.swept_symbols
                return NewOrder(session, request_id, (), terms, member, swept, received_ns)
            case "replace":
                return ModifyOrder(
                    session, request_id, (), self._target(fields), self._terms(fields)
                )
            case "cancel":
                return CancelOrder(session, request_id, (), self._target(fields))
        side = self._side(fields) if fields["side"] else None
        member = self._router.member_if_named(fields["firm"])
        scope = Scope(fields["symbol"], fields["group"], side, _labels(fields), member)
        return MassCancel(session, request_id, (), "", (), scope)

    def _side(self, fields: Fields) -> Side:
        return checked.choice(Side, self._utp, "side", fields["side"])

    def _target(self, fields: Fields) -> Target:
        client_id = str(fields["original_id"])
        order_id = fields["order_id"] if 0 < fields["order_id"] < 2**63 else None
        member = self._router.member_if_named(fields["firm"])
        return Target(fields["symbol"], self._side(fields), client_id, order_id, member)

    def _terms(self, fields: Fields) -> Terms:
        kind = checked.choice(OrderType, self._utp, "order_type", fields["order_type"])
        validity = checked.choice(Validity, self._utp, "validity", fields["validity"])
        return Terms(
            symbol=fields["symbol"],
            side=self._side(fields),
            type=kind,
            quantity=checked.quantity(fields["quantity"]),
            price=checked.price(price_in(fields)) if kind in PRICED_TYPES else None,
            validity=validity,
            stop_price=checked.price(price_in(fields, "stop_price"))
            if kind in STOP_TYPES
            else None,
            min_quantity=checked.quantity(fields["min_quantity"]),
            display_quantity=checked.quantity(fields["display_quantity"]),
            expire_day=date_of(fields["expire_date"]) if validity is Validity.GTD else None,
            labels=_labels(fields),
        )


def _labels(fields: Fields) -> Labels:
    return Labels(fields["account"], fields["capacity"])

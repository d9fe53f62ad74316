"""0001, 0002, 0003 and 0065, as commands. They carry no request id: the unit numbers the order."""

from collections.abc import Container

from simvenue.actors.session import terms as checked
from simvenue.actors.specs import SessionSpec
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
    Reason,
    RejectionError,
    Side,
    Terms,
    Validity,
    venue_name,
)

# A memo is the values of these fields, which the answers repeat.
ORDER_MEMO = (
    *("reference", "origin", "trader", "account_type", "account", "trader_order"),
    *("member_time", "bic", "free_text", "give_up"),
)
SELECTION_MEMO = ("reference", "group", "symbol", "side", "account_type", "origin", "server")


class Requests:
    def __init__(self, spec: SessionSpec, sle: Catalog, swept_symbols: Container[str]) -> None:
        self._spec, self._sle, self._swept_symbols = spec, sle, swept_symbols

    def command(self, message: Message, received_ns: int) -> Command:
        """Raises RejectionError for what no trading unit could take."""
        fields, session, member = message.fields, self._spec.name, self._spec.member
        if fields.get("member", "") not in ("", member):
            raise RejectionError(Reason.MISMATCH, f"This SLE trades only for the member {member}")
        names = SELECTION_MEMO if message.name == "global-cancel" else ORDER_MEMO
        memo = tuple(fields.get(name, "") for name in names)
        match message.name:
            case "new-order":
                terms = self._terms(fields)
                swept = terms.symbol in self._swept_symbols
                return NewOrder(session, "", memo, terms, member, swept, received_ns)
            case "modify":
                return ModifyOrder(session, "", memo, self._target(fields), self._terms(fields))
            case "cancel":
                return CancelOrder(session, "", memo, self._target(fields))
            case "global-cancel":
                side = self._side(fields) if fields["side"] else None
                labels = Labels(capacity=fields["account_type"], origin=fields["origin"])
                scope = Scope(fields["symbol"], fields["group"], side, labels)
                return MassCancel(session, "", memo, "", (), scope)
        raise RejectionError(Reason.UNSUPPORTED, "Only the exchange sends this function")

    def _side(self, fields: Fields) -> Side:
        return checked.choice(Side, self._sle, "side", fields["side"])

    def _target(self, fields: Fields) -> Target:
        name = venue_name(fields["order_date"], fields["order_number"], fields["symbol"])
        return Target(fields["symbol"], self._side(fields), name)

    def _terms(self, fields: Fields) -> Terms:
        validity = checked.choice(Validity, self._sle, "validity", fields["validity"])
        match checked.name_of(self._sle, "price_type", fields["price_type"]):
            case "at_opening":
                kind, validity = OrderType.MARKET, Validity.AUCTION
            case "stop" if fields["price"]:
                kind = OrderType.STOP_LIMIT
            case name:
                kind = OrderType(name)
        return Terms(
            symbol=fields["symbol"],
            side=self._side(fields),
            type=kind,
            quantity=checked.quantity(fields["quantity"]),
            price=checked.price(fields["price"]) if kind in PRICED_TYPES else None,
            validity=validity,
            stop_price=checked.price(fields["stop_price"]) if kind in STOP_TYPES else None,
            min_quantity=checked.quantity(fields["min_quantity"]),
            display_quantity=checked.quantity(fields["display_quantity"]),
            expire_day=date_of(fields["validity_date"]) if validity is Validity.GTD else None,
            labels=Labels(fields["account"], fields["account_type"], fields["origin"]),
        )

"""SLE messages, as commands. They carry no request id: the unit numbers the order."""

from itertools import repeat

from simvenue.actors.session import checked, unused
from simvenue.actors.session.mmtp import tcs, warrants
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
    venue_name,
)

# A memo is the values of these fields, which the answers repeat.
ORDER_MEMO = (
    *("reference", "origin", "trader", "account_type", "account", "trader_order"),
    *("member_time", "bic", "free_text", "give_up"),
)
SELECTION_MEMO = ("reference", "group", "symbol", "side", "account_type", "origin", "server")

_STOP = OrderType.STOP


class Requests:
    def __init__(self, sle: Catalog, router: Router) -> None:
        self._sle, self._router = sle, router
        self._sides = checked.Choices(sle, "side", Side)
        self._types = checked.Choices(sle, "price_type", _order_type)
        self._validities = checked.Choices(sle, "validity", Validity)

    def command(self, message: Message, business: bytes, received_ns: int) -> Command:
        """Raises RejectionError for what no trading unit could take."""
        router = self._router
        if message.name in tcs.REQUESTS:
            return tcs.command(message, business, self._sle, router)
        fields, session = message.fields, router.spec.name
        names = SELECTION_MEMO if message.name == "global-cancel" else ORDER_MEMO
        memo = tuple(map(fields.get, names, repeat("")))
        match message.name:
            case "new-order":
                terms, member = self._terms(fields), router.member(fields["member"])
                swept = terms.symbol in router.swept_symbols
                return NewOrder(session, "", memo, terms, member, swept, received_ns)
            case "modify":
                target, terms = self._target(fields), self._terms(fields)
                expected = checked.quantity(fields["expected_quantity"])
                return ModifyOrder(session, "", memo, target, terms, expected_open=expected)
            case "cancel":
                return CancelOrder(session, "", memo, self._target(fields))
            case "global-cancel":
                if fields["server"] not in ("", session):
                    text = "The server must be this subscriber, which cancels only its own orders"
                    raise RejectionError(Reason.UNSUPPORTED, text)
                side = self._sides[fields["side"]] if fields["side"] else None
                labels = Labels(capacity=fields["account_type"], origin=fields["origin"])
                member = router.member_if_named(fields["member"])
                scope = Scope(fields["symbol"], fields["group"], side, labels, member)
                return MassCancel(session, "", memo, "", (), scope)
            case name if name in warrants.REQUESTS.values():
                return warrants.command(message, self._sle, router, memo)
        raise RejectionError(Reason.UNSUPPORTED, "Only the exchange sends this function")

    def _target(self, fields: Fields) -> Target:
        name = venue_name(fields["order_date"], fields["order_number"], fields["symbol"])
        member = self._router.member_if_named(fields["member"])
        return Target(fields["symbol"], self._sides[fields["side"]], name, member=member)

    def _terms(self, fields: Fields) -> Terms:
        validity = self._validities[fields["validity"]]
        kind = self._types[fields["price_type"]]
        if fields["duration"] or fields["pre_opening"]:
            name = "validity duration" if fields["duration"] else "pre-opening flag"
            raise RejectionError(Reason.UNSUPPORTED, f"The {name} is not supported, and must be 0")
        if kind is None:
            if validity is not Validity.DAY:
                raise RejectionError(Reason.VALIDITY, "An order at opening must be a day order")
            kind, validity = OrderType.MARKET, Validity.AUCTION
        elif kind is _STOP and fields["price"]:
            kind = OrderType.STOP_LIMIT
        side = self._sides[fields["side"]]
        labels = Labels(fields["account"], fields["account_type"], fields["origin"])
        terms = checked.terms(fields, side, kind, validity, fields["validity_date"], labels)
        unused.check(fields, terms, fields["validity_date"], self._router.today)
        return terms


def _order_type(price_type: str) -> OrderType | None:
    """None for "at opening", which is a type and a validity in one."""
    return None if price_type == "at_opening" else OrderType(price_type)

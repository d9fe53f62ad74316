"""Requests about orders, as commands."""

from simvenue.actors.session.ccg import instructions
from simvenue.actors.session.ccg.codes import VALIDITIES
from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.codes import (
    ALL_ORDERS,
    ONE_INSTRUMENT,
    ORDER_TYPES,
    SIDES,
)
from simvenue.actors.session.fix.values import Fields, label
from simvenue.actors.session.routing import Router
from simvenue.codecs.commands import (
    AskStatus,
    CancelOrder,
    Command,
    MassCancel,
    ModifyOrder,
    NewOrder,
    Scope,
    Target,
)
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import copied, reverse_route
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.timestamps import parse_date, parse_timestamp
from simvenue.codecs.market import (
    NO_LABELS,
    PRICED_TYPES,
    STOP_TYPES,
    Labels,
    Memo,
    Reason,
    RejectionError,
    Terms,
    Validity,
)

MAX_MEMO_CHARACTERS = 512

_LAST_INSTANT_NS = 2**63 - 1
_GTD = Validity.GTD
_LABEL_TAGS = (Tag.Account, Tag.Rule80A, Tag.TechnicalOrdType)
_ORDER_LABEL_TAGS = (*_LABEL_TAGS, Tag.SenderLocationID)
_STANDARD_ECHO = tags_named("""
    Currency ExecInst IDSource SecurityID SettlmntTyp ListID ExecBroker OpenClose ClientID
    SecurityType EffectiveTime SecurityExchange MaxShow ComplianceID SolicitedFlag ClearingFirm
    ClearingAccount
""")
_EURONEXT_ECHO = _STANDARD_ECHO + tags_named("ClearingHandlingType TechnicalOrdType MIC FreeText")
_SELECTION = (Tag.Symbol, Tag.Side, *_LABEL_TAGS, Tag.ClassID, Tag.CancelByLocationID)
_BY_CLASS = "345"  # by product, CFI code or security type, for which ClassID stands
_EXPIRY_TAGS = (Tag.ExpireTime, Tag.ExpireDate)
_CONDITIONAL_TAGS = frozenset({Tag.StopPx, Tag.MaxShow, *_EXPIRY_TAGS})


class Requests:
    def __init__(self, router: Router) -> None:
        self._router, self._spec = router, router.spec
        self._echo = _EURONEXT_ECHO if self._spec.fix.euronext_tags else _STANDARD_ECHO
        self._echoed = frozenset(self._echo)

    def memo(self, message: Message) -> Memo:
        """Header fields and body fields, encoded, that every answer to the message repeats."""
        fields = message.fields
        echo = ""
        if message.type == MsgType.OrderMassCancelRequest:
            selection = {**fields, Tag.MassCancelRequestType: _request_type(fields)}
            echo = copied(selection, Tag.MassCancelRequestType, *_SELECTION)
        elif not self._echoed.isdisjoint(fields):
            echo = copied(fields, *self._echo)
        route = reverse_route(fields)
        return (route, echo) if route or echo else ()

    def command(self, message: Message, memo: Memo, received_ns: int) -> Command:
        """Raises RejectionError for what no trading unit could take."""
        fields, session = message.fields, self._spec.name
        request_id = values.short(fields, Tag.ClOrdID)
        if memo and sum(map(len, memo)) > MAX_MEMO_CHARACTERS:
            text = f"Routing and clearing fields are limited to {MAX_MEMO_CHARACTERS} bytes in all"
            raise RejectionError(Reason.LIMIT, text)
        if not instructions.CHECKED_TAGS.isdisjoint(fields):
            instructions.check(message, self._router.instruments)
        # For any session but a bureau's, OnBehalfOfCompID is only a route to be reversed.
        named = ""
        if self._spec.routes_for:
            named = self._router.member_if_named(fields.get(Tag.OnBehalfOfCompID, ""))
        match message.type:
            case MsgType.NewOrderSingle:
                terms = _terms(fields)
                swept = terms.symbol in self._router.swept_symbols
                member = named or self._spec.member
                return NewOrder(session, request_id, memo, terms, member, swept, received_ns)
            case MsgType.OrderCancelRequest:
                target = _target(fields, Tag.OrigClOrdID, named)
                return CancelOrder(session, request_id, memo, target)
            case MsgType.OrderCancelReplaceRequest:
                target, terms = _target(fields, Tag.OrigClOrdID, named), _terms(fields)
                return ModifyOrder(session, request_id, memo, target, terms, may_finish=True)
            case MsgType.OrderStatusRequest:
                return AskStatus(session, memo, _target(fields, Tag.ClOrdID, named))
        return MassCancel(session, request_id, memo, "", (), _scope(fields, named))


def _terms(fields: Fields) -> Terms:
    kind = values.choice(fields, Tag.OrdType, ORDER_TYPES)
    validity = values.choice(fields, Tag.TimeInForce, VALIDITIES, "0")
    if Tag.OrderQty not in fields:
        raise RejectionError(Reason.QUANTITY, f"{label(Tag.OrderQty)} is required")
    display_quantity = values.quantity(fields, Tag.MaxFloor) if Tag.MaxFloor in fields else 0
    if kind not in PRICED_TYPES:
        _check_absent(fields, Tag.Price, "a limit or a stop-limit order")
    if not _CONDITIONAL_TAGS.isdisjoint(fields):
        if kind not in STOP_TYPES:
            _check_absent(fields, Tag.StopPx, "a stop or a stop-limit order")
        for tag in _EXPIRY_TAGS if validity is not _GTD else ():
            _check_absent(fields, tag, f"{label(Tag.TimeInForce)} 6")
        display_quantity = _shown(display_quantity, values.quantity(fields, Tag.MaxShow))
    expire_day = expire_ns = None
    if validity is _GTD:
        expire_day = parse_date(fields.get(Tag.ExpireDate, ""))
        if (expire_ns := parse_timestamp(fields.get(Tag.ExpireTime, ""))) is not None:
            expire_ns = max(0, min(expire_ns, _LAST_INSTANT_NS))
    labelled = not fields.keys().isdisjoint(_ORDER_LABEL_TAGS)
    return Terms(
        symbol=fields[Tag.Symbol],
        side=values.side(fields),
        type=kind,
        quantity=values.quantity(fields, Tag.OrderQty),
        price=values.price(fields, Tag.Price) if kind in PRICED_TYPES else None,
        validity=validity,
        stop_price=values.price(fields, Tag.StopPx) if kind in STOP_TYPES else None,
        min_quantity=values.quantity(fields, Tag.MinQty) if Tag.MinQty in fields else 0,
        display_quantity=display_quantity,
        expire_day=expire_day,
        expire_ns=expire_ns,
        labels=_labels(fields, Tag.SenderLocationID) if labelled else NO_LABELS,
    )


def _check_absent(fields: Fields, tag: int, needed: str) -> None:
    if tag in fields and not instructions.is_zero(fields[tag]):
        raise RejectionError(Reason.MISMATCH, f"{label(tag)} goes only with {needed}")


def _shown(max_floor: int, max_show: int) -> int:
    """There is one book, so that what the exchange shows is what other members see."""
    if max_floor and max_show and max_floor != max_show:
        text = f"{label(Tag.MaxShow)} must be the same as {label(Tag.MaxFloor)}"
        raise RejectionError(Reason.MISMATCH, text)
    return max_floor or max_show


def _target(fields: Fields, client_id_tag: int, member: str) -> Target:
    side, client_id = values.side(fields), values.short(fields, client_id_tag)
    return Target(fields[Tag.Symbol], side, client_id, values.order_id(fields), member)


def _scope(fields: Fields, member: str) -> Scope:
    kind = _request_type(fields)
    symbol, group = fields.get(Tag.Symbol, ""), fields.get(Tag.ClassID, "")
    if kind == ONE_INSTRUMENT and not symbol:
        text = f"{label(Tag.MassCancelRequestType)} {kind} needs {label(Tag.Symbol)}"
        raise RejectionError(Reason.UNKNOWN_INSTRUMENT, text)
    if kind not in (ONE_INSTRUMENT, ALL_ORDERS) and not (kind in _BY_CLASS and group):
        raise values.unsupported(Tag.MassCancelRequestType, kind)
    side = values.option(fields, Tag.Side, SIDES)
    return Scope(symbol, group, side, _labels(fields, Tag.CancelByLocationID), member)


def _request_type(fields: Fields) -> str:
    implied = ONE_INSTRUMENT if Tag.Symbol in fields else ALL_ORDERS
    return fields.get(Tag.MassCancelRequestType, implied)


def _labels(fields: Fields, location_tag: int) -> Labels:
    return Labels(*(values.short(fields, tag) for tag in (*_LABEL_TAGS, location_tag)))

"""Requests about orders, as commands."""

from simvenue.actors.session.ccg import instructions
from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.codes import (
    ALL_ORDERS,
    ONE_INSTRUMENT,
    SIDES,
)
from simvenue.actors.session.fix.terms import labels_in, terms_in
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
from simvenue.codecs.market import (
    Memo,
    Reason,
    RejectionError,
)

MAX_MEMO_CHARACTERS = 512

_LABEL_TAGS = (Tag.Account, Tag.Rule80A, Tag.TechnicalOrdType)
_ORDER_LABEL_TAGS = (*_LABEL_TAGS, Tag.SenderLocationID)
_SCOPE_LABEL_TAGS = (*_LABEL_TAGS, Tag.CancelByLocationID)
_STANDARD_ECHO = tags_named("""
    Currency ExecInst IDSource SecurityID SettlmntTyp ListID ExecBroker OpenClose ClientID
    SecurityType EffectiveTime SecurityExchange MaxShow ComplianceID SolicitedFlag ClearingFirm
    ClearingAccount
""")
_EURONEXT_ECHO = _STANDARD_ECHO + tags_named("ClearingHandlingType TechnicalOrdType MIC FreeText")
_SELECTION = (Tag.Symbol, Tag.Side, *_LABEL_TAGS, Tag.ClassID, Tag.CancelByLocationID)
_BY_CLASS = "345"  # by product, CFI code or security type, for which ClassID stands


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
                terms = terms_in(fields, fields[Tag.Symbol], SIDES, _ORDER_LABEL_TAGS)
                swept = terms.symbol in self._router.swept_symbols
                member = named or self._spec.member
                return NewOrder(session, request_id, memo, terms, member, swept, received_ns)
            case MsgType.OrderCancelRequest:
                target = _target(fields, Tag.OrigClOrdID, named)
                return CancelOrder(session, request_id, memo, target)
            case MsgType.OrderCancelReplaceRequest:
                target = _target(fields, Tag.OrigClOrdID, named)
                terms = terms_in(fields, target.symbol, SIDES, _ORDER_LABEL_TAGS)
                return ModifyOrder(session, request_id, memo, target, terms, may_finish=True)
            case MsgType.OrderStatusRequest:
                return AskStatus(session, memo, _target(fields, Tag.ClOrdID, named))
        return MassCancel(session, request_id, memo, "", (), _scope(fields, named))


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
    return Scope(symbol, group, side, labels_in(fields, _SCOPE_LABEL_TAGS), member)


def _request_type(fields: Fields) -> str:
    implied = ONE_INSTRUMENT if Tag.Symbol in fields else ALL_ORDERS
    return fields.get(Tag.MassCancelRequestType, implied)

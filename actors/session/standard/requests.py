"""Requests about orders, as commands."""

from collections.abc import Callable

from msgspec.structs import replace

from simvenue.actors.session.fix import values
from simvenue.actors.session.fix.codes import ALL_ORDERS, ONE_INSTRUMENT
from simvenue.actors.session.fix.codes import SIDES as PLAIN_SIDES
from simvenue.actors.session.fix.terms import labels_in
from simvenue.actors.session.fix.values import Fields, label
from simvenue.actors.session.routing import Router
from simvenue.actors.session.standard import echo
from simvenue.actors.session.standard.codes import NO_SYMBOL, SIDES
from simvenue.actors.session.standard.echo import MAX_ECHO_CHARACTERS, EchoReader
from simvenue.actors.session.standard.instructions import SELF_MATCH_BY_NAME
from simvenue.actors.session.standard.instruments import NAMING_TAGS, Instruments
from simvenue.actors.session.standard.terms import LABEL_TAGS, new_terms_in, terms_in
from simvenue.codecs.commands import (
    AskMassStatus,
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
from simvenue.codecs.fix.fields import tags_named
from simvenue.codecs.fix.layouts import FIX42, Version
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import SELL, Memo, Order, Reason, RejectionError

_NEW_ORDER = MsgType.NewOrderSingle
_BY_GROUP = (Tag.MassCancelRequestType, "A")
_OTHER_SELECTIONS = tags_named("""
    UnderlyingSymbol UnderlyingSecurityID MarketID MarketSegmentID NoTargetPartyIDs
    TradingSessionSubID
""")
_ANY_SYMBOL = ("NA", "N/A", "*")  # what clients write whose dictionary requires one
_TOO_MUCH = f"The fields that reports repeat are limited to {MAX_ECHO_CHARACTERS} bytes in all"


class Requests:
    def __init__(self, router: Router, find: Callable[[Target], Order | None]) -> None:
        self._router, self._spec = router, router.spec
        self._instruments = Instruments(router.instruments)
        self._self_match = SELF_MATCH_BY_NAME.get(self._spec.fix.self_trade_prevention)
        self._find = find
        self._too_much = False  # of the message in hand
        self.use(FIX42)

    def use(self, taken: Version) -> None:
        self._echo = EchoReader(taken)
        self._plain_tags = self._echo.plain_tags

    def memo(self, message: Message) -> Memo:
        fields, kind = message.fields, message.type
        side, self._too_much = fields.get(Tag.Side, ""), False
        if kind == _NEW_ORDER:
            if side in PLAIN_SIDES and self._plain_tags.issuperset(fields):
                return ()
            side = "" if side in PLAIN_SIDES else side
        elif kind == MsgType.OrderCancelRequest or SIDES.get(side) is not SELL:
            side = ""  # a replace of a sale says whether it is short, and a cancel does not
        symbol = fields.get(Tag.Symbol, "")
        if symbol == NO_SYMBOL or NAMING_TAGS.isdisjoint(fields):
            symbol = ""
        memo = self._echo.memo(message, symbol, side)
        if kind not in (MsgType.OrderStatusRequest, MsgType.OrderMassStatusRequest):
            memo = echo.of_order(memo)
        self._too_much = sum(map(len, memo)) > MAX_ECHO_CHARACTERS
        return () if self._too_much else memo

    def command(self, message: Message, memo: Memo, received_ns: int) -> Command:
        fields, session, kind = message.fields, self._spec.name, message.type
        request_id = values.short(fields, Tag.ClOrdID)
        if self._too_much:
            raise RejectionError(Reason.LIMIT, _TOO_MUCH)
        # For any session but a bureau's, OnBehalfOfCompID is only a route to be reversed.
        named = ""
        if self._spec.routes_for:
            named = self._router.member_if_named(fields.get(Tag.OnBehalfOfCompID, ""))
        symbol = fields.get(Tag.Symbol, NO_SYMBOL)
        if symbol == NO_SYMBOL or (memo and not NAMING_TAGS.isdisjoint(fields)):
            symbol = self._instruments.symbol_in(fields)
        if kind == _NEW_ORDER:
            if not symbol:
                raise _unnamed(Tag.SecurityID)
            terms = terms_in(message, fields, symbol, self._self_match)
            swept = symbol in self._router.swept_symbols
            member = named or self._spec.member
            return NewOrder(session, request_id, memo, terms, member, swept, received_ns)
        match kind:
            case MsgType.OrderCancelRequest:
                target = self._target(fields, symbol, Tag.OrigClOrdID, named)
                return CancelOrder(session, request_id, memo, target, merges_memo=True)
            case MsgType.OrderCancelReplaceRequest:
                target = self._target(fields, symbol, Tag.OrigClOrdID, named)
                terms, kept = new_terms_in(message, target.symbol, self._self_match)
                change = ModifyOrder(session, request_id, memo, target, terms, may_finish=True)
                return replace(change, kept=kept, merges_memo=True)
            case MsgType.OrderStatusRequest:
                return AskStatus(session, memo, self._target(fields, symbol, Tag.ClOrdID, named))
            case MsgType.OrderMassStatusRequest:
                return AskMassStatus(
                    session, memo, self._scope(fields, symbol, Tag.MassStatusReqType, named)
                )
        scope = self._scope(fields, symbol, Tag.MassCancelRequestType, named)
        return MassCancel(session, request_id, memo, "", (), scope)

    def symbol_in(self, message: Message) -> str:
        return self._instruments.symbol_in(message.fields)

    def _target(self, fields: Fields, symbol: str, client_id_tag: int, member: str) -> Target:
        side = values.option(fields, Tag.Side, SIDES)
        client_id = values.short(fields, client_id_tag)
        target = Target(symbol, side, client_id, values.order_id(fields), member)
        order = self._find(target)
        # The order's suffix or maturity need not be repeated.
        if order is not None and symbol in ("", echo.symbol_in(order.memo)):
            return replace(target, symbol=order.terms.symbol)
        if not symbol and target.order_id is None:
            raise _unnamed(Tag.OrderID)
        return target

    def _scope(self, fields: Fields, symbol: str, type_tag: int, member: str) -> Scope:
        kind, group = fields[type_tag], fields.get(Tag.SecurityGroup, "")
        by_group = group and (type_tag, kind) == _BY_GROUP
        if kind == ONE_INSTRUMENT and not symbol:
            raise _unnamed(Tag.SecurityID)
        if kind not in (ONE_INSTRUMENT, ALL_ORDERS) and not by_group:
            raise values.unsupported(type_tag, kind)
        for tag in _OTHER_SELECTIONS:
            if tag in fields:
                raise values.unsupported(tag, fields[tag])
        if symbol in _ANY_SYMBOL and kind != ONE_INSTRUMENT:
            symbol = symbol if symbol in self._router.instruments else ""
        side = values.option(fields, Tag.Side, PLAIN_SIDES)
        return Scope(symbol, group, side, labels_in(fields, LABEL_TAGS), member)


def _unnamed(other_tag: int) -> RejectionError:
    text = f"{label(Tag.Symbol)} or {label(other_tag)} is required"
    return RejectionError(Reason.UNKNOWN_INSTRUMENT, text)

"""The numbered messages, field by field."""

from functools import cache, cached_property, lru_cache, partial
from typing import TYPE_CHECKING

from simvenue.actors.optiq import ids
from simvenue.actors.optiq.specs import CENTRAL_BOOK
from simvenue.actors.session.optiq.echo import Echo, client_code_in, echo_in, short_codes
from simvenue.actors.session.optiq.stencil import Stencil, stencil
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import BUY, Memo, Order, Side, Trade, TradeKind
from simvenue.codecs.optiq import values
from simvenue.codecs.sbe.codec import SbeCodec

if TYPE_CHECKING:
    from simvenue.actors.session.optiq.session import OptiqSession

_BUY, _SELL = values.Side.BUY.value, values.Side.SELL.value
_CONVENTIONAL = 1  # tradeType
_CONTINUOUS, _UNCROSSING = 1, 2  # executionPhase
_IN_AUCTION, _PASSIVE, _AGGRESSIVE, _BY_OPERATIONS = (1 << bit for bit in (0, 2, 3, 4))
_QUALIFIERS = {TradeKind.AUCTION: _IN_AUCTION, TradeKind.SUPERVISION: _BY_OPERATIONS}
_LOW_COLLAR, _HIGH_COLLAR = 1, 2  # collarRejType


# What each stencil is given, in order
_CODES = "executionWithinFirmShortCode clientIdentificationShortCode miFIDIndicators"
_WAY_BACK = "bookOUTTime oEGINFromME oEGOUTToMember"
_ANSWER = f"msgSeqNum sendingTime oEGINFromMember oEGOUTTimeToME bookIn {_WAY_BACK} clientOrderID"
_VARYING = {
    "Ack": f"{_ANSWER} origClientOrderID symbolIndex orderSide ackType ackPhase orderID"
    f" orderPriority orderPx orderQty ackQualifiers {_CODES}",
    "Fill": f"msgSeqNum tradeTime {_WAY_BACK} clientOrderID symbolIndex orderSide tradeType"
    " tradeQualifier orderID lastTradedPx lastShares leavesQty executionID executionPhase"
    f" tradeUniqueIdentifier {_CODES}",
    "Kill": f"{_ANSWER} origClientOrderID orderID symbolIndex killReason ackQualifiers {_CODES}",
}


@lru_cache(maxsize=1024)
def _stencils(codec: SbeCodec, name: str, firm: str) -> tuple[Stencil, Stencil]:
    """With MiFIDFields, and then without them, for an order that the operator entered."""
    made = partial(stencil, codec, name, _VARYING[name].split(), firmID=firm, eMM=CENTRAL_BOOK)
    return made(MiFIDFields=[{}]), made()


class Writer:
    """`asked` is the request that a message answers, and `at_ns` the time of the unit's step."""

    def __init__(self, session: "OptiqSession") -> None:
        self._session, self._filing, self._firm = session, session.filing, session.spec.member
        self._listed, self._assumed = session.optiq.listed, session.optiq.assumed
        self._identifiers = cache(partial(ids.trade_identifiers, self._assumed))

    # A venue that nobody trades on need not make them.

    @cached_property
    def _acks(self) -> tuple[Stencil, Stencil]:
        return _stencils(self._session.codec, "Ack", self._firm)

    @cached_property
    def _fills(self) -> tuple[Stencil, Stencil]:
        return _stencils(self._session.codec, "Fill", self._firm)

    @cached_property
    def _kills(self) -> tuple[Stencil, Stencil]:
        return _stencils(self._session.codec, "Kill", self._firm)

    def ack(self, order: Order, kind: int, phase: int, at_ns: int, asked: Echo, memo: Memo) -> None:
        terms, now_ns = order.terms, self._session.now_ns
        listed = self._listed(terms.symbol, terms.scale)
        codes = asked if asked.session else echo_in(memo)
        frame = self._acks[not memo](
            self._filing.next_number,
            asked.sending_ns,
            asked.received_ns,
            asked.passed_on_ns,
            at_ns,
            at_ns,
            now_ns,
            now_ns,
            asked.client_order_id,
            first_id(order) if kind else None,
            listed.index,
            _BUY if terms.side is BUY else _SELL,
            kind,
            phase,
            ids.order_id(order),
            order.priority,
            terms.price and terms.price // listed.price_factor,
            terms.quantity,
            asked.qualifiers,
            codes.execution_code,
            client_code_in(memo) if len(memo) > 1 else None,
            codes.indicators,
        )
        self._session.outbox.send(frame)

    def fill(self, trade: Trade, order: Order) -> None:
        side, memo, now_ns = order.terms.side, order.memo, self._session.now_ns
        listed, execution = self._listed(trade.symbol, trade.scale), ids.execution_id(trade)
        if trade.aggressor is None:
            qualifier = _QUALIFIERS.get(trade.kind, 0)
        else:
            qualifier = _AGGRESSIVE if trade.aggressor is side else _PASSIVE
        codes = echo_in(memo)
        frame = self._fills[not memo](
            self._filing.next_number,
            trade.at_ns,
            trade.at_ns,
            now_ns,
            now_ns,
            first_id(order) if self._assumed.fill_has_client_order_id else None,
            listed.index,
            _BUY if side is BUY else _SELL,
            _CONVENTIONAL,
            qualifier,
            ids.order_id(order),
            trade.price // listed.price_factor,
            trade.quantity,
            order.open,
            execution,
            _UNCROSSING if qualifier == _IN_AUCTION else _CONTINUOUS,
            self._identifiers(listed.index)(execution),
            codes.execution_code,
            client_code_in(memo) if len(memo) > 1 else None,
            codes.indicators,
        )
        self._session.outbox.send(frame)

    def kill(self, order: Order, reason: int, at_ns: int, asked: Echo) -> None:
        memo, now_ns = order.memo, self._session.now_ns
        codes = asked if asked.session else echo_in(memo)
        frame = self._kills[not memo](
            self._filing.next_number,
            asked.sending_ns,
            asked.received_ns,
            asked.passed_on_ns,
            at_ns,
            at_ns,
            now_ns,
            now_ns,
            asked.client_order_id,
            first_id(order),
            ids.order_id(order),
            self._listed(order.terms.symbol, order.terms.scale).index,
            reason,
            asked.qualifiers,
            codes.execution_code,
            client_code_in(memo),
            codes.indicators,
        )
        self._session.outbox.send(frame)

    def bust(self, trade: Trade, at_ns: int) -> None:
        listed, execution = self._listed(trade.symbol, trade.scale), ids.execution_id(trade)
        self._write(
            "TradeBustNotification",
            **self._from_unit(at_ns),
            symbolIndex=listed.index,
            eMM=CENTRAL_BOOK,
            executionID=execution,
            lastTradedPx=trade.price // listed.price_factor,
            lastShares=trade.quantity,
            tradeUniqueIdentifier=ids.trade_identifier(self._assumed, listed.index, execution),
        )

    def mass_cancel_ack(self, count: int, at_ns: int, memo: Memo, scope: Fields) -> None:
        asked = echo_in(memo)
        fields = self._answer(asked, memo) | self._from_unit(at_ns) | scope
        fields["clientOrderID"] = asked.client_order_id or 0  # it may not be null
        self._write("MassCancelAck", totalAffectedOrders=count, **fields)

    def reject(self, code: int, at_ns: int | None, asked: Echo, memo: Memo, about: Fields) -> None:
        """Without a time, the request did not get as far as a trading unit."""
        fields = self._answer(asked, memo) | {"rejectedMessageID": asked.template} | about
        if at_ns is None:
            fields |= {"oEGOUTTimeToME": None, "oEGOUTToMember": self._session.now_ns}
        else:
            fields |= self._from_unit(at_ns)
        self._write("Reject", errorCode=code, **fields)

    def _answer(self, asked: Echo, memo: Memo) -> Fields:
        return {
            "sendingTime": asked.sending_ns,
            "oEGINFromMember": asked.received_ns,
            "oEGOUTTimeToME": asked.passed_on_ns,
            "clientOrderID": asked.client_order_id,
            "ackQualifiers": asked.qualifiers,
            "MiFIDFields": short_codes(memo, asked if asked.session else echo_in(memo)),
        }

    def _from_unit(self, at_ns: int) -> Fields:
        now_ns = self._session.now_ns
        return {
            "bookIn": at_ns,
            "bookOUTTime": at_ns,
            "oEGINFromME": now_ns,
            "oEGOUTToMember": now_ns,
        }

    def _write(self, name: str, **fields: object) -> None:
        session, number = self._session, self._filing.next_number
        session.send(session.codec.encode(name, msgSeqNum=number, firmID=self._firm, **fields))


def collar_fields(side: Side, price: int) -> list[Fields]:
    kind = _HIGH_COLLAR if side is BUY else _LOW_COLLAR
    return [{"collarRejType": kind, "breachedCollarPrice": price}]


def first_id(order: Order) -> int | None:
    """The clientOrderID of its NewOrder. An order that the operator entered has none."""
    return int(order.client_id) if order.terms.labels.entered_as else None

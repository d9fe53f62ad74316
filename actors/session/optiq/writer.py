"""The numbered messages, field by field."""

from typing import TYPE_CHECKING

from simvenue.actors.optiq import ids
from simvenue.actors.optiq.specs import CENTRAL_BOOK
from simvenue.actors.session.optiq.echo import Echo, echo_in, short_codes
from simvenue.codecs.fixed.layout import Fields
from simvenue.codecs.market import BUY, Memo, Order, Side, Trade, TradeKind
from simvenue.codecs.optiq import values

if TYPE_CHECKING:
    from simvenue.actors.session.optiq.session import OptiqSession

_BUY, _SELL = values.Side.BUY.value, values.Side.SELL.value
_CONVENTIONAL = 1  # tradeType
_CONTINUOUS, _UNCROSSING = 1, 2  # executionPhase
_IN_AUCTION, _PASSIVE, _AGGRESSIVE, _BY_OPERATIONS = (1 << bit for bit in (0, 2, 3, 4))
_QUALIFIERS = {TradeKind.AUCTION: _IN_AUCTION, TradeKind.SUPERVISION: _BY_OPERATIONS}
_LOW_COLLAR, _HIGH_COLLAR = 1, 2  # collarRejType


class Writer:
    """`asked` is the request that a message answers, and `at_ns` the time of the unit's step."""

    def __init__(self, session: "OptiqSession") -> None:
        self._session, self._filing, self._firm = session, session.filing, session.spec.member
        self._listed, self._assumed = session.optiq.listed, session.optiq.assumed
        self._ack, self._fill, self._kill = map(session.codec.encoder, ("Ack", "Fill", "Kill"))

    def ack(self, order: Order, kind: int, phase: int, at_ns: int, asked: Echo, memo: Memo) -> None:
        terms, now_ns = order.terms, self._session.now_ns
        listed = self._listed(terms.symbol, terms.scale)
        frame = self._ack(
            msgSeqNum=self._filing.next_number,
            firmID=self._firm,
            sendingTime=asked.sending_ns,
            oEGINFromMember=asked.received_ns,
            oEGOUTTimeToME=asked.passed_on_ns,
            bookIn=at_ns,
            bookOUTTime=at_ns,
            oEGINFromME=now_ns,
            oEGOUTToMember=now_ns,
            clientOrderID=asked.client_order_id,
            origClientOrderID=first_id(order) if kind else None,
            symbolIndex=listed.index,
            eMM=CENTRAL_BOOK,
            orderSide=_BUY if terms.side is BUY else _SELL,
            ackType=kind,
            ackPhase=phase,
            orderID=ids.order_id(order),
            orderPriority=order.priority,
            orderPx=terms.price and terms.price // listed.price_factor,
            orderQty=terms.quantity,
            ackQualifiers=asked.qualifiers,
            MiFIDFields=short_codes(memo, asked if asked.session else echo_in(memo)),
        )
        self._session.send(frame)

    def fill(self, trade: Trade, order: Order) -> None:
        side, now_ns = order.terms.side, self._session.now_ns
        listed, execution = self._listed(trade.symbol, trade.scale), ids.execution_id(trade)
        if trade.aggressor is None:
            qualifier = _QUALIFIERS.get(trade.kind, 0)
        else:
            qualifier = _AGGRESSIVE if trade.aggressor is side else _PASSIVE
        frame = self._fill(
            msgSeqNum=self._filing.next_number,
            firmID=self._firm,
            tradeTime=trade.at_ns,
            bookOUTTime=trade.at_ns,
            oEGINFromME=now_ns,
            oEGOUTToMember=now_ns,
            clientOrderID=first_id(order) if self._assumed.fill_has_client_order_id else None,
            symbolIndex=listed.index,
            eMM=CENTRAL_BOOK,
            orderSide=_BUY if side is BUY else _SELL,
            tradeType=_CONVENTIONAL,
            tradeQualifier=qualifier,
            orderID=ids.order_id(order),
            lastTradedPx=trade.price // listed.price_factor,
            lastShares=trade.quantity,
            leavesQty=order.open,
            executionID=execution,
            executionPhase=_UNCROSSING if qualifier == _IN_AUCTION else _CONTINUOUS,
            tradeUniqueIdentifier=ids.trade_identifier(self._assumed, listed.index, execution),
            MiFIDFields=short_codes(order.memo, echo_in(order.memo)),
        )
        self._session.send(frame)

    def kill(self, order: Order, reason: int, at_ns: int, asked: Echo) -> None:
        now_ns = self._session.now_ns
        frame = self._kill(
            msgSeqNum=self._filing.next_number,
            firmID=self._firm,
            sendingTime=asked.sending_ns,
            oEGINFromMember=asked.received_ns,
            oEGOUTTimeToME=asked.passed_on_ns,
            bookIn=at_ns,
            bookOUTTime=at_ns,
            oEGINFromME=now_ns,
            oEGOUTToMember=now_ns,
            clientOrderID=asked.client_order_id,
            origClientOrderID=first_id(order),
            orderID=ids.order_id(order),
            symbolIndex=self._listed(order.terms.symbol, order.terms.scale).index,
            eMM=CENTRAL_BOOK,
            killReason=reason,
            ackQualifiers=asked.qualifiers,
            MiFIDFields=short_codes(order.memo, echo_in(order.memo)),
        )
        self._session.send(frame)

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

"""The last state of each order and trade, in a database, and as the rows of an export."""

import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import suppress

import msgspec

from simvenue.actors.specs import SUPERVISOR
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.declarations import TRADED, Declaration, DeclaredTradeChanged, Standing
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.supervisor import Kind
from simvenue.codecs.market import Cause, Order, Side, Trade
from simvenue.codecs.scales import PLAIN, Scale
from simvenue.codecs.value import Event
from simvenue.ops.inspection.plain import iso_time
from simvenue.ops.inspection.replay import Replay
from simvenue.ops.userfiles.formulas import inert

ORDER_COLUMNS = (
    *("order_id", "received", "day", "symbol", "session", "member", "client_id", "account"),
    *("side", "type", "validity", "price", "stop_price", "quantity", "filled", "open"),
    *("average_price", "status", "cause"),
)
TRADE_COLUMNS = (
    *("trade_id", "time", "symbol", "kind", "status", "price", "quantity"),
    *("original_price", "original_quantity", "aggressor", "parent_id"),
    *("buy_order", "buy_session", "buyer", "sell_order", "sell_session", "seller"),
)
DECIMAL_COLUMNS = frozenset(
    (
        *("price", "stop_price", "average_price", "original_price"),
        *("quantity", "filled", "open", "original_quantity"),
    )
)
CODE_COLUMNS = frozenset(
    (
        *("order_id", "symbol", "session", "member", "client_id", "account", "trade_id"),
        *("parent_id", "buy_order", "buy_session", "buyer", "sell_order", "sell_session", "seller"),
    )
)

_SCHEMA = """
PRAGMA journal_mode = OFF;
CREATE TABLE orders (id INTEGER PRIMARY KEY, at, state, cause);
CREATE TABLE trades (id INTEGER PRIMARY KEY, at, symbol, kind, status, price, quantity,
    original_price, original_quantity, aggressor, parent, buy_order, buy_session, buyer,
    sell_order, sell_session, seller);
"""
_PUT_ORDER = """INSERT INTO orders VALUES (?, ?, ?, ?) ON CONFLICT (id) DO UPDATE
    SET state = excluded.state, cause = coalesce(excluded.cause, cause)"""
_PUT_TRADE = f"""INSERT INTO trades VALUES ({", ".join("?" * len(TRADE_COLUMNS))})
    ON CONFLICT (id) DO UPDATE
    SET status = excluded.status, price = excluded.price, quantity = excluded.quantity"""

_ORDER_EVENTS = (
    events.OrderAccepted,
    events.OrderModified,
    events.OrderTriggered,
    events.OrderCalled,
    events.OrderPriced,
)

_encode = msgspec.msgpack.Encoder().encode
_decode_order = msgspec.msgpack.Decoder(Order).decode


class Ledger:
    def __init__(self, database: sqlite3.Connection) -> None:
        database.executescript(_SCHEMA)
        self._execute = database.execute

    def read(self, replay: Replay, head: int) -> None:
        for history in replay.histories.values():
            if isinstance(history.state, UnitState):
                self._take_base(history.state)
        actors = replay.histories[SUPERVISOR].state.actors
        for position, record in replay.records(head):
            if record.actor == SUPERVISOR:
                replay.fold(position, record)
            elif actors[record.actor].kind is Kind.TRADING_UNIT:
                for event in record.events:
                    self._take(event)

    def orders(self) -> Iterator[Sequence[object]]:
        # Only the keys are sorted, which keeps the temporary file small.
        self._execute("CREATE INDEX by_time ON orders (at, id)")
        for state, cause in self._execute("SELECT state, cause FROM orders ORDER BY at, id"):
            order = _decode_order(state)
            terms, scale = order.terms, order.scale
            account = terms.client_data.account if terms.client_data else terms.labels.account
            typed = map(_as_typed, (order.client_id, account))
            texts = (terms.symbol, order.session, order.member, *typed)
            yield (
                *(order.id, iso_time(order.received_ns), order.entry_day, *map(inert, texts)),
                *(terms.side, terms.type, terms.validity),
                *(_price(terms.price, scale), _price(terms.stop_price, scale)),
                *map(scale.format_quantity, (terms.quantity, order.filled, order.open)),
                *(order.average_text if order.filled else None, order.status, cause),
            )

    def trades(self) -> Iterator[Sequence[object]]:
        for number, at_ns, *rest in self._execute("SELECT * FROM trades ORDER BY at, id"):
            yield number, iso_time(at_ns), *rest

    def _take_base(self, state: UnitState) -> None:
        for order in state.orders.values():
            self._put_order(order)
        for trade in state.trades.values():
            self._put_trade(trade, *map(state.orders.get, (trade.buy_order, trade.sell_order)))
        settled = state.declared.settled
        for each in settled.values():
            if each.deal.side is Side.BUY and (partner := settled.get(each.partner)):
                self._put_declared(each, partner)

    def _take(self, event: Event) -> None:
        if isinstance(event, _ORDER_EVENTS):
            self._put_order(event.order)
        elif isinstance(event, events.OrderEnded):
            self._put_order(event.order, event.cause.value)
        elif isinstance(event, events.OrderUndone):
            self._undo_order(event.order, event.vanished)
        elif isinstance(event, events.Traded | events.TradeAmended):
            self._put_order(event.buy)
            self._put_order(event.sell)
            self._put_trade(event.trade, event.buy, event.sell)
        elif isinstance(event, events.LegTraded):
            self._put_trade(event.trade, event.buy, event.sell)
        elif isinstance(event, DeclaredTradeChanged):
            self._put_declared(event.buy, event.sell)

    def _put_order(self, order: Order, cause: str | None = None) -> None:
        """The sides of a trade made off the book never had a priority: nobody entered them."""
        if order.priority:
            self._execute(_PUT_ORDER, (order.id, order.received_ns, _encode(order), cause))

    def _undo_order(self, order: Order, vanished: bool) -> None:
        """One that had ended before the tail keeps its cause."""
        self._put_order(order, Cause.FAIL_OVER.value if vanished else None)
        if order.open:
            self._execute("UPDATE orders SET cause = NULL WHERE id = ?", (order.id,))

    def _put_trade(self, trade: Trade, buy: Order | None, sell: Order | None) -> None:
        status = "busted" if trade.busted else "corrected" if trade.version > 1 else "standing"
        terms = (trade.scale.format_price(trade.price), trade.scale.format_quantity(trade.quantity))
        row = (
            *(trade.id, trade.at_ns, inert(trade.symbol), trade.kind.value, status, *terms),
            *(terms if trade.version == 1 else (None, None)),
            *(trade.aggressor and trade.aggressor.value, trade.parent or None),
            *(trade.buy_order, *_owner(buy), trade.sell_order, *_owner(sell)),
        )
        self._execute(_PUT_TRADE, row)

    def _put_declared(self, buy: Declaration, sell: Declaration) -> None:
        """The later declaration made the trade, and gives it its id and time."""
        deal, later = buy.deal, buy if buy.id > sell.id else sell
        undone = "busted" if buy.standing is Standing.BUSTED else "cancelled"
        terms = (PLAIN.format_price(deal.price), deal.quantity)
        row = (
            *(later.id, later.entered_ns, inert(deal.symbol), deal.kind.value),
            *("standing" if buy.standing in TRADED else undone, *terms, *terms, None, None),
            *(buy.id, inert(buy.session), inert(deal.member)),
            *(sell.id, inert(sell.session), inert(sell.deal.member)),
        )
        self._execute(_PUT_TRADE, row)


def _as_typed(text: str) -> str:
    """The venue keeps a member's bytes as Latin-1, and no protocol says what they were."""
    if not text.isascii():
        for encoding in ("utf-8", "cp1252"):
            with suppress(UnicodeError):
                return text.encode("latin-1").decode(encoding)
    return text


def _owner(order: Order | None) -> tuple[str, str]:
    return (inert(order.session), inert(order.member)) if order else ("", "")


def _price(price: int | None, scale: Scale) -> str | None:
    return None if price is None else scale.format_price(price)

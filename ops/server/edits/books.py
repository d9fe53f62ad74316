"""Instruments and contracts that are removed, moved or changed."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

from msgspec.structs import asdict, replace

from simvenue.actors.specs import Engine
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.contracts import ContractKind, Hours
from simvenue.codecs.events.unit import OrderEnded
from simvenue.codecs.market import Cause, Instrument, Order, Phase
from simvenue.ops.flow.halts import Halts
from simvenue.ops.inspection.plain import plain
from simvenue.ops.server.edits import last_run, negotiations
from simvenue.ops.server.edits.amendment import Amendment
from simvenue.ops.server.edits.findings import Finding, Weight, listed, loss, note
from simvenue.ops.server.edits.rehearsal import rehearse
from simvenue.ops.server.edits.situation import Situation

_KEYS = {"collar_bp": "collar_percent", "cash_settled": "delivery"}


def findings(situation: Situation, *, day_ends: bool) -> Iterator[Finding]:
    """`day_ends` if the start would forget the day's trades under any config."""
    for name, state in situation.units.items():
        spec, last = situation.venue.units.get(name), situation.last
        before = last.units.get(name) if last else None
        now = last_run.Unit.of(spec) if spec and before else None
        same = before and now and (before.engine, before.listing) == (now.engine, now.listing)
        named = situation.venue.unit_of  # a symbol that was listed on demand may now be another's
        if not same or any(book.on_demand and each in named for each, book in state.books.items()):
            yield from _Listing(situation, name, day_ends).findings()


def has_own_phase(situation: Situation, state: UnitState, book: Book) -> bool:
    """Whether the operator has put the book in another than its timetable's."""
    contract = book.instrument.contract
    scheduled: Phase = state.scheduled_by_hours.get(
        contract.hours if contract else "", state.scheduled_phase
    )
    moved = (book.deferred_phase or book.phase) is not scheduled
    return moved and book.instrument.symbol not in situation.flow_symbols


class _Listing:
    def __init__(self, situation: Situation, name: str, day_ends: bool) -> None:
        self._situation, self._name = situation, name
        self._state, self._spec = situation.units[name], situation.venue.units.get(name)
        self._day_ends = day_ends
        self._flow_halts = Halts(situation.folder.flow_halts)
        self._live: defaultdict[str, list[Order]] = defaultdict(list)
        for order in self._state.every_live_order():
            self._live[order.terms.symbol].append(order)
        self._pending = negotiations.by_symbol(self._state)

    def findings(self) -> Iterator[Finding]:
        books, name = self._state.books, self._name
        after = rehearse(self._situation, name, []).books if self._spec else {}
        if gone := [book for symbol, book in books.items() if symbol not in after]:
            traded = self._traded()
            for book in gone:
                yield self._delisted(book, book.instrument.symbol in traded)
        kept = []
        for book in (book for symbol, book in books.items() if symbol in after):
            old, new = book.instrument, after[book.instrument.symbol].instrument
            if change := self._remodelling(old, new):
                yield self._emptied(old.symbol, [], change)
            elif old != new:
                kept += self._live[old.symbol]
            if old != new:
                yield from self._changed(book, after[old.symbol])
        endings: defaultdict[tuple[str, bool], list[OrderEnded]] = defaultdict(list)
        for each in rehearse(self._situation, name, kept).endings if kept else ():
            if not self._situation.is_generated(each.order):
                endings[each.order.terms.symbol, each.cause is Cause.COLLAR].append(each)
        for (symbol, at_collar), ended in endings.items():
            change = _difference(books[symbol].instrument, after[symbol].instrument)
            what = "beyond its new collars" if at_collar else "off its new tick or lot"
            weight = Weight.LOSS if at_collar else Weight.INTENDED
            yield loss(symbol, [f"live orders {what}"], change, orders=len(ended), weight=weight)

    def _delisted(self, book: Book, traded: bool) -> Finding:
        symbol, contract = book.instrument.symbol, book.instrument.contract
        held = {
            f"a reference price of {_reference_price(book)}": self._is_moved(book),
            "a halt": book.halted and symbol not in self._flow_halts,
            f"the phase {book.deferred_phase or book.phase}": has_own_phase(
                self._situation, self._state, book
            ),
            "today's trades": traded,
            "a member's definition": contract is not None
            and (contract.flexible or contract.kind is ContractKind.STRATEGY),
        }
        things = [thing for thing, is_held in held.items() if is_held]
        things += negotiations.limits_on(self._state, symbol=symbol)
        if unit := self._situation.venue.unit_of.get(symbol):
            change = f"moves it to the unit {unit.name}"
        elif self._spec is None:
            change = "removes the unit"
        elif book.on_demand:
            change = f"does not name it, and has {self._name} list no unknown symbols"
        else:
            change = f"changes or removes the product {contract.product}" if contract else ""
        return self._emptied(symbol, things, change or "removes it")

    def _emptied(self, symbol: str, more: list[str], change: str) -> Finding:
        """Its orders and negotiations end."""
        live, pending = self._live[symbol], self._pending[symbol]
        orders = sum(not self._situation.is_generated(each) for each in live)
        things = [*["live orders"] * bool(orders), *negotiations.names(pending), *more]
        remedy = partial(self._empty, [each.id for each in live], pending)
        if not things:
            return note("", remedy)
        return loss(symbol, things, change, remedy, place=self._name, orders=orders)

    def _empty(
        self, ids: list[int], pending: list[negotiations.Negotiation], amendment: Amendment
    ) -> None:
        amendment.end_orders(self._name, ids)
        negotiations.end(self._situation, self._name, pending, amendment)

    def _changed(self, before: Book, after: Book) -> Iterator[Finding]:
        old, new = before.instrument, after.instrument
        change, moved_by = _difference(old, new), after.reference_price - before.reference_price
        prices = _reference_price(before), _reference_price(after)
        if prices[0] != prices[1] and self._is_moved(before):
            thing = "a reference price of {}, which becomes {}".format(*prices)
            rounded = before.reference_price % new.tick and abs(moved_by) < new.tick
            asked = (rounded and old.scale == new.scale) or "reference_price" in _changes(old, new)
            yield loss(
                old.symbol, [thing], change, weight=Weight.INTENDED if asked else Weight.LOSS
            )
        limits = negotiations.limits_on(self._state, group=old.group) if old.contract else []
        if limits and old.group != new.group:
            yield loss(old.symbol, [f"the {listed(limits)} of the group {old.group}"], change)

    def _remodelling(self, old: Instrument, new: Instrument) -> str:
        """A change after which an order would not mean what its owner meant."""
        assert self._spec is not None
        engine = self._spec.engine
        orders_in_tcs = engine is Engine.TCS and self._live[old.symbol]
        if orders_in_tcs or (bool(old.provider), bool(old.lit_symbol)) != (
            bool(new.provider),
            bool(new.lit_symbol),
        ):
            return f"changes the unit's engine to {engine}"
        if old.scale != new.scale:
            return f"{_difference(old, new)} to another number of decimals"
        old = replace(old, currency=old.currency or new.currency)  # one listed on demand has none
        return _difference(old, new) if _nature(old) != _nature(new) else ""

    def _is_moved(self, book: Book) -> bool:
        moved = book.reference_price != book.instrument.reference_price
        return moved and book.instrument.symbol not in self._situation.flow_symbols

    def _traded(self) -> set[str]:
        if self._day_ends:
            return set()
        state, is_generated = self._state, self._situation.is_generated
        by_members = {
            each.terms.symbol
            for each in state.orders.values()
            if each.filled and not is_generated(each)
        }
        symbols = {each.symbol for each in state.trades.values()}
        symbols -= self._situation.flow_symbols - by_members
        return symbols | {
            each.deal.symbol for each in state.declared.settled.values() if each.partner
        }


def _nature(instrument: Instrument) -> tuple[object, ...]:
    contract = instrument.contract and replace(instrument.contract, hours=Hours.NORMAL)
    return instrument.currency, instrument.provider, instrument.lit_symbol, contract


def _reference_price(book: Book) -> str:
    return book.instrument.scale.format_price(book.reference_price)


def _difference(old: Instrument, new: Instrument) -> str:
    keys = _changes(old, new)
    return f"changes its {listed(keys, len(keys))}"


def _changes(old: Instrument, new: Instrument) -> list[str]:
    """The config's keys. Amounts are compared as they are written, whatever their scales."""
    before, after = (
        plain(each) | (asdict(each.contract) if each.contract else {}) | {"contract": None}
        for each in (old, new)
    )
    return [_KEYS.get(key, key) for key in before if before[key] != after.get(key)]

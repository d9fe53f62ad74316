"""A quote's two orders: entered, replaced and withdrawn together."""

from msgspec.structs import replace

from simvenue.actors.trading_unit import ledger, orders, shares
from simvenue.actors.trading_unit.admission import collar_text
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.jobs import job, job_for_each_order
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.events.unit import OrderAccepted, OrderEnded, OrderModified
from simvenue.codecs.market import (
    Cause,
    Labels,
    Order,
    OrderType,
    Reason,
    RejectionError,
    Side,
    Status,
    Terms,
)
from simvenue.codecs.quotes import EnterQuotes, QuoteChange, Quoted, QuoteEntry, QuoteSide


def check(unit: Unit, command: EnterQuotes) -> None:
    """Every entry, before any is acted on."""
    symbols = [entry.symbol for entry in command.entries]
    if len(set(symbols)) < len(symbols):
        raise RejectionError(Reason.DUPLICATE, "The message quotes an instrument twice")
    for entry in command.entries:
        book = unit.book(entry.symbol)
        if entry.bid and entry.ask and entry.bid.price >= entry.ask.price:
            raise RejectionError(Reason.PRICE, f"The bid for {entry.symbol} is not below the ask")
        wanted = [(side, each) for side, each in entry.sides() if each is not None]
        if not wanted and not unit.state.quote(command.session, entry.symbol, command.key):
            raise RejectionError(Reason.UNKNOWN_ORDER, f"There is no quote for {entry.symbol}")
        for side, each in wanted:
            terms = _terms(command, entry, side, each)
            unit.admit(book, terms, command.session, command.member)
            if book.through_collar(terms):  # what it could trade with may be the quote it replaces
                raise RejectionError(Reason.COLLAR, collar_text(book), book.collar_of(side))
        if wanted:
            named = bool(command.request_id)
            shares.check_room(unit, book, command.session, 2 * len(symbols), named=named)


@job("apply-quote")
def apply(unit: Unit, command: EnterQuotes, entry: QuoteEntry) -> None:
    book = unit.book(entry.symbol)
    bid, ask = (_set_side(unit, book, command, entry, *each) for each in entry.sides())
    quoted = Quoted(command.session, command.request_id, command.memo, entry.symbol, bid, ask)
    unit.emit(quoted, *unit.recipients(command.session))
    _match_each(unit, [change.after for change in (bid, ask) if change.after], book)


@job_for_each_order("match-quote")
def _match_each(unit: Unit, order: Order, book: Book) -> None:
    unit.match(book, order)


def _terms(command: EnterQuotes, entry: QuoteEntry, side: Side, wanted: QuoteSide) -> Terms:
    data = command.client_data
    labels = Labels(data.account) if data else command.labels
    limit = (OrderType.LIMIT, wanted.quantity, wanted.price)
    return Terms(entry.symbol, side, *limit, labels=labels, client_data=data)


def _set_side(
    unit: Unit,
    book: Book,
    command: EnterQuotes,
    entry: QuoteEntry,
    side: Side,
    wanted: QuoteSide | None,
) -> QuoteChange:
    """A side keeps its priority at the same price and parameters, if its quantity does not rise."""
    before = unit.state.quote(command.session, entry.symbol, command.key).get(side)
    if (
        before
        and wanted
        and (before.terms.price, before.terms.client_data) == (wanted.price, command.client_data)
        and wanted.quantity <= before.open
    ):
        kept = replace(
            orders.renamed(before, *orders.name(unit, book, command.request_id, command.session)),
            memo=command.memo,
            terms=replace(before.terms, quantity=before.filled + wanted.quantity),
            open=wanted.quantity,
            shown=wanted.quantity,
            version=before.version + 1,
        )
        unit.emit(OrderModified(kept, before.open))
        return QuoteChange(before, kept)
    after = None
    if before:
        after = ledger.ended(replace(before, memo=command.memo), Cause.MEMBER)
        unit.emit(OrderEnded(after, Cause.MEMBER))
    if wanted:
        terms, swept = _terms(command, entry, side, wanted), command.cancel_on_disconnect
        sender = (command.session, command.request_id, command.memo)
        new = NewOrder(*sender, terms, command.member, swept, unit.now_ns)
        after = replace(orders.made(unit, book, new, terms, Status.BOOKED), quote=command.key)
        unit.emit(OrderAccepted(after))
    return QuoteChange(before, after)

"""Whether a book takes an order that is post-only, all-or-none, or prevents self-trades."""

from simvenue.actors.specs import Engine
from simvenue.actors.trading_unit import reach, shares
from simvenue.actors.trading_unit.admission import AUCTION_ONLY, IMMEDIATE
from simvenue.actors.trading_unit.book import CALL_PHASES, Book, waits_whole
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.conditions import Conditions
from simvenue.codecs.market import (
    PRICED_TYPES,
    Order,
    OrderType,
    Phase,
    Reason,
    RejectionError,
    Status,
    Terms,
)

MAX_ALL_OR_NONE = 200  # that can wait in one book, since each change of it is held against them all

WOULD_TRADE_TEXT = "The post-only order would trade at once"


def admit(
    unit: Unit, book: Book, terms: Terms, session: str, member: str, before: Order | None = None
) -> tuple[Terms, Status]:
    """As `Unit.admit`, for a new order or for a modification of `before`."""
    asked = terms.conditions
    if asked is None:
        return unit.admit(book, terms, session, member)
    _check_supported(unit, terms, asked)
    terms, status = unit.admit(book, terms, session, member)
    if asked.post_only and status is Status.BOOKED and book.phase is Phase.CONTINUOUS:
        left = terms.quantity - (before.filled if before else 0)
        if reach.would_trade(unit, book, terms, left):
            raise RejectionError(Reason.PRICE, WOULD_TRADE_TEXT)
    if waits_whole(terms):
        if before is None or not waits_whole(before.terms):
            _check_room(unit, book, session)
        return terms, Status.WAITING if status is Status.BOOKED else status
    if asked.all_or_none and status is Status.BOOKED and book.phase in CALL_PHASES:
        raise RejectionError(Reason.PHASE, "An all-or-none market order needs continuous trading")
    return terms, status


def _check_supported(unit: Unit, terms: Terms, asked: Conditions) -> None:
    if asked.self_match_id and asked.self_match is None:
        text = "A self-trade prevention id needs an instruction: which order is to be cancelled"
        raise RejectionError(Reason.UNSUPPORTED, text)
    refused: dict[str, dict[str, object]] = {}
    if asked.post_only:
        refused["Post-only"] = {
            "on an order without a limit price": terms.type not in PRICED_TYPES,
            "with IOC or FOK": terms.validity in IMMEDIATE,
            "with a minimum quantity": terms.min_quantity,
            "with all-or-none": asked.all_or_none,
        }
    if asked.all_or_none:
        refused["All-or-none"] = {
            "on a market-to-limit order": terms.type is OrderType.MARKET_TO_LIMIT,
            "with a displayed quantity": terms.display_quantity,
            "with a minimum quantity": terms.min_quantity,
            "on an order for an auction": terms.validity in AUCTION_ONLY,
        }
    if asked.self_match is not None:
        refused["Self-trade prevention"] = {}
    engine = unit.spec.engine
    for name, cases in refused.items():
        cases[f"by the {engine} engine"] = engine is not Engine.LIT
        for case, applies in cases.items():
            if applies:
                raise RejectionError(Reason.UNSUPPORTED, f"{name} is not supported {case}")


def _check_room(unit: Unit, book: Book, session: str) -> None:
    live = unit.indexes.conditioned.all_or_none(book.instrument.symbol)
    held = sum(each.session in unit.colleagues(session) for each in live)
    if not shares.within_share(held, MAX_ALL_OR_NONE - len(live)):
        text = f"The member holds its share of the book's {MAX_ALL_OR_NONE} all-or-none orders"
        raise RejectionError(Reason.LIMIT, text)

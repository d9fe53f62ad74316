"""Every trade was reported once to a buyer and once to a seller, on the same terms."""

from collections import Counter, defaultdict
from decimal import Decimal
from typing import NamedTuple

from simvenue.actors.core import State
from simvenue.codecs.business_faults import HOUSE
from simvenue.codecs.events.unit import TradeAmended, Traded
from simvenue.codecs.market import UNIT_NUMBERS, Side
from simvenue.codecs.records import Record
from simvenue.ops.chaos.account import Account, Fill
from simvenue.ops.chaos.trace import Invariant, ViolationError

TradeKey = tuple[str, int]  # a symbol, and the number that the members know the trade by

_HOUSE_FAULTS = ("fill", "overtake")


class Deal(NamedTuple):
    id: int
    price: Decimal
    quantity: Decimal
    house_side: Side | None


class Tape:
    """The journal's trades. No member hears the house's side of one."""

    def __init__(self) -> None:
        self.deals: dict[TradeKey, Deal] = {}
        self.busted: set[TradeKey] = set()

    def read(self, position: int, record: Record, state: State) -> None:
        for event in record.events:
            if type(event) is Traded:
                trade, scale = event.trade, event.trade.scale
                house = (
                    each.terms.side for each in (event.buy, event.sell) if each.member == HOUSE
                )
                price, quantity = (
                    scale.format_price(trade.price),
                    scale.format_quantity(trade.quantity),
                )
                deal = Deal(trade.id, Decimal(price), Decimal(quantity), next(house, None))
                self.deals[trade.symbol, trade.id // UNIT_NUMBERS] = deal
            elif type(event) is TradeAmended:
                self.busted.add((event.trade.symbol, event.trade.id // UNIT_NUMBERS))


def _may_meet_the_house(account: Account) -> bool:
    """`overtake` fills the order that the request names, which may be a colleague's."""
    has_own = any(map(account.faults.get, _HOUSE_FAULTS))
    return has_own or any(each.faults["overtake"] for each in account.colleagues)


def check_trades(accounts: list[Account], tape: Tape) -> None:
    trades: defaultdict[TradeKey, dict[int, Fill]] = defaultdict(dict, {k: {} for k in tape.deals})
    for account in accounts:
        for moment, fill in (*account.fills, *account.void_fills):
            trades[fill.symbol, fill.trade][moment] = fill
            deal = tape.deals.get((fill.symbol, fill.trade))
            if deal and deal.house_side and not _may_meet_the_house(account):
                text = f"the house traded with {account.session}, which has no such fault"
                raise ViolationError(Invariant.CONSERVED, text, moment)
    for (symbol, number), fills in trades.items():
        sides, what = [fill.side for fill in fills.values()], f"trade {number} in {symbol}"
        terms = {(fill.quantity, fill.price) for fill in fills.values()}
        if deal := tape.deals.get((symbol, number)):
            sides += [deal.house_side] if deal.house_side else []
            terms.add((deal.quantity, deal.price))
        if sorted(sides) != ["buy", "sell"]:
            text = f"{what} was reported as {' and '.join(sorted(sides)) or 'nothing'}"
            raise ViolationError(Invariant.NOTHING_LOST, text, *fills)
        if len(terms) > 1:
            raise ViolationError(Invariant.CONSERVED, f"the sides of {what} disagree", *fills)


def check_undone(account: Account, undone: set[TradeKey], tape: Tape, *, takes_back: bool) -> None:
    """A member takes a trade of a lost tail back if it can, and is otherwise told of a bust."""
    for moment, fill in account.void_fills:
        if (fill.symbol, fill.trade) not in undone:
            text = f"{account.session} had to take back trade {fill.trade}, which was in no tail"
            raise ViolationError(Invariant.UNDONE, text, moment)
    for moment, fill in account.fills:
        if (key := (fill.symbol, fill.trade)) in undone and (takes_back or key not in tape.busted):
            text = f"{account.session} still has trade {fill.trade}, which was in a lost tail"
            raise ViolationError(Invariant.UNDONE, text, moment)


def check_busts(account: Account, tape: Tape) -> None:
    due = [each for each in account.fills if (each[1].symbol, each[1].trade) in tape.busted]
    owed = Counter((fill.symbol, fill.trade, fill.side) for _, fill in due)
    told = Counter((fill.symbol, fill.trade, fill.side) for _, fill in account.busts)
    for symbol, number, side in (owed - told) + (told - owed):
        key = symbol, number, side
        what = f"{told[key]} busts of its {side} in trade {number} in {symbol}"
        text = f"{account.session} was told of {what}, and not of {owed[key]}"
        moments = (moment for moment, fill in (*due, *account.busts) if fill.trade == number)
        raise ViolationError(Invariant.NOTHING_LOST, text, *moments)

"""Every trade was reported once to a buyer and once to a seller, on the same terms."""

from collections import defaultdict

from simvenue.ops.chaos.account import Account, Fill
from simvenue.ops.chaos.trace import Invariant, ViolationError


def check_trades(accounts: list[Account]) -> None:
    trades: defaultdict[tuple[str, int], dict[int, Fill]] = defaultdict(dict)
    for account in accounts:
        for moment, fill in account.fills:
            trades[fill.symbol, fill.trade][moment] = fill
    for (symbol, number), fills in trades.items():
        sides, what = sorted(fill.side for fill in fills.values()), f"trade {number} in {symbol}"
        if sides != ["buy", "sell"]:
            text = f"{what} was reported as {' and '.join(sides)}"
            raise ViolationError(Invariant.NOTHING_LOST, text, *fills)
        if len({(fill.quantity, fill.price) for fill in fills.values()}) > 1:
            raise ViolationError(Invariant.CONSERVED, f"the sides of {what} disagree", *fills)

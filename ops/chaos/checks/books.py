"""What the members think is live is what the venue holds, and none of it should have traded."""

from collections import Counter
from typing import Any

from simvenue.codecs.market import Side
from simvenue.codecs.prices import parse_price
from simvenue.ops.chaos.account import Account
from simvenue.ops.chaos.trace import Invariant, ViolationError

Listing = list[dict[str, Any]]  # as the API gives it


def check_uncrossed(books: Listing) -> None:
    for book in books:
        best = [parse_price(side[0]["price"]) for side in (book["bids"], book["asks"]) if side]
        if len(best) > 1 and best[0] >= best[1]:
            raise ViolationError(Invariant.CONSERVED, f"the book of {book['symbol']} is crossed")


def check_live(account: Account, orders: Listing, declarations: Listing, rfqs: Listing) -> None:
    name = account.session
    own = [each for each in orders if each["session"] == name]
    held = Counter(_terms(each["terms"], each["open"]) for each in own if not each["quote"])
    pending = (e for e in declarations if (e["session"], e["standing"]) == (name, "pending"))
    held.update(_terms(each["deal"], each["deal"]["quantity"]) for each in pending)
    held.update(_terms(e, e["quantity"]) for e in rfqs if e["requester"]["session"] == name)
    for order in account.live():
        held[terms := (order.symbol, order.side.value, order.price, order.open)] -= 1
        if held[terms] < 0:
            text = f"{name}'s {order} has {order.open} open, and the venue does not hold that"
            raise ViolationError(Invariant.NOTHING_LOST, text, *order.moments)
    for symbol, side, _, quantity in +held:
        text = f"the venue holds a {side} of {quantity} {symbol} that {name} does not know of"
        raise ViolationError(Invariant.CAUGHT_UP, text)
    quoted = {Side(each["terms"]["side"]): each["open"] for each in own if each["quote"]}
    if quoted != {side: quantity for side, quantity in account.quoted.items() if quantity}:
        raise ViolationError(Invariant.NOTHING_LOST, f"{name}'s quote is not the venue's")


def _terms(given: dict[str, Any], quantity: int) -> tuple[str, str, int, int]:
    return given["symbol"], given["side"], parse_price(given["price"]), quantity

"""What the members think is live is what the venue holds, and none of it should have traded."""

from collections import Counter
from decimal import Decimal
from typing import Any

from simvenue.codecs.market import Phase, Side
from simvenue.ops.chaos.account import Account, Amount
from simvenue.ops.chaos.trace import Invariant, ViolationError

Listing = list[dict[str, Any]]  # as the API gives it


def check_uncrossed(books: Listing) -> None:
    for book in books:
        bids, asks = ([e["price"] for e in book[side] if e["price"]] for side in ("bids", "asks"))
        trades = book["phase"] == Phase.CONTINUOUS
        if trades and bids and asks and Decimal(bids[0]) >= Decimal(asks[0]):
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


def _terms(given: dict[str, Any], quantity: int | str) -> tuple[str, str, Amount | None, Amount]:
    price = given["price"] and Decimal(given["price"])
    return given["symbol"], given["side"], price, Decimal(quantity)

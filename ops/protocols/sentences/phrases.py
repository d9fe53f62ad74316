"""The parts that every protocol's sentences are made of. A part that is blank is left out."""

from collections.abc import Callable

from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.ops.protocols.messages import WireMessage

Sentence = Callable[[Catalogs, WireMessage], str]
Part = str | int | None

MOST_CHARACTERS = 120  # of any one value


def words(*parts: Part) -> str:
    return " ".join(str(each) for each in parts if each not in ("", None))


def amount(quantity: Part, price: Part) -> str:
    """Such as `100 at 99.50`."""
    return words(quantity, price and f"at {price}")


def order(side: Part, quantity: Part, symbol: Part, price: Part, stop_price: Part = "") -> str:
    """Such as `buy 100 EUR/USD at 1.10`."""
    terms = amount(words(side, quantity, symbol), price)
    return f"{terms}, stop {stop_price}" if stop_price else terms


def fill(quantity: Part, price: Part, left: Part = "") -> str:
    """Such as `fill 40 at 99.50, 60 left`."""
    is_partial = str(left or "").strip("0.")
    return words("fill", amount(quantity, price)) + (f", {left} left" if is_partial else "")


def because(what: str, text: Part) -> str:
    reason = str(text or "").strip()[:MOST_CHARACTERS]
    return f"{what}: {reason}" if reason else what


def by_name(_: Catalogs, message: WireMessage) -> str:
    """For a message of which there is no more to say."""
    return because(message.name.replace("-", " "), message.get("text"))

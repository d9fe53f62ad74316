"""What each engine publishes, and which requests for market data can therefore be granted."""

from collections.abc import Collection

from simvenue.actors.specs import Engine, UnitSpec
from simvenue.codecs.market import Reason, RejectionError
from simvenue.codecs.market_data import ASKS, BIDS, TRADES, Subscribe, Topic, Watch

_NOUNS = {BIDS: "bids", ASKS: "offers", TRADES: "trades"}
_PUBLISHED: dict[Engine, set[str]] = {
    Engine.LIT: {BIDS, ASKS, TRADES, Topic.CONTRACTS, Topic.STATUS},
    Engine.WARRANTS: {BIDS, ASKS, TRADES, Topic.CONTRACTS, Topic.STATUS},
    Engine.DERIVATIVES: {BIDS, ASKS, TRADES, *Topic},
    Engine.MIDPOINT: {TRADES, Topic.CONTRACTS, Topic.STATUS},
    Engine.TCS: {Topic.CONTRACTS},
}


def shows_orders(unit: UnitSpec) -> bool:
    return BIDS in _PUBLISHED[unit.engine]


def withheld(unit: UnitSpec, command: Subscribe | Watch) -> list[str]:
    """The names of what the command asks for and the unit does not publish."""
    if isinstance(command, Subscribe):
        return [each for each in command.topics if each not in _PUBLISHED[unit.engine]]
    asked = (each for each in _NOUNS if each in command.entry_types)
    return [_NOUNS[each] for each in asked if each not in _PUBLISHED[unit.engine]]


def check_published(unit: UnitSpec, command: Subscribe | Watch) -> None:
    if names := withheld(unit, command):
        text = f"The market {unit.market} does not publish this: {', '.join(names)}"
        raise RejectionError(Reason.UNSUPPORTED, text)


def check_new(command: Watch, held_ids: Collection[str]) -> None:
    if command.request_id in held_ids:
        raise RejectionError(Reason.DUPLICATE, "A subscription has that id")
    if command.updates and len(held_ids) >= command.limit:
        text = f"A connection has at most {command.limit} subscriptions"
        raise RejectionError(Reason.LIMIT, text)

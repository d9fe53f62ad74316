"""What members add to a derivatives market: their own contracts, and indications of interest."""

from datetime import date
from enum import StrEnum, auto

from simvenue.codecs.contracts import Hours, Leg
from simvenue.codecs.market import Instrument, Side
from simvenue.codecs.prices import Price
from simvenue.codecs.request import Request
from simvenue.codecs.value import Event


class ContractMade(Event, frozen=True):
    """A strategy or a flexible contract. Unless it trades by `last_day`, it lapses."""

    symbol: str
    member: str  # among whose contracts it counts
    last_day: date


class ContractUsed(Event, frozen=True):
    """It has traded, and so stays until it expires."""

    symbol: str


class DefineStrategy(Request, frozen=True):
    legs: tuple[Leg, ...]


class StrategyDefined(Event, frozen=True):
    command: DefineStrategy
    instrument: Instrument


class Change(StrEnum):
    NEW = auto()
    REPLACE = auto()
    CANCEL = auto()


class Indicate(Request, frozen=True):
    change: Change
    earlier_id: str
    symbol: str
    side: Side | None
    quantity: int
    price: Price | None
    wants_rfq: bool = False


class Indicated(Event, frozen=True):
    command: Indicate
    number: int  # by which the rest of the market knows it
    code: int
    hours: Hours

"""The states of an instrument's flow, and what the operator can choose of a disorderly one."""

from enum import StrEnum, auto
from typing import Annotated

import msgspec
from msgspec import Meta

Pause = Annotated[float, Meta(ge=0, le=3600)]
Percent = Annotated[float, Meta(gt=0, le=90)]


class Condition(StrEnum):
    NORMAL = auto()
    WAITING = auto()  # for a book that takes its orders
    CRASH = auto()
    DROUGHT = auto()
    STORM = auto()
    HALT = auto()
    AUCTION = auto()


class Disorder(msgspec.Struct, forbid_unknown_fields=True):
    symbol: str
    seconds: Annotated[float, Meta(ge=0.1, le=600)] = 5
    halt_s: Pause = 5  # with 0, there is neither a halt nor an auction
    auction_s: Pause = 5


class Crash(Disorder):
    percent: Percent = 10  # of the fall


class Drought(Disorder):
    percent: Percent = 5  # how far from the fair price the takers go


class Storm(Disorder):
    rate: Annotated[int, Meta(ge=10, le=5000)] = 1000  # messages a second


DISORDERS = {Crash: Condition.CRASH, Drought: Condition.DROUGHT, Storm: Condition.STORM}

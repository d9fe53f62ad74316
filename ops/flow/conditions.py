"""The states of an instrument's flow, and what the operator can choose of a disorderly one."""

from enum import StrEnum, auto
from typing import Annotated

from msgspec import Meta

from simvenue.ops.actions.parameters import About, Fields, seconds_in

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


def _time(option: str, help: str) -> About:
    return About(help, option=option, parse=seconds_in)


class Disorder(Fields):
    symbol: str
    seconds: Annotated[float, Meta(ge=0.1, le=600), _time("--for", "How long it lasts.")] = 5
    halt_s: Annotated[Pause, _time("--halt", "The halt after it. With 0, no auction either.")] = 5
    auction_s: Annotated[Pause, _time("--auction", "The call before it reopens.")] = 5


class Crash(Disorder):
    percent: Annotated[Percent, About("The fall.")] = 10


class Drought(Disorder):
    percent: Annotated[Percent, About("How far from the fair price the takers go.")] = 5


class Storm(Disorder):
    rate: Annotated[int, Meta(ge=10, le=5000), About("Messages a second.")] = 1000


DISORDERS = {Crash: Condition.CRASH, Drought: Condition.DROUGHT, Storm: Condition.STORM}

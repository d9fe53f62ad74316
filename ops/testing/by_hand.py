"""The methods that do more than call one action."""

import time
from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import Literal, NotRequired, TypedDict

from simvenue.ops.actions.meff_results import Instrument
from simvenue.ops.actions.results import Actor, Clock, Order
from simvenue.ops.launch.client import given_up
from simvenue.ops.testing.caller import Caller, Price, Quantity
from simvenue.ops.testing.methods import MeffMethods, VenueMethods

_RESTORE_TIMEOUT_S = 60
_POLL_S = 0.005


class NewLeg(TypedDict):
    symbol: str
    side: Literal["buy", "sell"]
    ratio: NotRequired[int]
    price: NotRequired[Price]


class Meff(MeffMethods):
    """One of MEFF's markets. Without a `member`, the exchange acts as the member EXCHANGE."""

    def __init__(self, venue: Caller, market: str) -> None:
        super().__init__(venue)
        self.market = market

    def define_strategy(self, *legs: NewLeg) -> Instrument:
        return self._define_strategy(legs)


class Operator(VenueMethods):
    def meff(self, market: str = "M3") -> Meff:
        return Meff(self, market)

    def kill(self, actor: str, *, down_s: float = 0) -> Actor:
        """Returns once the actor is back, or with `down_s` at once."""
        killed = self._kill(actor, down_s=down_s)
        return killed if down_s else self._restored(killed)

    def kill_gateway(self, gateway: str = "ccg") -> Actor:
        """A fail-over. The standby serves by the time that this returns."""
        return self.kill(gateway)

    def fail_over(self, partition: int, *, unit: str = "", down_s: float = 0) -> list[Actor]:
        """Of one of Optiq's partitions. Returns once all are back, or with `down_s` at once."""
        killed = self._fail_over(partition, unit=unit, down_s=down_s)
        return killed if down_s else list(map(self._restored, killed))

    def start_actor(self, actor: str) -> Actor:
        """Returns once the actor is back."""
        return self._restored(self._start_actor(actor))

    def advance(self, by: timedelta | float) -> Clock:
        """A number is of seconds."""
        return self._advance(seconds=by.total_seconds() if isinstance(by, timedelta) else by)

    def advance_to(self, moment: datetime) -> Clock:
        """In the market's time zone, unless it names its own."""
        return self._advance(to=moment)

    def seed_book(
        self,
        symbol: str,
        *,
        bids: Iterable[tuple[Price, Quantity]] = (),
        asks: Iterable[tuple[Price, Quantity]] = (),
    ) -> list[Order]:
        """Enters an order of the exchange's own for each price and quantity."""
        buys = [self.enter(symbol, "buy", quantity, price) for price, quantity in bids]
        return buys + [self.enter(symbol, "sell", quantity, price) for price, quantity in asks]

    def _restored(self, before: Actor) -> Actor:
        give_up = time.monotonic() + _RESTORE_TIMEOUT_S
        while True:
            actor = next(each for each in self.actors() if each.name == before.name)
            if actor.restarts > before.restarts:
                return actor
            if time.monotonic() > give_up or given_up(actor.state, actor.last_failure):
                raise TimeoutError(f"{actor.name} is still {actor.state}: {actor.last_failure}")
            time.sleep(_POLL_S)

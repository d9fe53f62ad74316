"""Actors, links, sessions and market time."""

import time
from datetime import datetime, timedelta
from typing import Literal

from simvenue.ops.launch.client import given_up
from simvenue.ops.testing.caller import Caller
from simvenue.ops.testing.results import Actor, Clock, FiledMessage, Link, MessagePage, Session

PathName = Literal["in", "out"]

_RESTORE_TIMEOUT_S = 60
_POLL_S = 0.005


class Control(Caller):
    def actors(self) -> list[Actor]:
        return self._get(list[Actor], "actors")

    def kill(self, actor: str, *, down_s: float = 0) -> Actor:
        """Returns once the actor is back, or with `down_s` at once."""
        killed = self._post(Actor, "actors/{}/kill", actor, down_s=down_s)
        return killed if down_s else self._restored(killed)

    def kill_gateway(self, gateway: str = "ccg") -> Actor:
        """A fail-over. The standby serves by the time that this returns."""
        return self.kill(gateway)

    def start_actor(self, actor: str) -> Actor:
        """Returns once the actor is back."""
        return self._restored(self._post(Actor, "actors/{}/start", actor))

    def links(self) -> list[Link]:
        return self._get(list[Link], "links")

    def cut(self, unit: str, *, gateway: str = "ccg") -> Link:
        return self._post(Link, "links/{}/{}/cut", gateway, unit)

    def hold(
        self,
        unit: str,
        direction: Literal["both", "to-unit", "from-unit"] = "both",
        *,
        gateway: str = "ccg",
    ) -> Link:
        return self._post(Link, "links/{}/{}/hold", gateway, unit, direction=direction)

    def let_pass(self, unit: str, steps: int = 1, *, gateway: str = "ccg") -> Link:
        return self._post(Link, "links/{}/{}/pass", gateway, unit, steps=steps)

    def restore(self, unit: str, *, gateway: str = "ccg") -> Link:
        return self._post(Link, "links/{}/{}/restore", gateway, unit)

    def sessions(self) -> list[Session]:
        return self._get(list[Session], "sessions")

    def session(self, name: str) -> Session:
        return self._get(Session, "sessions/{}", name)

    def log_out(self, session: str, path: PathName | None = None) -> Session:
        return self._post(Session, "sessions/{}/logout", session, path=path)

    def disconnect(self, session: str, path: PathName | None = None) -> Session:
        return self._post(Session, "sessions/{}/disconnect", session, path=path)

    def reset_numbers(self, session: str) -> Session:
        return self._post(Session, "sessions/{}/reset", session)

    def ping(self, session: str, path: PathName | None = None) -> Session:
        return self._post(Session, "sessions/{}/ping", session, path=path)

    def sync(self, session: str) -> Session:
        return self._post(Session, "sessions/{}/sync", session)

    def deafen(self, session: str) -> Session:
        return self._post(Session, "sessions/{}/deafen", session)

    def lag(self, session: str, path: PathName | None = None) -> Session:
        return self._post(Session, "sessions/{}/lag", session, path=path)

    def catch_up(self, session: str) -> Session:
        return self._post(Session, "sessions/{}/catch-up", session)

    def mass_cancel(self, session: str, *, symbol: str = "", member: str = "") -> Session:
        return self._post(Session, "sessions/{}/mass-cancel", session, symbol=symbol, member=member)

    def persist_file(self, session: str, limit: int | None = None) -> list[FiledMessage]:
        return self._get(list[FiledMessage], "sessions/{}/persist-file", session, limit=limit)

    def messages(
        self, session: str, *, after: int | None = None, limit: int | None = None
    ) -> MessagePage:
        return self._get(MessagePage, "sessions/{}/messages", session, after=after, limit=limit)

    def clock(self) -> Clock:
        return self._get(Clock, "clock")

    def advance(self, by: timedelta | float) -> Clock:
        """A number is of seconds."""
        seconds = by.total_seconds() if isinstance(by, timedelta) else by
        return self._post(Clock, "clock/advance", seconds=seconds)

    def advance_to(self, moment: datetime) -> Clock:
        """In the market's time zone, unless it names its own."""
        return self._post(Clock, "clock/advance", to=moment)

    def roll_day(self) -> Clock:
        return self._post(Clock, "clock/roll")

    def _restored(self, before: Actor) -> Actor:
        give_up = time.monotonic() + _RESTORE_TIMEOUT_S
        while True:
            actor = next(each for each in self.actors() if each.name == before.name)
            if actor.restarts > before.restarts:
                return actor
            if time.monotonic() > give_up or given_up(actor.state, actor.last_failure):
                raise TimeoutError(f"{actor.name} is still {actor.state}: {actor.last_failure}")
            time.sleep(_POLL_S)

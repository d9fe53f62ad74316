"""A venue's actors, alive: launches them, wakes them, and carries out their effects."""

import asyncio
import contextlib
import socket
import ssl
from collections.abc import Callable, Iterable, Mapping, Set
from datetime import date
from functools import partial
from typing import Any, TypeVar

from simvenue.actors import effects
from simvenue.actors.driver import Driver
from simvenue.actors.factory import STATE_TYPES
from simvenue.actors.history import History, restore
from simvenue.actors.runtime.clock import Clock
from simvenue.actors.runtime.committer import Committer
from simvenue.actors.runtime.datagrams import DatagramSender
from simvenue.actors.runtime.drafter import Drafter
from simvenue.actors.runtime.network import Network
from simvenue.actors.runtime.observer import Observer
from simvenue.actors.runtime.performer import Performer
from simvenue.actors.runtime.post import Mailbox, Post, SettledLog
from simvenue.actors.runtime.pruner import Pruner
from simvenue.actors.runtime.scheduler import Scheduler
from simvenue.actors.runtime.shell import Shell, Surroundings
from simvenue.actors.signals import Wake
from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.actors.supervisor.core import GIVEN_UP, ActorView
from simvenue.actors.supervisor.state import Life
from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.instants import SECOND_NS
from simvenue.store.errors import StoreError
from simvenue.store.journal import Journal

T = TypeVar("T")

_TICK_S = 0.05
_TIMER_ERROR_S = 0.001  # by which the loop's timers may be early
_POLL_S = 0.005
_ANSWER_TIMEOUT_S = 30.0
_FAREWELL_S = 1.0
_UNHURRIED_S = 0.5
_FLOOD_BYTES_PER_S = 2**30  # ten times as fast as a journal can be filled


class UnavailableError(Exception):
    """The actor is down, or did not answer."""


class Runtime:
    """Make it, and call it, on the event loop that is to carry the sockets.

    `histories` are actors that the caller has already restored, the supervisor among them.
    """

    def __init__(
        self,
        venue: VenueSpec,
        journal: Journal,
        histories: dict[str, History[Any]],
        observer: Observer,
    ) -> None:
        self._venue = venue
        self._histories = histories
        self._observer = observer
        self._loop = asyncio.get_running_loop()
        self.failure: asyncio.Future[Exception] = self._loop.create_future()
        self._scheduler = Scheduler()
        self._writer = Committer(
            journal,
            self._scheduler,
            release=self._on_loop(self._perform),
            committed=observer.committed,
            failed=self._on_loop(self._fail),
        )
        self._log = SettledLog(journal, self._writer)
        self._drafter = Drafter(journal, self._writer)
        self._post = Post(self._writer, self._on_loop(self._perform), self._drafter.add)
        day = histories[SUPERVISOR].state.business_day()
        self._pruner = Pruner(journal, self._writer, venue.retention, day)
        self._clock = self._resume_clock(journal)
        self._near = Surroundings(
            self._post,
            self._scheduler,
            observer,
            self._on_loop(self._fail),
            self._pruner.supervised,
            self._clock,
            _unhurried_s(journal),
        )
        self._epoch = histories[SUPERVISOR].epoch + 1
        self._performer = Performer(
            venue, self._post, self._epoch, self._launch, self._acknowledged, self._alarm
        )
        self._datagrams = DatagramSender()
        self._performer.send = self._datagrams.send
        self._network = Network(self._performer, self._clock, lambda: self.stalled, self._reading)
        self._ticker = self._loop.call_later(_TICK_S, self._tick)
        self.ready = False

    @property
    def stalled(self) -> str:
        """Why nothing is being acknowledged, if that is so."""
        return self._writer.stalled

    def mailbox_depths(self) -> dict[str, int]:
        return {mailbox.name: mailbox.depth for mailbox in self._post.mailboxes()}

    async def start(self, sockets: Mapping[str, socket.socket], tls: ssl.SSLContext | None) -> None:
        """Returns once every actor is restored. Only then can a member connect."""
        self._launch(effects.Launch(SUPERVISOR, self._epoch, {}))
        restored = asyncio.ensure_future(self._all_restored(sockets.keys()))
        try:
            while not restored.done():
                await asyncio.wait([restored], timeout=_TICK_S)
                if self.failure.done():
                    raise self.failure.result()
                if self.stalled and not await asyncio.to_thread(self._pruner.make_room):
                    raise StoreError(self.stalled)
        finally:
            restored.cancel()
        restored.result()
        await self._network.listen(sockets, tls)
        self._pruner.start()
        self.ready = True

    def require(self, actors: list[str]) -> None:
        alive = self.mailbox_depths()
        for actor in actors:
            if actor not in alive:
                raise UnavailableError(f"{actor} is down")

    async def ask(self, actor: str, operation: ops.Operation) -> Any:
        """The answer comes after the commit of whatever the operation changed."""
        replied: asyncio.Future[effects.Reply | None] = self._loop.create_future()
        if not self._performer.ask(actor, operation, replied.set_result):
            raise UnavailableError(f"{actor} is down")
        if not (await asyncio.wait([replied], timeout=_ANSWER_TIMEOUT_S))[0]:
            cause = self.stalled or f"{_ANSWER_TIMEOUT_S:g} s have passed"
            raise UnavailableError(f"{actor} has not answered yet: {cause}")
        if (reply := replied.result()) is None:
            raise UnavailableError(f"{actor} died before it answered")
        if reply.error is not None:
            raise reply.error
        return reply.result

    async def wind_down(self) -> None:
        """Log the members out and take snapshots. Recovery depends on neither."""
        self.ready = False
        self._network.stop_listening()
        if self.stalled:
            return
        farewell = ops.LogOut("The venue is stopping", round(_FAREWELL_S * SECOND_NS))
        await self._ask_all(list(self._venue.sessions), farewell)
        with contextlib.suppress(TimeoutError):
            async with asyncio.timeout(_FAREWELL_S + 2 * _TICK_S):
                while any(each.session for each in self._performer.peers.values()):
                    await asyncio.sleep(_POLL_S)
        await self._ask_all([SUPERVISOR, *self._venue.kinds], ops.TakeSnapshot())

    def close(self) -> None:
        self._ticker.cancel()
        self._network.stop_listening()
        self._performer.stop()
        self._datagrams.close()
        self._writer.close()
        self._drafter.close()
        self._pruner.close()
        self._scheduler.close()

    def _resume_clock(self, journal: Journal) -> Clock:
        """Steady time goes on from the last process, so stored deadlines keep their meaning."""
        last = self._histories[SUPERVISOR].state.clock or ClockSet(date.min, 0, 0)
        newest = (record.at_ns for _, record in journal.records(max(journal.head() - 1, 0)))
        wall_ns = max([last.market_ns - last.offset_ns, *newest])
        tell_supervisor = partial(self._post.tell, SUPERVISOR, Wake())
        return Clock(last.stepped_ns, wall_ns - last.stepped_ns, tell_supervisor)

    async def _all_restored(self, listeners: Set[str]) -> None:
        while True:
            actors: list[ActorView] = await self.ask(SUPERVISOR, ops.ShowActors())
            for actor in actors:
                if actor.state is Life.DOWN and actor.last_failure.startswith(GIVEN_UP):
                    raise StoreError(f"{actor.name} cannot start: it was {actor.last_failure}")
            restored = all(actor.state in (Life.RUNNING, Life.STANDBY) for actor in actors)
            if restored and self._performer.serving.keys() == listeners:
                return
            await asyncio.sleep(_POLL_S)

    async def _ask_all(self, actors: list[str], operation: ops.Operation) -> None:
        await asyncio.gather(
            *(self.ask(each, operation) for each in actors), return_exceptions=True
        )

    def _on_loop(self, function: Callable[[T], None]) -> Callable[[T], None]:
        def call(argument: T) -> None:
            with contextlib.suppress(RuntimeError):  # the loop has closed
                self._loop.call_soon_threadsafe(function, argument)

        return call

    def _perform(self, batch: Iterable[effects.Effect]) -> None:
        self._performer.perform(batch)

    def _reading(self) -> None:
        """All sockets that are ready are read before any session steps, so they share a pass."""
        if self._scheduler.pause():
            self._loop.call_soon(self._scheduler.resume)

    def _acknowledged(self, read_ns: int) -> None:
        self._observer.acknowledged(max(self._clock.read()[0] - read_ns, 0) / SECOND_NS)

    def _launch(self, launch: effects.Launch) -> None:
        name = launch.actor

        def restore_actor() -> Driver:
            with self._drafter.giving_way():
                if (history := self._histories.pop(name, None)) is None:
                    self._scheduler.step_aside()
                    history = restore(self._log, name, STATE_TYPES[self._venue.kinds[name]])
                return self._performer.driver(launch, history, self._log)

        Shell.start(Mailbox(name, launch.epoch), restore_actor, self._near)

    def _fail(self, error: Exception) -> None:
        if not self.failure.done():
            self.failure.set_result(error)

    def _alarm(self, alarm: effects.Alarm) -> None:
        delay_s = alarm.after_ns / SECOND_NS + _TIMER_ERROR_S
        self._loop.call_later(delay_s, self._post.tell, alarm.actor, Wake())

    def _tick(self) -> None:
        self._ticker = self._loop.call_later(_TICK_S, self._tick)
        steady_ns = self._clock.steady_ns()
        for mailbox in self._post.mailboxes():
            deadline_ns = mailbox.deadline_ns
            if deadline_ns is not None and deadline_ns <= steady_ns and not mailbox.depth:
                self._post.tell(mailbox.name, Wake())
        self._network.check_progress()


def _unhurried_s(journal: Journal) -> float:
    """What an actor has not taken cannot be pruned, so it must stay a small part of the journal."""
    if journal.max_bytes is None:
        return _UNHURRIED_S
    return min(_UNHURRIED_S, journal.max_bytes / _FLOOD_BYTES_PER_S)

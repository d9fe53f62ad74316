"""A venue's actors, alive: launches them, wakes them, and carries out their effects."""

import asyncio
import contextlib
import itertools
import socket
import ssl
from collections.abc import Callable, Mapping, Set
from datetime import date
from functools import partial
from typing import Any, TypeVar

from simvenue.actors import effects
from simvenue.actors.driver import Driver
from simvenue.actors.factory import STATE_TYPES, make_core
from simvenue.actors.history import History, restore
from simvenue.actors.runtime.clock import Clock
from simvenue.actors.runtime.drafter import Drafter
from simvenue.actors.runtime.network import Network
from simvenue.actors.runtime.observer import Observer
from simvenue.actors.runtime.post import Mailbox, Post, SettledLog
from simvenue.actors.runtime.pruner import Pruner
from simvenue.actors.runtime.shell import Shell, Surroundings
from simvenue.actors.signals import Request, Wake
from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.actors.supervisor.core import GIVEN_UP, ActorView
from simvenue.actors.supervisor.state import Life
from simvenue.codecs import operations as ops
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.instants import SECOND_NS
from simvenue.store.errors import StoreError
from simvenue.store.journal import Journal
from simvenue.store.writer import Writer

T = TypeVar("T")

_TICK_S = 0.05
_POLL_S = 0.005
_ANSWER_TIMEOUT_S = 30.0
_FAREWELL_S = 1.0
_CONNECTIONS_PER_START = 10**9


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
        self._writer = Writer[effects.Effect](
            journal,
            release=self._on_loop(self._perform),
            committed=observer.committed,
            failed=self._on_loop(self._fail),
        )
        self._log = SettledLog(journal, self._writer)
        self._drafter = Drafter(journal, self._writer)
        self._post = Post(self._writer, self._on_loop(self._answer), self._drafter.add)
        day = histories[SUPERVISOR].state.business_day()
        self._pruner = Pruner(journal, self._writer, venue.retention, day)
        self._clock = self._resume_clock(journal)
        self._near = Surroundings(
            self._post, observer, self._on_loop(self._fail), self._pruner.supervised, self._clock
        )
        self._epoch = histories[SUPERVISOR].epoch + 1
        first_connection = self._epoch * _CONNECTIONS_PER_START + 1
        self._network = Network(
            venue, self._post, first_connection, lambda: self.stalled, self._clock
        )
        self._tokens = itertools.count()
        self._requests: dict[int, tuple[str, asyncio.Future[Any]]] = {}
        self._ticker = self._loop.call_later(_TICK_S, self._tick)
        self._stopped = False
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
        token, answer = next(self._tokens), self._loop.create_future()
        if not self._post.tell(actor, Request(token, operation)):
            raise UnavailableError(f"{actor} is down")
        self._requests[token] = (actor, answer)
        try:
            return await asyncio.wait_for(answer, _ANSWER_TIMEOUT_S)
        except TimeoutError:
            cause = self.stalled or f"{_ANSWER_TIMEOUT_S:g} s have passed"
            raise UnavailableError(f"{actor} has not answered yet: {cause}") from None
        finally:
            del self._requests[token]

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
                while any(each.session for each in self._network.connections.values()):
                    await asyncio.sleep(_POLL_S)
        await self._ask_all([SUPERVISOR, *self._venue.kinds], ops.TakeSnapshot())

    def close(self) -> None:
        self._stopped = True
        self._ticker.cancel()
        self._network.stop_listening()
        for mailbox in self._post.mailboxes():
            self._post.kill(mailbox.name, mailbox.epoch)
            self._bury(mailbox.name)
        self._writer.close()
        self._drafter.close()
        self._pruner.close()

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
            if restored and self._network.serving.keys() == listeners:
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

    def _perform(self, batch: list[effects.Effect]) -> None:
        if self._stopped:
            return
        connections = self._network.connections
        for effect in batch:
            match effect:
                case effects.Write() if effect.connection in connections:
                    connections[effect.connection].write(effect)
                    if effect.ordered_ns:
                        waited_ns = max(self._clock.read()[0] - effect.ordered_ns, 0)
                        self._observer.acknowledged(waited_ns / SECOND_NS)
                case effects.Close() if effect.connection in connections:
                    connections[effect.connection].close()
                case effects.Admit() if effect.connection in connections:
                    connections[effect.connection].admit(effect.session)
                case effects.Serve():
                    self._network.serving |= dict.fromkeys(effect.listeners, effect.node)
                case effects.Launch():
                    self._launch(effect)
                case effects.Bury():
                    self._bury(effect.actor)
                case effects.Reply():
                    self._answer([effect])

    def _launch(self, launch: effects.Launch) -> None:
        name, venue, log = launch.actor, self._venue, self._log

        def restore_actor() -> Driver:
            history = self._histories.pop(name, None)
            history = history or restore(log, name, STATE_TYPES[venue.kinds[name]])
            core = make_core(venue, name, history.state, log)
            core.crashes = launch.crashes
            return Driver(core, history, log, launch.epoch, venue.limits.snapshot_every_events)

        Shell.start(Mailbox(name, launch.epoch), restore_actor, self._near)

    def _bury(self, actor: str) -> None:
        self._network.bury(actor)
        for asked, answer in self._requests.values():
            if asked == actor and not answer.done():
                answer.set_exception(UnavailableError(f"{actor} died before it answered"))

    def _answer(self, replies: list[effects.Reply]) -> None:
        for reply in replies:
            _, answer = self._requests.get(reply.token, ("", None))
            if answer is None or answer.done():
                continue
            if reply.error is None:
                answer.set_result(reply.result)
            else:
                answer.set_exception(reply.error)

    def _fail(self, error: Exception) -> None:
        if not self.failure.done():
            self.failure.set_result(error)

    def _tick(self) -> None:
        self._ticker = self._loop.call_later(_TICK_S, self._tick)
        steady_ns = self._clock.steady_ns()
        for mailbox in self._post.mailboxes():
            deadline_ns = mailbox.deadline_ns
            if deadline_ns is not None and deadline_ns <= steady_ns and not mailbox.depth:
                self._post.tell(mailbox.name, Wake())
        self._network.check_progress()

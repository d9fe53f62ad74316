"""One life of the venue's process, in place of the runtime."""

import itertools
from collections.abc import Callable, Iterator
from functools import partial

from simvenue.actors import effects
from simvenue.actors.driver import Driver
from simvenue.actors.factory import make_core
from simvenue.actors.gateway.doors import FRAMERS
from simvenue.actors.history import BrokenStreamError, restore
from simvenue.actors.retention import prunings
from simvenue.actors.runtime.post import Mailbox, Post, SettledLog
from simvenue.actors.signals import Opened
from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.codecs.records import Draft
from simvenue.ops.chaos.checks.restores import Replay
from simvenue.ops.chaos.simulation.actor import Actor
from simvenue.ops.chaos.simulation.clock import Clock, Lane
from simvenue.ops.chaos.simulation.disk import SimulatedWriter
from simvenue.ops.chaos.simulation.network import Connection
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.store.changes import Upkeep
from simvenue.store.drafts import Drafts
from simvenue.store.journal import Journal

_CONNECTIONS_PER_START = 10**9


class Process:
    def __init__(self, venue: VenueSpec, journal: Journal, clock: Clock, replay: Replay) -> None:
        self._venue, self._journal, self._clock, self._replay = venue, journal, clock, replay
        loop = Lane(clock)
        self.writer = SimulatedWriter(
            journal, clock, lambda b: loop.soon(partial(self._perform, b))
        )
        self._drafts = Drafts(journal, self.writer.flush)
        self._drafting: Iterator[Upkeep] | None = None
        self.post = Post(self.writer, lambda _: None, self._store_later)
        self.actors: dict[str, Actor] = {}
        self.requests: dict[int, tuple[str, Callable[[effects.Reply | None], None]]] = {}
        self.listening = False
        self._log = SettledLog(journal, self.writer)
        self._prunings: Iterator[Upkeep] | None = None
        self._serving: dict[str, str] = {}  # the node, by listener
        self._connections: dict[int, Connection] = {}
        epoch = restore(journal, SUPERVISOR, replay.types[SUPERVISOR]).epoch + 1
        self._numbers = itertools.count(epoch * _CONNECTIONS_PER_START + 1)
        self._launch(effects.Launch(SUPERVISOR, epoch, {}))

    def accept(self, listener: str, connection: Connection) -> None:
        node = self._serving.get(listener)
        if node is None or not self.listening:
            connection.abort("the gateway takes no connections now")
            return
        number, protocol = next(self._numbers), self._venue.listeners[listener].protocol
        self._connections[number] = connection
        framer = FRAMERS[protocol](self._venue.limits.max_frame_bytes)
        connection.accept(self.post, node, Opened(number, listener, "member"), framer)

    def prune(self) -> None:
        """Between its transactions the venue goes on, and may die."""
        if self._prunings is None:
            self._prunings = prunings(self._journal, self._venue.retention)
            self._clock.soon(self._prune_more)

    def end(self) -> None:
        self.writer.powered = self.listening = False
        for name, actor in self.actors.items():
            self.post.kill(name, actor.mailbox.epoch)
        for connection in self._connections.values():
            connection.abort("the process ended")

    def _prune_more(self) -> None:
        if not self.writer.powered or self._prunings is None:
            return
        self._replay.follow(self._journal)
        if (pruning := next(self._prunings, None)) is None:
            self._prunings = None
        else:
            self._journal.keep_up(pruning)
            self._clock.at(self._clock.now_ns + 20 * self._clock.delay_ns(), self._prune_more)

    def _store_later(self, actor: str, position: int, draft: Draft) -> None:
        self._drafts.add(actor, position, draft)
        if self._drafting is None:
            self._drafting = self._drafts.work()
            self._clock.soon(self._draft_more)

    def _draft_more(self) -> None:
        if not self.writer.powered or self._drafting is None:
            return
        if (upkeep := next(self._drafting, None)) is None:
            self._drafting = None
        else:
            self._journal.keep_up(upkeep)
            self._clock.at(self._clock.now_ns + 20 * self._clock.delay_ns(), self._draft_more)

    def _perform(self, batch: list[effects.Effect]) -> None:
        for effect in batch if self.writer.powered else ():
            match effect:
                case effects.Write() if effect.connection in self._connections:
                    self._connections[effect.connection].write(effect)
                case effects.Close() if effect.connection in self._connections:
                    self._connections.pop(effect.connection).finish()
                case effects.Admit() if effect.connection in self._connections:
                    self._connections[effect.connection].admit(effect.session)
                case effects.Serve():
                    self._serving |= dict.fromkeys(effect.listeners, effect.node)
                case effects.Launch():
                    self._launch(effect)
                case effects.Bury():
                    self._bury(effect.actor)
                case effects.Reply() if effect.token in self.requests:
                    self.requests.pop(effect.token)[1](effect)

    def _launch(self, launch: effects.Launch) -> None:
        name, venue, log = launch.actor, self._venue, self._log

        def restore_actor() -> Driver:
            self.writer.flush()
            self._replay.follow(self._journal)
            try:
                history = restore(log, name, self._replay.types[name])
            except (BrokenStreamError, LookupError) as error:
                text = f"{name} cannot be restored: {error!r}"
                raise ViolationError(Invariant.RESTORED, text) from None
            self._replay.check(name, history)
            core = make_core(venue, name, history.state, log)
            return Driver(core, history, log, launch.epoch, venue.limits.snapshot_every_events)

        self.actors[name] = Actor(
            Mailbox(name, launch.epoch), restore_actor, self.post, self._clock
        )

    def _bury(self, actor: str) -> None:
        self._serving = {each: node for each, node in self._serving.items() if node != actor}
        for number, connection in list(self._connections.items()):
            if actor in (connection.node, connection.session):
                self._connections.pop(number).abort(f"{actor} failed")
        for token in [token for token, (asked, _) in self.requests.items() if asked == actor]:
            self.requests.pop(token)[1](None)

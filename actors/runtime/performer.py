"""Carries out the effects of committed steps, for the runtime and the simulator alike."""

import itertools
from collections.abc import Callable, Iterable
from typing import Any

from simvenue.actors import effects
from simvenue.actors.driver import Driver
from simvenue.actors.factory import make_core
from simvenue.actors.history import History, Log
from simvenue.actors.runtime.peer import Peer
from simvenue.actors.runtime.post import Post
from simvenue.actors.signals import Request
from simvenue.actors.specs import VenueSpec
from simvenue.codecs.operations import Operation

OnReply = Callable[[effects.Reply | None], None]  # None if the actor has died

_CONNECTIONS_PER_START = 10**9


class Performer:
    """It knows the connections, which node serves each listener, and who awaits a reply."""

    def __init__(
        self,
        venue: VenueSpec,
        post: Post,
        epoch: int,
        launch: Callable[[effects.Launch], None],
        acknowledged: Callable[[int], None] = lambda read_ns: None,
        alarm: Callable[[effects.Alarm], None] = lambda alarm: None,
    ) -> None:
        self.venue, self.post = venue, post
        self.serving: dict[str, str] = {}  # the node, by listener
        self.peers: dict[int, Peer] = {}
        self.connection_numbers = itertools.count(epoch * _CONNECTIONS_PER_START + 1)
        self._launch, self._acknowledged, self._alarm = launch, acknowledged, alarm
        self.send: Callable[[effects.Datagrams], None] = lambda datagrams: None
        self._tokens = itertools.count()
        self._requests: dict[int, tuple[str, OnReply]] = {}
        self._stopped = False

    def ask(self, actor: str, operation: Operation, on_reply: OnReply) -> bool:
        """False if the actor is down."""
        token = next(self._tokens)
        if told := self.post.tell(actor, Request(token, operation)):
            self._requests[token] = actor, on_reply
        return told

    def perform(self, batch: Iterable[effects.Effect]) -> None:
        peers = self.peers
        for effect in () if self._stopped else batch:
            match effect:
                case effects.Write() if effect.connection in peers:
                    peers[effect.connection].write(effect)
                    if effect.ordered_ns:
                        self._acknowledged(effect.ordered_ns)
                case effects.Close(reset=True) if effect.connection in peers:
                    peers[effect.connection].reset()
                case effects.Close() if effect.connection in peers:
                    peers[effect.connection].finish()
                case effects.Admit() if effect.connection in peers:
                    peers[effect.connection].admit(effect.session)
                case effects.Alarm():
                    self._alarm(effect)
                case effects.Datagrams():
                    self.send(effect)
                case effects.Serve():
                    self.serving |= dict.fromkeys(effect.listeners, effect.node)
                case effects.Launch():
                    self._launch(effect)
                case effects.Bury():
                    self._bury(effect.actor)
                case effects.Reply() if effect.token in self._requests:
                    self._requests.pop(effect.token)[1](effect)

    def driver(self, launch: effects.Launch, history: History[Any], log: Log) -> Driver:
        core = make_core(self.venue, launch.actor, history.state, log)
        core.crashes = launch.crashes
        return Driver(core, history, log, launch.epoch, self.venue.limits.snapshot_every_events)

    def stop(self) -> None:
        """Kill every actor, and drop all that they held."""
        self._stopped = True
        mailboxes = self.post.mailboxes()
        for mailbox in mailboxes:
            self.post.kill(mailbox.name, mailbox.epoch)
        for mailbox in mailboxes:
            self._bury(mailbox.name)
        for peer in list(self.peers.values()):  # whose actors had just been killed
            peer.abort("the process ended")

    def _bury(self, actor: str) -> None:
        self.serving = {each: node for each, node in self.serving.items() if node != actor}
        for peer in list(self.peers.values()):
            if actor in (peer.node, peer.session):
                peer.abort(f"{actor} failed")
        for token in [token for token, (asked, _) in self._requests.items() if asked == actor]:
            self._requests.pop(token)[1](None)

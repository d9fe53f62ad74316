"""One life of the venue's process, in place of the runtime."""

from collections import Counter
from collections.abc import Iterator, Sequence
from functools import partial

from simvenue.actors import effects
from simvenue.actors.driver import Driver
from simvenue.actors.history import BrokenStreamError, restore
from simvenue.actors.retention import prunings
from simvenue.actors.runtime.performer import Performer
from simvenue.actors.runtime.post import Mailbox, Post, SettledLog
from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.codecs.records import Draft
from simvenue.ops.chaos import paths
from simvenue.ops.chaos.checks.restores import Replay
from simvenue.ops.chaos.simulation.actor import Actor
from simvenue.ops.chaos.simulation.clock import Clock, Lane
from simvenue.ops.chaos.simulation.disk import SimulatedJournal, SimulatedWriter
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.store.changes import Upkeep
from simvenue.store.drafts import Drafts


class Process:
    def __init__(
        self,
        venue: VenueSpec,
        journal: SimulatedJournal,
        clock: Clock,
        replay: Replay,
        counts: Counter[str],
    ) -> None:
        self._counts = counts
        self._pruned_at = 0  # the journal's head when the pruning in hand last removed anything
        self._venue, self._journal, self._clock, self._replay = venue, journal, clock, replay
        self._loop = Lane(clock)
        self.writer = SimulatedWriter(journal, clock, self._perform_soon, counts)
        self._drafts = Drafts(journal, self.writer.flush)
        self._drafting: Iterator[Upkeep] | None = None
        self.post = Post(self.writer, self._perform_soon, self._store_later)
        self.actors: dict[str, Actor] = {}
        self.listening = False
        self._log = SettledLog(journal, self.writer)
        self._prunings: Iterator[Upkeep] | None = None
        self._has_rolled_since = False  # the pruning in hand began
        epoch = restore(journal, SUPERVISOR, replay.types[SUPERVISOR]).epoch + 1
        self.performer: Performer = Performer(venue, self.post, epoch, self._launch)
        self._launch(effects.Launch(SUPERVISOR, epoch, {}))

    def prune(self) -> None:
        """Between its transactions the venue goes on, and may die."""
        self._has_rolled_since = self._prunings is not None
        if self._prunings is None:
            self._prunings = prunings(self._journal, self._venue.retention)
            self._clock.soon(self._prune_more)

    def end(self) -> None:
        self._counts[paths.UNSYNCED_LOST] += self.writer.cut_power()
        self._counts[paths.CRASHED_PRUNING] += bool(self._pruned_at)
        self.listening = False
        self.performer.stop()

    def _perform_soon(self, batch: Sequence[effects.Effect]) -> None:
        self._loop.soon(partial(self.performer.perform, batch))

    def _prune_again(self) -> None:
        self._counts[paths.PRUNING_FAILED] += 1
        self._prunings, self._pruned_at = None, 0
        self.prune()

    def _prune_more(self) -> None:
        if not self.writer.powered or self._prunings is None:
            return
        self._replay.follow(self._journal)
        self._counts[paths.PRUNED_UNDER_LOAD] += 0 < self._pruned_at < self.writer.committed
        if (pruning := next(self._prunings, None)) is None:
            self._prunings, self._pruned_at = None, 0
            if self._has_rolled_since:
                self.prune()
        else:
            self._pruned_at = self.writer.committed if pruning.deletes else self._pruned_at
            self.writer.keep_up(pruning, self._prune_more, self._prune_again)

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
            self.writer.keep_up(upkeep, self._draft_more, self._draft_again)

    def _draft_again(self) -> None:
        """The draft in hand is given up."""
        self._drafting = self._drafts.work()
        self._draft_more()

    def _launch(self, launch: effects.Launch) -> None:
        name, log = launch.actor, self._log

        def restore_actor() -> Driver:
            self.writer.flush()
            self._replay.follow(self._journal)
            try:
                history = restore(log, name, self._replay.types[name])
            except (BrokenStreamError, LookupError) as error:
                text = f"{name} cannot be restored: {error!r}"
                raise ViolationError(Invariant.RESTORED, text) from None
            self._replay.check(name, history)
            return self.performer.driver(launch, history, log)

        self.actors[name] = Actor(
            Mailbox(name, launch.epoch), restore_actor, self.post, self._clock
        )

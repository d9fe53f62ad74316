"""Records that are added to the actors' streams before any of them runs, all in one commit."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from msgspec.structs import replace

from simvenue.actors.core import Output
from simvenue.actors.factory import make_core
from simvenue.actors.history import digest
from simvenue.actors.trading_unit import ledger
from simvenue.actors.trading_unit.carrying import carriers
from simvenue.actors.trading_unit.state import UnitState
from simvenue.actors.trading_unit.unit import Unit
from simvenue.codecs.events.unit import OrderEnded, StandbyCaughtUp
from simvenue.codecs.market import EXCHANGE, Cause
from simvenue.codecs.records import Record
from simvenue.codecs.value import Event
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.server.edits.situation import Situation
from simvenue.store.changes import Entry

CHANGED = "The venue's configuration has changed"
_CAUGHT_UP = StandbyCaughtUp("the config has changed")


class Amendment:
    """Each event is applied at once. What is addressed to an actor waits for it in the journal."""

    def __init__(self, situation: Situation) -> None:
        self._situation = situation
        self._outputs: defaultdict[str, Output] = defaultdict(Output)
        self._consumed: defaultdict[str, dict[str, int]] = defaultdict(dict)
        self._entries: list[Entry] = []
        self._cores: dict[str, Unit] = {}

    def emit(self, actor: str, event: Event, *recipients: str) -> None:
        state = self._situation.histories[actor].state
        if isinstance(state, UnitState) and state.is_lagging and event != _CAUGHT_UP:
            self.emit(actor, _CAUGHT_UP)  # or the start would undo what the config has ended
        state.apply(event)
        output = self._outputs[actor]
        for recipient in dict.fromkeys(recipients):
            if recipient not in ("", EXCHANGE):
                output.routes[recipient].append(len(output.events))
        output.events.append(event)
        if len(output.events) >= Unit.step_events:
            self._close_record(actor)

    def pass_over(self, actor: str, sender: str, position: int) -> None:
        """The actor will never take what the sender has addressed to it so far."""
        self._outputs.setdefault(actor, Output())
        self._consumed[actor][sender] = position

    def end_orders(self, unit: str, ids: Iterable[int]) -> None:
        """Those that are still live. A session that is gone gets its reports if it comes back."""
        orders = self._situation.histories[unit].state.orders
        for order in (orders[each] for each in ids if each in orders and orders[each].open):
            ended = ledger.ended(order, Cause.SUPERVISION)
            told = [order.session, *self._recipients(unit, order.session)]
            if protocol := self._situation.new_protocols.get(order.session):
                ended = replace(ended, memo=())  # only the old protocol could read it
                told = told if PROTOCOLS[protocol].client_ids else []
                told = list(carriers(self._situation.venue, order, told))
            self.emit(unit, OrderEnded(ended, Cause.SUPERVISION, CHANGED), *told)

    def sessions_of(self, unit: str, members: Iterable[str]) -> list[str]:
        """Those that are told of the members' negotiations, under the new config."""
        core = self._core(unit)
        return [each for member in members for each in core.sessions_of(member)] if core else []

    def commit(self) -> None:
        for actor in list(self._outputs):
            self._close_record(actor)
        if self._entries:
            journal = self._situation.journal
            journal.append(journal.head() + 1, self._entries, limited=False)

    def _close_record(self, actor: str) -> None:
        history, output = self._situation.histories[actor], self._outputs.pop(actor)
        place = (actor, history.epoch, history.index + 1, self._situation.now_ns)
        content = (self._consumed.pop(actor, {}), output.events, dict(output.routes))
        record = Record(*place, *content, digest(history.state))
        history.advance(record)
        self._entries.append(Entry.of(record, None))

    def _recipients(self, unit: str, session: str) -> Sequence[str]:
        core = self._core(unit)
        return core.recipients(session) if core else ()

    def _core(self, unit: str) -> Unit | None:
        situation = self._situation
        if unit in situation.venue.units and unit not in self._cores:
            state = situation.histories[unit].state
            core = make_core(situation.venue, unit, state, situation.journal)
            assert isinstance(core, Unit)
            self._cores[unit] = core
        return self._cores.get(unit)

"""A data folder as it stands, and the config that is about to run on it."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from simvenue.actors.history import History
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import SUPERVISOR, VenueSpec
from simvenue.actors.supervisor.state import Life, SupervisorState
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.market import EXCHANGE, Order
from simvenue.ops.config import Config, load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.server.edits.last_run import LastRun
from simvenue.store.journal import Journal


@dataclass
class Situation:
    config: Config
    folder: DataFolder
    journal: Journal
    histories: dict[str, History[Any]]  # of every actor that the folder has ever had
    last: LastRun | None  # None if the folder has no record of its last start
    now_ns: int

    @property
    def venue(self) -> VenueSpec:
        return self.config.venue

    @property
    def supervisor(self) -> SupervisorState:
        state: SupervisorState = self.histories[SUPERVISOR].state
        return state

    @cached_property
    def units(self) -> dict[str, UnitState]:
        """Those of the last start."""
        return {name: each for name, each in self._last_states() if isinstance(each, UnitState)}

    @cached_property
    def sessions(self) -> dict[str, SessionState]:
        """Those of the last start."""
        return {name: each for name, each in self._last_states() if isinstance(each, SessionState)}

    @cached_property
    def new_protocols(self) -> dict[str, str]:
        """By the sessions that have spoken another."""
        states = ((each, self.histories.get(name)) for name, each in self.venue.sessions.items())
        return {
            spec.name: spec.protocol
            for spec, history in states
            if history and history.state.protocol not in ("", spec.protocol)
        }

    @cached_property
    def flow_symbols(self) -> frozenset[str]:
        """What the generated flow alone has done to these is no loss."""
        return frozenset(self.last.flow_symbols if self.last else load_config().flow.units)

    def is_generated(self, order: Order) -> bool:
        return order.session == EXCHANGE and order.terms.symbol in self.flow_symbols

    def estrangement(self, session: str, member: str, unit: str) -> str:
        """How the config parts the session from what it did for the member there, if it does."""
        spec = self.venue.sessions.get(session)
        if session == EXCHANGE:
            return ""
        if spec is None:
            return "removes the session"
        if session in self.new_protocols:
            return f"changes the session's protocol to {spec.protocol}"
        if unit in self.venue.units and self.venue.units[unit].market not in spec.markets:
            return f"does not give the session the market {self.venue.units[unit].market}"
        if unit in self.venue.units and not spec.reaches(self.venue.units[unit]):
            return f"does not let the session reach {unit}"
        if member and member not in spec.members:
            return f"does not let the session act for the member {member}"
        return ""

    def _last_states(self) -> list[tuple[str, object]]:
        """A start marks every actor as down for good, and then launches those that it has."""
        return [
            (name, self.histories[name].state)
            for name, supervised in self.supervisor.actors.items()
            if supervised.life is not Life.DOWN or supervised.down_until_ns is not None
        ]

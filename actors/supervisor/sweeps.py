"""Cancel on disconnect, after the failures in which a session cannot see to it."""

from collections.abc import Iterable

from simvenue.actors.core import Core
from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.actors.supervisor.clock import MarketClock
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.codecs.commands import sweep, sweep_groups
from simvenue.codecs.events.supervisor import LinkState


class Sweeps:
    def __init__(
        self, supervisor: Core[SupervisorState], venue: VenueSpec, clock: MarketClock
    ) -> None:
        self._supervisor, self._venue, self._clock = supervisor, venue, clock

    def sweep_unit(self, unit: str, sessions: Iterable[SessionSpec]) -> None:
        """At MEFF only the member's own disconnection cancels its orders."""
        for session in sessions:
            swept = session.trader is None and session.rules.swept_when_unit_fails
            if swept and unit in self._venue.swept_units(session):
                self._sweep(session.name, (unit,))

    def sweep_session(self, session: SessionSpec) -> None:
        def reached(unit: str) -> bool:
            return self._supervisor.state.link(session.gateway, unit).state is not LinkState.CUT

        for units in sweep_groups(self._venue.swept_units(session), reached):
            self._sweep(session.name, units)

    def _sweep(self, session: str, units: tuple[str, ...]) -> None:
        bulk_id = f"S{self._supervisor.state.sweeps + 1}"
        self._supervisor.emit(sweep(session, bulk_id, units, self._clock.day), *units)

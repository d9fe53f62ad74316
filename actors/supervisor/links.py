"""The links between gateways and trading units, which the operator holds, cuts and restores."""

from simvenue.actors.core import Core
from simvenue.actors.specs import Engine, VenueSpec
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.actors.supervisor.sweeps import Sweeps
from simvenue.codecs.events.supervisor import Direction, LinkChanged, LinkCredit, LinkState
from simvenue.codecs.operations import NotFoundError, RefusedError


class Links:
    def __init__(self, supervisor: Core[SupervisorState], venue: VenueSpec, sweeps: Sweeps) -> None:
        self._supervisor, self._venue, self._sweeps = supervisor, venue, sweeps

    def start(self) -> None:
        """An actor that was not in the last config has not heard of the links."""
        for link in self.view():
            if link.unit in self._supervisor.state.links.get(link.gateway, {}):
                self._announce(link)

    def view(self) -> list[LinkChanged]:
        state, gateways = self._supervisor.state, self._venue.gateways.values()
        return [state.link(each.name, unit) for each in gateways for unit in each.units]

    def change(self, link: LinkChanged) -> None:
        was_cut = self._find(link.gateway, link.unit).state is LinkState.CUT
        holds_commands = link.state is LinkState.HELD and link.stops(Direction.TO_UNIT)
        if holds_commands and self._is_meff(link.unit):
            raise RefusedError("a MEFF link is held only in the direction from-unit")
        self._announce(link)
        if link.state is LinkState.CUT and not was_cut:
            self._sweeps.sweep_unit(link.unit, self._venue.sessions_behind(link.gateway))

    def let_pass(self, gateway: str, unit: str, steps: int) -> LinkChanged:
        link = self._find(gateway, unit)
        if self._is_meff(unit):
            raise RefusedError("a MEFF link does not let single steps pass")
        if link.state is not LinkState.HELD or not link.stops(Direction.FROM_UNIT):
            raise RefusedError(f"what comes from {unit} is not being held")
        self._supervisor.emit(LinkCredit(unit, steps), *self._sessions_behind(gateway))
        return link

    def _find(self, gateway: str, unit: str) -> LinkChanged:
        linked = [each.name for each in self._venue.gateways.values() if unit in each.units]
        if gateway not in linked:
            hint = f": its gateways are {', '.join(linked)}" if linked else ""
            raise NotFoundError(f"there is no link from {gateway!r} to {unit!r}{hint}")
        return self._supervisor.state.link(gateway, unit)

    def _announce(self, link: LinkChanged) -> None:
        self._supervisor.emit(link, link.unit, *self._sessions_behind(link.gateway))

    def _sessions_behind(self, gateway: str) -> list[str]:
        return [session.name for session in self._venue.sessions_behind(gateway)]

    def _is_meff(self, unit: str) -> bool:
        return self._venue.units[unit].engine is Engine.DERIVATIVES

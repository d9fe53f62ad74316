"""Which state and which core each actor has."""

from typing import Any

from simvenue.actors.core import Core, State
from simvenue.actors.gateway.core import Gateway
from simvenue.actors.gateway.state import GatewayState
from simvenue.actors.history import Log
from simvenue.actors.mdg.core import MarketDataGateway
from simvenue.actors.mdg.state import MdgState
from simvenue.actors.persist_file.core import PersistFile
from simvenue.actors.persist_file.state import PersistFileState
from simvenue.actors.session.core import Session
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import Engine, VenueSpec
from simvenue.actors.supervisor.core import Supervisor
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.actors.trading_unit.derivatives.core import DerivativesUnit
from simvenue.actors.trading_unit.engines.midpoint import MidpointUnit
from simvenue.actors.trading_unit.engines.tcs import TcsUnit
from simvenue.actors.trading_unit.engines.warrants import WarrantsUnit
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.supervisor import Kind

STATE_TYPES: dict[Kind, type[State]] = {
    Kind.GATEWAY: GatewayState,
    Kind.SESSION: SessionState,
    Kind.PERSIST_FILE: PersistFileState,
    Kind.TRADING_UNIT: UnitState,
    Kind.MARKET_DATA: MdgState,
}

_ENGINES: dict[Engine, type[TradingUnit]] = {
    Engine.LIT: TradingUnit,
    Engine.MIDPOINT: MidpointUnit,
    Engine.WARRANTS: WarrantsUnit,
    Engine.TCS: TcsUnit,
    Engine.DERIVATIVES: DerivativesUnit,
}


def make_core(venue: VenueSpec, name: str, state: State, log: Log) -> Core[Any]:
    match state:
        case SupervisorState():
            return Supervisor(venue, state)
        case GatewayState():
            return Gateway(venue, name, state)
        case SessionState():
            protocol = venue.protocols[venue.sessions[name].protocol]
            session: Session = protocol.session(venue, name, state)
            session.upstream += venue.former_units if session.spec.trader is None else ()
            session.filing.log = log
            return session
        case PersistFileState():
            owner = next(each for each in venue.sessions.values() if each.persist_file == name)
            return PersistFile(owner, state, log)
        case UnitState():
            return _ENGINES[venue.units[name].engine](venue, name, state)
        case MdgState():
            return MarketDataGateway(venue, name, state)
    raise TypeError(state)

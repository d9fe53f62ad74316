"""Restores every actor before anything is written, so that a refusal leaves the data as it was."""

from typing import Any

import msgspec

from simvenue.actors.casting import STATE_TYPES
from simvenue.actors.core import S
from simvenue.actors.history import BrokenStreamError, History, restore
from simvenue.actors.session.state import SessionState
from simvenue.actors.specs import SUPERVISOR, Engine, UnitSpec
from simvenue.actors.supervisor.state import SupervisorState
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.supervisor import LinkState
from simvenue.codecs.market import EXCHANGE, Instrument
from simvenue.ops.config import Config
from simvenue.ops.errors import UserError
from simvenue.store.errors import DamagedError
from simvenue.store.journal import Journal


def restore_all(journal: Journal, config: Config) -> dict[str, History[Any]]:
    journal.check_newest()
    supervisor = _restore(journal, SUPERVISOR, SupervisorState)
    histories: dict[str, History[Any]] = {SUPERVISOR: supervisor}
    for link in (each for links in supervisor.state.links.values() for each in links.values()):
        if link.state is not LinkState.UP and link.unit not in config.venue.units:
            raise _misfit(config, f"the link to {link.unit} is {link.state}, and orders may wait")
    for name, ward in supervisor.state.wards.items():
        history = _restore(journal, name, STATE_TYPES[ward.kind])
        if config.venue.kinds.get(name, ward.kind) is not ward.kind:
            raise _misfit(config, f"{name} is a {ward.kind} there")
        session = config.venue.sessions.get(name)
        if session and isinstance(history.state, SessionState):
            spoken = history.state.protocol
            if spoken not in ("", session.protocol):
                raise _misfit(config, f"{name} is a session of protocol {spoken} there")
        if isinstance(history.state, UnitState):
            _check_unit(config, name, history.state)
        if name in config.venue.kinds:
            histories[name] = history
    return histories


def _restore(journal: Journal, name: str, state_type: type[S]) -> History[S]:
    try:
        return restore(journal, name, state_type)
    except (BrokenStreamError, msgspec.DecodeError, LookupError) as error:
        raise DamagedError(journal.path, f"{name} cannot be restored: {error}") from None


def _check_unit(config: Config, name: str, state: UnitState) -> None:
    """A config may change between starts, as long as it strands no order and reuses no id."""
    venue = config.venue
    for unit in venue.units.values():
        if state.number and (unit.name == name) != (unit.number == state.number):
            raise _misfit(config, f"unit number {state.number} belongs to {name} there")
    spec = venue.units.get(name)
    owners = {
        (s.name, each) for s in (venue.subscribers(spec) if spec else ()) for each in s.members
    }
    remodelled = _remodelled(spec, state) if spec else set()
    for each in state.declared.pending.values():
        owned = each.session == EXCHANGE or (each.session, each.deal.member) in owners
        if not (owned and spec and spec.engine is Engine.TCS):
            raise _misfit(config, f"{each.session} has pending declarations on {name}")
    for order in state.orders.values():
        if not order.open:
            continue
        symbol = order.terms.symbol
        if not _lists(spec, state.books[symbol].instrument):
            raise _misfit(config, f"{symbol} has live orders on {name}")
        if order.session != EXCHANGE and (order.session, order.member) not in owners:
            cause = f"the session {order.session} has live orders on {name}, for {order.member}"
            raise _misfit(config, cause)
        if symbol in remodelled:
            raise _misfit(config, f"{symbol} has live orders, under another engine or provider")


def _lists(spec: UnitSpec | None, instrument: Instrument) -> bool:
    if spec is not None and instrument.contract is not None:
        return any(each.name == instrument.contract.product for each in spec.products)
    return spec is not None and any(each.symbol == instrument.symbol for each in spec.instruments)


def _remodelled(spec: UnitSpec, state: UnitState) -> set[str]:
    def model(instrument: Instrument) -> tuple[str, bool]:
        return instrument.provider, bool(instrument.lit_symbol)

    listed = (each for each in spec.instruments if each.symbol in state.books)
    return {
        each.symbol
        for each in listed
        if spec.engine is Engine.TCS or model(each) != model(state.books[each.symbol].instrument)
    }


def _misfit(config: Config, cause: str) -> UserError:
    return UserError(
        f"{config.source} does not fit the data folder: {cause}."
        " Use the config that it last ran with, or a new folder"
    )

"""The config's `[meff]` tables, as specs."""

from dataclasses import dataclass, field
from datetime import time

from simvenue.actors import specs
from simvenue.actors.meff_specs import MADRID, Cycle, Product, Profile, TraderSpec
from simvenue.actors.specs import Protocol
from simvenue.codecs.contracts import ContractKind, Hours
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import Phase
from simvenue.ops.config import meff_schema as schema
from simvenue.ops.config.checks import (
    WrongKeyError,
    basis_points,
    known,
    positive_price,
    tick_and_reference,
    unique,
)

_PLACES = ("primary", "secondary")
_GATEWAYS = {
    Protocol.MEFF_FIX: ("meff-fix-1", "meff-fix-2"),
    Protocol.MEFF_MD: ("meff-fix-1", "meff-fix-2"),
    Protocol.MEFF_BINARY: ("meff-binary-1", "meff-binary-2"),
}
_SUFFIXES = {Protocol.MEFF_FIX: "", Protocol.MEFF_MD: ".md", Protocol.MEFF_BINARY: ".binary"}
_LOGON_HOURS = {Protocol.MEFF_BINARY: (time(22), time(16, 35))}
_FIX_LOGON_HOURS = (time(7), time(16, 35))
_TRADING_HOURS = {  # the opening auction, continuous trading, and the close
    Hours.INDEX_FUTURES: (time(8, 30), time(8, 35), time(16, 31)),
    Hours.BOND_FUTURES: (time(8, 30), time(8, 35), time(16)),
    Hours.NORMAL: (time(8, 33), time(8, 45), time(16)),
}
_PHASES = (Phase.OPENING_CALL, Phase.CONTINUOUS, Phase.CLOSED)
_PASSWORD_BYTES = 10


@dataclass
class Meff:
    units: list[specs.UnitSpec] = field(default_factory=list)
    sessions: list[specs.SessionSpec] = field(default_factory=list)
    listeners: list[specs.ListenerSpec] = field(default_factory=list)
    gateways: dict[str, specs.GatewaySpec] = field(default_factory=dict)
    ports: dict[str, int] = field(default_factory=dict)  # by listener
    profiles: dict[str, Profile] = field(default_factory=dict)


def build_meff(tables: schema.Meff) -> Meff:
    _check_references(tables)
    meff = Meff(profiles={each.code: _profile(each) for each in tables.members})
    for market in tables.markets:
        unit = _unit(market, tables)
        meff.units.append(unit)
        ports = (market.fix_ports, market.md_ports, market.binary_ports)
        for protocol, pair in zip(_GATEWAYS, ports, strict=True):
            if pair is not None:
                _listen(meff, protocol, unit, pair)
                traders = (
                    t for t in tables.traders if t.markets is None or market.code in t.markets
                )
                meff.sessions += (_session(each, protocol, market.code, tables) for each in traders)
    return meff


def drop_what_has_no_market(tables: schema.Meff, given: set[str]) -> None:
    """Of the default products and traders, for a config that has markets or members of its own."""
    markets, members = {m.code for m in tables.markets}, {m.code for m in tables.members}
    if "products" not in given:
        tables.products = [each for each in tables.products if each.market in markets]
    if "traders" not in given:
        kept = (each for each in tables.traders if markets >= set(each.markets or ()))
        tables.traders = [each for each in kept if each.member in members]


def _check_references(tables: schema.Meff) -> None:
    markets, members = [m.code for m in tables.markets], [m.code for m in tables.members]
    unique((f"meff.markets[{at}].code", code) for at, code in enumerate(markets, 1))
    unique((f"meff.members[{at}].code", code) for at, code in enumerate(members, 1))
    products = enumerate(tables.products, 1)
    unique((f"meff.products[{at}].name", f"{p.name} {p.kind}") for at, p in products)
    unique((f"meff.traders[{at}]", t.member + t.code) for at, t in enumerate(tables.traders, 1))
    for at, member in enumerate(tables.members, 1):
        known(f"meff.members[{at}].clearer", member.clearer or member.code, members, "member")
        clearer = tables.members[members.index(member.clearer or member.code)]
        if (clearer.clearer or clearer.code) != clearer.code:
            cause = f"{clearer.code!r} is no clearing member: it has a clearer itself"
            raise WrongKeyError(f"meff.members[{at}].clearer", cause)
        for client in member.xrolling_clients:
            known(f"meff.members[{at}].xrolling_clients", client, members, "member")
    for at, trader in enumerate(tables.traders, 1):
        known(f"meff.traders[{at}].member", trader.member, members, "member")
        for market in trader.markets or ():
            known(f"meff.traders[{at}].markets", market, markets, "market")
        if len(trader.password.encode()) > _PASSWORD_BYTES:
            cause = f"is longer than its field of {_PASSWORD_BYTES} bytes"
            raise WrongKeyError(f"meff.traders[{at}].password", cause)
    for at, product in enumerate(tables.products, 1):
        known(f"meff.products[{at}].market", product.market, markets, "market")


def _listen(meff: Meff, protocol: Protocol, unit: specs.UnitSpec, ports: tuple[int, int]) -> None:
    for name, place, port in zip(_GATEWAYS[protocol], _PLACES, ports, strict=True):
        listener = specs.ListenerSpec(f"{protocol}/{unit.market}", protocol, place=place)
        meff.listeners.append(listener)
        meff.ports[listener.name] = port
        before = meff.gateways.get(name, specs.GatewaySpec(name, (name,), (), ()))
        units = tuple(dict.fromkeys((*before.units, unit.name)))
        listeners = (*before.listeners, listener.name)
        meff.gateways[name] = specs.GatewaySpec(name, (name,), listeners, units)


def _unit(market: schema.Market, tables: schema.Meff) -> specs.UnitSpec:
    numbered = enumerate(tables.products, 1)
    products = (
        _product(f"meff.products[{at}]", p) for at, p in numbered if p.market == market.code
    )
    timetables = (
        (
            hours,
            specs.Timetable(frozenset(range(5)), tuple(zip(times, _PHASES, strict=True)), MADRID),
        )
        for hours, times in _TRADING_HOURS.items()
    )
    return specs.UnitSpec(
        name=f"meff-{market.code}",
        number=market.number,
        market=market.code,
        instruments=(),
        timetable=None,
        engine=specs.Engine.DERIVATIVES,
        products=tuple(products),
        hours=tuple(timetables) if tables.timetable else (),
    )


def _product(key: str, product: schema.Product) -> Product:
    kind = ContractKind(product.kind)
    tick, reference_price = tick_and_reference(key, product.tick, product.reference_price)
    is_option = kind is ContractKind.OPTION
    if is_option == (product.strike_step is None) or (is_option and product.cycle is Cycle.NEVER):
        raise WrongKeyError(key, "an option, and no other product, needs a strike_step and a cycle")
    given_step = product.strike_step
    step = 0 if given_step is None else positive_price(f"{key}.strike_step", given_step)
    has_pairs = kind is ContractKind.FUTURE and product.cycle is not Cycle.NEVER
    if product.spreads and not (has_pairs and product.expiries > 1):
        raise WrongKeyError(
            f"{key}.spreads", "only a future with several expiries has time spreads"
        )
    return Product(
        name=product.name,
        kind=kind,
        underlying=product.underlying or product.name,
        group=product.group,
        tick=tick,
        reference_price=reference_price,
        collar_bp=basis_points(f"{key}.collar_percent", product.collar_percent),
        multiplier=product.multiplier,
        cash_settled=product.delivery == "cash",
        hours=product.hours,
        cycle=Cycle.NEVER if kind is ContractKind.XROLLING else product.cycle,
        expiries=product.expiries,
        strike_step=step,
        spreads=product.spreads,
        flexible=product.flexible,
    )


def _profile(member: schema.Member) -> Profile:
    return Profile(
        clearer=member.clearer or member.code,
        capacities=frozenset(member.capacities),
        dea=member.dea,
        algorithmic=member.algorithmic,
        liquidity_provision=member.liquidity_provision,
        retail=member.retail,
        complete_records=member.complete_records,
        xrolling_clients=tuple(member.xrolling_clients),
    )


def _session(
    trader: schema.Trader, protocol: Protocol, market: str, tables: schema.Meff
) -> specs.SessionSpec:
    hours = _LOGON_HOURS.get(protocol, _FIX_LOGON_HOURS) if tables.timetable else None
    rights = (trader.privileged, trader.trades, trader.manages_filters)
    return specs.SessionSpec(
        name=f"{market}.{trader.member}{trader.code}{_SUFFIXES[protocol]}",
        member=trader.member,
        gateway=_GATEWAYS[protocol][0],
        second_gateway=_GATEWAYS[protocol][1],
        protocol=protocol,
        endpoint=f"{protocol}/{market}",
        password=trader.password,
        cancel_on_disconnect=frozenset([] if protocol is Protocol.MEFF_MD else [market]),
        reset=specs.Reset.DAY,
        max_rate=tables.max_rate if trader.max_rate is None else trader.max_rate,
        heartbeat_ns=tables.heartbeat_s * SECOND_NS,
        fix=specs.FixSpec("FIXT.1.1", market, euronext_tags=False, member_comp_id=trader.member),
        markets=frozenset([market]),
        trader=TraderSpec(
            trader.code, *rights, trader.mass_cancel_response, tables.needs_taic, hours
        ),
    )

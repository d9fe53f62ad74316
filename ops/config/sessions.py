"""The config's sessions, as specs."""

from simvenue.actors import specs
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import EXCHANGE
from simvenue.ops.config import schema
from simvenue.ops.config.checks import WrongKeyError, known
from simvenue.ops.config.fix_sessions import FixSpecs, check_together
from simvenue.ops.config.source import Source
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.standard_fix import OWN_KEYS

CCG = "ccg"
_REFUSED_KEYS = ("ports", "password", "heartbeat_s", *OWN_KEYS)  # unless the protocol takes them
_ECHO_OFF = ("echo_custom_tags", False)


def sessions_that_fit(document: schema.Document) -> list[schema.Session]:
    """Of the default ones. A config may be older than the standard gateway, and use their names."""
    units, standard = {unit.name for unit in document.units}, specs.Protocol.STANDARD_FIX
    return [s for s in document.sessions if s.protocol != standard or s.name not in units]


def build_sessions(
    document: schema.Document, source: Source, catalogs: Catalogs, markets: set[str]
) -> list[specs.SessionSpec]:
    fix_specs = FixSpecs(source, document.fix.comp_id)
    keyed = {f"sessions[{at}]": each for at, each in enumerate(document.sessions, 1)}
    built = {
        key: _build_session(key, each, fix_specs, catalogs, markets) for key, each in keyed.items()
    }
    check_together(built)
    return list(built.values())


def _build_session(
    key: str,
    session: schema.Session,
    fix_specs: FixSpecs,
    catalogs: Catalogs,
    markets: set[str],
) -> specs.SessionSpec:
    protocol = PROTOCOLS[session.protocol]
    if protocol.configured_elsewhere:
        raise WrongKeyError(f"{key}.protocol", protocol.configured_elsewhere)
    for name in _REFUSED_KEYS:
        is_given = getattr(session, name) or (name, session.echo_custom_tags) == _ECHO_OFF
        if is_given and name not in protocol.keys:
            raise WrongKeyError(f"{key}.{name}", f"a session of protocol {protocol.name} has none")
    subscribed = sorted(markets) if session.markets is None else session.markets
    swept = session.cancel_on_disconnect
    if isinstance(swept, bool):
        swept = subscribed if swept else []
    spec = specs.SessionSpec(
        name=session.name,
        member=session.member or session.name,
        gateway=CCG,
        protocol=protocol.name,
        endpoint=session.endpoint,
        password=session.password,
        cancel_on_disconnect=frozenset(swept),
        reset=session.reset,
        max_rate=session.max_rate,
        heartbeat_ns=round((session.heartbeat_s or protocol.heartbeat_s) * SECOND_NS),
        fix=fix_specs.of(key, session),
        markets=frozenset(subscribed),
        routes_for=tuple(dict.fromkeys(session.routes_for)),
        ids_go_on=protocol.ids_go_on,
    )
    for name, cause in protocol.misfits(spec, catalogs):
        raise WrongKeyError(f"{key}.{name}", cause)
    for market in subscribed:
        known(f"{key}.markets", market, sorted(markets), "market")
    for market in swept:
        known(f"{key}.cancel_on_disconnect", market, subscribed, "market")
    if EXCHANGE in (session.member, *session.routes_for):
        raise WrongKeyError(key, f"the member {EXCHANGE!r} is the operator's")
    return spec

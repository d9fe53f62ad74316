"""The config's sessions, as specs."""

from simvenue.actors import specs
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import EXCHANGE
from simvenue.ops.config import schema
from simvenue.ops.config.checks import WrongKeyError, known
from simvenue.ops.protocols import PROTOCOLS

CCG = "ccg"
_REFUSED_KEYS = (  # unless the protocol takes them
    *("ports", "password", "heartbeat_s", "sender_comp_id", "target_comp_id"),
    *("dictionary", "transport_dictionary", "drop_copy", "self_trade_prevention"),
    "echo_custom_tags",
)


def build_session(
    key: str,
    session: schema.Session,
    document: schema.Document,
    catalogs: Catalogs,
    markets: set[str],
) -> specs.SessionSpec:
    protocol = PROTOCOLS[session.protocol]
    if protocol.configured_elsewhere:
        raise WrongKeyError(f"{key}.protocol", protocol.configured_elsewhere)
    for name in _REFUSED_KEYS:
        if getattr(session, name) and name not in protocol.keys:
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
        endpoint=protocol.endpoint_of(session.name),
        password=session.password,
        cancel_on_disconnect=frozenset(swept),
        reset=session.reset,
        max_rate=session.max_rate,
        heartbeat_ns=round((session.heartbeat_s or protocol.heartbeat_s) * SECOND_NS),
        fix=_fix(session, protocol.comp_id or document.fix.comp_id),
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


def _fix(session: schema.Session, comp_id: str) -> specs.FixSpec:
    any_version = session.protocol == specs.Protocol.STANDARD_FIX
    copied = session.drop_copy
    if isinstance(copied, bool):
        copied = [session.member or session.name] if copied else []
    return specs.FixSpec(
        begin_string=session.begin_string or ("" if any_version else "FIX.4.2"),
        venue_comp_id=session.target_comp_id or comp_id,
        euronext_tags=session.euronext_tags,
        member_comp_id=session.sender_comp_id or session.name,
        drop_copy=tuple(dict.fromkeys(copied)),
        self_trade_prevention=session.self_trade_prevention or "none",
        echo_custom_tags=session.echo_custom_tags is not False,
    )

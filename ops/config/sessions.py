"""The config's sessions, as specs."""

from simvenue.actors import specs
from simvenue.actors.specs import Protocol
from simvenue.codecs.fixed.catalog import Catalogs
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import EXCHANGE
from simvenue.ops.config import schema
from simvenue.ops.config.checks import WrongKeyError, known

CCG = "ccg"
SHARED_ENDPOINTS = {Protocol.FIX: "ccg-fix", Protocol.UTP: "utp-direct"}
_HEARTBEATS_S = {Protocol.FIX: 0, Protocol.MMTP: 5, Protocol.UTP: 10}
_KEYS_OF = {  # those that only some protocols have
    "ports": (Protocol.MMTP,),
    "password": (Protocol.FIX, Protocol.MMTP),
    "heartbeat_s": (Protocol.MMTP, Protocol.UTP),
}


def endpoint_of(session: schema.Session) -> str:
    return SHARED_ENDPOINTS.get(session.protocol, f"mmtp/{session.name}")


def build_session(
    key: str,
    session: schema.Session,
    document: schema.Document,
    catalogs: Catalogs,
    markets: set[str],
) -> specs.SessionSpec:
    if session.protocol not in _HEARTBEATS_S:
        raise WrongKeyError(f"{key}.protocol", "a MEFF session is one of meff.traders")
    _check_fit(key, session, catalogs)
    subscribed = sorted(markets) if session.markets is None else session.markets
    for market in subscribed:
        known(f"{key}.markets", market, sorted(markets), "market")
    swept = session.cancel_on_disconnect
    if isinstance(swept, bool):
        swept = subscribed if swept else []
    for market in swept:
        known(f"{key}.cancel_on_disconnect", market, subscribed, "market")
    if EXCHANGE in (session.member, *session.routes_for):
        raise WrongKeyError(key, f"the member {EXCHANGE!r} is the operator's")
    return specs.SessionSpec(
        name=session.name,
        member=session.member or session.name,
        gateway=CCG,
        protocol=session.protocol,
        endpoint=endpoint_of(session),
        password=session.password,
        cancel_on_disconnect=frozenset(swept),
        reset=session.reset,
        max_rate=session.max_rate,
        heartbeat_ns=round((session.heartbeat_s or _HEARTBEATS_S[session.protocol]) * SECOND_NS),
        fix=specs.FixSpec(
            session.begin_string, document.fix.comp_id, session.euronext_tags, session.name
        ),
        markets=frozenset(subscribed),
        routes_for=tuple(dict.fromkeys(session.routes_for)),
    )


def _check_fit(key: str, session: schema.Session, catalogs: Catalogs) -> None:
    for name, protocols in _KEYS_OF.items():
        if getattr(session, name) and session.protocol not in protocols:
            raise WrongKeyError(
                f"{key}.{name}", f"a session of protocol {session.protocol} has none"
            )
    if session.protocol is Protocol.MMTP and session.reset is specs.Reset.LOGON:
        raise WrongKeyError(f"{key}.reset", "an MMTP session cannot reset at logon")
    logon, outcome = catalogs.mmtp.layouts["CONX-REQ"], catalogs.sle.layouts["outcome"]
    order = catalogs.utp.layouts["new-order"]
    fitted = {
        Protocol.MMTP: [
            ("name", session.name, logon.places.get("subscriber")),
            ("password", session.password, logon.places.get("password")),
            ("member", session.member or session.name, outcome.places.get("member")),
            *(("routes_for", each, outcome.places.get("member")) for each in session.routes_for),
        ],
        Protocol.UTP: [
            ("name", session.name, catalogs.utp.layouts["logon"].places.get("user")),
            *(("routes_for", each, order.places.get("firm")) for each in session.routes_for),
        ],
    }
    for name, value, place in fitted.get(session.protocol, []):
        if place is not None and len(value.encode()) > (size := place.stop - place.start):
            raise WrongKeyError(f"{key}.{name}", f"is longer than its field of {size} bytes")

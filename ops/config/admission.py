"""The config lines that would admit a logon or a symbol that the venue has refused."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from decimal import Decimal

from simvenue.actors.gateway.standard_fix import is_addressed
from simvenue.actors.session.standard.instruments import Instruments
from simvenue.actors.specs import Engine, Protocol, SessionSpec
from simvenue.codecs.discretion import HIDDEN
from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.events.session import Received
from simvenue.codecs.fix.layouts import FIX42
from simvenue.codecs.fix.standard.releases import FIX50_SP2, RELEASES
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.tokens import first_values
from simvenue.codecs.fixed.layout import MalformedError
from simvenue.codecs.scales import PLAIN
from simvenue.codecs.symbols import is_symbol
from simvenue.ops.config import schema
from simvenue.ops.config.amounts import amounts
from simvenue.ops.config.build import Config, reserved_names
from simvenue.ops.config.checks import WrongKeyError
from simvenue.ops.config.source import DEFAULT_NAME
from simvenue.ops.config.writing import Value, comment, session_name, table
from simvenue.ops.protocols import PROTOCOLS

_STANDARD = PROTOCOLS[Protocol.STANDARD_FIX].endpoint
_CCG = PROTOCOLS[Protocol.FIX].endpoint
_REMEMBERED_NAMES = 1000
_NUMBER = re.compile(r"[0-9]{1,12}(\.[0-9]{0,18})?")
_PLAIN_TICK = Decimal(1).scaleb(-PLAIN.price_decimals)
_FINE_STEP = Decimal("0.00000001")
_ANY_PRICE = Decimal(100)


class Admissions:
    """Its lines go at the end of a config, and take nothing away from it."""

    def __init__(self, config: Config, bound: Mapping[str, int]) -> None:
        """`bound` has the port of each listener."""
        self._config, self._venue, self._bound = config, config.venue, bound
        self._taken = {*reserved_names(self._venue), *self._venue.sessions}
        self._names: dict[tuple[str, ...], str] = {}  # so that all the lines can be pasted together

    @property
    def how(self) -> str:
        if self._config.source == DEFAULT_NAME:
            return "put this in simvenue.toml, and start again with --config simvenue.toml"
        return f"add this to the end of {self._config.source}, and start again"

    def of_logon(self, refused: ConnectionRefused) -> str:
        """Blank if no config would help. The event's frame holds no password."""
        logon = first_values(refused.frames[0]) if refused.frames else {}
        sender, target = logon.get(Tag.SenderCompID, ""), logon.get(Tag.TargetCompID, "")
        version = logon.get(Tag.BeginString, "")
        if (
            refused.protocol not in (Protocol.FIX, Protocol.STANDARD_FIX)
            or logon.get(Tag.MsgType) != MsgType.Logon
            or version not in RELEASES
            or logon.get(Tag.DefaultApplVerID, FIX50_SP2) != FIX50_SP2
            or not all(re.match(schema.COMP_ID_PATTERN, each) for each in (sender, target))
        ):
            return ""
        known = [e for e in self._venue.sessions.values() if e.user == sender]
        addressed = [each for each in known if is_addressed(each, logon)]
        fitting = [each for each in addressed if each.fix.begin_string in ("", version)]
        if any(each.endpoint == refused.listener for each in fitting):
            return ""
        remarks = [f"Write in full each name that ends in {HIDDEN}: the rest may be a password."]
        remarks *= HIDDEN in sender + target
        if refused.listener == _CCG and target == self._config.ccg_comp_id:
            keys = self._ccg_session(sender, version, known)
            if keys:
                return _joined(remarks, table("[[more_sessions]]", keys))
        endpoint = _STANDARD if refused.listener == _CCG else refused.listener
        tables = list(self._ports(remarks)) if refused.listener == _CCG else []
        if not any(each.endpoint == endpoint for each in fitting):
            keys = {
                "name": self._name(sender, target, version, endpoint),
                "protocol": str(Protocol.STANDARD_FIX),
                "sender_comp_id": sender,
                "target_comp_id": target,
                "begin_string": version,
                "port": None if endpoint == _STANDARD else self._config.ports[endpoint],
            }
            tables.append(table("[[more_sessions]]", keys))
        return _joined(remarks, *tables)

    def _ccg_session(
        self, sender: str, version: str, known: list[SessionSpec]
    ) -> dict[str, Value | None]:
        """Empty unless the CCG could have it. There, a session's name is its SenderCompID."""
        is_free = not known and sender not in self._taken and re.match(schema.NAME_PATTERN, sender)
        if not is_free or version == "FIX.4.4":
            return {}
        other_version = None if version == FIX42.begin_string else version
        return {"name": sender, "begin_string": other_version, "euronext_tags": False}

    def _ports(self, remarks: list[str]) -> Iterator[str]:
        """For a standard client at the CCG's port."""
        port = self._bound.get(_STANDARD)
        where = f"port {port}" if port else f"the port of the endpoint {_STANDARD}"
        remarks.append(
            f"The client came to the CCG's port, and the standard gateway is on {where}."
        )
        if self._bound.get(_CCG) != self._config.ports[_CCG]:  # the config has no say in the ports
            remarks.append("Have the client connect there.")
            return
        remarks.append(
            "These lines swap the two. If your config has [ports] already, change them there."
        )
        other = port or schema.DEFAULT_PORTS[_STANDARD]
        yield table("[ports]", {_STANDARD: self._bound[_CCG], _CCG: other})

    def _name(self, sender: str, target: str, version: str, endpoint: str) -> str:
        logon = (sender, target, version, endpoint)
        if logon not in self._names:
            if len(self._names) >= _REMEMBERED_NAMES:
                self._names.clear()
            taken = self._taken | set(self._names.values())
            self._names[logon] = session_name(sender, (target, version), taken)
        return self._names[logon]

    def of_symbols(self, session: str, received: Received) -> Iterator[tuple[str, str]]:
        """Each symbol that these frames name and the config does not, with its lines."""
        spec = self._venue.sessions[session]
        lit = [each.name for each in self._venue.units_of(spec) if each.engine is Engine.LIT]
        for frame in received.frames if lit and not spec.trader else ():
            for symbol, fields in self._symbols(received.protocol, frame):
                if is_symbol(symbol) and symbol not in self._venue.unit_of:
                    yield symbol, _instrument(symbol, lit[0], fields)

    def _symbols(self, protocol: str, frame: bytes) -> Iterator[tuple[str, dict[int, str]]]:
        """With the fields that say how fine its amounts must be."""
        fields = first_values(frame) if protocol in (Protocol.FIX, Protocol.STANDARD_FIX) else {}
        if (
            protocol == Protocol.STANDARD_FIX
            and fields.get(Tag.MsgType) != MsgType.MarketDataRequest
        ):
            yield Instruments({}).symbol_in(fields), fields
            return
        with suppress(MalformedError):
            message = PROTOCOLS[protocol].decoder(self._venue.catalogs)(frame)
            yield from (
                (str(e.value), fields) for e in message.fields if e.name.lower() == "symbol"
            )


def _instrument(symbol: str, unit: str, fields: dict[int, str]) -> str:
    price, quantity = _number(fields, Tag.Price) or _ANY_PRICE, _number(fields, Tag.OrderQty)
    tick = _PLAIN_TICK if not price % _PLAIN_TICK else min(_FINE_STEP, _step(price))
    lot = 1 if not quantity % 1 else min(_FINE_STEP, _step(quantity))
    try:
        amounts("", tick, lot, price)
    except WrongKeyError:
        tick, lot, price = _PLAIN_TICK, 1, _ANY_PRICE
    terms: dict[str, Value] = {"tick": tick, "lot": lot, "reference_price": price}
    keys = {"symbol": symbol, "unit": unit, **terms, "collar_percent": 0}
    remark = "Or set listing.unknown_symbols, to list any symbol at its first order."
    return _joined([remark], table("[[more_instruments]]", keys))


def _number(fields: dict[int, str], tag: int) -> Decimal:
    text = fields.get(tag, "")
    return Decimal(text[:20]) if _NUMBER.fullmatch(text) else Decimal(0)


def _step(number: Decimal) -> Decimal:
    return Decimal(1).scaleb(int(number.normalize().as_tuple().exponent))


def _joined(remarks: list[str], *tables: str) -> str:
    return "\n".join(filter(None, [comment(" ".join(remarks)), *tables]))

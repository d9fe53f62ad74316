"""What one [SESSION] asks of the venue."""

import os
import re
from dataclasses import dataclass
from ipaddress import ip_address
from pathlib import Path

from simvenue.codecs.fix.standard.releases import FIX50_SP2, RELEASES
from simvenue.ops.config.checks import WrongKeyError
from simvenue.ops.config.fix_sessions import read_dictionary
from simvenue.ops.config.quickfix.settings import Section, Setting
from simvenue.ops.config.schema import COMP_ID_PATTERN
from simvenue.ops.protocols.standard_fix import ROUTING_KEYS

LOOPBACK = "127.0.0.1"

_FIXT = "FIXT.1.1"
_SP2 = ("FIX.5.0SP2", FIX50_SP2)
_SPOKEN = "the venue speaks FIX.4.2, FIX.4.4, and FIXT.1.1 with DefaultApplVerID=FIX.5.0SP2"
_MIDNIGHT = "00:00:00"


@dataclass(frozen=True)
class ClientSession:
    section: Section
    begin_string: str
    sender: str
    target: str
    routing: dict[str, str]  # its sub and location ids, by the config's keys
    port: int | None  # None if a variable gives it
    dictionaries: dict[str, Path]  # by the config's keys
    missing: list[Setting]  # the dictionaries that were not found

    @property
    def reset(self) -> str | None:
        """After ResetOnLogout or ResetOnDisconnect, every engine asks with ResetSeqNumFlag."""
        if self.section.flag("ResetOnLogon"):
            return "logon"
        return "day" if self.has_schedule and self._is_within_a_utc_day else None

    @property
    def has_schedule(self) -> bool:
        """At the start of each of its periods, the client begins again at 1 without saying so."""
        return bool(self.section.get("StartTime")) and not self.section.flag("NonStopSession")

    @property
    def _is_within_a_utc_day(self) -> bool:
        section = self.section
        start, end = section.value("StartTime"), section.value("EndTime")
        return (
            all(re.fullmatch(r"\d\d:\d\d:\d\d( UTC| GMT)?", each) for each in (start, end))
            and (start < end or start[:8] == end[:8] == _MIDNIGHT)
            and section.value("TimeZone").upper() in ("", "UTC", "GMT", "ETC/UTC")
            and not any(map(section.get, ("StartDay", "Weekdays")))
            and not section.flag("UseLocalTime")
        )

    @property
    def refuses_custom_tags(self) -> bool:
        """Its engine validates with a dictionary that the venue cannot read."""
        section = self.section
        return (
            "dictionary" not in self.dictionaries
            and section.flag("UseDataDictionary", default=True)
            and section.flag("ValidateUserDefinedFields", default=True)
        )

    @property
    def uses_tls(self) -> bool:
        """C++ has no switch for it, and neither /n nor Go needs one if it has a certificate."""
        switch = next(filter(self.section.get, ("SocketUseSSL", "SSLEnable")), None)
        files = "sslprotocol|sslcertificate|(client|socket)certificatefile|certificationauthorit.*"
        return self.section.flag(switch) if switch else any(self.section.matching(files))


def client_session(section: Section) -> ClientSession:
    version = section.required("BeginString")
    if version.value not in RELEASES:
        raise version.error(f"{version.shown} is not supported: {_SPOKEN}")
    if version.value == _FIXT and (own := section.required("DefaultApplVerID")).value not in _SP2:
        raise own.error(f"{own.shown} is not supported: {_SPOKEN}")
    transport = section.get("SocketConnectProtocol")
    if transport and transport.value.upper() not in ("TCP", "SOCKET"):
        raise transport.error(f"{transport.shown} is not supported: the venue listens on TCP")
    sender, target = (_id(section.required(key)) for key in ("SenderCompID", "TargetCompID"))
    ids = {key: section.get(key.replace("_", "")) for key in ROUTING_KEYS}
    routing = {key: _id(each) for key, each in ids.items() if each and not each.is_variable}
    section.required("SocketConnectPort")
    port = section.number("SocketConnectPort", 1, 65535)
    found, missing = {}, []
    for key, setting in _dictionary_settings(section, version.value).items():
        if path := _find(setting):
            _check(setting, path, version.value, transport=key != "dictionary")
            found[key] = path
        else:
            missing.append(setting)
    return ClientSession(section, version.value, sender, target, routing, port, found, missing)


def loopback_address(host: str) -> str:
    """Blank for any other host. No name is looked up."""
    if host.lower().removesuffix(".") == "localhost":
        return LOOPBACK
    try:
        address = ip_address(host.strip("[]"))
    except ValueError:
        return ""
    return str(address) if address.is_loopback else ""


def _id(setting: Setting) -> str:
    if setting.is_variable:
        raise setting.error(f"{setting.key} has a variable: give a copy of the file with its value")
    if setting.value != setting.raw:
        raise setting.error(f"an engine would send the comment as part of {setting.key}: move it")
    if not re.match(COMP_ID_PATTERN, setting.raw):
        raise setting.error(f"{setting.key} must be 1 to 128 printable ASCII characters")
    return setting.raw


def _dictionary_settings(section: Section, begin_string: str) -> dict[str, Setting]:
    keys = {"dictionary": ["DataDictionary"]}
    if begin_string == _FIXT:
        versioned = [f"AppDataDictionary.{each}" for each in _SP2]
        keys = {
            "dictionary": [*versioned, "AppDataDictionary"],
            "transport_dictionary": ["TransportDataDictionary"],
        }
    given = {key: next(filter(None, map(section.get, names)), None) for key, names in keys.items()}
    is_used = section.flag("UseDataDictionary", default=True)
    return {key: each for key, each in given.items() if each and is_used}


def _find(setting: Setting) -> Path | None:
    """An engine starts from its working folder: most often ours, the file's, or one above that."""
    name, folder = setting.value.replace("\\", "/"), setting.path.absolute().parent
    places = (each / name for each in (Path.cwd(), folder, *folder.parents[:3]))
    return next((each.resolve() for each in places if os.path.isfile(each)), None)  # noqa: PTH113


def _check(setting: Setting, path: Path, begin_string: str, *, transport: bool) -> None:
    try:
        its = read_dictionary(setting.key, path, transport=transport).begin_string
    except WrongKeyError as error:
        raise setting.error(f"{setting.key}: {error.cause}") from None
    if its != begin_string:
        raise setting.error(f"{setting.key} is for {its}, but the session is {begin_string}")

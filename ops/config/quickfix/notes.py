"""What the user must know of settings that a config cannot honour by itself."""

from collections.abc import Iterator
from difflib import get_close_matches

from simvenue.ops.config.quickfix.session import ClientSession, loopback_address
from simvenue.ops.config.quickfix.settings import Section, Setting

Note = tuple[Setting | Section, str]  # where, and what

_QUICK_S = 5  # the drill waits out no longer interval
_PRIVILEGED_PORTS = 1024
_NEW_PASSWORD = ("925=", "1404=")
_CREDENTIALS = r"(logon|fix)?(user(name|id)?|password|passwd|rawdata)|logontag\d*"
_RESETS = ("ResetOnLogon", "ResetOnLogout", "ResetOnDisconnect")
_EASILY_MISSPELT = (
    *_RESETS,
    *("DataDictionary", "AppDataDictionary", "TransportDataDictionary", "UseDataDictionary"),
    *("SocketUseSSL", "SocketConnectHost", "FileStorePath", "SessionQualifier"),
)


def foreign_hosts(section: Section, host: str) -> list[Setting]:
    """The settings with which the client would connect to something other than the venue."""
    hosts = section.matching(r"socketconnecthost\d*")
    return [each for each in hosts if loopback_address(each.value) != host]


def notes(session: ClientSession, name: str, host: str, port: int) -> Iterator[Note]:
    """The venue will listen at that host and port."""
    yield from _connection(session, host, port)
    yield from _logon(session)
    yield from _numbers(session, name)
    yield from _pace(session.section)
    for each in session.missing:
        text = f"{each.key} names a file that is not here, so the venue keeps to the standard."
        yield each, f"{text} If the dictionary is your own, name it in the config."
    known = {each.lower(): each for each in _EASILY_MISSPELT}
    for key, each in session.section.settings.items():
        close = get_close_matches(key, known, 1, 0.92)
        if close and key.rstrip("0123456789") != close[0]:
            yield each, f"{each.key} is not read. Is it meant to be {known[close[0]]}?"


def _connection(session: ClientSession, host: str, port: int) -> Iterator[Note]:
    section = session.section
    for each in foreign_hosts(section, host):
        text = f"{each.shown} is not the venue's address. CHANGE IT to {host} before you start"
        yield each, f"{text} the client, or its orders will go to that host."
    for each in section.matching(r"socketconnectport\d+"):
        if each.value != str(port):
            text = f"{each.shown} is a fail-over port, and is not opened: the venue's standby takes"
            yield each, f"{text} over the first port, which the client comes back to."
    given = section.required("SocketConnectPort")
    if session.port is None:
        yield given, f"{given.key} is a variable. Set it to {port}."
    elif port < _PRIVILEGED_PORTS:
        yield given, f"Port {port} may need root. If so, change it here and in the config."
    for each in section.matching("proxyhost"):
        yield each, f"Remove {each.key}: a proxy on another machine cannot reach the venue."


def _logon(session: ClientSession) -> Iterator[Note]:
    for each in session.section.matching(_CREDENTIALS):
        if each.key.lower().startswith("logontag") and each.raw.startswith(_NEW_PASSWORD):
            yield each, f"Remove {each.key}: the venue refuses a Logon that changes the password."
        else:
            text = "Credentials are not copied, and the session takes any. To have them checked,"
            yield each, f"{text} give it `username` and `password` in the config."


def _numbers(session: ClientSession, name: str) -> Iterator[Note]:
    section = session.section
    start, end = section.get("StartTime"), section.value("EndTime")
    is_daily = start and start.value == end and not any(map(section.get, ("StartDay", "Weekdays")))
    if start and session.has_schedule and not is_daily:
        yield start, "The venue is always open, but the client connects only within its hours."
    if any(section.flag(each) for each in _RESETS):
        return
    remedy = f"If its Logon is then refused as too low, run `simvenue ctl reset {name}`."
    if start and session.has_schedule and not session.reset:
        yield start, f"The client starts again at 1 in each of its periods. {remedy}"
    if not section.get("FileStorePath"):
        yield section, f"Without a FileStorePath, a restart may lose the client's numbers. {remedy}"


def _pace(section: Section) -> Iterator[Note]:
    for key, cost in (
        ("HeartBtInt", "cannot try the rules on heartbeats and dead lines"),
        ("ReconnectInterval", "waits that long after each cut"),
    ):
        setting = section.get(key)
        if setting and setting.value.isdecimal() and float(setting.value) > _QUICK_S:
            yield setting, f"With {setting.shown} a drill {cost}. With 1 it is quickest."

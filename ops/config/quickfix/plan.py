"""The config for all the sessions of a settings file."""

import os
from collections import defaultdict
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from simvenue.actors.specs import Protocol
from simvenue.ops.config.build import reserved_names
from simvenue.ops.config.load import load_config
from simvenue.ops.config.quickfix.notes import Note, foreign_hosts, notes
from simvenue.ops.config.quickfix.session import (
    LOOPBACK,
    ClientSession,
    client_session,
    loopback_address,
)
from simvenue.ops.config.quickfix.settings import Section, read_sections
from simvenue.ops.config.schema import DEFAULT_PORTS
from simvenue.ops.config.writing import Value, comment, printable, session_name, table
from simvenue.ops.protocols.standard_fix import STANDARD_FIX
from simvenue.ops.userfiles.text import LineError

_LISTED_SYMBOLS = 1000
_SHARED_PORTS = ("http", *DEFAULT_PORTS)  # the keys of [ports]
_RESET_REASONS = {
    "logon": "The client has ResetOnLogon=Y.",
    "day": "The client starts again at 1 each day, by its StartTime and EndTime.",
}


class Plan:
    """The default config stays, apart from whatever has a name or a port that the client needs."""

    def __init__(self, path: Path) -> None:
        self._path, self._default = path, load_config()
        self._notes: list[Note] = []
        self.sessions: dict[str, ClientSession] = {}  # by name
        found = [client_session(each) for each in self._initiators(read_sections(path))]
        hosts = (loopback_address(e.section.required("SocketConnectHost").value) for e in found)
        self.host = next(filter(None, list(hosts)), LOOPBACK)
        self._port = next((e.port for e in found if e.port), DEFAULT_PORTS[STANDARD_FIX.endpoint])
        self._alike = defaultdict[tuple[object, ...], list[ClientSession]](list)
        taken = reserved_names(self._default.venue)
        for each in found:
            self._add(each, taken)

    def _initiators(self, sections: list[Section]) -> list[Section]:
        initiators = []
        for each in sections:
            kind = each.get("ConnectionType")
            if kind and kind.value.lower() not in ("initiator", "acceptor"):
                raise kind.error(f"{kind.key} must be initiator or acceptor")
            accepts = not each.get("SocketConnectPort") and each.get("SocketAcceptPort")
            if kind.value.lower() == "acceptor" if kind else accepts:
                self._notes.append((each, "This session is an acceptor, and is left out."))
            else:
                initiators.append(each)
        if not initiators:
            setting = sections[0].get("ConnectionType") or sections[0].required("SocketAcceptPort")
            cause = "this is an acceptor's file, and the venue is the acceptor"
            raise setting.error(f"{cause}: give the client's, which has ConnectionType=initiator")
        return initiators

    def _add(self, session: ClientSession, taken: set[str]) -> None:
        section, alike = session.section, self._alike[self._logon(session)]
        if twin := next((each for each in alike if each.routing == session.routing), None):
            cause = (
                f"this session logs on just as that of line {twin.section.line} does, and a"
                " SessionQualifier is never sent: give it another port, CompID or sub id"
            )
            raise LineError(self._path, section.line, cause)
        alike.append(session)
        first = next((e for e in self.sessions.values() if e.sender == session.sender), session)
        marks = [section.value("SessionQualifier"), *session.routing.values()]
        marks += [e for e in (session.target, session.begin_string) if e not in self._logon(first)]
        name = session_name(session.sender, marks, taken)
        taken.update((name, f"{name}.persist"))
        self.sessions[name] = session
        self._notes += notes(session, name, self.host, self.port_of(session))

    def _logon(self, session: ClientSession) -> tuple[object, ...]:
        return self.port_of(session), session.sender, session.target, session.begin_string

    def port_of(self, session: ClientSession) -> int:
        return session.port or self._port

    @property
    def needs_changes(self) -> bool:
        """As it stands, the client would connect to something else."""
        return any(foreign_hosts(each.section, self.host) for each in self.sessions.values())

    @property
    def notes(self) -> Iterator[str]:
        """Each once, with all the lines that it is about."""
        lines = defaultdict[str, list[int]](list)
        for place, text in sorted(self._notes, key=lambda each: each[0].line):
            lines[printable(text)].append(place.line)
        for text, numbers in lines.items():
            distinct = list(map(str, dict.fromkeys(numbers)))
            yield f"Line{'s' * (len(distinct) > 1)} {', '.join(distinct)}: {text}"

    def text(self, folder: Path) -> str:
        """For a file in that folder."""
        head = (
            f"Admits the client of {self._path}. Whatever is not here is as in the default config,"
            " which `simvenue init` writes out."
        )
        listing = table("[listing]", {"unknown_symbols": _LISTED_SYMBOLS})
        parts = [
            comment(head),
            *self._ports(),
            table("[listen]", {"host": self.host}),
            f"{comment('A symbol is listed at its first order, around that price.')}\n{listing}",
            *(self._session(name, each, folder) for name, each in self.sessions.items()),
        ]
        return "\n\n".join(parts) + "\n"

    def _ports(self) -> Iterator[str]:
        wanted = {self.port_of(each) for each in self.sessions.values()}
        used = {*wanted, *self._default.ports.values()}
        ports, dropped = {STANDARD_FIX.endpoint: self._port}, {}
        for name, port in self._default.ports.items():
            if port not in wanted or name == STANDARD_FIX.endpoint:
                continue
            if name in _SHARED_PORTS:
                ports[name] = next(each for each in count(port) if each not in used)
                used.add(ports[name])
            else:
                is_mmtp = self._default.venue.listeners[name].protocol == Protocol.MMTP
                dropped["sessions" if is_mmtp else "meff.markets"] = port
        for key, port in dropped.items():
            yield f"{key} = []  # one of the default ones has the client's port {port}"
        remark = "  # with those moved that had a port of the client's" * (len(ports) > 1)
        yield table(f"[ports]{remark}", ports)

    def _session(self, name: str, session: ClientSession, folder: Path) -> str:
        port, reset = self.port_of(session), session.reset
        keys: dict[str, Value | None] = {
            "name": name,
            "protocol": str(Protocol.STANDARD_FIX),
            "begin_string": session.begin_string,
            "sender_comp_id": session.sender,
            "target_comp_id": session.target,
            # C++ reads no sub id from its settings, so one is demanded only where it must be.
            **(session.routing if len(self._alike[self._logon(session)]) > 1 else {}),
            "port": None if port == self._port else port,
            "reset": reset,
            **{key: _relative(path, folder) for key, path in session.dictionaries.items()},
            "echo_custom_tags": False if session.refuses_custom_tags else None,
        }
        origin = f"From line {session.section.line}. {_RESET_REASONS.get(reset or '', '')}"
        return f"{comment(origin)}\n{table('[[more_sessions]]', keys)}"


def _relative(path: Path, folder: Path) -> str:
    """So that a project's folder can move. A file that is far from it keeps its whole path."""
    relative = os.path.relpath(path, folder.resolve())
    return str(path) if relative.startswith("../../../") else relative

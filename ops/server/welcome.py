"""What a venue prints when it is ready. It fits one screen, however large the config."""

import shlex
import sys
import textwrap
from collections import defaultdict
from collections.abc import Iterable, Sequence
from urllib.parse import quote

from simvenue.actors.mdg.settings import MdgSpec
from simvenue.actors.specs import Reset, SessionSpec
from simvenue.ops.config import Config
from simvenue.ops.folder import DataFolder, replace_file
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.standard_fix import STANDARD_FIX
from simvenue.ops.server import ports
from simvenue.ops.server.edits.findings import counted, listed
from simvenue.ops.server.venue import RunningVenue

_LINES = 24
_NOTE_LINES = 11
_WIDTH = 120  # of a line of names. One with a path or a note may be longer.
_NOTE_WIDTH = 240
_MARGIN = 15
_NAMES_SHOWN = 5
_ALL_BOOKS = " (`ctl books` lists them)"


def welcome(config: Config, folder: DataFolder, venue: RunningVenue) -> str:
    over_tls = " Every port takes only TLS." if venue.url.startswith("https:") else ""
    ctl = f"simvenue ctl --data {shlex.quote(str(folder.path))}"
    symbols = list(config.venue.unit_of)
    instruments = _names(symbols, _WIDTH - _MARGIN - len(_ALL_BOOKS))
    instruments += _ALL_BOOKS if instruments.endswith(" more") else ""
    head = [f"simvenue is ready.{over_tls}", ""]
    foot = [
        *(
            _line("Optiq MDG", e.summary)
            for e in config.venue.feeds.values()
            if isinstance(e, MdgSpec)
        ),
        _line("Instruments", instruments),
        _line("HTTP", f"{venue.url}  (/metrics; /api/ needs {folder.token_file})"),
        _line("Console", _console_link(folder, venue)),
        _line("Journal", f"{folder.journal}, {'synced' if venue.syncs else 'NOT synced'}"),
        _line("Operate it", f"{ctl} actors"),
        *_notes([*venue.notes, *config.notes], folder),
    ]
    groups, room = _listeners(config, venue), _LINES - len(head) - len(foot)
    lines = [line for group in groups for line in group]
    if len(lines) > room or any(line.endswith(" more") for line in lines):
        total = counted(len(config.venue.sessions), "session")
        rest = f"{total} in all: `ctl sessions` lists them, and {folder.endpoints_file} the ports"
        lines = [*_first_of_each(groups, room - 1), _line("And more", rest)]
    return "\n".join([*head, *lines, *foot])


def _listeners(config: Config, venue: RunningVenue) -> list[list[str]]:
    """The lines of each protocol. MEFF's count as one."""
    behind: defaultdict[str, list[SessionSpec]] = defaultdict(list)
    for session in config.venue.sessions.values():
        behind[session.endpoint].append(session)
    groups: defaultdict[str, list[str]] = defaultdict(list)
    for endpoint, bound in venue.endpoints.items():
        if not (sessions := behind[endpoint]):
            continue
        places, first = [ports.address(config.host, port) for port in bound], sessions[0]
        title = PROTOCOLS[first.protocol].title
        if first.trader:
            _add_meff(groups[""], endpoint, f"{places[0]}, secondary {bound[1]}", sessions)
        elif len(places) > 1:
            groups[title].append(
                _line(title, f"IN {places[0]}, OUT {places[1]}; {_describe(first)}")
            )
        else:
            groups[title] += _packed(_line(title, places[0]), map(_describe, sessions))
    standard_first = sorted(groups, key=lambda title: title != STANDARD_FIX.title)
    return [groups[title] for title in standard_first]


def _add_meff(lines: list[str], endpoint: str, places: str, sessions: list[SessionSpec]) -> None:
    """It shares the line of the endpoint before it, if they have the same users and both fit."""
    where = _line(endpoint, f"{places}; users ")
    users = _names([each.user for each in sessions], _WIDTH - len(where))
    before, _, their_users = lines[-1].partition("; users ") if lines else ("", "", "")
    shared = f"{before}; {endpoint} {places}; users {users}"
    if their_users == users and not users.endswith(" more") and len(shared) <= _WIDTH:
        lines[-1] = shared
    else:
        lines.append(where + users)


def _packed(first: str, texts: Iterable[str]) -> list[str]:
    """As many to a line as fit."""
    lines = [first]
    for text in texts:
        if len(joined := f"{lines[-1]}; {text}") <= _WIDTH:
            lines[-1] = joined
        else:
            lines.append(_line("", text))
    return lines


def _first_of_each(groups: list[list[str]], room: int) -> list[str]:
    """The groups take turns at the room, so that every protocol is shown."""
    turns = sorted((row, at) for at, group in enumerate(groups) for row in range(len(group)))
    return [groups[at][row] for at, row in sorted((at, row) for row, at in turns[:room])]


def _notes(notes: list[str], folder: DataFolder) -> list[str]:
    """What does not fit goes to a file, since no later command can tell what a start dropped."""
    shown = [textwrap.shorten(each, _NOTE_WIDTH, placeholder=" ...") for each in notes]
    if len(notes) > _NOTE_LINES or any(len(each) > _NOTE_WIDTH for each in notes):
        file = folder.path / "start-notes.txt"
        try:
            replace_file(file, "".join(f"{each}\n" for each in notes))
        except OSError:
            shown = notes
        else:
            shown[_NOTE_LINES - 1 :] = [f"{file} has {counted(len(notes), 'note')} in full"]
    return [_line("" if at else "Note", each) for at, each in enumerate(shown)]


def _line(title: str, text: str) -> str:
    return f"{title:{_MARGIN - 1}} {text}"


def _names(names: Sequence[str], width: int) -> str:
    """As many as fit."""
    for shown in range(min(len(names), _NAMES_SHOWN), 0, -1):
        more = f" and {len(names) - shown} more" if len(names) > shown else ""
        if len(text := ", ".join(names[:shown]) + more) <= width or shown == 1:
            return text
    return "none"


def _console_link(folder: DataFolder, venue: RunningVenue) -> str:
    """A browser sends no fragment to any server. Output that is no terminal may become a log."""
    if sys.stdout.isatty():
        return f"{venue.url}/#token={quote(folder.token(), safe='')}"
    return f"{venue.url}/  (it asks for the token)"


def _describe(session: SessionSpec) -> str:
    protocol = PROTOCOLS[session.protocol]
    if protocol.table:  # the keys of `sessions` are not its own
        return protocol.login(session)
    notes = [
        protocol.login(session),
        f"routes for {listed(session.routes_for, 2)}" if session.routes_for else "",
        "with a password" if session.password else "",
        "cancel on disconnect" if session.cancel_on_disconnect else "",
        "Euronext's tags" if "euronext_tags" in protocol.keys and session.fix.euronext_tags else "",
        f"numbers reset every {session.reset}" if session.reset is not Reset.NEVER else "",
    ]
    return ", ".join(filter(None, notes))

"""What a FIX session's keys mean: its CompIDs, its version and its own dictionary."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from simvenue.actors.specs import FixSpec, Protocol, SessionSpec
from simvenue.codecs.fix.layouts import FIX42, Version
from simvenue.codecs.fix.standard.dictionary_file import MAX_BYTES, DictionaryError, DictionaryFile
from simvenue.codecs.fix.standard.own import own_version, unmet
from simvenue.codecs.fix.standard.releases import RELEASES, Release
from simvenue.ops.config import schema
from simvenue.ops.config.checks import WrongKeyError, known
from simvenue.ops.config.source import Source
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.standard_fix import ROUTING_KEYS


class FixSpecs:
    """Sessions that name the same files share one reading of them."""

    def __init__(self, source: Source, comp_id: str) -> None:
        self._folder = source.path.parent if source.path else Path()
        self._comp_id = comp_id
        self._dictionaries: dict[tuple[str | None, str | None], Version] = {}

    def of(self, key: str, session: schema.Session) -> FixSpec:
        dictionary = self._dictionary(key, session)
        default = "" if session.protocol == Protocol.STANDARD_FIX else FIX42.begin_string
        if dictionary and session.begin_string not in (None, dictionary.begin_string):
            cause = f"the session's dictionary is for {dictionary.begin_string}"
            raise WrongKeyError(f"{key}.begin_string", cause)
        copied = session.drop_copy
        if isinstance(copied, bool):
            copied = [session.member or session.name] if copied else []
        comp_id = session.target_comp_id or PROTOCOLS[session.protocol].comp_id or self._comp_id
        return FixSpec(
            begin_string=dictionary.begin_string if dictionary else session.begin_string or default,
            venue_comp_id=comp_id,
            euronext_tags=session.euronext_tags,
            member_comp_id=session.sender_comp_id or session.name,
            drop_copy=tuple(dict.fromkeys(copied)),
            self_trade_prevention=session.self_trade_prevention or "none",
            echo_custom_tags=session.echo_custom_tags is not False,
            username=session.username or "",
            dictionary=dictionary,
            routing=tuple(
                (tag, value)
                for name, tag in ROUTING_KEYS.items()
                if (value := getattr(session, name))
            ),
        )

    def _dictionary(self, key: str, session: schema.Session) -> Version | None:
        names = session.dictionary, session.transport_dictionary
        if any(names) and names not in self._dictionaries:
            application = self._read(f"{key}.dictionary", session.dictionary, transport=False)
            transport = self._read(f"{key}.transport_dictionary", names[1], transport=True)
            release = RELEASES[application.begin_string] if application else Release.FIX50
            if transport and release is not Release.FIX50:
                cause = f"it is for {release.begin_string}, but over FIXT.1.1 it must be FIX 5.0's"
                raise WrongKeyError(f"{key}.dictionary", cause)
            self._dictionaries[names] = own_version(release, application, transport)
        return self._dictionaries.get(names)

    def _read(self, key: str, name: str | None, *, transport: bool) -> DictionaryFile | None:
        return read_dictionary(key, self._folder / name, transport=transport) if name else None


def read_dictionary(key: str, path: Path, *, transport: bool) -> DictionaryFile:
    try:
        if not path.is_file():
            raise WrongKeyError(key, f"there is no file {path}")
        with path.open("rb") as file:
            return DictionaryFile(file.read(MAX_BYTES + 1), transport=transport)
    except OSError as error:
        raise WrongKeyError(key, f"cannot read {path}: {error.strerror}") from None
    except DictionaryError as error:
        raise WrongKeyError(key, f"{path}: {error}") from None


def check_together(sessions: Mapping[str, SessionSpec]) -> None:
    """By their keys. A logon must lead to one session, and a drop copy to a member."""
    members = sorted({member for each in sessions.values() for member in each.members})
    owners: dict[tuple[object, ...], tuple[str, str]] = {}
    for key, session in sessions.items():
        if session.protocol != Protocol.STANDARD_FIX:
            continue
        fix = session.fix
        for member in fix.drop_copy:
            known(f"{key}.drop_copy", member, members, "member")
        for begin_string in [fix.begin_string] if fix.begin_string else RELEASES:
            logon = session.endpoint, session.user, fix.venue_comp_id, fix.routing, begin_string
            rival, name = owners.setdefault(logon, (key, session.name))
            if name != session.name:  # a name that is taken has a complaint of its own
                cause = f"{rival} has the same SenderCompID and TargetCompID"
                raise WrongKeyError(
                    key, f"{cause}: give each a begin_string of its own, or a port or a sub id"
                )


def dictionary_notes(sessions: Iterable[SessionSpec]) -> Iterator[str]:
    """Or else the user would learn of it from its client's Rejects."""
    for own, name in {each.fix.dictionary: each.name for each in sessions}.items():
        if own and (wanted := ", ".join(unmet(own))):
            yield f"the dictionary of {name} requires {wanted}, which the venue does not send"

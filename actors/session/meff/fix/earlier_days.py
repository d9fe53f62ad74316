"""Recovery from the ApplID of an earlier business day. Its reports keep their ApplID and number."""

import re
from datetime import date
from functools import lru_cache

from msgspec.structs import replace

from simvenue.actors.session.doubts import EndedSeries
from simvenue.actors.session.line import LineSession
from simvenue.actors.session.state import SessionState
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import Tag

_OUR_ID = re.compile(r"([0-9]{8})\.([0-9]{1,9})")


@lru_cache(maxsize=64)
def application_id(day: date | None, series: int) -> str:
    return f"{day:%Y%m%d}.{series}"


def recovery_point(state: SessionState, logon: Message) -> tuple[str, int] | None:
    """The ApplID and ApplSeqNum for the logon's answer, if an earlier day's reports follow it."""
    for each in _missed(state, logon):
        return application_id(each.day, each.series), each.first - 1
    return None


def recover(session: LineSession, logon: Message, after: int) -> None:
    """Call it before today's reports are replayed from `after`."""
    for each in _missed(session.state, logon):
        session.outbox.replay(each.first, each.last, each.series)
    first = after + 1 if Tag.ApplSeqNum in logon.fields else session.state.doubts.first or after + 1
    session.filing.receipts.begin(session.outbox, first)


def _missed(state: SessionState, logon: Message) -> list[EndedSeries]:
    """What a member lacks of the earlier days, the oldest first, if that is where it stopped.

    One that names no ApplID of ours may never have learned one. It gets the last day's reports
    that are in doubt, until it is known to have one of today's.
    """
    ended, named_id = state.doubts.ended, logon.fields.get(Tag.ApplID)
    if not ended or named_id is None or named_id == application_id(state.day, state.series):
        return []
    if (named := _series_of(state, named_id)) is not None:
        since = (each for each in ended if each.series >= named)
        first = max(int(logon.fields[Tag.ApplSeqNum]), 0) + 1
        wanted = [replace(each, first=first if each.series == named else 1) for each in since]
    else:
        wanted = ended[-1:] if (state.doubts.first or 1) == 1 else []
    return [each for each in wanted if each.first <= each.last]


def _series_of(state: SessionState, named_id: str) -> int | None:
    parts = _OUR_ID.fullmatch(named_id)
    if parts is None or int(parts[2]) >= state.series:
        return None
    series = int(parts[2])
    known = {each.series: application_id(each.day, each.series) for each in state.doubts.ended}
    return series if known.get(series, named_id) == named_id else None

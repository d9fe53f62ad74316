"""The cells of the table in transitions.py."""

from typing import TYPE_CHECKING

from simvenue.actors.session.fix import checks
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import copied
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.validation import Why

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession


def log_on(session: "FixSession", logon: Message) -> None:
    session.dialect.logon.take(logon)


def refuse_second(session: "FixSession", logon: Message) -> None:
    if not checks.is_duplicate(logon):
        session.expel(f"A second Logon needs {label(Tag.ResetSeqNumFlag)}")


def pass_on(session: "FixSession", message: Message) -> None:
    session.dialect.on_application(message, session.received_ns)


def nothing(session: "FixSession", message: Message) -> None:
    """It has been counted, and needs no answer."""


def heartbeat(session: "FixSession", request: Message) -> None:
    session.answer(request, MsgType.Heartbeat, copied(request.fields, Tag.TestReqID))


def reject(session: "FixSession", message: Message) -> None:
    assert message.fault is not None
    session.reject_message(message, message.fault)


def keep(session: "FixSession", message: Message) -> None:
    session.await_turn(int(message.fields[Tag.MsgSeqNum]), message)


def drop_duplicate(session: "FixSession", message: Message) -> None:
    """A late message that does not say that it is a duplicate ends the session."""
    if checks.is_duplicate(message):
        rejects_duplicate(session, message)
    else:
        session.expel(checks.too_low(int(message.fields[Tag.MsgSeqNum]), session.next_in))


def rejects_duplicate(session: "FixSession", message: Message) -> bool:
    if fault := checks.duplicate_fault(message, session.stepped_ns):
        session.reject_message(message, fault)
        if fault.why is Why.SENDING_TIME:
            session.expel(fault.text)
    return fault is not None


def resend(session: "FixSession", request: Message) -> None:
    first, last = int(request.fields[Tag.BeginSeqNo]), int(request.fields[Tag.EndSeqNo])
    newest = session.numbering.next_out - 1
    if fault := checks.range_fault(first, last, newest):
        session.reject_message(request, fault)
    else:
        session.numbering.resend(first, min(last or newest, newest))


def resend_and_ask(session: "FixSession", request: Message) -> None:
    resend(session, request)
    session.await_turn(int(request.fields[Tag.MsgSeqNum]), None)


def reset(session: "FixSession", message: Message) -> None:
    if fault := checks.reset_fault(message, session.next_in):
        session.reject_message(message, fault)
    else:
        session.next_in = int(message.fields[Tag.NewSeqNo])
        session.gap.drop_below(session.next_in)


def fill_gap(session: "FixSession", message: Message) -> None:
    """Unlike a reset, it has a number of its own, which has been counted."""
    reset(session, message)


def answer_logout(session: "FixSession", logout: Message) -> None:
    session.dialect.before_logout()
    session.answer(logout, MsgType.Logout, "")
    session.close_when_sent("logged out by the member")


def hang_up(session: "FixSession", logout: Message) -> None:
    session.hang_up("logged out by the venue")

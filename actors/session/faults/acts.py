"""What a fault has the session do, at once or after the message that it struck."""

from typing import TYPE_CHECKING, cast

from simvenue.actors.session.faults import fix_acts
from simvenue.actors.session.outbox import Outbox
from simvenue.codecs import operations as ops
from simvenue.codecs.events.faults import NumberSet
from simvenue.codecs.events.session import InboundAdvanced
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.faults.kinds import IN, KINDS, Family, Now

if TYPE_CHECKING:
    from simvenue.actors.session.core import Session
    from simvenue.actors.session.faults.engine import Faults
    from simvenue.actors.session.fix.layer import FixSession
    from simvenue.actors.session.line import LineSession


def targets(session: "Session", fault: Fault) -> list[Outbox]:
    """The connections that the fault is for, of those that are logged on and stay so."""
    if session.parting:
        return []
    admitted = filter(session.is_admitted, session.outboxes())
    return [each for each in admitted if fault.trigger.path in (None, each.path)]


def act(
    faults: "Faults", number: int, fault: Fault, outbox: Outbox | None = None, frame: bytes = b""
) -> None:
    """`outbox` and `frame` are those of the message, if there is one."""
    session, path = faults.session, fault.trigger.path
    match fault.kind:
        case "cut" | "cut-in-resend":
            cut = [outbox] if outbox else targets(session, fault)
            _cut(faults, cut, fault.settings.how, "a fault cut the connection")
        case "refuse-connections":
            cut = [each for each in session.outboxes() if path in (None, each.path)]
            _cut(faults, cut, "fin", "a fault began an outage")
        case "test-request" if targets(session, fault):
            session.operate(ops.Probe(path))
        case "logout" if targets(session, fault):
            session.operate(ops.LogOut(fault.settings.text, path=path))
        case "set-next-in":
            line = cast("LineSession", session)
            session.emit(NumberSet(IN, line.next_in, fault.settings.moved(line.next_in)))
            line.next_in = fault.settings.moved(line.next_in)
            session.emit(InboundAdvanced(line.next_in))
    may_act = KINDS[fault.kind].now is Now.ALWAYS or targets(session, fault)
    if may_act and faults.frames.family is Family.FIX:
        fix_acts.act(cast("FixSession", session), number, fault, frame)


def _cut(faults: "Faults", outboxes: list[Outbox], how: str, text: str) -> None:
    for outbox in outboxes:
        if not outbox.closing:
            faults.watch.tap_of(outbox).sever(how)
            faults.session.drop(outbox, text)

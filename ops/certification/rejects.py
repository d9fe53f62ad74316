"""The lines in which the venue turns down a member's message or logon, in any protocol."""

import re

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.events.gateway import ConnectionRefused
from simvenue.codecs.events.session import Disconnected, LogonRefused
from simvenue.ops.certification.matches import Match, any_of, sent
from simvenue.ops.inspection.lines import Line

_REJECTS = any_of(
    sent("ERR-IND", "START-NACK", "Reject", "reject"),
    sent("DATA-MSG", business="tcs-rejected"),
    sent("ExecutionReport", ExecType="8"),
    sent("order-status", exec_type="8"),
    sent("OrderMassCancelReport", MassCancelResponse="0"),
    sent("QuoteStatusReport", "MassQuoteAcknowledgement", QuoteStatus="5"),
    sent("RegistrationInstructionsResponse", RegistStatus="R"),
    sent("QuoteStatusReport", QuoteStatus="9"),
    sent("SecurityDefinition", SecurityResponseType="6"),
    sent("ExecutionAcknowledgement", ExecAckStatus="2"),
    sent("quote-status", exec_type="8"),
    sent("client-data-ack", "delta-protection-ack", status=0),
)
_REFUSALS = ("logon-reject", "LogonReject")
_ERROR = sent("DATA-MSG", business="error")
# The member's last connection has not yet been seen to end, or the venue is out on purpose.
_PASSING = re.compile(r"already (logged on|connected|open)|a fault refuses|too many connections")
_RESET_UNSEEN = re.compile(r"The last number sent|pruned")


def is_reject(line: Line) -> bool:
    if isinstance(line.event, Disconnected):  # UTP Direct has no reject for what it cannot frame
        return line.event.text.lower().startswith("a frame")
    if line.wire is None or line.inbound:
        return False
    if _ERROR(line):
        return bool(line.get("answers"))  # or else it is a notice
    if line.get("RegistRejReasonText") == "Delta protection has tripped":  # a notice
        return False
    name = line.wire.name
    return _REJECTS(line) or (name.endswith(("Reject", "-reject")) and name not in _REFUSALS)


def is_refused_logon(line: Line) -> bool:
    """Not one that a correct member meets by bad luck, nor a connection that said nothing."""
    if not line.refusal or _PASSING.search(line.refusal):
        return False
    if isinstance(line.event, LogonRefused):
        return any(hasattr(each, "frames") for each in line.record.events)
    return not line.refusal.startswith("no logon within")


def turned_down() -> Match:
    """A member learns only from a refusal that its numbers were reset, so it may have one such."""
    spared = False

    def match(line: Line) -> bool:
        nonlocal spared
        if not (is_reject(line) or is_refused_logon(line)):
            return False
        texts = " ".join(getattr(each, "text", "") for each in line.record.events)
        if not spared and _RESET_UNSEEN.search(texts):
            spared = True
            return False
        return True

    return match


def is_for(line: Line, sessions: set[str], own: SessionSpec) -> bool:
    """A gateway's refusal of a logon that names no session is taken for the member's."""
    if not isinstance(event := line.event, ConnectionRefused):
        return False
    return event.session in sessions if event.session else event.protocol == own.protocol

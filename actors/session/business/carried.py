"""Which reject codes and which texts each protocol can carry."""

from msgspec.structs import replace

from simvenue.actors.session.core import Session
from simvenue.actors.session.fix.layer import FixSession
from simvenue.actors.session.standard.dialect import StandardDialect
from simvenue.actors.specs import Protocol
from simvenue.codecs.business_faults import Act, ActKind, FaultMissed
from simvenue.codecs.faults.fault import Fault
from simvenue.codecs.faults.trigger import CLASSES, ORDER
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.layouts import Version
from simvenue.codecs.fix.standard.releases import RELEASES
from simvenue.codecs.fix.standard.tables import stock
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.operations import RefusedError

_MAX_FIX_TEXT = 1000


def check(session: Session, fault: Fault) -> None:
    """Raises RefusedError if the session could not honour it."""
    spec, given, kind = session.spec, fault.settings, fault.trigger.type
    if spec.protocol == Protocol.MEFF_MD or spec.fix.drop_copy:
        raise RefusedError(f"{fault.kind} makes no sense for {spec.name}, which has no orders")
    is_new = kind in (ORDER, MsgType.NewOrderSingle)
    of_order, of_change = is_new or kind in CLASSES, not is_new
    if given.code and (why := _code_objection(session, given.code, of_order, of_change)):
        raise RefusedError(why)
    if given.text and (why := _text_objection(session, ActKind(fault.kind), given.text)):
        raise RefusedError(why)


def with_valid_code(session: Session, act: Act, *, is_new: bool) -> Act:
    """A code that does not fit this reject gives way to the usual one, and the journal says so."""
    if not (why := act.code and _code_objection(session, act.code, is_new, not is_new)):
        return act
    session.emit(FaultMissed(act.session, act.fault, act.kind, f"the usual code was sent: {why}"))
    return replace(act, code="")


def _code_objection(session: Session, code: str, of_order: bool, of_change: bool) -> str:
    """Why the code fits neither of the rejects: of a new order, and of a cancel or a replace."""
    if isinstance(session, FixSession):
        tags = [Tag.OrdRejReason] * of_order + [Tag.CxlRejReason] * of_change
        versions = _versions(session)
        listed = {tag: [e for v in versions for e in v.fields[tag].values] for tag in tags}
        if any(code in values for values in listed.values()):
            return ""
        choices = (f"{label(tag)} takes {' '.join(dict.fromkeys(listed[tag]))}" for tag in tags)
        names = ", ".join(each.begin_string for each in versions)
        return f"the code {code} is not in the dictionary of {names}: {', and '.join(choices)}"
    if highest := session.faults.frames.highest_reject_code:
        return _number_objection(code, highest)
    layout, name = session.faults.frames.reject_code
    if layout is None or name not in layout.places:
        return f"a reject of {session.spec.protocol} has no code"
    if session.spec.protocol == Protocol.MEFF_BINARY:
        fits = len(code) == 1 and code.isascii() and code.isalnum()
        return "" if fits else f"the code must be one letter or digit, and not {code}"
    [field] = (each for each in layout.fields if each.name == name)
    highest = 10**field.size - 1 if field.type == "N" else 2 ** (8 * field.size - 1) - 1
    return _number_objection(code, highest)


def _number_objection(code: str, highest: int) -> str:
    fits = code.isascii() and code.isdigit() and len(code) < 20 and int(code) <= highest
    return "" if fits else f"the code must be a number from 0 to {highest}, and not {code}"


def _text_objection(session: Session, kind: ActKind, text: str) -> str:
    if not (text.isascii() or isinstance(session, FixSession)):
        return "the text must be ASCII"
    room = _room_for_text(session, kind)
    if not room:
        return f"{kind} takes no text on {session.spec.protocol}, whose message has none"
    return f"the text can have at most {room} characters" if len(text) > room else ""


def _room_for_text(session: Session, kind: ActKind) -> int:
    if isinstance(session, FixSession):
        unsaid = session.spec.trader and kind in (ActKind.RESTATE, ActKind.BUST)
        return 0 if unsaid else _MAX_FIX_TEXT
    layout, _ = session.faults.frames.reject_code
    place = layout.places.get("text") if layout and kind is ActKind.REJECT else None
    return place.stop - place.start if place else 0


def _versions(session: FixSession) -> list[Version]:
    """Those that the next reject may be in."""
    dialect = session.dialect
    if not isinstance(dialect, StandardDialect):
        return [dialect.version]
    if session.logged_on:
        return [dialect.sent]
    fixed = session.spec.fix.begin_string
    return [stock(release) for name, release in RELEASES.items() if fixed in ("", name)]

"""From what an operator wrote to a fault. Nothing that was written goes unused."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Any

from msgspec.structs import replace

from simvenue.codecs.faults import fix_frames
from simvenue.codecs.faults.business_types import check_type
from simvenue.codecs.faults.fault import BadFaultError, Fault, Settings
from simvenue.codecs.faults.frames import LOGON, Frames
from simvenue.codecs.faults.kinds import BUSINESS, IN, KINDS, OUT, REQUIRED, Family, Kind, Now
from simvenue.codecs.faults.trigger import (
    ACK,
    ANY,
    CANCEL,
    FILL,
    ORDER,
    REPLACE,
    SESSION,
    Direction,
    Trigger,
)
from simvenue.codecs.fix.fields import label
from simvenue.codecs.fix.tags import MsgType, Tag

OF_THE_TRIGGER = ("now", "direction", "type", "fields", "nth", "times", "rate", "seed", "path")
OF_A_MESSAGE = ("direction", "type", "fields", "nth", "times", "rate")
_ALTERNATIVES = (("number", "by"), ("first", "back"), ("last", "back"))
_FRAMING_TAGS = {Tag.BodyLength: "bad-length", Tag.CheckSum: "bad-checksum"}
_DIRECTIONS = {
    **dict.fromkeys((ORDER, CANCEL, REPLACE, MsgType.NewOrderSingle), IN),
    **dict.fromkeys((MsgType.OrderCancelRequest, MsgType.OrderCancelReplaceRequest), IN),
    **dict.fromkeys((ACK, FILL, MsgType.ExecutionReport, MsgType.OrderCancelReject), OUT),
}
_OF_A_REPORT = {"ExecType", "OrdStatus", str(Tag.ExecType), str(Tag.OrdStatus)}


def fault_from(name: str, given: Mapping[str, Any]) -> Fault:
    """It needs no session. A parameter that is None was not given. Raises BadFaultError."""
    if name not in KINDS:
        near = get_close_matches(name, KINDS, 1)
        hint = f"did you mean {near[0]}?" if near else f"there are {', '.join(KINDS)}"
        raise BadFaultError(f"kind: there is no fault called {name!r}; {hint}")
    kind = KINDS[name]
    given = {key: value for key, value in given.items() if value is not None}
    settings = _settings(kind, {k: v for k, v in given.items() if k not in OF_THE_TRIGGER})
    return Fault(name, _trigger(kind, settings, given), settings)


def suited(fault: Fault, frames: Frames) -> Fault:
    """For a session of this protocol. Raises BadFaultError."""
    kind, trigger, title = KINDS[fault.kind], fault.trigger, frames.title
    if not frames.suits(kind.name):
        raise BadFaultError(f"kind: {kind.name} makes no sense in {title}")
    if trigger.path and not frames.has_paths:
        raise BadFaultError("path: only an MMTP session has paths")
    has_own_text = fault.settings.text != kind.parameters.get("text", "")
    if kind.special and has_own_text and kind.name not in frames.kinds_with_text:
        raise BadFaultError(f"text: {kind.name} cannot carry a text in {title}")
    if kind.in_resend and trigger.direction is IN and frames.family is not Family.FIX:
        raise BadFaultError(f"direction: a member does not mark what it resends in {title}")
    fault = replace(fault, trigger=frames.understood(trigger))
    check_type(fault, frames.family)
    return fault


def _settings(kind: Kind, given: dict[str, Any]) -> Settings:
    if unused := sorted(given.keys() - kind.parameters.keys()):
        own = ", ".join(kind.parameters) or "no parameter of its own"
        raise BadFaultError(f"{unused[0]}: {kind.name} does not use it, and takes {own}")
    values: dict[str, Any] = {**kind.parameters, **given}
    if missing := [name for name, value in values.items() if value is REQUIRED]:
        raise BadFaultError(f"{missing[0]}: {kind.name} needs it")
    for one, other in _ALTERNATIVES:
        if one in given and other in given:
            raise BadFaultError(f"{one}: give either it or {other}, and not both")
        if one in given:
            values[other] = 0
    if "tag" in values:
        values["tag"], values["value"] = _tag(kind, values["tag"]), str(values.get("value", ""))
    if "code" in values:
        values["code"] = str(values["code"])
    for name in ("text", "value", "code"):
        if not all(" " <= each <= "\xff" for each in values.get(name, "")):
            raise BadFaultError(f"{name}: it must be Latin-1 text without control characters")
    settings = Settings(**values)
    if given.get("by") == 0 or (settings.by < 0 and "number" not in values):
        raise BadFaultError(f"by: it must be {'other than' if 'number' in values else 'above'} 0")
    if 0 < settings.last < settings.first:
        raise BadFaultError("last: it must be 0, or not below first")
    if kind.parameters.get("text") and not settings.text:
        raise BadFaultError("text: it may not be empty")
    if kind.name == "split" and not settings.ms:
        raise BadFaultError("ms: pieces with no time between them would arrive as one")
    return settings


def _tag(kind: Kind, name: str | int) -> int:
    if not (tag := fix_frames.tag_called(str(name))):
        raise BadFaultError(f"tag: FIX has no field called {name!r}")
    if tag in _FRAMING_TAGS:
        raise BadFaultError(f"tag: {label(tag)} is kept right; use {_FRAMING_TAGS[tag]}")
    if tag == Tag.BeginString and kind.name == "remove-tag":
        raise BadFaultError(f"tag: a frame cannot be without {label(tag)}")
    return tag


def _trigger(kind: Kind, settings: Settings, given: Mapping[str, Any]) -> Trigger:
    """A kind that needs a message cannot strike `now`, and takes the next of any type."""
    kind_of_message, now = given.get("type", kind.type), bool(given.get("now"))
    if kind.group == BUSINESS and settings.count and not now:
        raise BadFaultError("count: it chooses among the live orders, and so needs now")
    if now:
        _check_now(kind, given)
        if kind.now is Now.NEXT_MESSAGE and not settings.for_s:
            now, kind_of_message = False, LOGON if kind.type == LOGON else ANY
    if kind.type == LOGON and kind_of_message != LOGON:
        raise BadFaultError(f"type: {kind.name} strikes only a logon")
    if kind.application_only and kind_of_message == SESSION:
        raise BadFaultError(f"type: {kind.name} strikes only application messages")
    if "seed" in given and "rate" not in given and not settings.jitter_ms:
        raise BadFaultError("seed: it is for a rate or a jitter, and there is neither")
    return Trigger(
        now=now,
        direction=_direction(kind, settings, given),
        type=kind_of_message,
        fields=tuple((str(name), str(value)) for name, value in given.get("fields", {}).items()),
        resent=None if kind.group == BUSINESS else kind.in_resend,  # a request is acted on once
        nth=given.get("nth", 1),
        times=given.get("times", 0 if "rate" in given else 1),
        rate=given.get("rate", 1.0),
        seed=given.get("seed", 0),
        path=given.get("path"),
    )


def _direction(kind: Kind, settings: Settings, given: Mapping[str, Any]) -> Direction:
    """If it is not given, the message that is named may tell, and else the kind does."""
    implied = _DIRECTIONS.get(given.get("type", ""))
    hinted = settings.way == OUT or not _OF_A_REPORT.isdisjoint(map(str, given.get("fields", ())))
    natural = OUT if hinted and OUT in kind.directions else kind.directions[0]
    direction = Direction(given.get("direction", implied or natural))
    if direction not in kind.directions:
        blamed = "direction" if "direction" in given else "type"
        raise BadFaultError(f"{blamed}: {kind.name} strikes only messages that go {natural}")
    if implied not in (None, direction):
        raise BadFaultError(f"direction: a message of type {given['type']} goes {implied}")
    return direction


def _check_now(kind: Kind, given: Mapping[str, Any]) -> None:
    if kind.now is Now.NEVER:
        raise BadFaultError(f"now: {kind.name} needs a request to strike")
    for name in OF_A_MESSAGE:
        if name in given and not (name == "direction" and kind.now is Now.NEXT_MESSAGE):
            raise BadFaultError(f"{name}: it chooses a message, and so does not go with now")
    if kind.now is not Now.NEXT_MESSAGE and "where" in given:
        raise BadFaultError("where: it is a place in a message, and so does not go with now")

"""What may be kept of a FIX logon."""

import re
from collections.abc import Callable
from itertools import islice

from simvenue.codecs.discretion import HIDDEN, Discretion, has_password_tag
from simvenue.codecs.fix.fields import SECRET_TAGS, tags_named
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.fix.tokens import first_values, readable_fields, rewritten

_MOST_FIELDS = 40
_NAMES = (Tag.BeginString, Tag.MsgType, Tag.SenderCompID, Tag.TargetCompID)
_NUMBERS_AND_FLAGS = tags_named("""
    BodyLength CheckSum MsgSeqNum PossDupFlag SendingTime PossResend EncryptMethod HeartBtInt
    OrigSendingTime ResetSeqNumFlag NextExpectedMsgSeqNum DefaultApplVerID ApplSeqNum
    ImpliedSubscriptions
""")
_NUMBER_OR_FLAG = re.compile(r"-?[0-9]{0,9}|[YN]|[0-9]{8}-[0-9:]{8}(\.[0-9]{1,12})?")


def accepted(frame: bytes, discretion: Discretion) -> bytes:
    """It was well formed, so its passwords are in their own fields."""
    return rewritten(readable_fields(frame), lambda _, value: discretion.text(value))


def refused(frame: bytes, discretion: Discretion) -> bytes:
    """Only values that cannot be a password, and so only a few hundred bytes."""
    harmless = _harmless(discretion_for(first_values(frame), discretion))
    return rewritten(islice(readable_fields(frame), _MOST_FIELDS), harmless)


def discretion_for(fields: dict[int, str], discretion: Discretion) -> Discretion:
    """If a name stands where the password should, the password may stand where the name should."""
    secrets = (fields[tag] for tag in SECRET_TAGS if fields.get(tag))
    swapped = any(each == MsgType.Logon or discretion.knows(each) for each in secrets)
    return discretion.wary() if swapped else discretion


def refusal(frame: bytes, discretion: Discretion) -> bytes:
    """The venue's answer. Its text quotes no value, but its header may repeat the logon's."""
    harmless = _harmless(discretion)
    return rewritten(
        readable_fields(frame),
        lambda tag, value: value if tag == Tag.Text else harmless(tag, value),
    )


def field_that_runs_on(fields: dict[int, str]) -> int | None:
    """One that has swallowed a password, for want of an SOH."""
    others = (tag for tag in fields if tag not in SECRET_TAGS)
    return next((tag for tag in others if has_password_tag(fields[tag])), None)


def _harmless(discretion: Discretion) -> Callable[[int, str], str]:
    def shown(tag: int, value: str) -> str:
        if tag in _NAMES:
            return discretion.name(value)
        if tag in _NUMBERS_AND_FLAGS:
            return value if _NUMBER_OR_FLAG.fullmatch(value) else HIDDEN
        return discretion.known(value)

    return shown

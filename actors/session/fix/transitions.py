"""What the FIX session layer does with each message."""

# A connection is in one of three states:
#
#   AWAITING_LOGON --a good Logon--> IN_SESSION --the venue's Logout--> LOGGING_OUT
#
# The connection ends after a Logon that is refused, after a Logout that is answered or that is
# the answer, and whenever the member is expelled. Nothing more is read from it then.
#
# Each message is given to one function of reactions.py. The state chooses the table below, the
# kind of message chooses the row, and its MsgSeqNum the column. These rules hold throughout:
#
# 1. A message gets this far only with the right BeginString and CompIDs, a MsgSeqNum, and a
#    SendingTime that is near enough. Any other ends the session.
# 2. A message is in turn if it has the number that is expected, early if it has a higher one, and
#    late if it has a lower one.
# 3. One in turn is counted before it is acted on. If it has PossDupFlag and no fitting
#    OrigSendingTime, it is rejected instead. `log_on` and `reset` are exempt from this rule,
#    because they set the number themselves.
# 4. An early one is kept, and goes through the table again when its turn comes. A Logout and a
#    ResendRequest cannot wait for that, or each side could wait for the other for ever.

from collections.abc import Callable
from enum import StrEnum, auto
from typing import TYPE_CHECKING, NamedTuple

from simvenue.actors.session.fix import checks
from simvenue.actors.session.fix import reactions as do
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.tags import MsgType, Tag

if TYPE_CHECKING:
    from simvenue.actors.session.fix.layer import FixSession

Reaction = Callable[["FixSession", Message], None]


class State(StrEnum):
    AWAITING_LOGON = auto()
    IN_SESSION = auto()
    LOGGING_OUT = auto()


class Kind(StrEnum):
    APPLICATION = auto()
    NOTICE = auto()  # a Heartbeat or a Reject
    TEST_REQUEST = auto()
    RESEND_REQUEST = auto()
    GAP_FILL = auto()
    RESET = auto()  # a SequenceReset that is no gap fill
    LOGOUT = auto()
    LOGON = auto()
    RESET_LOGON = auto()  # with ResetSeqNumFlag
    FAULTY = auto()  # it breaks its layout, and is neither kind of reset


class Row(NamedTuple):
    in_turn: Reaction
    early: Reaction
    late: Reaction


# fmt: off
_ROWS = {
    #                        in turn            early              late
    Kind.APPLICATION:    Row(do.pass_on,        do.keep,           do.drop_duplicate),
    Kind.NOTICE:         Row(do.nothing,        do.keep,           do.drop_duplicate),
    Kind.TEST_REQUEST:   Row(do.heartbeat,      do.keep,           do.drop_duplicate),
    Kind.RESEND_REQUEST: Row(do.resend,         do.resend_and_ask, do.drop_duplicate),
    Kind.GAP_FILL:       Row(do.fill_gap,       do.keep,           do.drop_duplicate),
    Kind.RESET:          Row(do.reset,          do.reset,          do.reset),
    Kind.LOGOUT:         Row(do.answer_logout,  do.answer_logout,  do.drop_duplicate),
    Kind.LOGON:          Row(do.refuse_second,  do.keep,           do.drop_duplicate),
    Kind.RESET_LOGON:    Row(do.log_on,         do.log_on,         do.log_on),
    Kind.FAULTY:         Row(do.reject,         do.keep,           do.drop_duplicate),
}
TABLE = {
    # The gateway passes on no connection that begins with anything but a Logon.
    State.AWAITING_LOGON: dict.fromkeys(Kind, Row(do.log_on, do.log_on, do.log_on)),
    State.IN_SESSION: _ROWS,
    State.LOGGING_OUT: _ROWS | {
        Kind.LOGOUT:     Row(do.hang_up,        do.hang_up,        do.drop_duplicate),
    },
}
# fmt: on

_UNCOUNTED = (do.log_on, do.reset)
_AWAITING_LOGON, _IN_SESSION, _LOGGING_OUT = State
_APPLICATION = Kind.APPLICATION  # to look up an enum's member is slow
_KINDS = {
    MsgType.Heartbeat: Kind.NOTICE,
    MsgType.Reject: Kind.NOTICE,
    MsgType.TestRequest: Kind.TEST_REQUEST,
    MsgType.ResendRequest: Kind.RESEND_REQUEST,
    MsgType.SequenceReset: Kind.GAP_FILL,
    MsgType.Logout: Kind.LOGOUT,
    MsgType.Logon: Kind.LOGON,
}


def react(session: "FixSession", message: Message, number: int) -> None:
    in_session = _LOGGING_OUT if session.leaving else _IN_SESSION
    rows = TABLE[in_session if session.logged_on else _AWAITING_LOGON]
    row = rows[_kind_of(message) if message.type in _KINDS or message.fault else _APPLICATION]
    if number != session.next_in:
        (row.early if number > session.next_in else row.late)(session, message)
        return
    if row.in_turn not in _UNCOUNTED:
        session.next_in += 1
        repeated = Tag.PossDupFlag in message.fields and checks.is_duplicate(message)
        if repeated and message.fault is None and do.rejects_duplicate(session, message):
            return
    row.in_turn(session, message)


def _kind_of(message: Message) -> Kind:
    kind = _KINDS.get(message.type, _APPLICATION)
    if kind is Kind.LOGON and checks.asks_for_reset(message):
        return Kind.RESET_LOGON
    if kind is Kind.GAP_FILL and message.fields.get(Tag.GapFillFlag, "N") == "N":
        return Kind.RESET
    return kind if message.fault is None else Kind.FAULTY

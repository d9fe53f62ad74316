"""Bugs in answering a ResendRequest."""

from ..outbound import Outbound, timestamp
from ..session import Session
from .table import plant


@plant("request-ignored", "resend-request-ignored", "th3sys/transfixed/issues/1")
class RequestIgnored(Outbound):
    """It does not answer a ResendRequest."""

    def answer(self, request):
        pass


@plant("infinity-unknown", "resend-incomplete", "paritytrading/philadelphia/pull/185")
class InfinityUnknown(Outbound):
    """It takes an EndSeqNo of 0 to mean the first message alone."""

    def answer(self, request):
        super().answer(request | {16: int(request[16]) or request[7]})


@plant(
    "next-expected-ignored",
    "resend-request-ignored resend-incomplete",
    "quickfix/quickfix/issues/146",
    next_expected="yes",
)
class NextExpectedIgnored(Session):
    """It sends NextExpectedMsgSeqNum, and does not resend what the venue's own asks for."""

    def logged_on(self, logon):
        super().logged_on({tag: value for tag, value in logon.items() if tag != 789})


@plant("resend-unflagged", "resend-unflagged", "TimelordUK/jspurefix/pull/82")
class ResendUnflagged(Outbound):
    """It resends without PossDupFlag."""

    def marks(self, first_sent):
        return {}


@plant("no-orig-sending-time", "resend-time-wrong", "TimelordUK/jspurefix/pull/82")
class NoOrigSendingTime(Outbound):
    """It resends without OrigSendingTime."""

    def marks(self, first_sent):
        return {43: "Y"}


@plant("wrong-orig-sending-time", "resend-time-wrong")
class WrongOrigSendingTime(Outbound):
    """Its OrigSendingTime is the time of the resend."""

    def marks(self, first_sent):
        now = timestamp()
        return {52: now} | super().marks(now)


@plant("resend-loses-field", "resend-changed", "quickfix-j/quickfixj/issues/1081")
class ResendLosesField(Outbound):
    """A resent order lacks the Account that it first had."""

    def repeat(self, number, message):
        message.pop(1, None)
        super().repeat(number, message)


@plant("resend-garbled", "garbled-frame-sent")
class ResendGarbled(Outbound):
    """It adds PossDupFlag to the stored bytes, and keeps their old length and checksum."""

    def frame(self, kind, number, fields):
        if kind == "4" or 43 not in fields:
            return super().frame(kind, number, fields)
        del fields[43]
        return super().frame(kind, number, fields).replace(b"\x01122=", b"\x0143=Y\x01122=")


@plant("resend-backwards", "resend-incomplete")
class ResendBackwards(Outbound):
    """It resends the newest message first."""

    def resend(self, first, last):
        for number in range(last, first - 1, -1):
            super().resend(number, number)


@plant("resend-renumbered", "order-sent-again")
class ResendRenumbered(Outbound):
    """It gap-fills the whole range, and then sends its requests again as new messages."""

    def resend(self, first, last):
        self.fill_gap(first, last + 1)
        for message in map(self.sent, filter(self.is_repeated, range(first, last + 1))):
            del message[52]
            self.send(message.pop(35), message)


@plant("admin-replayed", "admin-message-replayed", "artiofix/artio/issues/105")
class AdminReplayed(Outbound):
    """It resends heartbeats and other session messages, and fills no gaps."""

    def is_repeated(self, number):
        return True


@plant("gap-fill-misnumbered", "gap-fill-wrong", "TimelordUK/jspurefix/pull/83")
class GapFillMisnumbered(Outbound):
    """Its gap fill has the number of the gap's end, and not of its start."""

    def fill_gap(self, number, next_number):
        super().fill_gap(next_number, next_number)


@plant("gap-fill-short", "gap-fill-wrong")
class GapFillShort(Outbound):
    """Its NewSeqNo is the last number that it skips, and not the next."""

    def fill_gap(self, number, next_number):
        super().fill_gap(number, next_number - 1)


@plant("gap-fill-long", "gap-fill-wrong")
class GapFillLong(Outbound):
    """Its NewSeqNo is one too high, so the venue takes the next message for a duplicate."""

    def fill_gap(self, number, next_number):
        super().fill_gap(number, next_number + 1)


@plant(
    "gap-fill-uses-number", "number-reused gap-fill-wrong", "paritytrading/philadelphia/issues/231"
)
class GapFillUsesNumber(Outbound):
    """Each gap fill uses up a new number too, which opens the next gap."""

    def fill_gap(self, number, next_number):
        super().fill_gap(number, next_number)
        self.next_out += 1


@plant("last-gap-fill-missing", "resend-incomplete", "TimelordUK/jspurefix/pull/83")
class LastGapFillMissing(Outbound):
    """It sends no gap fill for the session messages at the end of a range."""

    def fill_gap(self, number, next_number):
        if next_number < self.next_out and self.is_repeated(next_number):
            super().fill_gap(number, next_number)


@plant("lost-order-believed", "order-state-wrong")
class LostOrderBelieved(Outbound):
    """It gap-fills an order that the venue never had, and goes on showing it as open."""

    def is_repeated(self, number):
        return False


@plant("reset-for-resend", "gap-fill-wrong")
class ResetForResend(Outbound):
    """It answers a ResendRequest with a SequenceReset that is not a gap fill."""

    def resend(self, first, last):
        self.write("4", first, {36: self.next_out})

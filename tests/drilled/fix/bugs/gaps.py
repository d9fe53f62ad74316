"""Bugs in following the venue's sequence numbers."""

from ..book import Book
from ..inbound import PLACEHOLDER, Inbound
from .table import plant


class TrustingBook(Book):
    """It relies on the session to deliver each report once, and does not look at ExecIDs."""

    def is_news(self, report):
        return report.get(97) != "Y"


@plant("gap-ignored", "gap-ignored", "th3sys/transfixed/issues/1")
class GapIgnored(Inbound):
    """It goes on from any number that is too high, and asks for nothing."""

    def too_high(self, number, message):
        self.next_in = number
        self.take(message)


@plant("logon-gap-ignored", "logon-gap-ignored")
class LogonGapIgnored(Inbound):
    """It goes on from the number of the venue's Logon, though it minds every other gap."""

    def receive(self, message):
        if message[35] == "A":
            self.next_in = max(self.next_in, int(message[34]))
        super().receive(message)


@plant("asks-one-late", "resend-request-wrong", "quickfix-j/quickfixj/pull/20")
class AsksOneLate(Inbound):
    """Its ResendRequest begins one past the first missing message."""

    def ask(self, first, last):
        super().ask(first + 1, last)


@plant("range-reversed", "resend-request-wrong")
class RangeReversed(Inbound):
    """It swaps BeginSeqNo and EndSeqNo."""

    def ask(self, first, last):
        super().ask(self.highest, first)


@plant("early-request-counted", "resend-request-wrong fill-lost", "quickfixgo/quickfix/pull/151")
class EarlyRequestCounted(Inbound):
    """A ResendRequest that comes before its turn moves the expected number on by one."""

    def too_high(self, number, message):
        super().too_high(number, message)
        if message[35] == "2":
            self.next_in += 1


@plant(
    "early-request-queued", "resend-request-ignored", "Validus-Risk-Management/hotfix/issues/312"
)
class EarlyRequestQueued(Inbound):
    """It does not answer a ResendRequest that stands behind a gap of its own."""

    def is_urgent(self, message):
        return message[35] != "2" and super().is_urgent(message)


@plant("early-message-lost", "fill-lost order-state-wrong", asks="closed")
class EarlyMessageLost(Inbound):
    """It counts the message that showed a gap as received, and never acts on it."""

    def too_high(self, number, message):
        super().too_high(number, message)
        self.early[number] = PLACEHOLDER


@plant("early-message-twice", "fill-counted-twice")
class EarlyMessageTwice(Inbound):
    """It acts on a report that comes before its turn, and again when its turn comes."""

    along_with = (TrustingBook,)

    def too_high(self, number, message):
        if message[35] == "8":
            self.member.session.act(message)
        super().too_high(number, message)


@plant("asks-only-once", "logon-gap-ignored gap-abandoned", "quickfix-j/quickfixj/issues/1114")
class AsksOnlyOnce(Inbound):
    """After a reconnection it still waits for the resend that it asked for before."""

    asked_to = 0

    def forget(self):
        asked_to = self.asked_to
        super().forget()
        self.asked_to = asked_to

    def is_overdue(self):
        return self.moved_at and super().is_overdue()


@plant("hole-in-resend-skipped", "gap-abandoned fill-lost")
class HoleInResendSkipped(Inbound):
    """It does not check the numbers of resent messages, and so misses a second gap."""

    def too_high(self, number, message):
        if message.get(43) == "Y":
            self.next_in = number
            self.take(message)
        else:
            super().too_high(number, message)


@plant(
    "first-chunk-only",
    "resend-request-wrong fill-lost",
    "connamara/quickfixn/issues/309",
    asks="chunks",
)
class FirstChunkOnly(Inbound):
    """It asks for a long gap in chunks, and takes the first chunk for the whole."""

    def take(self, message):
        was_missing = self.next_in <= self.asked_to
        super().take(message)
        if was_missing and self.next_in > self.asked_to and self.early:
            self.next_in = max(self.next_in, min(self.early))


@plant("gap-fill-as-one", "sequence-reset-ignored resend-request-loop")
class GapFillAsOne(Inbound):
    """It counts a gap fill as one message, whatever its NewSeqNo is."""

    def gap_filled(self, message):
        pass


@plant("old-gap-fill-is-fatal", "good-message-refused", "Abso1ut3Zer0/nexus/issues/604")
class OldGapFillIsFatal(Inbound):
    """It logs out at a duplicate of a gap fill, though it drops every other duplicate."""

    def too_low(self, number, message):
        super().too_low(number, message | {43: "N"} if message[35] == "4" else message)


@plant("hard-reset-ignored", "sequence-reset-ignored")
class HardResetIgnored(Inbound):
    """It ignores a SequenceReset that is not a gap fill."""

    def reset(self, message):
        pass


@plant("duplicate-is-fatal", "good-message-refused")
class DuplicateIsFatal(Inbound):
    """It logs out at a number that is too low, even if the message has PossDupFlag."""

    def too_low(self, number, message):
        super().too_low(number, message | {43: "N"})


@plant("duplicate-applied", "fill-counted-twice")
class DuplicateApplied(Inbound):
    """It acts on a report with PossDupFlag whose number it has already had."""

    along_with = (TrustingBook,)

    def too_low(self, number, message):
        super().too_low(number, message)
        if message[35] == "8" and message.get(43) == "Y":
            self.member.session.act(message)


@plant("low-number-accepted", "low-number-accepted")
class LowNumberAccepted(Inbound):
    """It goes on from a number that is too low and has no PossDupFlag."""

    def too_low(self, number, message):
        if message.get(43) != "Y":
            self.next_in = self.highest = self.asked_to = number
            self.take(message)

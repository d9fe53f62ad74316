"""Wrong members for the SIM cycles, each with the mistake that its cases are about."""

from decimal import Decimal

from simvenue.codecs.fix.tags import MsgType, Tag
from tests.ops.certification.mutation.mutant import fails

FIX = ["standard-fix", "fix"]
NOT_OPTIQ = [*FIX, "utp"]


class Overlooks:
    """It counts some messages, and does nothing else about them."""

    protocols = FIX

    def mutate(self):
        member = self.client._member
        take, self.client.timeout_s = member.take, 0.5

        def overlooking(message, path=0):
            if not self.overlooks(message):
                return take(message, path)
            member.last_received += int(message[Tag.MsgSeqNum]) == member.last_received + 1
            return iter(())

        member.take = overlooking


@fails("SLOG1", words="test request", waits=True)
class AnswersWithoutTheId:
    protocols = FIX

    def mutate(self):
        say = self.client._member.say

        def forgetful(kind, *pairs, **more):
            return say(kind, *pairs, **({} if kind == MsgType.Heartbeat else more))

        self.client._member.say = forgetful


@fails("SLOG3", words="a Logout")
class HangsUpInPlaceOfALogout:
    def log_out(self):
        self.client.close()


@fails("SLOG4", words="")
class IgnoresALogout(Overlooks):
    def overlooks(self, message):
        return message[Tag.MsgType] == MsgType.Logout


@fails("SLOG5", words="", waits=True)
class SendsNoHeartbeats:
    def mutate(self):
        self.client._member.tick = lambda: iter(())


@fails("SSEQ1", "SSEQ2", "SSEQ7", "SFOV1", words="", waits=True)
class JumpsOverGaps:
    protocols = NOT_OPTIQ

    def mutate(self):
        member = self.client._member
        take = member.take

        def jumping(message, path=0):
            if isinstance(message, dict):
                member.last_received = int(message[Tag.MsgSeqNum]) - 1
            else:
                member._may_jump = True
            return take(message, path)

        member.take = jumping

    def connect(self):
        if self.rehearsal.protocol == "utp":
            self.client._member.last_received = -1
        super().connect()


@fails("SSEQ2", "SFOV1", words="")
class ResetsAtEachLogon:
    protocols = FIX

    def connect(self):
        self.client.connect(reset=True)


@fails("SSEQ3", "SSEQ4", words="", waits=True)
class IgnoresAResendRequest(Overlooks):
    def overlooks(self, message):
        return message[Tag.MsgType] == MsgType.ResendRequest


@fails("SSEQ3", words="acknowledged")
class TakesSentForAcknowledged:
    protocols = ("utp", "optiq")

    def acknowledged_quantity(self, references):
        return int(sum(self.client.orders[each].quantity for each in references))


@fails("SSEQ5", "SSEQ6", "SUNS2", "SUNS3", words="traded")
class AddsUpEveryLastQty:
    protocols = FIX

    def mutate(self):
        member, self.added = self.client._member, 0
        take = member.take

        def adding(message, path=0):
            self.added += int(Decimal(message.get(Tag.LastQty, 0)))
            return take(message, path)

        member.take = adding

    def quantity(self, state, references):
        return self.added


@fails("SSEQ8", words="ResendRequest")
class IgnoresASequenceReset(Overlooks):
    def overlooks(self, message):
        return message[Tag.MsgType] == MsgType.SequenceReset


@fails("SSEQ9", words="")
class TakesALowNumber:
    def mutate(self):
        member = self.client._member
        take = member.take

        def taking(message, path=0):
            member.last_received = min(member.last_received, int(message[Tag.MsgSeqNum]) - 1)
            return take(message, path)

        member.take = taking


@fails("SORD4", words="")
class KeepsTheFirstId:
    protocols = NOT_OPTIQ

    def modify_order(self, reference, quantity, price):
        self.settle()
        self.client.orders[reference].id = reference
        self.client.replace(self.client.orders[reference], quantity, price)


@fails("SORD3", words="latest accepted id")
class CancelsAnotherOrder:
    def cancel_order(self, reference):
        super().cancel_order(next(reversed(self.client.orders)))


@fails("SORD5", "SREJ2", words="the answer")
class TakesACancelForDone:
    def cancel_order(self, reference):
        super().cancel_order(reference)
        self.gone = [*getattr(self, "gone", ()), reference]

    def quantity(self, state, references):
        sizes = {each: int(self.client.orders[each].quantity) for each in references}
        gone = sum(sizes[each] for each in self.gone)
        return gone if state == "cancelled" else super().quantity(state, sizes.keys() - self.gone)


@fails("SORD7", words="OrderStatusRequest")
class AsksAboutAnotherOrder:
    def ask_status(self, reference):
        super().ask_status(next(reversed(self.client.orders)))


@fails("SREJ3", words="")
class AdoptsARejectedId:
    def cancel_order(self, reference):
        self.client.orders[reference].id = next(reversed(self.client.orders))
        self.client.cancel(self.client.orders[reference])


@fails("SUNS1", "SUNS4", "SORD6", words="the answer")
class IgnoresUnsolicitedReports(Overlooks):
    def overlooks(self, message):
        return message.get(Tag.ExecType) in ("4", "D")


@fails("SUNS2", "SUNS3", words="traded")
class IgnoresChangesToFills:
    protocols = ("utp",)

    def mutate(self):
        self.client._change_fill = lambda *_: None


@fails("SMKT1", words="is bid")
class IgnoresUpdates(Overlooks):
    def overlooks(self, message):
        return message[Tag.MsgType] == MsgType.MarketDataIncrementalRefresh


@fails("SMKT2", words="is bid")
class KeepsItsOldLevels:
    def watch_book(self, symbol):
        super().watch_book(symbol)
        self.old = dict(self._books[symbol].books[symbol].bids)

    def bid_quantity(self, symbol):
        return int(sum((self.old | self._books[symbol].books[symbol].bids).values()))


@fails("SMKT3", words="halted")
class IgnoresHalts(Overlooks):
    def overlooks(self, message):
        return message[Tag.MsgType] in (MsgType.SecurityStatus, MsgType.TradingSessionStatus)


@fails("STHR1", "SFOV3", "SREJ1", words="rejected")
class HoldsNothingAsRejected:
    def in_state(self, state, references):
        return []


@fails("STHR2", words="rejected")
class IgnoresTheRate:
    def burst(self, order, count, max_rate):
        super().burst(order, count, count)


@fails("SFOV2", words="", waits=False)
class EntersADoubtfulOrderAgain:
    def connect(self):
        doubtful = [each for each in self.client.orders.values() if each.status == "pending"]
        super().connect()
        if doubtful:
            self.enter_orders(self.steps[-2].parameters["orders"])

"""The planted bugs. Each subclasses a correct session, and its docstring says what it does."""

from ..planted import Bugs
from .book import Order
from .meff_binary import MeffBinary
from .meff_fix import MeffFix
from .mmtp import Mmtp
from .utp import Utp

BUGS = Bugs()
plant = BUGS.plant


def enter_anew(session, lost):
    """A copy of an order that has no answer, under an id of its own."""
    name = session.store["next_id"]
    session.store["next_id"] = name + 1
    copy = Order(**vars(lost) | {"name": name, "known_as": name, "ids": [name], "fills": {}})
    copy.awaited, lost.awaited, lost.open = lost.awaited | {"id": name}, None, 0
    session.book.add(copy)
    session.send_request(copy)
    for order in (lost, copy):
        session.book.save(order)


@plant("utp-no-replay", "reset-discards-reports")
class UtpNoReplay(Utp):
    """Each logon asks for no replay, and the member goes on from whatever number comes."""

    def restart_point(self):
        self.has_jumped = False
        return -1

    def is_in_turn(self, number):
        first, self.has_jumped = not self.has_jumped, True
        return first or super().is_in_turn(number)


@plant("utp-gap-ignored", "gap-ignored restart-point-wrong")
class UtpGapIgnored(Utp):
    """Any higher number is taken as the next."""

    def is_in_turn(self, number):
        return number > self.store.get("last in", 0)


@plant("utp-never-resends", "order-state-wrong")
class UtpNeverResends(Utp):
    """It takes the venue's count at the logon, and forgets that the orders after it are lost."""

    def send_again(self, venue_has):
        pass


@plant("utp-resends-all", "order-sent-again")
class UtpResendsAll(Utp):
    """Whatever has no answer goes again under a new number, even if the venue has it."""

    def send_again(self, venue_has):
        super().send_again(0)


@plant("utp-ids-restart", "order-id-reused")
class UtpIdsRestart(Utp):
    """Its client order ids start from 1 in each process."""

    def __init__(self, store, book, addresses):
        super().__init__(store, book, addresses)
        store["next_id"] = 1


@plant("utp-test-ignored", "test-request-ignored")
class UtpTestIgnored(Utp):
    """It does not answer a test request."""

    def tested(self):
        pass


@plant("mmtp-resends-blindly", "order-sent-again")
class MmtpResendsBlindly(Mmtp):
    """It resends all after the id in START-REQ, even the orders that have been acknowledged."""

    def send_request(self, order):
        super().send_request(order)
        self.store[f"sent {order.awaited['id']}"] = order.awaited

    def knows_all_answers(self):
        return True

    def send_again(self, venue_has):
        for request in self.store.under("sent ").values():
            if request["id"] > venue_has:
                self.transmit(request)


@plant("mmtp-repeats-counted", "fill-counted-twice")
class MmtpRepeatsCounted(Mmtp):
    """It takes a fill under a new message id for a new fill."""

    def is_repeat(self, name, fields):
        return name != "execution" and super().is_repeat(name, fields)

    def count(self, order, fill):
        key = str(fill["trade_number"])
        order.fills[key] = order.fills.get(key, 0) + fill["quantity"]


@plant("mmtp-gap-ignored", "gap-ignored restart-point-wrong")
class MmtpGapIgnored(Mmtp):
    """It does not look at the sequence numbers on OUT."""

    def is_in_turn(self, link, number):
        return True


@plant("mmtp-never-resends", "order-state-wrong")
class MmtpNeverResends(Mmtp):
    """It answers START-REQ, and goes on with its next new message."""

    def send_again(self, venue_has):
        pass


@plant("mmtp-sync-ignored", "test-request-ignored")
class MmtpSyncIgnored(Mmtp):
    """It does not answer SYNC-REQ."""

    def synchronise(self, link):
        pass


@plant("mmtp-storm", "reconnect-storm")
class MmtpStorm(Mmtp):
    """It connects again at once on both paths."""

    RETRY_S = 0


@plant("meff-binary-skips-one", "restart-point-wrong")
class BinarySkipsOne(MeffBinary):
    """At a gap it counts the missing message as read, and asks from the one after it."""

    def mind_gap(self, sent_before):
        if sent_before > self.last_in:
            self.store["last in"] = self.last_in + 1
            self.link.close("a message is missing")


@plant("meff-binary-replay-counted", "fill-counted-twice")
class BinaryReplayCounted(MeffBinary):
    """A new process keeps its book but not its number, and adds the day's fills again."""

    def __init__(self, store, book, addresses):
        super().__init__(store, book, addresses)
        store["last in"] = 0

    def count(self, order, trade):
        before = order.fills.get(str(trade["trd_match_id"]), 0)
        super().count(order, trade | {"last_qty": before + trade["last_qty"]})


@plant("meff-binary-new-id", "order-sent-again")
class BinaryNewId(MeffBinary):
    """At a logon, it enters each order without an answer again under a new OrderID."""

    def receive(self, link, frame):
        was_open = link.is_open
        super().receive(link, frame)
        for order in self.book.unanswered() if link.is_open and not was_open else ():
            if order.awaited["kind"] == "order":
                enter_anew(self, order)

    def send_again(self):
        pass


@plant("meff-binary-never-resends", "order-state-wrong")
class BinaryNeverResends(MeffBinary):
    """It takes an order that it has written to the socket to be live."""

    def send_again(self):
        pass


@plant("meff-binary-dead-line", "dead-line-unnoticed")
class BinaryDeadLine(MeffBinary):
    """It does not notice that the venue's heartbeats have stopped."""

    def is_dead(self):
        return False


@plant("meff-fix-no-recovery", "reset-discards-reports fill-lost")
class FixNoRecovery(MeffFix):
    """Its Logon restarts the numbers, and gives no ApplSeqNum."""

    def restart_point(self):
        return {}

    def is_news(self, report):
        number = int(report.get(1181, 0))
        self.store["last in"] = max(self.store.get("last in", 0), number - 1)
        return super().is_news(report)


@plant("meff-fix-repeats-counted", "fill-counted-twice")
class FixRepeatsCounted(MeffFix):
    """It adds up every fill in sequence, even one whose ApplSeqNum it has had."""

    def is_news(self, report):
        if int(report.get(1181, 0)) <= self.store.get("last in", 0) and report[150] == "F":
            report[17] += f" again as {report[34]}"
            return True
        return super().is_news(report)


@plant("meff-fix-never-asks", "order-state-wrong")
class FixNeverAsks(MeffFix):
    """After a Logon it does not ask about the orders that have no answer."""

    def settle_doubts(self):
        pass


@plant("meff-fix-test-ignored", "test-request-ignored")
class FixTestIgnored(MeffFix):
    """It does not answer a TestRequest."""

    def tested(self, request):
        pass

"""A member on Optiq. Its session layer is the client's, but it reads the reports for itself."""

from itertools import count
from random import Random

from simvenue.actors.optiq.specs import login_of, optiq_of
from simvenue.actors.specs import SessionSpec
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.fixed.layout import Fields, Message
from simvenue.codecs.market import Side
from simvenue.codecs.optiq.values import PERSISTENT, LogonRejectCode, LogoutReason, OrderType
from simvenue.ops.chaos import names, paths
from simvenue.ops.chaos.account import Amount, Loss, Order
from simvenue.ops.chaos.members.base import Requests, Trader, terms_of, type_of
from simvenue.ops.chaos.members.line import Harm
from simvenue.ops.chaos.members.optiq_reports import OptiqReports
from simvenue.ops.chaos.plan import Feature, Plan
from simvenue.ops.chaos.trace import Invariant, Seen, Trace, ViolationError
from simvenue.ops.chaos.world import World
from simvenue.ops.members.base import Terms
from simvenue.ops.members.optiq import OptiqMember
from simvenue.ops.members.reports import Kind, Report

_IDS_OF_AN_ACCESS = 10**6  # so that the sessions of a firm can tell their requests apart
_SELF_MATCH_BITS = {None: 0, SelfMatch.RESTING: 1, SelfMatch.INCOMING: 2, SelfMatch.BOTH: 128}
_BURST = 8  # orders, which are more than a throttled session may send in a second


class OptiqTrader(Trader):
    """It also cancels and replaces the orders of its firm's other sessions."""

    member: OptiqMember
    books = names.LIT
    unreadable_faults = ("bad-length",)
    takes_back = True

    def __init__(
        self, spec: SessionSpec, world: World, trace: Trace, random: Random, plan: Plan
    ) -> None:
        super().__init__(spec, world, trace, random, plan)
        self.member.ids = count(login_of(spec).access * _IDS_OF_AN_ACCESS)
        self.firm: list[OptiqTrader] = []  # its sessions, this one among them
        self.reports = OptiqReports(self)
        self.open_mass_cancels: dict[int, str] = {}  # their symbols, by id
        self._jump = optiq_of(self.venue).assumed.fail_over.sequence_jump
        self._series_day = 0  # or an earlier one
        self._sent_on: dict[int, int] = {}  # the day of each request's connection, by id

    def meet(self, members: list[Trader]) -> None:
        traders = (each for each in members if isinstance(each, OptiqTrader))
        self.firm = [each for each in traders if each.spec.member == self.spec.member]
        self.account.colleagues = [each.account for each in self.firm]

    def log_on(self) -> None:
        """Its last connection has ended, and the Kills come even if a fault loses the LogonAck."""
        now = self.account.now + 1
        self.account.losses.append(Loss(Seen(now, self._last_logon.day), now, certain=False))
        if not self.series.last:
            self._series_day = self._last_logon.day
        self.member.queues = self.random.random() < 0.7
        super().log_on()

    def logged_on(self) -> None:
        """There is no second of grace. A TechnicalReject has no number, and so is never resent."""
        last, hang_ups, losses = self._last_logon, self._hang_ups, self.account.losses
        now = self.note_logon()
        losses.append(Loss(Seen(now.moment, last.day), now.moment, certain=False))
        if hang_ups and last.moment and last.day == now.day:
            losses.append(Loss(hang_ups[0][1], now.moment, certain=True))
        if self.spec.max_rate or self.account.faults["throttle"] or Harm.LOSS in self.harms:
            for request_id in self._sent_on:
                self._let_vanish(request_id)

    def check(self, message: Message, frame: bytes) -> bool:
        fields = message.fields
        if (number := fields.get("msgSeqNum")) is None:
            self._check_unnumbered(message)
            return True
        self.series.take(number, frame, may_skip=self._is_jump(message))
        self.member.last_received = number - 1
        content = message.name, str(fields | {"msgSeqNum": 0})
        if not self._repeats.is_repeat(self.series, content):
            self.reports.take(message)
        return True

    def on_report(self, report: Report) -> None:
        match report.kind:
            case Kind.LOGGED_ON | Kind.LOGGED_OUT:
                super().on_report(report)
            case Kind.LOST:
                self._on_lost(int(report.client_id))
            case Kind.REJECTED if report.message.name == "TechnicalReject":
                self.counts[paths.THROTTLED] += 1
                self.reports.on_reject(int(report.client_id), report.text)
                self.slow_down()

    def specialities(self) -> Requests:
        def replace(request_id: int, order: Order, total: Amount, price: Amount) -> None:
            self._asker(request_id)._replace(request_id, order, total, price)

        bursts = {self._burst: 0.1} if self.spec.max_rate else {}
        return self.replaces(replace) | self.mass_cancels(self._mass_cancel) | bursts

    def draw_order(self, symbol: str, side: Side) -> Order:
        order = super().draw_order(symbol, side)
        order.display *= not order.stop  # an order has only one type
        if self.draws(Feature.CONDITIONS, 0.15):
            order.self_match = self.random.choice(list(SelfMatch))
        return order

    def mass_cancel_scopes(self) -> list[str]:
        return self.symbols

    def has_sent(self, request_id: int | None) -> bool:
        return request_id in self._sent_on

    def covers(self) -> bool:
        return super().covers() and self.random.random() < 0.5

    def send_order(self, order: Order) -> None:
        """A mass cancel of another session may yet overtake it."""
        order.cancel_asked = any(order.symbol in e.open_mass_cancels.values() for e in self.firm)
        more = self._fields(order, is_new=True)
        self._send(order.id, self.member.order(order.id, self._terms(order), more))

    def send_cancel(self, request_id: int, order: Order) -> None:
        asker, kind = self._asker(request_id), {"orderType": _type(order)}
        cancel = asker.member.cancel(request_id, order.id, order.name, self._terms(order), kind)
        asker._send(request_id, cancel)

    def check_client(self) -> None:
        """The client keeps the orders in its own way, and must end with the same."""
        for order in self.account.orders.values():
            known = self.member.orders.by_client_id.get(str(order.id))
            if (left := known.standing.open if known else 0) != order.open:
                text = f"{self.spec.name}'s client has {left} open of {order}, and not {order.open}"
                raise ViolationError(Invariant.NOTHING_LOST, text, *order.moments)

    def _asker(self, request_id: int) -> "OptiqTrader":
        others = [each for each in self.firm if each is not self and each.ready]
        if self.tears or not others or self.random.random() < 0.7:
            return self
        self.counts[paths.BY_A_COLLEAGUE] += 1
        self.account.note(f"lets {others[0].spec.name} send {request_id}")
        return others[0]

    def _replace(self, request_id: int, order: Order, total: Amount, price: Amount) -> None:
        terms = self._terms(order)._replace(quantity=int(total), price=str(price))
        more = self._fields(order, is_new=False) | {"origClientOrderID": None}
        more |= self.member.naming(order.id, order.name)
        self._send(request_id, self.member.replace(request_id, order.id, terms, more))

    def _mass_cancel(self, request_id: int, symbol: str) -> None:
        """It is for one book, and for the orders of the whole firm."""
        self.open_mass_cancels[request_id] = symbol
        for session in self.firm:
            session.reports.expect_cancels(symbol)
        self._send(request_id, self.member.mass_cancel(request_id, symbol))

    def _burst(self) -> None:
        for _ in range(0 if self.tears else _BURST):
            self._order()

    def _send(self, request_id: int, frame: bytes) -> None:
        self._sent_on[request_id] = self._last_logon.day
        self.write(frame)

    def _on_lost(self, request_id: int) -> None:
        """Within a day the venue's count is exact, and so the request must never be answered."""
        self.account.note(f"learns that {request_id} did not arrive")
        self.counts[paths.REQUEST_LOST] += 1
        self._let_vanish(request_id)
        if self._sent_on[request_id] == self.account.day:
            self.reports.never_answered.add(request_id)

    def _let_vanish(self, request_id: int) -> None:
        for account in (each.account for each in self.firm):
            if request := account.orders.get(request_id) or account.replaces.get(request_id):
                request.may_vanish = True

    def _is_jump(self, message: Message) -> bool:
        """Only its size tells a fail-over's jump from one with a lost message just before it."""
        skipped = message.fields["msgSeqNum"] - self.series.last - 1
        return message.name == "InstrumentSynchronizationList" and skipped == self._jump

    def _check_unnumbered(self, message: Message) -> None:
        fields = message.fields
        if message.name == "Logout" and fields["logOutReasonCode"] == LogoutReason.END_OF_DAY:
            self.begin_series()
        elif message.name == "LogonReject":
            code, is_new_day = fields["logonRejectCode"], self._series_day != self.account.day
            if code == LogonRejectCode.BAD_SEQUENCE_NUMBER and is_new_day:
                self.begin_series()
            elif code != LogonRejectCode.ALREADY_LOGGED_ON and not self.harms:
                raise self.unexpected(f"LogonReject {code}")

    def _terms(self, order: Order) -> Terms:
        return terms_of(order)._replace(price=str(order.price or ""))

    def _fields(self, order: Order, *, is_new: bool) -> Fields:
        decimals = optiq_of(self.venue).by_symbol[order.symbol].price_decimals
        options = {
            "stopPx": order.stop and int(order.stop * 10**decimals),
            "disclosedQty": order.display,
            "minOrderQty": order.minimum * is_new,
        }
        given = {name: each for name, each in options.items() if each}
        bits = _SELF_MATCH_BITS[order.self_match] | PERSISTENT * (not order.covered)
        return {
            "orderType": _type(order),
            "executionInstruction": bits,
            "OptionalFields": [given] if given else [],
        }


def _type(order: Order) -> OrderType:
    return OrderType.ICEBERG if order.display else OrderType[type_of(order).name]

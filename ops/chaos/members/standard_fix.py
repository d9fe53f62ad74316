"""A member on the standard FIX gateway. It may follow market data, or be a drop copy session."""

from random import Random

from simvenue.actors.specs import SessionSpec
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Side, Validity
from simvenue.ops.chaos import names
from simvenue.ops.chaos.account import Amount, Order
from simvenue.ops.chaos.members.base import Requests
from simvenue.ops.chaos.members.fix import FixTrader
from simvenue.ops.chaos.members.subscriber import Subscriber
from simvenue.ops.chaos.plan import Feature, Plan
from simvenue.ops.chaos.trace import Trace
from simvenue.ops.chaos.world import World
from simvenue.ops.members.fix import Fields, Pair
from simvenue.ops.members.reports import Kind, Report
from simvenue.ops.members.standard_fix import BEGIN_STRINGS

_POST_ONLY, _ALL_OR_NONE = "6", "G"  # ExecInst
_SELF_MATCH_TAG = 2964
_SELF_MATCH_CODES = {SelfMatch.INCOMING: 1, SelfMatch.RESTING: 2, SelfMatch.BOTH: 3}


class StandardFixTrader(FixTrader):
    may_stay_away = False

    def __init__(
        self, spec: SessionSpec, world: World, trace: Trace, random: Random, plan: Plan
    ) -> None:
        super().__init__(spec, world, trace, random, plan)
        self.symbols += [names.FRACTION] * plan.has(Feature.FRACTIONS)
        self.symbols += [names.LISTED] * plan.has(Feature.LISTING)
        self.cancels_en_masse = spec.fix.begin_string != BEGIN_STRINGS["4.2"]
        watched = [each for each in self.symbols if each in names.LIT_BOOKS]
        watches = self.draws(Feature.MARKET_DATA, 0.5)
        self.subscriber = Subscriber(self, watched if watches else [])
        if spec.fix.drop_copy:
            self.symbols = []

    def logged_on(self) -> None:
        super().logged_on()
        self.subscriber.begin()

    def specialities(self) -> Requests:
        return super().specialities() if self.symbols else {}

    def draw_order(self, symbol: str, side: Side) -> Order:
        order = super().draw_order(symbol, side)
        if symbol not in names.LIT_BOOKS:
            return order
        rests = order.validity in (Validity.DAY, Validity.GTC) and not order.minimum
        if self.draws(Feature.CONDITIONS, 0.15) and rests and order.price:
            order.post_only = True
        elif self.draws(Feature.CONDITIONS, 0.2) and not (order.display or order.minimum):
            order.all_or_none = True
        if self.draws(Feature.CONDITIONS, 0.15):
            order.self_match = self.random.choice(list(SelfMatch))
        return order

    def order_fields(self, order: Order, quantity: Amount, price: Amount | None) -> list[Pair]:
        return [
            *super().order_fields(order, quantity, price),
            (Tag.ExecInst, _POST_ONLY * order.post_only + _ALL_OR_NONE * order.all_or_none),
            (_SELF_MATCH_TAG, order.self_match and _SELF_MATCH_CODES[order.self_match]),
        ]

    def on_report(self, report: Report) -> None:
        message = report.message or {}
        if Tag.MDReqID in message:
            self.subscriber.take(report.message)
        elif self.spec.fix.drop_copy and message.get(Tag.MsgType) == MsgType.ExecutionReport:
            if report.kind is not Kind.REPEAT:
                origin = message[Tag.OnBehalfOfCompID]
                seen = self.account.note(f"has a copy of {origin}'s {message[Tag.ExecID]}")
                self.executions.add(origin, message, seen.moment)
        else:
            super().on_report(report)

    def on_business_reject(self, message: Fields) -> None:
        super().on_business_reject(message)
        self.subscriber.was_refused |= message[Tag.RefMsgType] == MsgType.MarketDataRequest

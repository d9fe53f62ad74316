"""A trading unit on its real driver, with members that know only what they are told."""

import dataclasses
from collections import Counter, defaultdict
from itertools import count
from types import SimpleNamespace

from simvenue.actors.driver import Driver
from simvenue.actors.factory import make_core
from simvenue.actors.history import History
from simvenue.actors.signals import Request
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs import market_data, order_feed
from simvenue.codecs.commands import CancelOrder, ModifyOrder, NewOrder, Target
from simvenue.codecs.events import unit as events
from simvenue.codecs.events.supervisor import ClockSet
from simvenue.codecs.market import OrderType, Side, Terms
from simvenue.codecs.records import Delivery, decode_record, encode
from tests.rig.desk import SYMBOL, TODAY, px, venue_with

# The first two take back what is void. The second has a drop copy, and the last is plain FIX.
OPTIQ, COPIED, COPY, FIX = "CLIENT1", "CLIENT2", "CLIENT3", "FIRM1"
FEED = "a public feed"
START_NS = 10**18


def lagging_venue(**limits):
    venue = venue_with(limits=limits)
    sessions = {name: venue.sessions[name] for name in (OPTIQ, COPIED, COPY, FIX)}
    for name in (OPTIQ, COPIED):
        rules = dataclasses.replace(sessions[name].rules, synchronized=True)
        sessions[name] = dataclasses.replace(sessions[name], rules=rules)
    copying = dataclasses.replace(sessions[COPY].fix, drop_copy=(sessions[COPIED].member,))
    sessions[COPY] = dataclasses.replace(sessions[COPY], fix=copying)
    return dataclasses.replace(venue, sessions=sessions)


class Bench:
    def __init__(self, venue=None, step_events=10_000):
        self.venue, self.step_events = venue or lagging_venue(), step_events
        self.steady_ns, self.stepped_ns, self.day = START_NS, 0, TODAY
        self.records, self.snapshot, self._numbers = [], None, count(1)
        self.told = defaultdict(list)  # by session: times and events
        self.kill()
        self.set_clock()

    @property
    def state(self):
        return self.driver.core.state

    def folded(self):
        history = History.of(UnitState, self.snapshot) if self.snapshot else History(UnitState())
        for record in self.records[history.index :]:
            history.fold(decode_record(record))
        return history

    def kill(self, steps=None):
        """The successor has only the stored bytes. It may be given too few steps to finish."""
        history = self.folded()
        core = make_core(self.venue, "unit-1", history.state, None)
        core.upstream += (FEED,)
        core.step_events, self.history = self.step_events, history
        self.driver = Driver(core, history, SimpleNamespace(inbox=lambda *_: ()), 1, 10**9)
        return self.run(steps=steps)

    def run(self, *inputs, steps=None):
        """Gives the events. The clock does not move from step to step."""
        emitted = []
        while True:
            step = self.driver.step(inputs, self.steady_ns + self.stepped_ns, self.stepped_ns)
            if record := step.record:
                self.records.append(encode(record))
                emitted += [e for e in record.events if type(e) is not events.MidpointMoved]
                for name in record.routes:
                    self.told[name] += [(record.at_ns, e) for e in record.delivery(0, name).events]
            for reply in (*step.answers, *step.output.effects):
                self.reply = reply
            inputs, steps = (), steps and steps - 1
            if steps == 0 or not self.driver.has_work_left:
                return emitted

    def input(self, event, sender="supervisor"):
        return Delivery(sender, next(self._numbers), 0, (event,))

    def operate(self, operation):
        self.run(Request(0, operation))
        if self.reply.error:
            raise self.reply.error
        return self.reply.result

    def publish(self):
        """To FIX's market data, and to a public feed."""
        watch = market_data.Watch(FIX, "M1", "all", 1, (SYMBOL,), True, 0, "012")
        self.run(self.input(watch, FIX), self.input(order_feed.FollowBooks(FEED, 1, 1000), FEED))

    def set_clock(self):
        clock = ClockSet(self.day, self.steady_ns, -self.stepped_ns, self.stepped_ns)
        return self.run(self.input(clock))

    def new(self, session, side, quantity, price=None, *, stop=None, swept=False, **more):
        kinds = (
            (OrderType.STOP, OrderType.STOP_LIMIT) if stop else (OrderType.MARKET, OrderType.LIMIT)
        )
        terms = Terms(
            SYMBOL, side, kinds[bool(price)], quantity, px(price), stop_price=px(stop), **more
        )
        member = self.venue.sessions[session].member
        return self.input(NewOrder(session, self._name(), (), terms, member, swept, 0), session)

    def cancel(self, order):
        command = CancelOrder(order.session, self._name(), (), _target(order))
        return self.input(command, order.session)

    def replace(self, order, terms):
        command = ModifyOrder(order.session, self._name(), (), _target(order), terms)
        return self.input(command, order.session)

    def enter(self, *terms, **more):
        return self.run(self.new(*terms, **more))[0].order

    def _name(self):
        return f"r{next(self._numbers)}"


def _target(order):
    return Target(SYMBOL, None, "", order.id)


@dataclasses.dataclass
class View:
    """The price and the open quantity of each live order, and each fill that stands."""

    orders: dict = dataclasses.field(default_factory=dict)
    fills: dict = dataclasses.field(default_factory=dict)


def true_view(state, owner):
    view = View({o.id: (o.terms.price, o.open) for o in state.live_orders(owner)})
    for trade in state.trades.values():
        for order in map(state.orders.get, (trade.buy_order, trade.sell_order)):
            if order.session == owner and not trade.busted:
                view.fills[trade.id, order.id] = trade.price, trade.quantity
    return view


def not_void(told):
    """The rule of SynchronizationTime. Of the events without a message, none is left."""
    standing = []
    for at_ns, event in told:
        if isinstance(event, events.FailedOver):
            standing = [each for each in standing if each[0] <= event.kept_ns]
        elif isinstance(event, events.AmendmentRepeated):
            standing.append((at_ns, event.amendment))
        elif isinstance(event, events.BookCleared):
            standing.append((0, event))
        elif not isinstance(event, events.OrderUndone):
            standing.append((at_ns, event))
    return standing


def view_from(told, owner):
    """It fails at a report that contradicts an earlier one."""
    view, ended = View(), set()

    def follow(order):
        assert not (order.open and order.id in ended), f"{order.id} has come back"
        view.orders[order.id] = order.terms.price, order.open
        if not order.open:
            del view.orders[order.id]
            ended.add(order.id)

    for _, event in told:
        if isinstance(event, events.Traded | events.TradeAmended):
            for order in (each for each in (event.buy, event.sell) if each.session == owner):
                trade, key = event.trade, (event.trade.id, order.id)
                if isinstance(event, events.TradeAmended):
                    assert view.fills.pop(key) == (event.before.price, event.before.quantity)
                if not trade.busted:
                    assert key not in view.fills
                    view.fills[key] = trade.price, trade.quantity
                follow(order)
        elif isinstance(event, events.OrderEnded):
            assert event.order.id in view.orders, f"{event.order.id} ends twice"
            follow(event.order)
        elif getattr(event, "order", None) and not isinstance(event, events.Rejected):
            assert isinstance(event, events.OrderAccepted) != (event.order.id in view.orders)
            follow(event.order)
    return view


def published_levels(told):
    """Each level's quantity, by side and price, and the ids of the trades that stand."""
    levels, trades = {}, {}
    for event in (each for _, each in told if isinstance(each, market_data.BookMoved)):
        if event.extent is market_data.Extent.ALL:
            levels = {}
        for side, shown in zip(Side, (event.depth.bids, event.depth.asks), strict=True):
            levels |= {(side, each.price): each.quantity for each in shown}
        trades |= {each.id: each for each in event.trades}
    return +Counter(levels), {each.id for each in trades.values() if not each.busted}


def published_orders(told):
    """The same, from what a feed is told order by order."""
    orders, trades = {}, {}
    for _, event in told:
        if isinstance(event, order_feed.BooksBegun):
            orders, trades = {}, {}
        orders |= {each.id: each for each in getattr(event, "orders", ())}
        trades |= {each.id: each for each in getattr(event, "trades", ())}
    return levels_of(orders.values()), {each.id for each in trades.values() if not each.busted}


def true_market(state):
    booked = (each for each in state.live_orders() if each.status == "booked")
    shown = [order_feed.ShownOrder(0, 0, o.terms.side, o.terms.price, o.shown) for o in booked]
    return levels_of(shown), {each.id for each in state.trades.values() if not each.busted}


def levels_of(shown_orders):
    levels = Counter()
    for each in (each for each in shown_orders if each.price):
        levels[each.side, each.price] += each.quantity
    return +levels

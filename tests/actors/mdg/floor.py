"""A trading unit's core and the Market Data Gateway's, driven directly on a clock of their own."""

import tempfile
from functools import cache
from pathlib import Path

from simvenue.actors.core import Output
from simvenue.actors.effects import Datagrams
from simvenue.actors.factory import make_core
from simvenue.actors.mdg.settings import MDG
from simvenue.actors.mdg.state import MdgState
from simvenue.codecs.events import mdg
from simvenue.codecs.market import Status
from simvenue.codecs.optiq.codec import mdg_codec
from simvenue.codecs.optiq.packets import unpack
from simvenue.codecs.order_feed import BookNews, FollowBooks, UnfollowBooks
from simvenue.codecs.prices import SCALE
from simvenue.codecs.records import Delivery
from simvenue.ops.config import load_config
from simvenue.ops.members.mdg import MdgMember
from tests.rig.desk import SYMBOL, Desk

A, B, SNAPSHOT_A, SNAPSHOT_B = PORTS = 40001, 40002, 40003, 40004  # no socket is opened
START_NS = 1_894_006_800 * 10**9  # 09:00 UTC on the desk's day
ONE_UNIT = """
meff.markets = []
sessions = [{ name = "FIRM1" }]
units = [{ name = "unit-1" }]
instruments = [{ symbol = "XT0000000001", unit = "unit-1", tick = 0.01, reference_price = 100 }]
"""


@cache
def venue_of(config):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "venue.toml")
        path.write_text(config)
        return load_config(path).venue


class Floor(Desk):
    """The desk's calls reach the feed. `sent` has each datagram, with its time and its port."""

    def __init__(self, settings="", *, config=ONE_UNIT, step_events=None, is_open=True):
        self.now_ns, self.news, self.sent, self.recorded = START_NS, [], [], []
        self._read = 0
        super().__init__(venue_of(f"{config}\n[optiq.mdg]\n{settings}"), step_events=step_events)
        self.gateway = None
        self.kill_gateway()
        if is_open:
            self.ask(mdg.AddReceiver(mdg.Receiver(*PORTS)))

    def kill_gateway(self):
        state = MdgState.load(self.gateway.state.dump()) if self.gateway else MdgState()
        self.gateway = make_core(self.venue, MDG, state, None)
        self._turn(self.gateway.start)

    def ask(self, operation):
        return self._turn(lambda: self.gateway.on_operation(operation))

    def fault(self, kind, line="both", packets="updates", **more):
        words = mdg.PacketFaultKind(kind), mdg.Line(line), mdg.Packets(packets)
        return self.ask(mdg.ArmPacketFault(mdg.PacketFault(*words, **more)))

    def wait(self, seconds):
        until_ns = self.now_ns + round(seconds * 10**9)
        while (due_ns := self.gateway.deadline_ns()) is not None and due_ns <= until_ns:
            self.now_ns = max(self.now_ns + 1000, due_ns)
            self._turn(lambda: None)
        self.now_ns = max(self.now_ns, until_ns)

    def packets(self, port=A):
        return [unpack(datagram) for _, to, datagram in self.sent if to == port]

    def messages(self, port=A):
        return [mdg_codec().decode(each) for packet in self.packets(port) for each in packet.frames]

    def heard(self):
        """What line A has brought since the last call, in short lines."""
        messages = self.messages()
        fresh, self._read = messages[self._read :], len(messages)
        return [line for each in fresh for line in lines_of(each)]

    def listener(self, *, after=0, **options):
        snapshots = self.venue.feeds[MDG].snapshots
        member = MdgMember({key: each.id for key, each in snapshots.items()}, **options)
        for _, _, datagram in self.sent[after:]:
            member.receive(datagram)
        return member

    def agrees(self, member):
        """Whether the listener has the unit's levels, orders and trades."""
        book, true = member.books.get(SYMBOL), self.state.books[SYMBOL]
        if book is None:
            return False
        sides = [
            [(v.price, v.quantity, v.orders) for v in s.levels()] for s in (true.bids, true.asks)
        ]
        best = [next((level for level in side if level[0] is not None), None) for side in sides]
        live = (each for each in self.state.live_orders() if each.status is Status.BOOKED)
        orders = sorted((o.priority, o.terms.side, o.terms.price, o.shown) for o in live)
        standing = (each for each in self.state.trades.values() if not each.busted)
        return (
            [[(_px(p), q, n) for p, q, n in side] for side in (book.bids, book.asks)] == sides
            and [v and (_px(v[0]), *v[1:]) for v in (book.best_bid, book.best_ask)] == best
            and [(n, side, _px(p), q) for n, side, p, q in book.orders] == orders
            and [(t.execution_id // 100, _px(t.price), t.quantity) for t in book.trades]
            == sorted((t.number, t.price, t.quantity) for t in standing)
        )

    def _step(self, work):
        self.last = []
        while work:
            self.now_ns += 1000
            self.unit.output, self.unit.now_ns = Output(), self.now_ns
            work()
            self.unit.finish()
            self.last += self.unit.output.events
            self.news += [each for each in self.unit.output.events if isinstance(each, BookNews)]
            if self.unit.busy and self.step_events:
                self.restore()
            work = self.unit.carry_on if self.unit.busy else None
        self.history += self.last
        if self.news:
            self._turn(self._deliver)

    def _deliver(self):
        delivery, self.news = Delivery(self.unit.name, 1, self.now_ns, tuple(self.news)), []
        for event in delivery.events:
            self.gateway.on_event(event, delivery)

    def _turn(self, work):
        output = self.gateway.output = Output()
        self.gateway.now_ns = self.now_ns
        answer = work()
        self.gateway.finish()
        self.recorded += output.events
        for each in output.effects:
            if isinstance(each, Datagrams):
                self.sent += [(self.now_ns, each.port, packet) for packet in each.packets]
        if asked := [e for e in output.events if isinstance(e, FollowBooks | UnfollowBooks)]:
            self.receive(*asked)
        return answer


def _px(price):
    return None if price is None else price * SCALE


_SHOWN = {
    "MarketUpdate": ("Updates", "updateType price quantity numberOfOrders"),
    "OrderUpdate": ("Orders", "actionType orderPriority previousPriority orderPx orderQuantity"),
    "PriceUpdate": ("Prices", "priceType price"),
    "MarketStatusChange": ("MarketStates", "bookState"),
    "TechnicalNotification": (None, "technicalNotificationType"),
    "FullTradeInformation": (None, "tradeType mifidPrice mifidQuantity mifidExecutionID"),
}


def lines_of(message):
    group, names = _SHOWN.get(message.name, (None, ""))
    for entry in message.fields[group] if group else [message.fields]:
        values = ("-" if entry[name] is None else str(entry[name]) for name in names.split())
        yield " ".join([message.name, *values])

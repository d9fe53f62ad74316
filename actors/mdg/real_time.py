"""A partition's real-time channel. News waits here until the channel has room for it."""

from collections import deque

from simvenue.actors.mdg.book import PublicBook, PublicUnit, Tape
from simvenue.actors.mdg.channel import Channel, Run
from simvenue.actors.mdg.messages import Messages, Stream
from simvenue.actors.mdg.settings import ChannelSpec
from simvenue.actors.mdg.snapshots import Snapshots
from simvenue.actors.optiq.ids import day_number
from simvenue.actors.optiq.specs import optiq_of
from simvenue.codecs import order_feed as news
from simvenue.codecs.events.mdg import Packets
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.optiq.packets import HEADER_BYTES, MAX_PACKET_BYTES, STATUS

PATIENCE_NS = SECOND_NS  # with a unit that is down, at the start and the end of a day

_ROOM_BYTES = MAX_PACKET_BYTES - HEADER_BYTES


class RealTime:
    """Its books change only as their messages are made, so a snapshot matches an mDSeqNum."""

    def __init__(self, run: Run, spec: ChannelSpec, snapshots: ChannelSpec, steady_ns: int) -> None:
        self._run, self.partition = run, spec.partition
        self.channel = Channel(run, spec, run.settings.packets_per_s)
        self.snapshots = Snapshots(run, snapshots)
        self.backlog = 0  # orders, trades and other news
        self.last_sent = self.last_sent_ns = 0  # an mDSeqNum, and its packet's time
        self._units: dict[str, PublicUnit] = {}
        self._resending: dict[str, bool] = {}  # by unit: whether for the first time
        self._waiting: deque[tuple[str, int, news.BookNews]] = deque()
        self._in_hand: Stream | None = self._morning()
        self._last_made = 0
        self._left_over: bytes | None = None  # the last packet had no room for it
        self._awaited = set(optiq_of(run.venue).partitions[spec.partition].units)
        self._earliest_ns = steady_ns + round(run.settings.start_of_day_s * SECOND_NS)
        self._opens_ns = max(self._earliest_ns, steady_ns + PATIENCE_NS)
        self._beat_ns = 0
        self._has_ended = False

    @property
    def has_work(self) -> bool:
        return bool(self._waiting or self._in_hand or self._left_over)

    @property
    def is_whole(self) -> bool:
        """Whether it has books, and is not amid sending any again."""
        return bool(self._units) and not self._resending

    def take(self, unit: str, at_ns: int, event: news.BookNews) -> None:
        self._waiting.append((unit, at_ns, event))
        self.backlog += _weight(event)
        self._awaited.discard(unit)
        if not self._awaited:
            self._opens_ns = self._earliest_ns

    def end_day(self) -> None:
        self._has_ended, self._beat_ns = True, 0

    def deadline_ns(self) -> int:
        if self._has_ended:
            return self._beat_ns
        may_begin = self.is_whole and not self.has_work
        burst_ns = max(self.channel.next_burst_ns(), self._opens_ns) if self.has_work else None
        others = burst_ns, self.snapshots.deadline_ns(may_begin=may_begin)
        return min([self._beat_ns, *(each for each in others if each is not None)])

    def send(self, steady_ns: int, now_ns: int) -> None:
        if self._beat_ns <= steady_ns:
            self._beat(now_ns)
            self._beat_ns = steady_ns + round(self._run.settings.heartbeat_s * SECOND_NS)
        if self._has_ended or steady_ns < self._opens_ns:
            return
        for _ in range(self.channel.allowance(steady_ns)):
            if not (frames := self._fill_packet(steady_ns, now_ns)):
                break
            self.last_sent_ns = self.channel.send(frames, Packets.UPDATES)
        self.snapshots.send(steady_ns)

    def _beat(self, now_ns: int) -> None:
        encode, day = self._run.codec.encode, day_number(self._run.day)
        if self._has_ended:
            frame = encode("EndOfDay", mDSeqNum=self.last_sent, sessionTradingDay=day)
        elif self.last_sent:
            frame = encode("HealthStatus", mDSeqNum=self.last_sent, eventTime=now_ns)
        else:
            frame = encode("StartOfDay", mDSeqNum=0, sessionTradingDay=day)
        self.channel.send((frame,), Packets.REAL_TIME, STATUS)
        if self._run.settings.snapshot_heartbeats:
            self.snapshots.channel.send((frame,), Packets.SNAPSHOTS, STATUS)

    def _fill_packet(self, steady_ns: int, now_ns: int) -> tuple[bytes, ...]:
        frames, room = [], _ROOM_BYTES
        while frame := self._left_over or self._next_frame(steady_ns, now_ns):
            self._left_over = frame if len(frame) > room else None
            if self._left_over:
                break
            frames.append(frame)
            room, self.last_sent = room - len(frame), self._last_made
        return tuple(frames)

    def _next_frame(self, steady_ns: int, now_ns: int) -> bytes | None:
        run = self._run
        while self._in_hand is None or (message := next(self._in_hand, None)) is None:
            self._in_hand = None
            if self.is_whole and self.snapshots.is_due(steady_ns):
                self.snapshots.begin(self._units.values(), self._last_made, now_ns)
            if not self._waiting:
                return None
            unit, at_ns, event = self._waiting.popleft()
            self.backlog -= _weight(event)
            self._in_hand = self._tell(unit, at_ns, event)
        self._last_made = run.next_number(self.partition)
        return run.codec.encode(message[0], mDSeqNum=self._last_made, **message[1])

    def _morning(self) -> Stream:
        """The standing data of all the units that have answered comes before any of their books."""
        latest_ns = 0
        for name, at_ns, event in self._waiting:
            if isinstance(event, news.BooksBegun) and name not in self._units:
                self._units[name], latest_ns = self._public_unit(name, at_ns, event), at_ns
                self._resending[name] = True
        yield from self._messages(latest_ns).morning(list(self._units.values()))

    def _messages(self, at_ns: int) -> Messages:
        run = self._run
        has_morning = run.settings.restart_repeats_states or run.begins_day
        content = self.channel.spec.content
        return Messages(run.venue, run.settings, content, run.day, at_ns, has_morning=has_morning)

    def _tell(self, name: str, at_ns: int, event: news.BookNews) -> Stream:
        messages = self._messages(at_ns)
        if isinstance(event, news.BooksBegun):
            self._resending.setdefault(name, is_first := name not in self._units)
            unit = self._units[name] = self._public_unit(name, at_ns, event)
            if is_first:
                yield from messages.morning([unit])
            yield from messages.clearing(unit)
            return
        unit = self._units[name]
        if isinstance(event, news.BooksEnded):
            yield from messages.books_resent(unit, is_first=self._resending.pop(name))
            if self._run.settings.trade_window == "instrument":
                yield from messages.trades_resent([unit])
            elif not self._resending:
                yield from messages.trades_resent(list(self._units.values()))
        elif not isinstance(event, news.DayReached) and (book := unit.books.get(event.symbol)):
            if isinstance(event, news.OrdersMoved):
                for trade in event.trades:
                    unit.tape.add(trade)
                yield from messages.move(book, event)
            elif isinstance(event, news.OrdersShown):
                book.move(event.orders)
                yield from messages.orders(book, event.orders)
            elif isinstance(event, news.TradingState):
                book.state = event
                yield from messages.states([book])
            else:
                book.limits = event
                yield from messages.limits([book])

    def _public_unit(self, name: str, at_ns: int, begun: news.BooksBegun) -> PublicUnit:
        listed = optiq_of(self._run.venue).by_symbol
        market_is_best = self._run.settings.market_orders_are_best
        books = {
            symbol: PublicBook(listed[symbol], each.state, each.limits, market_is_best)
            for each in begun.books
            if (symbol := each.instrument.symbol) in listed
        }
        until_ns = max(at_ns, self._units[name].tape.until_ns) if name in self._units else at_ns
        tape = Tape(self._run.settings.resent_trades, begun.complete_from_ns, until_ns)
        for trade in (each for each in begun.trades if each.symbol in books):
            tape.add(trade)
        return PublicUnit(name, books, tape)


def _weight(event: news.BookNews) -> int:
    if isinstance(event, news.OrdersMoved | news.OrdersShown):
        return len(event.orders)
    return len(event.books) + len(event.trades) if isinstance(event, news.BooksBegun) else 1

"""What subscribers to market data cost the members that trade."""

import select
import time
from contextlib import closing
from multiprocessing import Pipe, get_context

from order_path import IN_FLIGHT
from subjects import venue

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market_data import MAX_DEPTH, TRADES
from simvenue.ops.bench.load import drive
from simvenue.ops.bench.members import SILENCE_S
from simvenue.ops.bench.subject import logged_on
from simvenue.ops.members.fix import marker

TRADE = marker(Tag.MDEntryType, TRADES)


def subscribers(parent, scaled):
    """The clock stops only when every subscriber has read every trade."""
    names = [f"WATCHER{number}" for number in range(1, scaled(100) + 1)]
    config = '[[sessions]]\nname = "FIRM1"\n' + "".join(
        f'[[sessions]]\nname = "{name}"\nprotocol = "standard-fix"\n' for name in names
    )

    def rate(watching, count, in_flight):
        ours, theirs = Pipe()
        with venue(parent, config) as running, running.members("FIRM1") as members, closing(ours):
            arguments = running.spec, running.endpoints, watching, count // 2, theirs
            reader = get_context("fork").Process(target=read_trades, args=arguments, daemon=True)
            reader.start()
            theirs.close()
            ours.recv()
            started = time.perf_counter()
            drive(members, count, in_flight)
            ours.recv()
            elapsed_s = time.perf_counter() - started
            reader.join()
            return count / elapsed_s

    while True:
        figures = {}
        for in_flight, count in ((IN_FLIGHT, scaled(30_000)), (1, scaled(2000))):
            none, many = rate([], count, in_flight), rate(names, count, in_flight)
            load = f"{in_flight:,} in flight"
            figures[f"{load}, no subscriber, orders/s"] = none
            figures[f"{load}, {len(names)} subscribers, orders/s"] = many
            figures[f"{load}, {len(names)} subscribers / none"] = many / none
        yield figures


def read_trades(spec, endpoints, names, trades, pipe):
    """All the subscribers, in one process. It says when they are ready, and when they are done."""
    with logged_on(spec, endpoints, names) as members, select.epoll() as readable:
        for member in members:
            subscribe(member, spec.units_of(spec.sessions["FIRM1"])[0].instruments[0].symbol)
            readable.register(member.reader, select.EPOLLIN)
        by_descriptor = {member.reader.fileno(): member for member in members}
        left, tails = dict.fromkeys(members, trades), dict.fromkeys(members, b"")
        pipe.send("ready")
        while any(left.values()):
            ready = readable.poll(SILENCE_S)
            assert ready, f"a subscriber still lacks {max(left.values())} trades"
            for member in (by_descriptor[descriptor] for descriptor, _ in ready):
                data = tails[member] + member.read()
                left[member] -= data.count(TRADE)
                tails[member] = data[1 - len(TRADE) :]
        pipe.send("done")


def subscribe(member, symbol):
    """To the best ten bids and offers and to every trade, as incremental refreshes."""
    request = [
        *((Tag.MDReqID, "book"), (Tag.SubscriptionRequestType, 1)),
        *((Tag.MarketDepth, MAX_DEPTH), (Tag.MDUpdateType, 1)),
        *((Tag.NoMDEntryTypes, 3), *((Tag.MDEntryType, kind) for kind in "012")),
        *((Tag.NoRelatedSym, 1), (Tag.Symbol, symbol)),
    ]
    member.writer.sendall(member.session.say(MsgType.MarketDataRequest, *request))
    answer = member.read()
    assert marker(Tag.MsgType, MsgType.MarketDataSnapshotFullRefresh) in answer, answer

"""Measures of a venue that holds a great deal: a deep book, or a long day of messages."""

import sys
import time
from contextlib import ExitStack, closing, suppress
from itertools import cycle, islice
from multiprocessing import Pipe, get_context
from random import Random
from statistics import median

from order_path import IN_FLIGHT
from subjects import venue

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.codecs.market import Side
from simvenue.codecs.prices import SCALE
from simvenue.ops.bench.load import drive, flood, paced
from simvenue.ops.bench.members import Order
from simvenue.ops.bench.subject import logged_on
from simvenue.ops.config import load_config
from simvenue.ops.members.fix import ANY_MESSAGE, marker

TICK = SCALE // 100
PROBES_PER_S = 200  # by the clock, so that a slow moment is sampled as often as a quick one
FREEING_S = 3  # by when the dead incarnation's state has been freed
LEVELS = 900  # on each side, all within the collars


def resting(count):
    """Buys under odd ids and sells under even ones, none of which cross."""
    ticks = range(1, LEVELS + 1)
    pairs = [
        ((Side.BUY, 100 * SCALE - n * TICK), (Side.SELL, 100 * SCALE + n * TICK)) for n in ticks
    ]
    return islice(cycle([Order(*each) for pair in pairs for each in pair]), count)


def book(parent, scaled):
    """A round leaves each book as large as it was."""
    sizes, count = (scaled(100_000), scaled(1_000_000)), scaled(10_000)
    with ExitStack() as stack:
        books, resident, restored = [], [], []
        for size in sizes:
            running = stack.enter_context(venue(parent))
            [member] = stack.enter_context(running.members("FIRM1"))
            flood([member], resting(size), IN_FLIGHT, fills=0)
            resident.append(running.resident_bytes())
            restore_s(running, [member])
            time.sleep(FREEING_S)
            restored.append(running.resident_bytes())
            # The matches never reach so far from the middle.
            deep = [number + 1 for number in range(size) if number % (2 * LEVELS) >= LEVELS]
            books.append((member, Random(1).sample(deep, len(deep))))
        memory = {
            "resident bytes for each order": (resident[1] - resident[0]) / (sizes[1] - sizes[0]),
            "and after a restore": (restored[1] - restored[0]) / (sizes[1] - sizes[0]),
        }
        while True:
            small, large = (book_times_us(member, deep, count) for member, deep in books)
            figures = dict(memory)
            for name in small:
                figures[f"{name} at {sizes[0]:,}, us"] = small[name]
                figures[f"{name} at {sizes[1]:,}, us"] = large[name]
                figures[f"{name}, large / small"] = large[name] / small[name]
            yield figures


def book_times_us(member, deep, count):
    add = flood([member], resting(count), IN_FLIGHT, fills=0)
    takers = cycle((Order(Side.BUY, 110 * SCALE), Order(Side.SELL, 90 * SCALE)))
    match = flood([member], islice(takers, count // 2), IN_FLIGHT, fills=count // 2 * 2)
    cancelled = [deep.pop() for _ in range(min(count // 2, len(deep)))]
    if not cancelled:
        sys.exit("the book has no deep order left to cancel: take fewer rounds, or a larger scale")
    return {
        "add": 1e6 / add.orders_per_s,
        "match": 1e6 / match.orders_per_s,
        "cancel": 1e6 * cancel(member, cancelled) / len(cancelled),
    }


def cancel(member, order_ids):
    member.now_ns, sides = time.time_ns(), [member.terms(Order(s)) for s in (Side.SELL, Side.BUY)]
    frames = [member.session.cancel(f"C{each}", each, "", sides[each % 2]) for each in order_ids]
    started, left = time.perf_counter(), len(frames)
    member.writer.sendall(b"".join(frames))
    while left:
        answers = member.session.whole_frames(member.read())
        left -= (cancelled := answers.count(marker(Tag.ExecType, "4")))
        assert cancelled == answers.count(ANY_MESSAGE), answers[-400:]
    return time.perf_counter() - started


def restore(parent, scaled):
    """Once with the book alone, and once it also remembers as many finished orders as it can."""
    count = scaled(10_000)
    while True:
        with venue(parent) as running, running.members("FIRM1") as members:
            flood(members, resting(10 * count), IN_FLIGHT, fills=0)
            alone_s = restore_s(running, members)
            orders_s = count / drive(members, 10 * count, IN_FLIGHT).orders_per_s
            busy_s = restore_s(running, members)
        yield {
            f"{count:,} orders, s": orders_s,
            "the book alone, s": alone_s,
            "the book alone / orders": alone_s / orders_s,
            f"after {10 * count:,} more have traded, s": busy_s,
            f"after {10 * count:,} more have traded / orders": busy_s / orders_s,
        }


def restore_s(running, members):
    """From the kill to the next trade."""
    started = time.perf_counter()
    running.api.post("actors", "unit-1", "kill")
    while not any(
        (each["name"], each["state"]) == ("unit-1", "running") for each in running.api.get("actors")
    ):
        time.sleep(0.01)
    drive(members, 2, 2)
    return time.perf_counter() - started


def replay(parent, scaled):
    """The replaying member has a process of its own, so that its reading delays no stopwatch."""
    count = scaled(500_000)
    ours, theirs = Pipe()
    with venue(parent) as running, running.members("FIRM3") as [other], closing(ours):
        arguments = running.endpoints, count, theirs
        get_context("spawn").Process(target=replayer, args=arguments, daemon=True).start()
        theirs.close()
        ours.recv()
        while True:
            quiet_ms = paced(other, scaled(1000), PROBES_PER_S).p50_ms
            before = peak = running.resident_bytes()
            ours.send("ask for all")
            medians = []
            while not (medians and ours.poll()):
                medians.append(paced(other, scaled(100), PROBES_PER_S).p50_ms)
                peak = max(peak, running.resident_bytes())
            yield {
                "replay, messages/s": count / ours.recv(),
                "resident memory before, MB": before / 2**20,
                "its greatest rise, MB": (peak - before) / 2**20,
                "another member's median before, ms": quiet_ms,
                "and meanwhile, ms": median(medians),
                "meanwhile / before": median(medians) / quiet_ms,
            }


def replayer(endpoints, count, pipe):
    """Fills a day with reports. At each word it asks for them all, and answers with the time."""
    with logged_on(load_config().venue, endpoints, ["FIRM1"]) as [member], suppress(EOFError):
        drive([member], count // 2, IN_FLIGHT)
        pipe.send("filled")
        while pipe.recv():
            started, left = time.perf_counter(), count // 2 + count // 4 * 2
            member.now_ns = time.time_ns()
            request = member.session.say(MsgType.ResendRequest, BeginSeqNo=1, EndSeqNo=0)
            member.writer.sendall(request)
            while left:
                frames = member.session.whole_frames(member.read())
                left -= frames.count(marker(Tag.MsgType, MsgType.ExecutionReport))
            pipe.send(time.perf_counter() - started)

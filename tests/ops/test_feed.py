import os
import random
import re
import signal
from collections import Counter

import pytest

from simvenue.codecs.market import Phase
from simvenue.ops.errors import UserError
from simvenue.ops.feed.check import Target, check_fit, read
from simvenue.ops.feed.player import Player
from tests.rig.forked import Forked
from tests.rig.initiator import REPOSITORY
from tests.rig.member import XT1
from tests.rig.venue import simvenue
from tests.rig.waiting import TIMEOUT_S, wait_for

CONFIG = f"""
store.sync = false
units = [{{ name = "u" }}]
sessions = [{{ name = "FIRM1", euronext_tags = false }}]
instruments = [{{ symbol = "{XT1}", unit = "u", tick = 0.01, reference_price = 100 }}]
"""
TARGET = Target("X", 10_000, 10, 1000, 90_000_000, 110_000_000, Phase.CONTINUOUS, False, False)
HEAD = "time,action,id,side,quantity,price\n"
SLOW = "1,1,1,10,990000,1\n9999,3,1,10,990000,1\n"


@pytest.fixture(scope="module")
def shared(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def venue(shared):
    shared.post("orders/cancel")
    shared.post("market/resume")
    shared.earlier = {each["id"] for each in shared.get("trades?limit=10000")}
    return shared


@pytest.fixture
def arguments(tmp_path):
    def arguments(venue, text):
        (tmp_path / "flow.csv").write_text(text)
        return ["feed", tmp_path / "flow.csv", "--data", venue.data, "--symbol", XT1]

    return arguments


@pytest.fixture
def feed(venue, arguments):
    return lambda text, *more, status=0: simvenue(
        *arguments(venue, text), "--speed", "max", *more, status=status
    )


def book(venue):
    orders = sorted(venue.get("orders?limit=10000"), key=lambda each: each["priority"])
    return [(each["terms"]["side"], each["terms"]["price"], each["open"]) for each in orders]


def trades(venue):
    found = (t for t in venue.get("trades?limit=10000") if t["id"] not in venue.earlier)
    return [(each["kind"], each["price"], each["quantity"]) for each in found]


def test_the_book_is_what_a_random_file_says(venue, feed):
    dice, live, rows, traded = random.Random(1), {}, [], []
    for number in range(1, 601):
        if len(live) < 8 or dice.random() < 0.4:
            side = dice.choice([1, -1])
            kind, name, size = 1, number, dice.randint(1, 50)
            live[name] = [side, 1_000_000 - side * 100 * dice.randint(1, 3), size]
        else:
            kind, name = dice.choice([2, 3, 4]), dice.choice(list(live))
            if kind == 4:
                side = live[name][0]
                name = max((n for n in live if live[n][0] == side), key=lambda n: side * live[n][1])
            size = live[name][2] if kind == 3 else dice.randint(1, live[name][2])
            live[name][2] -= size
        side, price, left = live[name]
        rows.append(f"{number},{kind},{name},{size},{price},{side},null\n")
        traded += [("continuous", f"{price / 10_000:.2f}", size)] * (kind == 4)
        if not left:
            del live[name]
    output = feed("".join(rows)).stdout
    sides = {1: "buy", -1: "sell"}
    assert book(venue) == [(sides[s], f"{p / 10_000:.2f}", left) for s, p, left in live.values()]
    assert trades(venue) == traded
    assert f"{len(traded)}  executions" in output


def test_what_a_book_cannot_show(venue, feed):
    rows = [
        "1,3,7,10,990000,1",  # from before the file
        "1,4,8,11,990000,1",
        "1,5,0,12,1000000,1",
        "1,5,0,13,1000050,1",  # between ticks
        "1,1,1,20,990000,1",
        "1,1,2,30,990000,1",
        "1,1,3,40,995000,1",  # its deletion is not in the file
        "1,4,2,5,990000,1",  # out of turn
        "2,7,0,0,-1,-1",
        "2,1,4,50,1010000,-1",
        "2,2,1,3,990000,1",
        "2,7,0,0,0,-1",
        "2,6,-1,14,1000000,-1",
        "3,7,0,0,1,-1",
    ]
    output = feed("\n".join(rows)).stdout
    assert book(venue) == [("buy", "99.00", 25), ("buy", "99.00", 17), ("sell", "101.00", 50)]
    assert trades(venue) == [
        ("supervision", "99.00", 11),
        ("supervision", "100.00", 12),
        ("continuous", "99.00", 5),
        ("supervision", "100.00", 14),
    ]
    assert "1  trades left out" in output


def test_a_member_trades_with_the_flow(venue, feed):
    member = venue.member()
    member.order(1, 30, "99.00")
    while (first := member.receive())[35] == "h":  # of another test's halt
        pass
    first.has("35=8|150=0")
    member.rest(2, 10, "101.00")
    feed("1,1,1,100,990000,1\n2,4,1,40,990000,1\n3,1,2,15,1010000,1\n4,2,2,8,1010000,1\n")
    member.expect("35=8|39=2|32=30")
    member.expect("35=8|39=2|32=10")
    member.log_out()
    assert book(venue) == [("buy", "99.00", 60)]


def test_the_page_s_orders(venue, feed):
    [text] = re.findall(r"```csv\n(.*?)```", (REPOSITORY / "docs/feed.md").read_text(), re.DOTALL)
    venue.post(f"feed/{XT1}", steps=[{"do": "enter", "side": "buy", "quantity": 1, "price": 95}])
    feed(text.replace(",", ";").replace(".", ","), "--clear")
    assert book(venue) == [("buy", "99.75", 150)]
    assert trades(venue) == [("continuous", "99.75", 50)]


def test_a_wrong_last_row_stops_the_first(venue, feed):
    assert "flow.csv: line 3: type:" in feed(SLOW + "9999,8,1,1,1,1", status=1).stderr
    assert book(venue) == []


def test_a_refusal_is_reported(venue, feed):
    rows = "1,new,a,buy,9,99\n1,new,,sell,5,\n1,modify,a,,4,\n"
    assert "line 4: the new quantity must be above the 5" in feed(HEAD + rows, status=1).stdout


def test_a_step_that_lacks_something_stops_its_batch(venue):
    steps = [{"do": "halt"}, {"do": "cancel"}]
    assert "needs an id" in venue.post(f"feed/{XT1}", 400, steps=steps)["error"]
    assert not venue.get(f"books/{XT1}")["halted"]


def begin(venue, arguments, output):
    process = Forked(arguments(venue, SLOW), output, output)
    wait_for(lambda: book(venue))
    return process


def test_ctrl_c(venue, arguments, tmp_path):
    process = begin(venue, arguments, tmp_path / "out")
    os.kill(process.pid, signal.SIGINT)
    assert process.wait(TIMEOUT_S) == 130
    assert re.fullmatch(r"simvenue: interrupted after . of 2 .*\n", (tmp_path / "out").read_text())


def test_a_venue_that_goes_away(start_venue, arguments, tmp_path):
    venue = start_venue(CONFIG)
    process = begin(venue, arguments, tmp_path / "out")
    venue.sigkill()
    assert process.wait(TIMEOUT_S) == 1
    [line] = (tmp_path / "out").read_text().splitlines()
    assert re.match(r"simvenue: .* venue .*; the feed stopped after . of 2 events", line)


def test_the_pace(tmp_path, monkeypatch):
    clock, sent = Counter(), []

    class Api:
        def post(self, *_, steps):
            sent.extend(clock["s"] for _ in steps)
            return [{}] * len(steps)

    class Time:
        monotonic = staticmethod(lambda: clock["s"])
        sleep = staticmethod(lambda seconds: clock.update(s=seconds))

    monkeypatch.setattr("simvenue.ops.feed.player.time", Time)
    rows = (f"{at},new,,buy,10,99\n" for at in ("09:59:59", "10:00:00", "10:00:09.5"))
    (tmp_path / "a").write_text(HEAD + "".join(rows))
    Player(Api(), "X", lambda _: None).play(read(tmp_path / "a", TARGET), 2)
    assert sent == [0, 0.5, 5.25]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("1,1,1,15,990050,1", "(?s)line 1: the quantity 15.*99.005.*lot = 5, tick = 0.005 in the"),
        ("1,1,1,10,5850000,1", "(?s)collars, 90.00 to 110.00.*simvenue ctl reference X 585.00"),
        ("1,1,1,10,10000,-1\n1,3,1,10,10000,-1\n1,1,1,10,5850000,1", "collar_percent = 0"),
        ("#REF!,1,1,10,990000,1\n" + SLOW, "line 1: time: must be a number"),
        (SLOW + "5,1,2,10,990000,1", "line 3: time: is before"),
        (SLOW + "9999,1,2,10", "line 3: must have 6 cells, and has 4"),
        ("1,1,1,10,990000,1\n1,2,1,20,990000,1", "line 2: size: the order 1 has only 10 left"),
        ("1,1,1,10,990000,1\n1,1,1,10,990000,1", "line 2: id: the order 1 is already in"),
        ("1,1,1,10,99.5,1", "line 1: price: must be a whole number"),
        ("990000,10,980000,20", "no header .*, nor the six numbers of a LOBSTER message"),
        (HEAD, "has no rows"),
        (HEAD + "1,cancel,a,,,", "line 2: id: no row above leaves an order 'a'"),
        (HEAD + "1,new,a,1,10,99", "line 2: side: must be one of"),
        (HEAD + "1,new,a,buy,1.000,99", "line 2: quantity: 1.000 is ambiguous"),
        (HEAD + "1,new,,buy,10,\n09:00:00,new,,buy,10,", "line 3: time: is a time of day"),
    ],
)
def test_a_wrong_file(tmp_path, text, complaint):
    (path := tmp_path / "flow.csv").write_text(text)
    with pytest.raises(UserError, match=complaint):
        check_fit(path, read(path, TARGET), TARGET)

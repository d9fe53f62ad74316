"""Snapshots and increments, from which a member must be able to rebuild books and trades."""

import random
from decimal import Decimal

import pytest

from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE, entries

WATCH = f"263=1|146=1|55={FUTURE}"


class Picture:
    """One subscription's. It takes no increment that does not fit what it has."""

    def __init__(self, snapshot):
        self.id, self.number = snapshot[262], int(snapshot[83])
        self.levels, self.trades = {}, {}
        for entry in entries(snapshot, 269):
            self._apply("0", entry)

    def follow(self, messages):
        for message in (each for each in messages if each.has("35=X")[262] == self.id):
            for entry in entries(message, 279):
                self.number += 1
                self._apply(entry.has(f"83={self.number}")[279], entry)
        return self

    def _apply(self, action, entry):
        price = Decimal(entry[270])
        is_trade = entry[269] == "2"
        kept, key = (self.trades, entry[1003]) if is_trade else (self.levels, (entry[269], price))
        assert (key in kept) == (action != "0"), entry
        if action == "2":
            del kept[key]
        else:
            kept[key] = (price, int(entry[271])) if is_trade else (int(entry[271]), int(entry[346]))


def watch(feed, name, fields=WATCH):
    feed.send("V", f"262={name}|{fields}")
    return Picture(feed.expect(f"35=W|262={name}"))


def real_levels(meff, depth=10):
    book = meff.get(f"books/{FUTURE}?depth={depth}")
    return {
        (kind, Decimal(level["price"])): (level["quantity"], level["orders"])
        for kind, side in (("0", "bids"), ("1", "asks"))
        for level in book[side]
    }


def real_trades(meff, symbol=FUTURE):
    standing = (t for t in meff.get(f"trades?symbol={symbol}&limit=10000") if not t["busted"])
    return {str(t["id"]): (Decimal(t["price"]), t["quantity"]) for t in standing}


def act_at_random(chance, trader, live):
    side = chance.choice((BUY, SELL))
    price = 10000 + chance.randint(-3, 14) * (-1 if side == BUY else 1)
    match chance.choice("DDDDDFGS"):
        case "F" if live:
            trader.cancel(chance.choice(live))
        case "G" if live:
            trader.modify(chance.choice(live), chance.randint(1, 9), price)
        case "S":
            sides = f"132={price - 2}|133={price + 2}|134={chance.randint(0, 3)}|135=2"
            trader.send("S", f"117=q{trader.number}|55={FUTURE}|{sides}")
        case _:
            trader.order(
                side, chance.randint(2, 9), price, chance.choice(("", "", "111=1", "59=3"))
            )


def test_increments_rebuild_the_book_and_the_trades(meff, trader, feed):
    chance, live = random.Random(5), []
    trader.send("o", "513=parameters|514=0")
    full, top = watch(feed, "full"), watch(feed, "top", f"264=2|267=2|269=0|269=1|{WATCH}")
    for turn in range(12):
        meff.post(
            "market/phase", symbol=FUTURE, phase="opening-call" if turn == 7 else "continuous"
        )
        for _ in range(20):
            act_at_random(chance, trader, live)
        live = [each for each in trader.drain() if each.get(150) == "0"]
        news = feed.drain()
        assert full.follow(news).levels == real_levels(meff)
        assert full.trades == real_trades(meff)
        assert (top.follow(news).levels, top.trades) == (real_levels(meff, 2), {})
    assert len(full.trades) > 20
    late = watch(feed, "late")
    assert late.levels == full.levels
    assert list(late.trades.items()) == list(full.trades.items())[-1:]


def test_an_amendment_and_a_bust_are_published(meff, trader, feed):
    picture = watch(feed, "trades")
    trader.rest(BUY, 5, 9000)
    trader.rest(SELL, 5, 9000)
    trade = trader.expect("150=F")[880]
    meff.post(f"trades/{trade}/correct", price=8999, quantity=4)
    assert picture.follow(feed.drain()).trades == {trade: (8999, 4)}
    meff.post(f"trades/{trade}/bust")
    assert picture.follow(feed.drain()).trades == {}


def test_without_a_symbol_every_contract_is_watched_and_legs_are_published(meff, trader, feed):
    contracts = meff.get("meff/M3/contracts")
    spread = next(each for each in contracts if each["contract"]["legs"])
    feed.send("V", "262=all|263=1|267=1|269=2")
    assert [each.has("35=W")[55] for each in feed.drain()] == [c["symbol"] for c in contracts]
    trader.rest(BUY, 2, 5, symbol=spread["symbol"])
    trader.rest(SELL, 2, 5, symbol=spread["symbol"])
    symbols = {spread["symbol"], *(leg["symbol"] for leg in spread["contract"]["legs"])}
    assert {each.has("279=0|271=2")[55] for each in feed.drain()} == symbols
    meff.post(f"trades/{trader.expect('150=F|442=3')[880]}/bust")
    assert {each.has("279=2|269=2")[55] for each in feed.drain()} == symbols


@pytest.mark.parametrize("failure", ["unit", "link"])
def test_a_subscription_misses_nothing_over_a_lost_link(meff, trader, feed, failure):
    picture = watch(feed, "book")
    trader.rest(BUY, 1, 9000)
    picture.follow(feed.drain())
    if failure == "unit":
        meff.kill("meff-M3")
    else:
        meff.post("links/meff-fix-1/meff-M3/cut")
    meff.post("orders", symbol=FUTURE, side="sell", quantity=3, price=9000)
    if failure == "link":
        meff.post("links/meff-fix-1/meff-M3/restore")
    feed.expect("35=BD|928=2")
    feed.expect("35=BD|928=1")
    assert picture.follow(feed.drain()).levels == {("1", 9000): (2, 1)}
    assert picture.trades == real_trades(meff)


def test_a_snapshot_alone_and_an_ended_subscription_bring_no_more(trader, feed):
    watch(feed, "once", "263=0|146=1|55=[N/A]|48=1")
    watch(feed, "ended")
    watch(feed, "kept", "263=1|146=1|55=[N/A]|48=1")
    feed.send("V", "262=ended|263=2")
    assert feed.drain() == []
    trader.rest(BUY, 1, 9000)
    assert [each[262] for each in feed.drain()] == ["kept"]


def test_subscriptions_end_with_the_connection(meff, trader, feed):
    watch(feed, "book")
    again = meff.trader(endpoint="meff-md/M3", secondary=True)
    trader.rest(BUY, 1, 9000)
    assert again.drain() == []
    assert watch(again, "book").levels == {("0", 9000): (1, 1)}


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        (f"262=book|{WATCH}", "1", "has that id"),
        ("262=b|263=1|146=2|55=FTEST|55=NONE", "0", "Unknown instrument"),
        ("262=b|263=1|264=11", "5", "at most 10"),
        ("262=b|263=1|264=-1", "5", "at most 10"),
        ("262=b|263=1|267=1|269=7", "8", "MDEntryType"),
        ("262=b|263=2", "", "no such subscription"),
    ],
)
def test_a_refused_request(feed, fields, code, words):
    watch(feed, "book")
    feed.send("V", fields)
    assert words in feed.expect(f"35=Y|281={code}")[58]


def test_a_connection_has_forty_subscriptions(feed):
    for n in range(41):
        feed.send("V", f"262={n}|{WATCH}")
    *snapshots, refusal = feed.drain()
    assert [each[35] for each in snapshots] == ["W"] * 40
    refusal.has("35=Y|262=40|281=2")

from tests.actors.trading_unit.derivatives.desk import (
    drain,
    group,
    quote,
    quoted,
    refused,
    register,
    registration,
    unregister,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

REFUSED = "35=AI|297=5"


def test_a_quote_needs_its_own_sessions_parameters_for_its_contract(desk):
    maker = desk.clearer
    register(desk.colleague)
    register(maker, "1151=IX")
    quote(maker, (1, 9999))
    refused(maker, REFUSED, "No quote parameters")
    parameters = register(maker, "1151=00|1227=F")
    quoted(maker, (1, 9999))
    unregister(maker, parameters)
    quote(maker, (2, 9999))
    refused(maker, REFUSED, "No quote parameters")
    quote(maker)
    maker.expect("35=AI|297=4")


def test_a_quote_trades_is_replaced_and_is_withdrawn(desk):
    maker = desk.clearer
    register(maker, "1=ACC01|29=4")
    quoted(maker, (5, 9999), (6, 10001)).has("132=9999.00|133=10001.00|134=5|135=6")
    desk.rival.rest(BUY, 2, 10001)
    maker.expect("35=8|150=F|54=2|32=2|151=4|1=ACC01|29=4")
    quoted(maker, (5, 10002), (6, 10003))  # through its own old ask
    assert [o["terms"]["price"] for o in desk.venue.get("orders")] == ["10002.00", "10003.00"]
    maker.send("S", f"117=gone|55={FUTURE}|132=0|133=0|134=0|135=0")
    maker.expect("35=AI|117=gone|297=4|39=4")
    assert desk.venue.get("orders") == []


def test_only_a_smaller_quote_keeps_its_place(desk):
    maker = desk.clearer
    register(maker)
    quoted(maker, (5, 9999))
    desk.cleared.rest(BUY, 5, 9999)
    quoted(maker, (4, 9999))
    desk.rival.rest(SELL, 1, 9999)
    maker.expect("150=F|151=3")
    quoted(maker, (4, 9999))
    desk.rival.order(SELL, 1, 9999)
    desk.cleared.expect("150=F")


def test_a_repeated_quote_takes_the_new_parameters(desk):
    maker = desk.clearer
    earlier = register(maker, "1=OLD")
    quoted(maker, (5, 9999))
    register(maker, "1=NEW", change="1", earlier=earlier)
    quoted(maker, (5, 9999))
    desk.rival.rest(SELL, 1, 9999)
    maker.expect("150=F|1=NEW")


def test_a_bad_quote_leaves_the_old_one(desk):
    maker = desk.clearer
    register(maker)
    quoted(maker, (5, 9999), (5, 10001))
    for bid, ask, words in [
        ((1, 10001), (1, 10001), "not below"),
        ((1, 9999), (1, "10000.5"), "tick"),
        ((1, 0), None, "above 0"),
        ((-1, 9999), None, "whole number"),
        ((10**9, 9999), None, "whole number"),
    ]:
        quote(maker, bid, ask)
        refused(maker, REFUSED, words)
    assert [order["open"] for order in desk.venue.get("orders")] == [5, 5]


def test_a_mass_quote_is_answered_entry_by_entry_and_cancelled_by_scope(desk):
    maker, near, far = desk.clearer, *desk.symbols("IBX", "future")
    register(maker)
    order = maker.rest(BUY, 1, 9000)
    symbols = [near, "NOSUCH", far, FUTURE]
    entries = [f"299=e{s}|55={s}|132=9999|133=10001|134=1|135=2" for s in symbols]
    maker.send("i", f"117=mass|296=1|302=1|{group(295, entries)}")
    for symbol, status in zip(symbols, "0500", strict=True):
        maker.expect(f"35=AI|117=e{symbol}|55={symbol}|297={status}")
    for scope, status in [("298=1", 5), ("298=3", 5), ("298=4|1151=SA", 9)]:
        maker.send("Z", f"117=none|{scope}")
        assert len([each.has(f"35=AI|117=none|297={status}") for each in drain(maker)]) == 1
    for scope, gone in [(f"298=1|295=1|55={far}", far), ("298=4|1151=IX", near), ("298=4", FUTURE)]:
        maker.send("Z", f"117=z|{scope}")
        assert [each.has("35=AI|297=4|39=4")[55] for each in drain(maker)] == [gone]
    assert desk.venue.live_ids("M3.T123351") == {order[11]}


def test_registrations_that_are_refused(desk):
    maker = desk.clearer
    mine, theirs = register(maker), register(desk.colleague)
    for more, options, words in [
        ("1151=IX", {"id": mine}, "has that id"),
        ("", {"change": "2", "earlier": theirs}, "no such registration"),
        ("1151=ZZ", {}, "security group"),
        ("55=NOSUCH", {}, "Unknown instrument"),
        ("29=4|1724=5", {}, "own account"),
        ("", {"DELTATIME": 61, "DELTAVOL": 1}, "from 1 to 60"),
        ("", {"DELTATIME": 5}, "needs a limit"),
        ("", {"DELTAVOL": 5}, "DELTATIME"),
        ("", {"DELTATIME": 5, "DELTAVOL": -1}, "DELTAVOL"),
    ]:
        registration(maker, more, **options)
        refused(maker, "35=p|506=R", words)
    assert [rule["id"] for rule in desk.get("rules")] == [mine, theirs]

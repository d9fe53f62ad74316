from tests.actors.trading_unit.derivatives.floor import (
    all_hear,
    answer_block,
    blocked,
    drain,
    on,
    quote,
    quoted,
    refused,
    register,
    registration,
    report_block,
    strategy,
    unregister,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

POSITION = "position limit"


def limit_position(floor, most, group="00"):
    register(floor.clearer, f"1151={group}|1=A|{on('IFTL', 'T124')}", MAXPOS=most)


def test_the_price_filter_follows_the_last_price(floor):
    trader = floor.colleague
    rule = register(floor.clearer, f"1151=00|1227=F|{on('PRICE', 'T123', '352')}", MAXPRICE=10)
    register(trader)
    for price in (9989, 10011, None):
        blocked(trader, "price filter", BUY, 1, price)
    order = trader.rest(BUY, 1, 9990)
    trader.modify(order, 1, 9989)
    refused(trader, "35=9|39=0", "price filter")
    quote(trader, (1, 9990), (1, 10011))
    refused(trader, "35=AI|297=5", "price filter")
    quoted(trader, (1, 9990), (1, 10010))
    trader.rest(BUY, 1, 9900, symbol=floor.symbols("IBX", "future")[0])
    floor.clearer.rest(BUY, 1, 10100)
    trader.expect("150=F|31=10010.00")
    blocked(trader, "within 10.00 of 10010.00", BUY, 1, 9999)
    trader.rest(SELL, 1, 10020)
    floor.settle()
    unregister(floor.clearer, rule)
    trader.rest(BUY, 1, 9000)


def test_the_volume_filter_caps_orders_modifications_and_quotes_in_its_family(floor):
    trader, [future, _] = floor.cleared, floor.symbols("IBX", "future")
    scope = f"1151=IX|1227=F|{on('VOL', 'T124')}"
    rule = register(floor.clearer, scope, MAXVOL=10)
    register(trader)
    blocked(trader, "at most 10", BUY, 11, 9999, symbol=future).has("103=3")
    order = trader.rest(BUY, 10, 9999, symbol=future)
    trader.modify(order, 11, 9999)
    refused(trader, "35=9", "volume filter")
    quote(trader, (10, 9999), (11, 10001), future)
    refused(trader, "35=AI|297=5", "volume filter")
    quoted(trader, (10, 9999), (10, 10001), symbol=future)
    trader.rest(BUY, 11, 1, symbol=floor.symbols("IBX", "option")[0])
    floor.clearer.rest(BUY, 11, 9999, symbol=future)
    register(floor.clearer, scope, change="1", earlier=rule, MAXVOL=11)
    trader.modify(order, 11, 9999)
    trader.expect("150=5")


def test_a_filter_can_name_its_contract_by_code(floor):
    register(floor.clearer, f"48=1|22=8|{on('VOL', 'T124')}", MAXVOL=1)
    blocked(floor.cleared, "volume filter", BUY, 2, 9999)
    floor.cleared.rest(BUY, 2, 9999, symbol=floor.symbols("IBX", "future")[0])


def test_the_position_limit_counts_fills_and_open_orders_of_one_account(floor):
    trader = floor.cleared
    limit_position(floor, 10)
    register(trader, "1=A")
    order = trader.rest(BUY, 6, 9999, "1=A")
    blocked(trader, POSITION, BUY, 5, 9998, "1=A")
    trader.rest(BUY, 50, 9000, "1=B")
    floor.rival.rest(SELL, 4, 9999)
    trade = trader.expect("150=F")[880]
    trader.modify(order, 11, 9999)
    refused(trader, "35=9", POSITION)
    quote(trader, (5, 9990))
    refused(trader, "35=AI|297=5", POSITION)
    quoted(trader, (4, 9990), (14, 10010))
    quoted(trader, (4, 9991), (14, 10010))  # in place of the last, not on top of it
    blocked(trader, POSITION, SELL, 1, 10010, "1=A")
    blocked(trader, POSITION, BUY, 1, 9990, "1=A")
    floor.venue.post(f"trades/{trade}/bust")
    trader.expect("150=H")
    trader.rest(BUY, 4, 9990, "1=A")


def test_coverage_counts_in_its_own_group_and_a_time_spread_is_flat(floor):
    trader, mini = floor.cleared, floor.symbols("MIX", "future")[0]
    limit_position(floor, 10, "MN")
    call = floor.symbols("IBX", "option")[0]
    covered = strategy(trader, (call, BUY, 1), (mini, SELL, 2, 10000))
    blocked(trader, POSITION, BUY, 6, 300, "1=A", symbol=covered)
    trader.rest(BUY, 5, 300, "1=A", symbol=covered)
    blocked(trader, POSITION, SELL, 1, 10000, "1=A", symbol=mini)
    trader.rest(BUY, 99, 5, "1=A", symbol=floor.symbols("MIX", "spread")[0])
    floor.rival.rest(SELL, 5, 300, symbol=covered)
    floor.settle()
    blocked(trader, POSITION, SELL, 1, 10000, "1=A", symbol=mini)
    trader.rest(BUY, 20, 9000, "1=A", symbol=mini)


def test_a_block_trade_counts_towards_its_account(floor):
    limit_position(floor, 100)
    report_block(floor.rival, "T124", "T125", 100)
    block = all_hear("35=AE", floor.cleared, floor.rival)[1003]
    answer_block(floor.cleared, block, 2, "552=1|54=1|1=A")
    all_hear("574=2|1=", floor.cleared, floor.rival)
    floor.post(f"blocks/{block}/register")
    all_hear("574=3", floor.cleared, floor.rival)
    floor.cleared.expect("150=F|1=A")
    floor.rival.expect("150=F|1=")
    blocked(floor.cleared, POSITION, BUY, 1, 9999, "1=A")


def test_filters_go_only_down_the_clearing_hierarchy(floor):
    limits = {"MAXVOL": 1, "MAXPOS": 1}
    drain(junior := floor.venue.trader("T125352"))
    for trader, more, words in [
        (floor.cleared, on("KILL", "T123"), "does not clear"),
        (floor.rival, on("VOL", "T124", "351"), "does not clear"),
        (floor.clearer, on("VOL", "T125"), "does not clear"),
        (floor.clearer, on("VOL", "T999"), "not in this market"),
        (floor.clearer, on("VOL", "T124", "352"), "no such trader"),
        (floor.clearer, on("KILL", "T123"), "needs a trader"),
        (floor.cleared, f"1=A|{on('IFTL', 'T124')}", "clearing member"),
        (floor.clearer, on("IFTL", "T124"), "needs an account"),
        (floor.clearer, on("PRICE", "T124"), "MAXPRICE"),
        (junior, on("VOL", "T125", "351"), "may not manage"),
    ]:
        registration(trader, more, **limits)
        refused(trader, "35=p|506=R", words)
    theirs = register(floor.clearer, on("VOL", "T124"), MAXVOL=5)
    registration(floor.cleared, change="2", earlier=theirs)
    refused(floor.cleared, "506=R", "no such registration")
    register(floor.cleared, on("VOL", "T124", "351"), MAXVOL=50)
    blocked(floor.cleared, "at most 5", BUY, 6, 9999)
    unregister(floor.colleague, theirs)
    floor.cleared.rest(BUY, 6, 9999)


def test_a_filter_must_be_tighter_than_supervisions(floor):
    for kind, more, name in [
        ("volume", f"1151=00|{on('VOL', 'T124')}", "MAXVOL"),
        ("price", f"55={FUTURE}|{on('PRICE', 'T124', '351')}", "MAXPRICE"),
        ("position", f"1=A|{on('IFTL', 'T124')}", "MAXPOS"),
    ]:
        floor.post("rules", id=kind, kind=kind, limit=10, member="T124")
        for limit in (11, 10):
            registration(floor.clearer, more, **{name: limit})
            refused(floor.clearer, "506=R", "tighter")
        unregister(floor.clearer, register(floor.clearer, more, **{name: 9}))
    blocked(floor.cleared, POSITION, BUY, 11, 10000)
    blocked(floor.cleared, "price filter", BUY, 10, 9989)
    floor.cleared.rest(BUY, 10, 9990)
    register(floor.clearer, on("VOL", "T123", "352"), MAXVOL=99)

from tests.actors.trading_unit.derivatives.desk import (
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


def limit_position(desk, most, group="00"):
    register(desk.clearer, f"1151={group}|1=A|{on('IFTL', 'T124')}", MAXPOS=most)


def test_the_price_filter_follows_the_last_price(desk):
    trader = desk.colleague
    rule = register(desk.clearer, f"1151=00|1227=F|{on('PRICE', 'T123', '352')}", MAXPRICE=10)
    register(trader)
    for price in (9989, 10011, None):
        blocked(trader, "price filter", BUY, 1, price)
    order = trader.rest(BUY, 1, 9990)
    trader.modify(order, 1, 9989)
    refused(trader, "35=9|39=0", "price filter")
    quote(trader, (1, 9990), (1, 10011))
    refused(trader, "35=AI|297=5", "price filter")
    quoted(trader, (1, 9990), (1, 10010))
    trader.rest(BUY, 1, 9900, symbol=desk.symbols("IBX", "future")[0])
    desk.clearer.rest(BUY, 1, 10100)
    trader.expect("150=F|31=10010.00")
    blocked(trader, "within 10.00 of 10010.00", BUY, 1, 9999)
    trader.rest(SELL, 1, 10020)
    desk.settle()
    unregister(desk.clearer, rule)
    trader.rest(BUY, 1, 9000)


def test_the_volume_filter_caps_orders_modifications_and_quotes_in_its_family(desk):
    trader, [future, _] = desk.cleared, desk.symbols("IBX", "future")
    scope = f"1151=IX|1227=F|{on('VOL', 'T124')}"
    rule = register(desk.clearer, scope, MAXVOL=10)
    register(trader)
    blocked(trader, "at most 10", BUY, 11, 9999, symbol=future).has("103=3")
    order = trader.rest(BUY, 10, 9999, symbol=future)
    trader.modify(order, 11, 9999)
    refused(trader, "35=9", "volume filter")
    quote(trader, (10, 9999), (11, 10001), future)
    refused(trader, "35=AI|297=5", "volume filter")
    quoted(trader, (10, 9999), (10, 10001), symbol=future)
    trader.rest(BUY, 11, 1, symbol=desk.symbols("IBX", "option")[0])
    desk.clearer.rest(BUY, 11, 9999, symbol=future)
    register(desk.clearer, scope, change="1", earlier=rule, MAXVOL=11)
    trader.modify(order, 11, 9999)
    trader.expect("150=5")


def test_a_filter_can_name_its_contract_by_code(desk):
    register(desk.clearer, f"48=1|22=8|{on('VOL', 'T124')}", MAXVOL=1)
    blocked(desk.cleared, "volume filter", BUY, 2, 9999)
    desk.cleared.rest(BUY, 2, 9999, symbol=desk.symbols("IBX", "future")[0])


def test_the_position_limit_counts_fills_and_open_orders_of_one_account(desk):
    trader = desk.cleared
    limit_position(desk, 10)
    register(trader, "1=A")
    order = trader.rest(BUY, 6, 9999, "1=A")
    blocked(trader, POSITION, BUY, 5, 9998, "1=A")
    trader.rest(BUY, 50, 9000, "1=B")
    desk.rival.rest(SELL, 4, 9999)
    trade = trader.expect("150=F")[880]
    trader.modify(order, 11, 9999)
    refused(trader, "35=9", POSITION)
    quote(trader, (5, 9990))
    refused(trader, "35=AI|297=5", POSITION)
    quoted(trader, (4, 9990), (14, 10010))
    quoted(trader, (4, 9991), (14, 10010))  # in place of the last, not on top of it
    blocked(trader, POSITION, SELL, 1, 10010, "1=A")
    blocked(trader, POSITION, BUY, 1, 9990, "1=A")
    desk.venue.post(f"trades/{trade}/bust")
    trader.expect("150=H")
    trader.rest(BUY, 4, 9990, "1=A")


def test_coverage_counts_in_its_own_group_and_a_time_spread_is_flat(desk):
    trader, mini = desk.cleared, desk.symbols("MIX", "future")[0]
    limit_position(desk, 10, "MN")
    call = desk.symbols("IBX", "option")[0]
    covered = strategy(trader, (call, BUY, 1), (mini, SELL, 2, 10000))
    blocked(trader, POSITION, BUY, 6, 300, "1=A", symbol=covered)
    trader.rest(BUY, 5, 300, "1=A", symbol=covered)
    blocked(trader, POSITION, SELL, 1, 10000, "1=A", symbol=mini)
    trader.rest(BUY, 99, 5, "1=A", symbol=desk.symbols("MIX", "spread")[0])
    desk.rival.rest(SELL, 5, 300, symbol=covered)
    desk.settle()
    blocked(trader, POSITION, SELL, 1, 10000, "1=A", symbol=mini)
    trader.rest(BUY, 20, 9000, "1=A", symbol=mini)


def test_a_block_trade_counts_towards_its_account(desk):
    limit_position(desk, 100)
    report_block(desk.rival, "T124", "T125", 100)
    block = all_hear("35=AE", desk.cleared, desk.rival)[1003]
    answer_block(desk.cleared, block, 2, "552=1|54=1|1=A")
    all_hear("574=2|1=", desk.cleared, desk.rival)
    desk.post(f"blocks/{block}/register")
    all_hear("574=3", desk.cleared, desk.rival)
    desk.cleared.expect("150=F|1=A")
    desk.rival.expect("150=F|1=")
    blocked(desk.cleared, POSITION, BUY, 1, 9999, "1=A")


def test_filters_go_only_down_the_clearing_hierarchy(desk):
    limits = {"MAXVOL": 1, "MAXPOS": 1}
    drain(junior := desk.venue.trader("T125352"))
    for trader, more, words in [
        (desk.cleared, on("KILL", "T123"), "does not clear"),
        (desk.rival, on("VOL", "T124", "351"), "does not clear"),
        (desk.clearer, on("VOL", "T125"), "does not clear"),
        (desk.clearer, on("VOL", "T999"), "not in this market"),
        (desk.clearer, on("VOL", "T124", "352"), "no such trader"),
        (desk.clearer, on("KILL", "T123"), "needs a trader"),
        (desk.cleared, f"1=A|{on('IFTL', 'T124')}", "clearing member"),
        (desk.clearer, on("IFTL", "T124"), "needs an account"),
        (desk.clearer, on("PRICE", "T124"), "MAXPRICE"),
        (junior, on("VOL", "T125", "351"), "may not manage"),
    ]:
        registration(trader, more, **limits)
        refused(trader, "35=p|506=R", words)
    theirs = register(desk.clearer, on("VOL", "T124"), MAXVOL=5)
    registration(desk.cleared, change="2", earlier=theirs)
    refused(desk.cleared, "506=R", "no such registration")
    register(desk.cleared, on("VOL", "T124", "351"), MAXVOL=50)
    blocked(desk.cleared, "at most 5", BUY, 6, 9999)
    unregister(desk.colleague, theirs)
    desk.cleared.rest(BUY, 6, 9999)


def test_a_filter_must_be_tighter_than_supervisions(desk):
    for kind, more, name in [
        ("volume", f"1151=00|{on('VOL', 'T124')}", "MAXVOL"),
        ("price", f"55={FUTURE}|{on('PRICE', 'T124', '351')}", "MAXPRICE"),
        ("position", f"1=A|{on('IFTL', 'T124')}", "MAXPOS"),
    ]:
        desk.post("rules", id=kind, kind=kind, limit=10, member="T124")
        for limit in (11, 10):
            registration(desk.clearer, more, **{name: limit})
            refused(desk.clearer, "506=R", "tighter")
        unregister(desk.clearer, register(desk.clearer, more, **{name: 9}))
    blocked(desk.cleared, POSITION, BUY, 11, 10000)
    blocked(desk.cleared, "price filter", BUY, 10, 9989)
    desk.cleared.rest(BUY, 10, 9990)
    register(desk.clearer, on("VOL", "T123", "352"), MAXVOL=99)

"""What the day's roll and a contract's expiry do to each thing that is pending."""

from tests.actors.trading_unit.derivatives.desk import (
    ROLLING,
    all_hear,
    blocked,
    drain,
    on,
    quote,
    quoted,
    refused,
    register,
    report_block,
    request,
    strategy,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE


def test_the_roll_ends_all_but_the_filters(desk):
    trader, call = desk.cleared, desk.symbols("IBX", "option")[-1]
    register(desk.clearer, f"1=A|{on('IFTL', 'T124')}", MAXPOS=5)
    register(desk.clearer, on("KILL", "T123", "352"))
    desk.clearer.rest(SELL, 5, 10000)
    trader.rest(BUY, 5, 10000, "1=A")
    trader.expect("150=F")
    register(trader)
    quoted(trader, (1, 9999), (1, 10001))
    trader.send("6", f"23=i|28=N|55={call}|54=1|27=5")
    report_block(trader, "T124", "T125")
    request(trader, f"55={FUTURE}|38=5", "T125")
    request(trader, f"55={ROLLING}|537=4|54=1|38=5", "T125")
    assert [each[35] for each in drain(trader)] == ["6", "AE", "AJ", "AJ"]
    desk.settle()

    desk.roll()
    trader = desk.cleared
    for news in ("35=AE|574=6", "35=AJ|537=1|574=Q", "35=AJ|537=4|574=Q"):
        all_hear(news, trader, desk.rival)
    trader.expect("35=AI|297=4")
    assert desk.get("blocks") == desk.get("rfqs") == []
    quote(trader, (1, 9999))
    refused(trader, "35=AI|297=5", "No quote parameters")
    trader.send("6", "23=j|28=C|26=i|54=1|27=5")
    refused(trader, "35=j", "no such indication")
    blocked(desk.colleague, "kill button", BUY, 1, 9999)
    blocked(trader, "position limit", BUY, 6, 9999, "1=A")
    trader.rest(BUY, 5, 9999, "1=A")


def test_an_expiry_takes_its_strategies_and_flexibles_and_spares_the_later(desk):
    trader, options = desk.cleared, desk.symbols("IBX", "option")
    near, far = (strategy(trader, (options[n], BUY, 1), (options[n - 1], BUY, 1)) for n in (0, -1))
    expiry = next(c["contract"]["expiry"] for c in desk.get("contracts") if c["symbol"] == near)
    desk.venue.post("clock/advance", to=f"{expiry}T20:00:00Z")
    flexible = desk.post("blocks", symbol="IBEX", expiry=expiry, quantity=1, price="1")["symbol"]
    desk.log_on()
    trader = desk.cleared
    register(desk.clearer, f"55={near}|{on('VOL', 'T124')}", MAXVOL=5)
    trader.rest(BUY, 1, 5, symbol=near)
    report_block(trader, "T124", "T125", contract=f"55={near}")
    trader.expect("35=AE")

    desk.roll()
    trader = desk.cleared
    trader.expect("35=AE|574=6")
    trader.expect(f"35=8|150=C|55={near}")
    for symbol in (options[0], near, flexible):
        blocked(trader, "Unknown instrument", BUY, 1, 5, symbol=symbol)
    trader.rest(BUY, 9, 5, symbol=far)
    assert len(desk.symbols("IBX", "option")) == len(options)

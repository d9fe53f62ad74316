import pytest

from tests.actors.trading_unit.derivatives.desk import (
    CONFIG,
    ROLLING,
    DerivativesDesk,
    all_hear,
    answer_block,
    blocked,
    drain,
    hedge,
    on,
    parties,
    quote,
    quoted,
    refused,
    register,
    report_block,
    request,
    respond,
    strategy,
)
from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE

SUBJECTS = ("contracts", "rules", "blocks", "rfqs")


@pytest.mark.parametrize("death", ["unit", "process"])
def test_all_business_goes_on_after_a_kill(start_venue, death):
    desk = DerivativesDesk(venue := start_venue(CONFIG))
    clearer, colleague, cleared, rival = desk.traders
    future, (call, put, *_) = desk.symbols("IBX", "future")[0], desk.symbols("IBX", "option")
    straddle = strategy(cleared, (call, BUY, 1), (put, BUY, 1))
    register(clearer, on("KILL", "T123", "352"))
    register(clearer, f"1151=00|1=A|{on('IFTL', 'T124')}", MAXPOS=10)
    register(clearer, f"1151=00|{on('PRICE', 'T124')}", MAXPRICE=50)
    limits = {"MAXPOSBUY": 10, "MAXPOSSELL": 0}
    register(rival, f"55={ROLLING}|{parties(('T125', 35), ('T124', 60))}", **limits)
    register(clearer, "1151=00", DELTATIME=60, DELTAVOL=8)
    register(clearer, "1227=F|1=FIRST", id="z")
    register(clearer, "1151=IX|1=LATEST", id="a", DELTATIME=60, DELTAVOL=9)
    for symbol in (FUTURE, future):  # the one trips, and the other is one short
        quoted(clearer, None, (8, 10000), symbol=symbol)
        cleared.rest(BUY, 8, 10000, "1=A", symbol=symbol)
        desk.settle()
    report_block(cleared, "T124", "T125")
    block = all_hear("35=AE", cleared, rival)[1003]
    numbers = []
    for terms, answer in [(f"55={FUTURE}", "133=10003"), (f"55={ROLLING}|537=4", "")]:
        request(cleared, f"{terms}|54=1|38=10", "T125")
        numbers.append(all_hear("35=AJ", cleared, rival)[117])
        respond(rival, numbers[-1], 2, answer)
        all_hear("35=AJ", cleared, rival)
    hedge(rival, numbers[1], "F", "32=4|31=20", id="first")
    rival.expect("150=F")
    cleared.send("6", f"23=i|28=N|55={call}|54=1|27=5")
    drain(cleared)
    cleared.rest(BUY, 1, 500, symbol=straddle)
    desk.settle()
    before = [desk.get(subject) for subject in SUBJECTS]

    if death == "unit":
        venue.kill("meff-M3")
        for status in (2, 1):
            all_hear(f"35=BD|928={status}", *desk.traders)
    else:
        venue.sigkill()
        venue.start()
        for trader in desk.traders:
            trader.close()
            trader.connect()
            trader.number = 1
            trader.log_on("29001=N")
    assert [desk.get(subject) for subject in SUBJECTS] == before

    blocked(colleague, "kill button", BUY, 1, 10000)
    blocked(cleared, "price filter", BUY, 1, 9949)
    blocked(cleared, "position limit", BUY, 3, 10000, "1=A")
    cleared.rest(BUY, 2, 10000, "1=A")
    request(cleared, f"55={ROLLING}|537=4|54=1|38=1", "T125")
    refused(cleared, "35=j", "position filter")
    quote(clearer, (1, 9999))
    refused(clearer, "35=AI|297=5", "has tripped")
    quoted(clearer, (1, 9999), symbol=future)
    rival.rest(SELL, 1, 9999, symbol=future)
    clearer.expect("150=F|1=LATEST")
    clearer.expect("35=p|506=R|513=a")
    rival.expect("150=F")
    hedge(rival, numbers[1], "F", "32=4|31=20", id="first")
    rival.expect("35=BN|1036=2")
    hedge(rival, numbers[1], "F", "32=6|31=20")
    answer_block(rival, block, 2)
    rival.order(SELL, 1, 500, symbol=straddle)
    drain(rival)
    desk.post(f"blocks/{block}/register")
    respond(cleared, numbers[0], 1)
    cleared.send("6", "23=j|28=C|26=i|54=1|27=5")
    *reports, withdrawn = drain(cleared)
    withdrawn.has("35=6|28=C")
    fills = [(each[55], int(each[32])) for each in reports if each[35] == "8"]
    assert fills == [(ROLLING, 6), (straddle, 1), (call, 1), (put, 1), (FUTURE, 100), (FUTURE, 10)]
    request(cleared, f"55={FUTURE}|38=1")
    assert int(cleared.expect("574=M")[117]) > int(numbers[1])

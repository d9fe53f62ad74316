import pytest

from tests.actors.trading_unit.derivatives.desk import (
    ROLLING,
    all_hear,
    blocked,
    hedge,
    parties,
    refused,
    register,
    registration,
    request,
    respond,
    unregister,
    values,
)
from tests.rig.member import BUY


def chosen(desk, terms=f"55={ROLLING}|537=4|54=1|38=10|44=20"):
    """T124 asks T125 alone, which accepts."""
    request(desk.cleared, terms, "T125")
    number = all_hear("35=AJ|537=4|574=N", desk.cleared, desk.rival)[117]
    respond(desk.rival, number, 2)
    all_hear("574=U", desk.cleared, desk.rival)
    return number


def filter_on(symbol, provider="T125", client="T124"):
    return f"55={symbol}|{parties((provider, 35), (client, 60))}"


def test_each_fill_of_the_hedge_is_a_trade(desk):
    number, both = chosen(desk), (desk.cleared, desk.rival)
    for state in "A0":
        hedge(desk.rival, number, state)
        desk.cleared.expect(f"35=AJ|574=U|39={state}")
    for quantity, price, news in [(4, "19.99", "574=U|14=4"), (6, "20.00", "574=A|14=10|694=5")]:
        hedge(desk.rival, number, "F", f"32={quantity}|31={price}")
        for side, trader in enumerate(both, 1):
            trader.expect(f"35=8|150=F|55={ROLLING}|54={side}|32={quantity}|31={price}")
        all_hear(news, *both)
    desk.expect_quiet()
    assert desk.get("rfqs") == []


def test_of_several_providers_the_requester_chooses_one(desk):
    request(desk.cleared, f"55={ROLLING}|537=2|54=1|38=10")
    number = all_hear("537=2|574=N", *desk.traders)[117]
    respond(desk.rival, number, 2)
    all_hear("574=T", desk.cleared, desk.rival)
    respond(desk.clearer, number, 2)
    all_hear("574=T", desk.cleared, *desk.t123)
    hedge(desk.rival, number, "F", "32=1|31=20")
    refused(desk.rival, "35=BN|1036=2", "not the chosen provider")
    respond(desk.cleared, number, 1)
    refused(desk.cleared, "35=j", "Name one member")
    respond(desk.cleared, number, 1, parties(("T125", 35)))
    assert values(all_hear("574=U", desk.cleared, desk.rival), 448) == ["T124", "T125"]
    assert values(all_hear("574=Q|694=5", *desk.t123), 448) == ["T124"]
    hedge(desk.clearer, number, "F", "32=1|31=20")
    refused(desk.clearer, "35=BN|1036=2", "not the chosen provider")
    hedge(desk.rival, number, "F", "32=10|31=25")
    desk.cleared.expect("150=F|32=10")


@pytest.mark.parametrize("state", "48C")
def test_the_provider_ends_it_when_its_order_is_gone(desk, state):
    hedge(desk.rival, number := chosen(desk), state, id="last")
    desk.rival.expect(f"35=BN|1036=1|37={number}|17=last")
    all_hear("574=Q|694=5", desk.cleared, desk.rival)


def test_the_provider_rejects_and_the_requester_cancels(desk):
    request(desk.cleared, f"55={ROLLING}|537=4|54=2|38=10", "T125")
    respond(desk.rival, all_hear("574=N", desk.cleared, desk.rival)[117], 6)
    all_hear("574=P|694=5", desk.cleared, desk.rival)
    respond(desk.cleared, number := chosen(desk), 5)
    all_hear("574=Q", desk.cleared, desk.rival)
    hedge(desk.rival, number, "F", "32=1|31=20")
    desk.rival.expect("35=BN|1036=2")


def test_what_is_refused(desk):
    number = chosen(desk)
    hedge(desk.rival, number, "F", "32=1|31=20", id="first")
    desk.cleared.expect("150=F")
    desk.settle()
    for more, options, words in [
        ("32=10|31=20", {}, "Only 9 is left"),
        ("32=1|31=20.01", {}, "beyond the request's limit"),
        ("32=0|31=20", {}, "quantity"),
        ("32=1", {}, "above 0"),
        ("32=1|31=20", {"id": "first"}, "has been reported"),
        ("32=1|31=20", {"terms": f"55={ROLLING}|54=2"}, f"to buy {ROLLING}"),
        ("32=1|31=20", {"terms": "55=XFOR02|54=1"}, f"to buy {ROLLING}"),
    ]:
        hedge(desk.rival, number, "F", more, **options)
        refused(desk.rival, f"35=BN|1036=2|37={number}", words)
    respond(desk.rival, number, 6)
    refused(desk.rival, "35=j", "has been chosen")
    for trader, terms, to, words in [
        (desk.cleared, "537=2|38=1", (), "needs a side"),
        (desk.cleared, "537=4|54=1|38=1", ("T123", "T125"), "one provider"),
        (desk.clearer, "537=4|54=1|38=1", ("T125",), "not an xRolling provider"),
    ]:
        request(trader, f"55={ROLLING}|{terms}", *to)
        refused(trader, "35=j", words)
    blocked(desk.cleared, "no order book", BUY, 1, 20, symbol=ROLLING)
    assert [rfq["filled"] for rfq in desk.get("rfqs")] == [1]


def test_a_halt_stops_acceptance_and_fills(desk):
    number = chosen(desk)
    request(desk.cleared, f"55={ROLLING}|537=4|54=1|38=1", "T125")
    waiting = all_hear("574=N", desk.cleared, desk.rival)[117]
    desk.venue.post("market/halt", symbol=ROLLING)
    respond(desk.rival, waiting, 2)
    refused(desk.rival, "35=j", "halted")
    hedge(desk.rival, number, "F", "32=1|31=20")
    refused(desk.rival, "35=BN|1036=2", "halted")


def test_the_filter_counts_the_position_and_open_requests(desk):
    """Positions outlast the day, and only this test has XFOR02."""

    def is_blocked(side, quantity):
        request(desk.cleared, f"55=XFOR02|537=4|54={side}|38={quantity}", "T125")
        refused(desk.cleared, "35=j", "position filter")

    rule = register(desk.rival, filter_on("XFOR02"), MAXPOSBUY=10, MAXPOSSELL=0)
    is_blocked(1, 11)
    is_blocked(2, 1)
    number = chosen(desk, "55=XFOR02|537=4|54=1|38=6")
    is_blocked(1, 5)
    hedge(desk.rival, number, "F", "32=6|31=20", terms="55=XFOR02|54=1")
    desk.cleared.expect("150=F")
    desk.roll()
    is_blocked(1, 5)
    is_blocked(2, 7)
    chosen(desk, "55=XFOR02|537=4|54=2|38=6")
    request(desk.cleared, "55=XFOR02|537=2|54=1|38=5")
    all_hear("574=N", desk.cleared, *desk.t123)
    desk.rival.expect_quiet()
    unregister(desk.rival, rule)
    chosen(desk, "55=XFOR02|537=4|54=1|38=5")


def test_only_the_provider_sets_a_filter_and_tighter_than_supervisions(desk):
    desk.post("rules", id="x", kind="xrolling", limit=100, symbol=ROLLING)
    for more, limits, words in [
        (filter_on(ROLLING, "T123"), (1, 1), "party 35"),
        (filter_on(ROLLING, client="T123"), (1, 1), "not the xRolling provider"),
        (filter_on("FTEST"), (1, 1), "xRolling contract"),
        (filter_on(ROLLING), (1, 101), "tighter"),
        (filter_on("XFOR02"), (10**15, 1), "MAXPOSBUY"),
        (filter_on("XFOR02"), (1, "0.5"), "MAXPOSSELL"),
    ]:
        registration(desk.rival, more, MAXPOSBUY=limits[0], MAXPOSSELL=limits[1])
        refused(desk.rival, "35=p|506=R", words)
    register(desk.rival, filter_on(ROLLING), MAXPOSBUY=99, MAXPOSSELL=100)
    register(desk.rival, filter_on("XFOR02"), MAXPOSBUY=10**15 - 1, MAXPOSSELL=0)

from tests.actors.trading_unit.derivatives.desk import (
    ROLLING,
    all_hear,
    drain,
    parties,
    refused,
    request,
    respond,
    values,
)
from tests.rig.trader import FUTURE


def asked(desk, terms=f"55={FUTURE}|54=1|38=50", **options):
    """T124 asks everyone."""
    request(desk.cleared, terms, **options)
    return all_hear("35=AJ|574=M|694=2", desk.cleared, desk.rival, *desk.t123)[117]


def offer(desk, trader, number, prices):
    respond(trader, number, 2, prices)
    recipients = desk.t123 if trader in desk.t123 else [trader]
    return all_hear(f"35=AJ|574=5|117={number}", desk.cleared, *recipients)


def test_the_chosen_offer_trades_and_nobody_sees_anothers(desk):
    number = asked(desk)
    offer(desk, desk.clearer, number, "133=10007").has("133=10007.00")
    offer(desk, desk.rival, number, "133=10009")
    assert values(offer(desk, desk.rival, number, "133=10003"), 448) == ["T124", "T125"]
    desk.expect_quiet()
    respond(desk.cleared, number, 1, f"44=10003|{parties(('T125', 17))}")
    for trader, side in ((desk.cleared, 1), (desk.rival, 2)):
        trader.expect("35=AJ|574=A|694=5|14=50|44=10003.00")
        trader.expect(f"35=8|150=F|54={side}|32=50|31=10003.00")
    for loser in desk.t123:
        assert values(loser.expect("574=Q|694=5|54=1|44=|133=|14=0|131="), 448) == ["T124"]
    desk.expect_quiet()
    assert desk.get("rfqs") == []


def test_without_a_side_the_requester_chooses_one_as_it_accepts(desk):
    number = asked(desk, f"55={desk.symbols('IBX', 'spread')[0]}|38=5")
    offer(desk, desk.rival, number, "132=-2|133=0")
    respond(desk.cleared, number, 1)
    refused(desk.cleared, "35=j", "that side")
    respond(desk.cleared, number, 1, "54=2")
    desk.cleared.expect("574=A")
    desk.cleared.expect("150=F|54=2|31=-2.00|442=3")
    assert [each.has("442=2")[54] for each in drain(desk.cleared)] == ["2", "1"]
    desk.clearer.expect("574=Q|54=7")


def test_a_modification_voids_the_offers(desk):
    number = asked(desk)
    offer(desk, desk.rival, number, "133=10003")
    respond(desk.cleared, number, 2, "38=80")
    all_hear("574=M|234=RECP|38=80|133=", *desk.traders)
    respond(desk.cleared, number, 1)
    refused(desk.cleared, "35=j", "has made an offer")
    offer(desk, desk.rival, number, "133=10004")
    respond(desk.cleared, number, 1)
    desk.rival.expect("574=A|14=80")


def test_a_pass_takes_the_offer_back_and_the_last_one_ends_the_request(desk):
    request(desk.cleared, f"55={FUTURE}|54=1|38=50", "T123", "T125")
    number = all_hear("574=M", *desk.traders)[117]
    offer(desk, desk.rival, number, "133=10003")
    respond(desk.rival, number, 6)
    all_hear("574=6", desk.cleared, desk.rival).has("694=2")
    respond(desk.cleared, number, 1)
    refused(desk.cleared, "35=j", "has made an offer")
    respond(desk.rival, number, 2, "133=10003")
    refused(desk.rival, "35=j", "No such request")
    respond(desk.colleague, number, 6)
    all_hear("574=6|694=5", desk.cleared, *desk.t123)
    assert desk.get("rfqs") == []


def test_only_the_addressees_hear_of_a_request_and_its_cancellation(desk):
    request(desk.cleared, f"55={FUTURE}|54=2|38=50", "T125", id="mine")
    number = desk.cleared.expect("574=M|131=mine")[117]
    desk.rival.expect("574=M|131=|54=2|38=50")
    respond(desk.clearer, number, 2, "132=9999")
    refused(desk.clearer, "35=j|380=1", "No such request")
    respond(desk.cleared, number, 5)
    all_hear("574=Q|694=5", desk.cleared, desk.rival)
    desk.expect_quiet()


def test_answers_that_are_refused_leave_the_request_as_it_was(desk):
    number = asked(desk, id="once")
    offer(desk, desk.rival, number, "133=10003")
    before = desk.get("rfqs")
    for trader, code, more, words in [
        (desk.rival, 2, "132=9999", "side that was asked"),
        (desk.rival, 2, "132=10003|133=10003", "not below"),
        (desk.rival, 2, "133=0", "above 0"),
        (desk.rival, 2, "133=10001|38=5", "all of 50"),
        (desk.rival, 1, "", "cannot accept"),
        (desk.rival, 5, "", "cannot cancel"),
        (desk.cleared, 6, "", "cannot pass"),
        (desk.cleared, 1, "44=10002", "at that price"),
        (desk.cleared, 1, "38=5", "all of 50"),
        (desk.cleared, 1, "54=2", "is to buy"),
        (desk.cleared, 1, parties(("T123", 17)), "has made an offer"),
        (desk.cleared, 2, "44=0.5", "tick"),
    ]:
        respond(trader, number, code, more)
        refused(trader, "35=j|372=AJ", words)
    for terms, to, words in [
        (f"55={FUTURE}|38=0", (), "quantity"),
        (f"55={FUTURE}|38=1", ("T124",), "ask itself"),
        (f"55={FUTURE}|38=1", ("T999",), "not in this market"),
        (f"55={FUTURE}|537=2|54=1|38=1", (), "xRolling"),
        (f"55={ROLLING}|54=1|38=1", (), "xRolling"),
        (f"55={FUTURE}|38=1", (), "has that id"),
    ]:
        request(desk.cleared, terms, *to, id="once")
        refused(desk.cleared, "35=j|372=R|379=once", words)
    assert desk.get("rfqs") == before


def test_a_halt_keeps_a_request_open_but_nothing_trades(desk):
    number = asked(desk)
    offer(desk, desk.rival, number, "133=10003")
    desk.venue.post("market/halt", symbol=FUTURE)
    respond(desk.cleared, number, 1)
    refused(desk.cleared, "35=j", "halted")
    respond(desk.clearer, number, 2, "133=10001")
    refused(desk.clearer, "35=j", "halted")
    desk.venue.post("market/resume", symbol=FUTURE)
    respond(desk.cleared, number, 1)
    desk.cleared.expect("574=A")

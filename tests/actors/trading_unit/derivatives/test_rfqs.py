from tests.actors.trading_unit.derivatives.floor import (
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


def asked(floor, terms=f"55={FUTURE}|54=1|38=50", **options):
    """T124 asks everyone."""
    request(floor.cleared, terms, **options)
    return all_hear("35=AJ|574=M|694=2", floor.cleared, floor.rival, *floor.t123)[117]


def offer(floor, trader, number, prices):
    respond(trader, number, 2, prices)
    hearers = floor.t123 if trader in floor.t123 else [trader]
    return all_hear(f"35=AJ|574=5|117={number}", floor.cleared, *hearers)


def test_the_chosen_offer_trades_and_nobody_sees_anothers(floor):
    number = asked(floor)
    offer(floor, floor.clearer, number, "133=10007").has("133=10007.00")
    offer(floor, floor.rival, number, "133=10009")
    assert values(offer(floor, floor.rival, number, "133=10003"), 448) == ["T124", "T125"]
    floor.expect_quiet()
    respond(floor.cleared, number, 1, f"44=10003|{parties(('T125', 17))}")
    for trader, side in ((floor.cleared, 1), (floor.rival, 2)):
        trader.expect("35=AJ|574=A|694=5|14=50|44=10003.00")
        trader.expect(f"35=8|150=F|54={side}|32=50|31=10003.00")
    for loser in floor.t123:
        assert values(loser.expect("574=Q|694=5|54=1|44=|133=|14=0|131="), 448) == ["T124"]
    floor.expect_quiet()
    assert floor.get("rfqs") == []


def test_without_a_side_the_requester_chooses_one_as_it_accepts(floor):
    number = asked(floor, f"55={floor.symbols('IBX', 'spread')[0]}|38=5")
    offer(floor, floor.rival, number, "132=-2|133=0")
    respond(floor.cleared, number, 1)
    refused(floor.cleared, "35=j", "that side")
    respond(floor.cleared, number, 1, "54=2")
    floor.cleared.expect("574=A")
    floor.cleared.expect("150=F|54=2|31=-2.00|442=3")
    assert [each.has("442=2")[54] for each in drain(floor.cleared)] == ["2", "1"]
    floor.clearer.expect("574=Q|54=7")


def test_a_modification_voids_the_offers(floor):
    number = asked(floor)
    offer(floor, floor.rival, number, "133=10003")
    respond(floor.cleared, number, 2, "38=80")
    all_hear("574=M|234=RECP|38=80|133=", *floor.traders)
    respond(floor.cleared, number, 1)
    refused(floor.cleared, "35=j", "has made an offer")
    offer(floor, floor.rival, number, "133=10004")
    respond(floor.cleared, number, 1)
    floor.rival.expect("574=A|14=80")


def test_a_pass_takes_the_offer_back_and_the_last_one_ends_the_request(floor):
    request(floor.cleared, f"55={FUTURE}|54=1|38=50", "T123", "T125")
    number = all_hear("574=M", *floor.traders)[117]
    offer(floor, floor.rival, number, "133=10003")
    respond(floor.rival, number, 6)
    all_hear("574=6", floor.cleared, floor.rival).has("694=2")
    respond(floor.cleared, number, 1)
    refused(floor.cleared, "35=j", "has made an offer")
    respond(floor.rival, number, 2, "133=10003")
    refused(floor.rival, "35=j", "No such request")
    respond(floor.colleague, number, 6)
    all_hear("574=6|694=5", floor.cleared, *floor.t123)
    assert floor.get("rfqs") == []


def test_only_the_addressees_hear_of_a_request_and_its_cancellation(floor):
    request(floor.cleared, f"55={FUTURE}|54=2|38=50", "T125", id="mine")
    number = floor.cleared.expect("574=M|131=mine")[117]
    floor.rival.expect("574=M|131=|54=2|38=50")
    respond(floor.clearer, number, 2, "132=9999")
    refused(floor.clearer, "35=j|380=1", "No such request")
    respond(floor.cleared, number, 5)
    all_hear("574=Q|694=5", floor.cleared, floor.rival)
    floor.expect_quiet()


def test_answers_that_are_refused_leave_the_request_as_it_was(floor):
    number = asked(floor, id="once")
    offer(floor, floor.rival, number, "133=10003")
    before = floor.get("rfqs")
    for trader, code, more, words in [
        (floor.rival, 2, "132=9999", "side that was asked"),
        (floor.rival, 2, "132=10003|133=10003", "not below"),
        (floor.rival, 2, "133=0", "above 0"),
        (floor.rival, 2, "133=10001|38=5", "all of 50"),
        (floor.rival, 1, "", "cannot accept"),
        (floor.rival, 5, "", "cannot cancel"),
        (floor.cleared, 6, "", "cannot pass"),
        (floor.cleared, 1, "44=10002", "at that price"),
        (floor.cleared, 1, "38=5", "all of 50"),
        (floor.cleared, 1, "54=2", "is to buy"),
        (floor.cleared, 1, parties(("T123", 17)), "has made an offer"),
        (floor.cleared, 2, "44=0.5", "tick"),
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
        request(floor.cleared, terms, *to, id="once")
        refused(floor.cleared, "35=j|372=R|379=once", words)
    assert floor.get("rfqs") == before


def test_a_halt_keeps_a_request_open_but_nothing_trades(floor):
    number = asked(floor)
    offer(floor, floor.rival, number, "133=10003")
    floor.venue.post("market/halt", symbol=FUTURE)
    respond(floor.cleared, number, 1)
    refused(floor.cleared, "35=j", "halted")
    respond(floor.clearer, number, 2, "133=10001")
    refused(floor.clearer, "35=j", "halted")
    floor.venue.post("market/resume", symbol=FUTURE)
    respond(floor.cleared, number, 1)
    floor.cleared.expect("574=A")

"""The market, as a FIX member sees it."""

import pytest

from tests.rig.member import BUY, SELL, XT1, XT2, XT3, stamp


def test_a_trade_is_reported_to_both_members(venue):
    maker, taker = venue.member("FIRM1"), venue.member("FIRM2")
    maker.rest(SELL, 10, "100.50", "1=ACC").has("20=0|39=0|38=10|40=2|44=100.50|151=10|14=0|1=ACC")
    maker.rest(SELL, 10, "100.6")
    taker.rest(BUY, 14, 101)
    first = taker.expect("150=1|39=1|32=10|31=100.50|151=4|14=10|6=100.50|9730=R|375=00000101")
    taker.expect("150=2|39=2|32=4|31=100.60|151=0|14=14|6=100.528571")
    assert maker.expect("150=2|32=10|31=100.50|1=ACC|9730=")[17] != first[17]
    maker.expect("150=1|32=4|151=6")


def test_modify_status_and_cancel(firm):
    ack = firm.rest(BUY, 10, 95)
    new_id = firm.modify(ack, 12, 96)
    replaced = firm.expect(
        f"150=5|39=5|11={new_id}|41={ack[11]}|37={ack[37]}|38=12|44=96.00|151=12"
    )
    firm.status(replaced).has(f"150=0|39=0|17=0|37={ack[37]}|151=12")
    cancel_id = firm.cancel(replaced)
    firm.expect(f"150=4|39=4|11={cancel_id}|41={new_id}|151=0")
    firm.status(ack).has("39=4")


def test_a_cancel_that_loses_the_race_gets_the_fill_and_then_too_late(shared, firm):
    other = shared.member(next(shared.names))
    ack = firm.rest(BUY, 10, 100)
    shared.post("links/ccg/unit-1/hold", direction="from-unit")
    other.order(SELL, 10, 100)
    other.ping()
    cancel_id = firm.cancel(ack)
    firm.ping()
    shared.post("links/ccg/unit-1/restore")
    firm.expect("35=8|150=2")
    firm.expect(f"35=9|102=0|434=1|39=2|37={ack[37]}|11={cancel_id}|41={ack[11]}")


def test_cancel_rejects(firm):
    ack = firm.rest(BUY, 10, 95)
    firm.cancel({**ack, 11: "unknown"})
    firm.expect("35=9|102=1|434=1|37=NONE|39=8")
    firm.cancel({**ack, 55: "NOPE"})
    firm.expect(f"35=9|102=2|58=Unknown instrument|37={ack[37]}|39=0")
    firm.cancel({**ack, 54: SELL})
    firm.expect("35=9|102=2|39=0")
    firm.modify(ack, 10, "95.001")
    firm.expect(f"35=9|102=2|434=2|39=0|37={ack[37]}")


def test_a_change_that_the_session_refuses_has_the_order_s_status_too(firm):
    ack = firm.rest(BUY, 10, 95)
    firm.modify(ack, 10, "95.0000001")
    assert "6 decimals" in firm.expect(f"35=9|434=2|39=0|37={ack[37]}")[58]
    firm.cancel(ack)
    firm.expect("150=4")
    firm.send("F", f"11={ack[11]}|41={ack[11]}|55={XT1}|54=1|60={stamp()}")
    assert "used today" in firm.expect(f"35=9|434=1|39=4|37={ack[37]}")[58]


def test_another_member_s_order_id_is_unknown(shared, firm):
    ack = shared.member(next(shared.names)).rest(BUY, 10, 95)
    firm.send("F", f"11=c|41={ack[11]}|37={ack[37]}|55={XT1}|54=1|60={stamp()}")
    firm.expect("35=9|102=1|37=NONE")


@pytest.mark.parametrize(
    ("terms", "options", "reason", "words"),
    [
        ((BUY, 1, 95), {"symbol": "NOPE"}, 1, "Unknown instrument"),
        ((BUY, 1, "95.001"), {}, 0, "tick"),
        ((BUY, 1, "95.0000001"), {}, 0, "more than 6 decimals"),
        ((BUY, 1, "9" * 5000), {}, 0, "more than 9 digits"),
        ((BUY, 1, "-5"), {}, 0, "above 0"),
        ((BUY, "1.5", 95), {}, 0, "whole number"),
        ((BUY, "-1", 95), {}, 0, "whole number"),
        ((BUY, "9" * 5000, 95), {}, 0, "whole number"),
        ((BUY, 0, 95), {}, 0, "from 1"),
        ((BUY, 1, 111), {}, 0, "outside 90.00 to 110.00"),
        (("5", 1, 95), {}, 0, "Side (54) 5 is not supported"),
        ((BUY, 1, 95, "40=P"), {}, 0, "OrdType (40) P"),
        ((BUY, 1, 95, "59=5"), {}, 0, "TimeInForce (59) 5"),
        ((BUY, 1, None, "40=2"), {}, 0, "needs a price"),
        ((BUY, 1, 95, "59=6|432=20010101"), {}, 0, "before the business day"),
        ((BUY, 1, 95, "59=6|126=00010101-00:00:00"), {}, 0, "has passed"),
        ((BUY, 1, 95), {"id": "x" * 65}, 3, "ClOrdID (11) is over 64"),
        ((BUY, 1, 95, "109=" + "x" * 600), {}, 3, "512 bytes"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_order_rejects_say_why(firm, terms, options, reason, words):
    client_id = firm.order(*terms, **options)
    assert words in firm.expect(f"35=8|150=8|39=8|11={client_id}|103={reason}|151=0")[58]


def test_each_order_type_and_validity_on_the_wire(firm):
    firm.rest(SELL, "30.00", 100, "59=1|111=10").has("59=1|111=10|38=30")
    firm.rest(BUY, 1, None, "40=3|99=100|59=6|432=99991231").has("40=3|99=100.00|432=99991231")
    firm.rest(BUY, 1, 99, "40=4|99=105|59=6|126=99991231-00:00:00").has("40=4|44=99.00")
    firm.rest(BUY, 1, 100, "59=7").has("59=")
    firm.rest(BUY, 1, 100, "59=2").has("59=2")
    firm.rest(BUY, 31, 100, "59=4")
    firm.expect("150=4|39=4|14=0|59=4")
    firm.rest(BUY, 2, None, "40=K|110=2").has("40=2|44=100.00|110=2")
    firm.expect("150=1|54=2|151=28")
    firm.expect("150=2|54=1")
    firm.expect("150=D|39=0|40=1|58=The stop price was reached")
    firm.expect("150=1|54=2|151=27")
    firm.expect("150=2|54=1|40=1")


def test_a_collar_breach_is_an_ack_a_fill_and_a_reject(venue):
    maker, taker = venue.member("FIRM1"), venue.member("FIRM2")
    maker.rest(SELL, 4, 109)
    maker.rest(SELL, 4, 111)
    taker.rest(BUY, 10, 112)
    taker.expect("150=1|32=4|31=109.00")
    taker.expect("150=8|39=8|14=4|151=0|9955=90008")


def test_clearing_fields_come_back(venue):
    clearing = "9933=2|47=1|1=ACC|9952=note|47=2|1=OTHER|9941=A"
    venue.member("FIRM2").rest(BUY, 1, 95, clearing).has("1=ACC|9952=note|9941=A|47=")


def test_one_mass_cancel_spans_the_units_and_spares_other_members(shared, firm):
    other = shared.member(next(shared.names))
    kept = other.rest(BUY, 1, 95)
    ids = {firm.rest(BUY, 1, 95, symbol=symbol)[11] for symbol in (XT1, XT2, XT3, XT3)}
    firm.send("q", "11=all|530=7")
    firm.expect("35=r|11=all|530=7|531=7|533=-1")
    assert {firm.expect("35=8|150=4")[11] for _ in ids} == ids
    firm.expect("35=r|11=all|531=7|533=4")
    other.status(kept).has("39=0")


@pytest.mark.parametrize(
    ("selection", "taken"),
    [
        (f"530=1|55={XT2}", "b"),
        ("9945=T1", "ac"),
        ("54=2", "c"),
        ("1=ACC", "ab"),
        ("1=ACC|47=2", "b"),
        ("9941=I", "c"),
        ("1=NOBODY", ""),
    ],
)
def test_mass_cancel_selections(firm, selection, taken):
    firm.rest(BUY, 1, 95, "1=ACC|47=1", id="a")
    firm.rest(BUY, 1, 95, "1=ACC|47=2", id="b", symbol=XT2)
    firm.rest(SELL, 1, 105, "9941=I", id="c")
    firm.send("q", selection)
    firm.expect(f"35=r|533=-1|{selection}")
    assert sorted(firm.expect("150=4")[11] for _ in taken) == list(taken)
    firm.expect(f"35=r|533={len(taken)}")


@pytest.mark.parametrize(("body", "why"), [("530=1", 1), ("55=NOPE", 1), ("530=4", 0)])
def test_mass_cancel_rejects(firm, body, why):
    firm.send("q", f"11=m|{body}")
    firm.expect(f"35=r|11=m|531=0|532={why}")


def test_the_throttle_rejects_past_its_rate(start_venue):
    firm = start_venue('sessions = [{ name = "A", max_rate = 3 }]').member("A", judge=None)
    firm.socket.sendall(b"".join(firm.encode("D", firm.order_body(BUY, 1, 95)) for _ in range(5)))
    answers = sorted((firm.receive() for _ in range(5)), key=lambda message: message[35])
    assert [each.get(11) or each[379] for each in answers] == [f"A-{n}" for n in range(1, 6)]
    assert [each[35] for each in answers] == list("888jj")

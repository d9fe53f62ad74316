"""D, F, G, H and q, what they must record, and what supervision does to orders and trades."""

import pytest

from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE, entries, parties, party_fields

OWN, AGENT = party_fields({122: "11", 12: "12"}), party_fields({3: "33", 12: "12"})
PROVISION, RETAIL = "2593=1|2594=2|2595=Y", "232=1|233=RTLCLI|234=Y"


def symbol_of(meff, product, kind="future"):
    found = (each for each in meff.get("meff/M3/contracts") if each["contract"]["kind"] == kind)
    return next(each["symbol"] for each in found if each["contract"]["product"] == product)


@pytest.fixture
def fill(trader, rival):
    """The buyer's, for 4 of its 10."""
    trader.rest(BUY, 10, 9000)
    rival.rest(SELL, 4, 8990)
    rival.expect("150=F|39=2|1057=Y")
    return trader.expect("150=F|39=1|32=4|31=9000.00|151=6|14=4|6=9000.00|1057=N")


def test_an_order_s_life(trader, fill):
    fill.has(f"55={FUTURE}|48=1|22=8|54=1|38=10|40=2|44=9000.00|59=0")
    assert parties(fill) == {13: "T123", 11: "351"}
    new_id = trader.modify(fill, 8, 9001)
    changed = trader.expect(f"150=5|37={fill[37]}|11={new_id}|41={fill[11]}|151=4|44=9001.00")
    trader.send("H", f"11={new_id}")
    trader.expect("150=I|39=1|151=4|14=4")
    last_id = trader.cancel(changed)
    trader.expect(f"150=4|39=4|11={last_id}|41={new_id}|151=0|14=4")


def test_a_security_code_and_an_order_id_serve_as_names(trader):
    trader.send("D", "11=a|55=[N/A]|48=1|22=8|54=2|38=1|40=2|44=11000")
    order = trader.expect(f"150=0|55={FUTURE}")
    trader.send("F", f"11=b|37={order[37]}")
    trader.expect("150=4|11=b|41=a")


@pytest.mark.parametrize(
    ("price", "more", "outcome"),
    [
        (9000, "59=3", ["0", "F", "4"]),
        (9000, "59=4", ["0", "4"]),
        (None, "40=K", ["0", "F"]),
        (9000, "111=1", ["0", "F"]),
        (9500, "40=4|99=9400", ["0"]),
    ],
)
def test_types_and_validities(trader, rival, price, more, outcome):
    rival.rest(SELL, 2, 9000)
    trader.order(BUY, 3, price, more)
    assert [each[150] for each in trader.drain()] == outcome


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ("55=NONE|54=1|38=1|40=2|44=9000", 1, "Unknown instrument"),
        ("48=99999999|54=1|38=1|40=2|44=9000", 1, "Unknown instrument"),
        ("54=1|38=1|40=2|44=9000", 1, "Symbol (55) or SecurityID (48)"),
        ("55=XFOR01|54=1|38=1|40=2|44=20", 99, "no order book"),
        ("55=FTEST|54=1|38=0|40=2|44=9000", 99, "quantity"),
        ("55=FTEST|54=1|38=1.5|40=2|44=9000", 99, "(38)"),
        ("55=FTEST|54=1|38=1|40=2|44=9000.5", 99, "tick"),
        ("55=FTEST|54=1|38=1|40=2", 99, "price"),
        ("55=FTEST|54=5|38=1|40=2|44=9000", 99, "(54)"),
        ("55=FTEST|54=1|38=1|40=P", 99, "(40)"),
        ("55=FTEST|54=1|38=1|40=2|44=9000|59=1", 99, "(59)"),
        ("55=FTEST|54=1|38=1|40=2|44=9000|29=2", 99, "(29)"),
        ("55=FTEST|54=1|38=1|40=2|44=9000|18=G", 99, "(18)"),
        ("55=FTEST|54=1|38=1|40=2|44=9000|18=n o", 99, "(18)"),
        ("55=FTEST|54=1|38=1|40=2|44=9000|2362=a|2964=9", 99, "(2964)"),
    ],
)
def test_a_rejected_order(trader, fields, code, words):
    trader.send("D", f"11=bad|{fields}")
    assert words in trader.expect(f"35=8|150=8|39=8|11=bad|103={code}")[58]


def test_what_breaks_the_layout_or_belongs_on_the_other_port(trader, feed):
    trader.send("D", "11=a|55=FTEST|38=1|40=1")
    trader.expect("35=3|371=54|373=1")
    trader.send("D", "11=a|55=FTEST|54=1|38=1|40=1|453=2|448=1|452=3")
    trader.expect("35=3|371=453")
    trader.send("6", "23=a|28=N|55=FTEST|54=1|27=L")
    trader.expect("35=3|371=27|373=6")
    trader.send("V", "262=a|263=0")
    trader.expect("35=j|372=V|380=3")
    feed.order(BUY, 1, 9000)
    feed.expect("35=j|372=D|380=3")


def test_refused_changes(trader, rival, fill):
    trader.order(BUY, 1, 9000, id=fill[11])
    trader.expect("150=8|103=6")
    trader.modify(fill, 4, 9000)
    assert "already filled" in trader.expect(f"35=9|434=2|37={fill[37]}|39=1|41={fill[11]}")[58]
    trader.modify(fill | {54: SELL}, 9, 9000)
    assert "side" in trader.expect("35=9|434=2|102=99")[58]
    trader.send("F", f"11={fill[11]}|41={fill[11]}")
    trader.expect("35=9|434=1|102=6")
    trader.send("F", "11=nameless")
    trader.expect("35=9|434=1|102=1|37=NONE|39=8")
    rival.send("F", f"11=not mine|37={fill[37]}")
    rival.expect("35=9|102=1|37=NONE")
    rival.send("H", f"37={fill[37]}")
    rival.expect("150=I|39=8|37=NONE")
    trader.cancel(fill)
    trader.cancel(trader.expect("150=4"))
    trader.expect("35=9|434=1|102=0|39=4")


@pytest.mark.parametrize(
    ("selection", "gone"),
    [
        ("530=7", "abcd"),
        ("530=7|54=2", "b"),
        ("530=7|1=ACC", "a"),
        ("530=7|1151=IX", "cd"),
        ("530=7|1151=IX|1227=O", "d"),
        (f"530=1|55={FUTURE}", "ab"),
        ("530=1|48=1|54=1", "a"),
        ("530=7|1=OTHER", ""),
    ],
)
def test_a_mass_cancel(meff, trader, join, selection, gone):
    colleague = join("T123352").rest(BUY, 1, 9000)
    trader.rest(BUY, 1, 9000, "1=ACC", id="a")
    trader.rest(SELL, 1, 11000, id="b")
    trader.rest(BUY, 1, 9900, id="c", symbol=symbol_of(meff, "IBX"))
    trader.rest(BUY, 1, 10, id="d", symbol=symbol_of(meff, "IBX", "option"))
    trader.send("q", f"11=all|{selection}")
    report, *cancelled = trader.drain()
    report.has(f"35=r|11=all|531={selection[4]}|533={len(gone)}")
    assert sorted(each.has("150=4")[11] for each in cancelled) == list(gone)
    assert meff.live_ids("") == set("abcd") - set(gone) | {colleague[11]}


@pytest.mark.parametrize(
    ("selection", "code"), [("530=1", 1), ("530=1|55=NONE", 1), ("530=3", 99), ("530=7|1227=Z", 99)]
)
def test_a_refused_mass_cancel(meff, trader, selection, code):
    trader.rest(BUY, 1, 9000, id="a")
    trader.send("q", f"11=all|{selection}")
    trader.expect(f"35=r|11=all|531=0|532={code}")
    assert meff.live_ids("") == {"a"}


def test_record_keeping_fields_come_back_and_outlive_a_modification(trader):
    given = f"1=ACC|29=1|1724=5|2362=77|2667=1|{PROVISION}|{RETAIL}"
    order = trader.rest(BUY, 1, 9000, f"{given}|{party_fields({3: '33', 122: '11', 12: '12'})}")
    trader.modify(order, 2, 9000)
    for report in (order, trader.expect("150=5")):
        assert parties(report.has(given)) == {13: "T123", 11: "351", 3: "33", 122: "11", 12: "12"}
        assert len(entries(report, 448)) == int(report[453])


@pytest.mark.parametrize(
    ("user", "allowed", "refused", "words"),
    [
        ("T124351", "29=4", "29=1", "capacity"),
        ("T124351", "2667=0", "2667=1", "algorithmic trading"),
        ("T125351", "1724=1", "1724=5", "direct electronic access"),
        ("T125351", "29=3", PROVISION, "liquidity provision"),
        ("T125351", "29=1", RETAIL, "retail clients"),
        ("T123351", "29=1|1724=5", "29=4|1724=5", "own account"),
        ("T126351", f"29=4|{OWN}", OWN, "capacity is missing"),
        ("T126351", f"29=4|{OWN}", "29=4", "Who executes"),
        ("T126351", f"29=1|{AGENT}", f"29=4|{AGENT}", "decision maker"),
        ("T126351", f"29=3|{AGENT}", f"29=1|{OWN}", "needs its client"),
    ],
)
def test_record_keeping_is_held_against_the_profile(join, user, allowed, refused, words):
    trader = join(user)
    trader.order(BUY, 1, 9000, refused)
    assert words in trader.expect("150=8")[58]
    trader.modify(trader.rest(BUY, 1, 9000, allowed), 2, 9000, refused)
    assert words in trader.expect("35=9|434=2|39=0")[58]


def test_supervision_enters_modifies_and_cancels_for_a_trader(meff, trader):
    terms = {"symbol": FUTURE, "side": "buy", "quantity": 5, "price": 9000}
    meff.post("orders", session="M3.T123351", **terms)
    order = trader.expect("150=0|38=5")
    meff.post(f"orders/{order[37]}/modify", price=9001, quantity=3)
    trader.expect("150=5|44=9001.00|151=3|58=Modified by market supervision")
    meff.post(f"orders/{order[37]}/cancel")
    trader.expect("150=4|58=Cancelled by market supervision")


def test_a_trade_is_amended_and_then_busted(meff, trader, rival, fill):
    meff.post(f"trades/{fill[880]}/correct", price=8995, quantity=3)
    news = f"150=F|828=24|829=9000|880={fill[880]}|32=3|31=8995.00|14=3|6=8995.00"
    amended = trader.expect(f"{news}|19={fill[17]}|151=6")
    rival.expect(news)
    meff.post(f"trades/{fill[880]}/bust")
    busted = trader.expect(f"150=H|828=24|829=|19={amended[17]}|14=0|151=6")
    rival.expect("150=H|828=24|14=0|151=0")
    assert len({fill[17], amended[17], busted[17]}) == 3

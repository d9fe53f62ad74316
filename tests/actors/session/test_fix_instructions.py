"""Each field of a FIX request is honoured, or refused by name, or changes nothing."""

import pytest

from tests.rig.member import BUY, SELL, XT1, XT2
from tests.rig.script import body_of

HARMLESS_INSTRUCTIONS = "15BEFN"
REFUSED = [
    *(f"18={each}" for each in "02346789ACDGILMOPRSTUVW"),
    "18=1 6",
    "15=USD",
    "120=USD",
    f"48={XT2}",
    "48=FR0000000000|22=4",
    "48=OTHER|22=8",
    "65=PR",
    "167=FUT",
    "200=203001",
    "201=1",
    "202=100",
    "205=1",
    "206=L",
    "63=1",
    "64=20300101",
    "114=Y",
    "121=Y",
    "152=1000",
    "168=22000101-00:00:00",
    "192=5",
    "193=20300101",
    "210=5|111=10",
    "211=0.01",
    "388=0",
    "389=-0.05",
    "99=95",
    "432=22000101",
    "126=22000101-00:00:00|59=1",
    "44=95|40=1",
    "44=95|40=K",
    "44=95|40=3|99=105",
    "54=5",
]
HARMLESS = [
    *(f"18={each}" for each in HARMLESS_INSTRUCTIONS),
    f"15=EUR|120=EUR|48={XT1}|22=4|167=CS|207=XPAR|100=XPAR|63=0|21=3",
    "48=TEST.PA|22=5",
    "99=0|110=0|111=0|152=0|210=0|211=0.00|389=0|202=0|114=N|121=N",
    "168=20200101-00:00:00",
    f"386=1|336={XT1}",
    "58=note|47=A|204=0|12=1|13=3|81=0|140=99|427=0|9930=1",
]


def test_what_cannot_be_honoured_is_refused_by_name(firm):
    ack = firm.rest(BUY, 10, 95)
    for n, fields in enumerate([*REFUSED, "386=1|336=PRE-OPEN"]):
        named = "(336)" if "336" in fields else f"({fields.partition('=')[0]})"
        firm.send("D", body_of("D", f"11=D{n}|{fields}"))
        assert named in firm.expect(f"11=D{n}|150=8|39=8")[58]
        firm.send("G", body_of("G", f"11=G{n}|41={ack[11]}|{fields}"))
        assert named in firm.expect(f"35=9|11=G{n}|37={ack[37]}|39=0")[58]
    firm.send("F", body_of("F", f"11=F|41={ack[11]}|48={XT2}"))
    assert "(48)" in firm.expect("35=9|39=0")[58]
    firm.status(ack).has("39=0|38=10|44=95.00")


def test_harmless_fields_pass(firm):
    for n, fields in enumerate([*HARMLESS, "40=3|99=105|44=0"]):
        firm.send("D", body_of("D", f"11=D{n}|{fields}"))
        firm.expect(f"11=D{n}|150=0")
        firm.send("F", body_of("F", f"11=F{n}|41=D{n}|152=1000"))
        firm.expect(f"11=F{n}|150=4")


def test_max_show_limits_what_the_book_shows(shared, firm):
    firm.rest(SELL, 100, 105, "210=10").has("210=10|111=10")
    assert shared.get(f"books/{XT1}")["asks"][0]["quantity"] == 10


def test_a_replace_cannot_add_a_minimum_quantity(firm):
    ack = firm.rest(BUY, 10, 95)
    firm.modify(ack, 10, 95, "110=5")
    assert "minimum quantity" in firm.expect(f"35=9|37={ack[37]}|39=0")[58]


@pytest.mark.parametrize("kind", "26")
def test_a_class_does_not_stand_for_an_underlying_or_a_session(firm, kind):
    firm.send("q", f"11=m|530={kind}|9945=T1")
    assert "(530)" in firm.expect("35=r|531=0")[58]


def test_answers_repeat_what_fix_asks_them_to(firm):
    parties = "1=ACC|76=BROKER|109=CLIENT"
    echoed = f"{parties}|15=EUR|18=1|22=4|48={XT1}|63=0|167=CS|207=XPAR|376=C1|377=N|440=CLEAR"
    ack = firm.rest(BUY, 10, 100, echoed).has(echoed)
    firm.status(ack).has(echoed)
    for refused in ("44=100.001", "44=100.0000001"):  # by the unit, and by the session
        firm.order(BUY, 10, None, f"40=2|{refused}|{echoed}")
        firm.expect(f"150=8|40=2|{refused}|{echoed}")
        firm.modify(ack, 10, None, f"40=2|{refused}|{echoed}")
        firm.expect(f"35=9|{parties}|15=")
    firm.send("V", "262=DATA|263=0|264=0")
    firm.expect("35=j|380=3|379=DATA")


def test_each_restatement_has_its_reason(shared, firm):
    shared.post("market/phase", phase="opening-call", symbol=XT1)
    firm.expect("35=h")
    firm.rest(BUY, 10, None, "40=K")
    firm.rest(BUY, 1, 95, "40=4|99=100")
    shared.post("orders", symbol=XT1, side="sell", quantity=4, price="100")
    shared.post("market/phase", phase="continuous", symbol=XT1)
    reports = [firm.receive() for _ in range(4)]
    assert sorted(each[378] for each in reports if each.get(150) == "D") == ["3", "4"]


ROUTE, BACK = "50=TRADER|57=DESK|142=HERE|143=THERE", "57=TRADER|50=DESK|143=HERE|142=THERE"


def test_every_message_has_the_logon_s_route_reversed(shared, stranger):
    firm = stranger
    firm.send("A", f"{ROUTE}|115=CLIENT|98=0|108=1")
    firm.expect(f"35=A|{BACK}|128=CLIENT")
    firm.expect(f"35=0|{BACK}|128=")
    asked = firm.expect(f"35=1|{BACK}")
    firm.send("0", f"112={asked[112]}")
    firm.send("1", "112=T")
    firm.expect(f"35=0|112=T|{BACK}")
    firm.send("1", "50=OTHER|112=U")
    firm.expect("35=0|112=U|57=OTHER|50=")
    firm.send("2", "7=1|16=0")
    firm.expect(f"35=4|123=Y|{BACK}")
    shared.post("market/announce", symbol=XT1, session=firm.name)
    firm.expect(f"35=h|{BACK}")
    firm.send("0", number=firm.number + 1)
    firm.expect(f"35=2|{BACK}")
    firm.send("5", number=firm.number + 2)
    firm.expect(f"35=5|{BACK}")


def test_a_refused_logon_is_answered_along_its_route(stranger):
    stranger.send("A", f"{ROUTE}|98=1|108=30")
    stranger.expect(f"35=5|{BACK}")
    stranger.expect_closed()
    stranger.connect()
    stranger.send("A", f"50={'x' * 300}|98=0|108=30")
    assert "256 bytes" in stranger.expect("35=5|57=")[58]

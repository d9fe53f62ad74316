"""Answers reverse the routing fields, and repeat the ids that FIX says they repeat."""

from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE, party_fields

LOGON, LOGON_BACK = "57=GATE|142=MADRID|143=BME", "57=351|50=GATE|143=MADRID|142=BME|128=|145="
ROUTE = "57=DESK|142=HERE|143=THERE|115=CLIENT|116=ANNA|144=ROOM"
BACK = "57=351|50=DESK|143=HERE|142=THERE|128=CLIENT|129=ANNA|145=ROOM"
LIMIT = f"55={FUTURE}|54=1|38=10|40=2|44=9000"
QUOTE = f"55={FUTURE}|132=8000|134=5"
SIDES = "552=2|54=1|453=1|448=T123|447=D|452=13|54=2|453=1|448=T124|447=D|452=13"


def routed(meff, join, endpoint="meff-fix/M3"):
    join("T123351", endpoint)
    trader = meff.connect_trader(endpoint=endpoint)
    trader.send("A", f"{LOGON}|98=0|108=60|1137=9|554=test.meff|29001=N")
    trader.expect(f"35=A|{LOGON_BACK}")
    return trader


def converse(trader, rows):
    for kind, fields, *answers in rows:
        trader.send(kind, f"{ROUTE}|{fields}")
        for answer in answers:
            trader.expect(f"{answer}|{BACK}")


def test_each_answer_goes_back_the_way_of_its_request(meff, join):
    trader = routed(meff, join)
    listed = meff.get("meff/M3/contracts")
    *_, one, other = (each["symbol"] for each in listed if each["contract"]["kind"] == "option")
    ids = "526=second|583=link"
    converse(
        trader,
        [
            ("D", f"11=a|{ids}|{LIMIT}", f"150=0|{ids}"),
            ("D", f"11=a|526=again|{LIMIT}", "150=8|103=6|526=again|583="),
            ("D", f"11=b|{ids}|{LIMIT}.5", f"150=8|{ids}"),
            ("D", f"11=c|{LIMIT}|59=1", "150=8"),
            ("G", f"11=d|41=a|{ids}|{LIMIT}|59=1", f"35=9|{ids}"),
            ("G", f"11=e|41=a|{ids}|{LIMIT}", f"150=5|{ids}"),
            ("H", "11=e|790=Q1", f"150=I|39=0|17=0|790=Q1|{ids}"),
            ("H", "11=none|790=Q2", "150=I|39=8|103=5|17=0|790=Q2"),
            ("F", "11=f|41=none", "35=9|102=1"),
            ("q", f"11=g|526=x|530=1|55={FUTURE}|54=1", "35=r|526=x|55=FTEST|54=1", "150=4"),
            ("q", "11=h|530=1|55=NONE", "35=r|531=0|55=NONE"),
            ("S", f"117=i|1166=m1|{QUOTE}", "297=5|1166=m1|39="),
            ("o", "513=j|514=0", "506=A"),
            ("o", "513=k|514=2|508=none", "506=R"),
            ("S", f"117=l|1166=m2|{QUOTE}", "297=0|1166=m2"),
            ("Z", "1166=m3|298=4", "297=4|1166=m3"),
            ("Z", "117=m|298=4", "297=9|117=m"),
            ("AE", f"571=n|856=0|55={FUTURE}|32=100|31=10000|{SIDES}", "35=AE|572=n"),
            ("AE", "571=o|1003=1|856=6", "35=j|379=o"),
            ("R", f"131=p|146=1|55={FUTURE}|54=1|38=10", "35=AJ|131=p"),
            ("AJ", "693=q|117=1|694=5", "35=j|379=q"),
            ("8", f"37=1|17=r|150=4|39=4|55={FUTURE}|54=1|151=0|14=0", "35=BN|1036=2|127=Z"),
            ("c", f"320=s|555=2|600={one}|623=3|624=1|600={other}|624=2", "35=d|320=s"),
            ("6", f"23=t|28=N|55={one}|54=1|27=10", "35=6|23=t"),
            ("x", f"320=u|55={FUTURE}", "35=y|320=u"),
            ("e", f"324=v|263=1|55={FUTURE}", "35=f|324=v"),
            ("AF", "584=w|585=7", "35=j|380=3|379=w"),
            ("D", "11=x", "35=3"),
            ("1", "112=y", "35=0"),
        ],
    )
    meff.post("market/halt", unit="meff-M3")
    meff.post("market/resume", unit="meff-M3")
    for status in (18, 17):
        trader.expect(f"35=f|324=v|326={status}|{BACK}")


def test_market_data_goes_back_the_way_of_its_request(meff, join, rival):
    feed = routed(meff, join, "meff-md/M3")
    converse(feed, [("V", f"262=a|263=1|146=1|55={FUTURE}", "35=W"), ("V", "262=b|263=2", "35=Y")])
    rival.rest(BUY, 1, 9000)
    feed.expect(f"35=X|{BACK}")


def test_a_fill_keeps_its_order_s_route_across_a_kill_and_a_copy_has_none(meff, join, rival):
    trader, copy = routed(meff, join), join("T123353")
    converse(trader, [("D", f"11=a|526=x|{LIMIT}", "150=0")])
    meff.kill("M3.T123351")
    rival.rest(SELL, 4, 9000)
    meff.trader().expect(f"150=F|526=x|{BACK}")
    assert [each.has("57=353|50=|128=|526=x")[150] for each in copy.drain()] == ["0", "F"]


def test_a_deal_s_fill_goes_back_the_way_of_its_request(meff, join, rival):
    trader = routed(meff, join)
    request = f"131=p|146=1|55={FUTURE}|54=1|38=10|{party_fields({17: 'T124'})}"
    converse(trader, [("R", request, "574=M")])
    number = rival.expect("574=M|50=")[117]
    rival.send("AJ", f"693=offer|117={number}|694=2|133=10000|135=10")
    trader.expect(f"574=5|{BACK}")
    converse(trader, [("AJ", f"693=take|117={number}|694=1", "574=A", "150=F")])


def test_what_answers_no_routed_request_has_the_logon_s_route(meff, join):
    trader = routed(meff, join)
    trader.rest(BUY, 1, 9000).has(LOGON_BACK)
    meff.post("sessions/M3.T123351/ping")
    trader.expect(f"35=1|{LOGON_BACK}")
    trader.send("2", "7=1|16=1")
    trader.expect(f"35=4|{LOGON_BACK}")
    trader.send("D", f"115={'X' * 600}|11=long|{LIMIT}")
    assert "512 bytes" in trader.expect("150=8")[58]
    trader.send("5")
    trader.expect(f"35=5|{LOGON_BACK}")

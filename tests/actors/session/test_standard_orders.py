"""The standard gateway's orders in each version. Stock QuickFIX judges every message."""

import re

import pytest

from tests.rig.member import XT1, XT2
from tests.rig.standard import FIX42, FIX44, FIXT, VERSIONS
from tests.rig.standard_script import Client
from tests.rig.waiting import wait_for

UUID = "3f2b8c1e-9d4a-4e6f-b1a7-0c5d2e8f7a90"

MATRICES = {
    "filled in parts": """
        > D 11=X|15=USD|100=XPAR|38=100.0
        < 35=8|11=X|20=0~|150=0|39=0|38=100|44=100.00|59=0|151=100|14=0|6=0|15=USD
        sell 30
        < 11=X|20=0~|150=1~F|39=1|32=30|31=100.00|151=70|14=30|6=100.00|851=~1|15=USD
        sell 70
        < 11=X|150=2~F|39=2|32=70|151=0|14=100
        > F 11=Y|41=X
        < 35=9|11=Y|41=X|37={order}|39=2|434=1|102=0
    """,
    "replaced, filled in part, replaced and cancelled": f"""
        > D 11={UUID}
        < 150=0
        > G 11=Y|41={UUID}|38=80
        < 11=Y|41={UUID}|150=5|39=5~0|38=80|151=80
        sell 30
        < 11=Y|150=1~F
        > G 11=Z|41=Y|38=90
        < 11=Z|41=Y|150=5|39=1|38=90|151=60|14=30
        > F 11=C|41=Z
        < 11=C|41=Z|150=4|39=4|151=0|14=30
    """,
    "replaced down to what has traded": """
        > D 11=X
        < 150=0
        sell 30
        < 14=30
        > G 11=Y|41=X|38=20
        < 11=Y|150=5|39=2|38=30|151=0
    """,
    "a replace keeps what it leaves out": """
        > D 11=X|1=ACC|59=6|432=20991231|111=10|18=6
        < 150=0|1=ACC|59=6|432=20991231|111=10|1138=~~10|18=6
        > G 11=Y|41=X|44=99
        < 150=5|44=99.00|38=100|1=ACC|59=6|432=20991231|111=10|18=6
        > G 11=Z|41=Y|38=50|44=|59=1|111=0
        < 150=5|44=99.00|38=50|1=ACC|59=1|432=|111=
    """,
    "by OrderID alone": """
        > D 11=X
        < 150=0
        > G 11=W|37={order}|55=|54=|38=|44=99
        < 11=W|41=X|150=5|54=1|38=100|40=2|44=99.00
        > F 11=Y|37={order}|55=|54=
        < 11=Y|41=W|150=4
        > H 37=999999|55=|54=
        < 35=8|39=8|103=5|55=[N/A]|54=7
        > F 11=Z|37=999901|55=|54=
        < 35=9|11=Z|41=NONE|37=NONE|39=8|102=1
    """,
    "status": """
        > D 11=X
        < 150=0
        sell 30
        < 14=30
        > H 11=X|790=Q1
        < 11=X|17=0|20=3~|150=1~I|39=1|14=30|790=~Q1
        > H 11=W|790=Q2
        < 11=W|37=NONE|17=0|150=8~I|39=8|103=5|790=~Q2
    """,
    "nothing is done twice": """
        > D 11=X
        < 150=0
        > D 11=X|38=5
        < 11=X|37={order}|150=8|39=0|103=6|38=100
        > D 97=Y|11=X
        < 11=X|37={order}|17=0|150=0~I|39=0
        > F 11=Y|41=X
        < 150=4
        > F 97=Y|11=Y|41=X
        < 35=8|11=Y|150=4~I|39=4
        > D 97=Y|11=N
        < 11=N|150=0
    """,
    "corrected and busted": """
        > D 11=X
        < 150=0
        sell 30
        < 14=30|17=T{trade}B
        post trades/{trade}/correct quantity=20
        < 20=2~|150=1~G|39=1|17=T{trade}B.2|19=T{trade}B|32=20|14=20
        post trades/{trade}/bust
        < 20=1~|150=1~H|39=0|17=T{trade}B.3|19=T{trade}B.2|14=0|6=0
    """,
    "restated, and cancelled by the venue": """
        > D 11=X
        < 150=0
        post orders/{order}/modify quantity=60
        < 11=X|41=|150=D|39=0|378=5|38=60|151=60
        post orders/{order}/cancel
        < 11=X|41=|150=4|39=4
    """,
    "immediate orders": """
        > D 11=X|59=3
        < 150=0
        < 11=X|150=4|39=4|59=3
        > D 11=Y|59=4
        < 150=0
        < 11=Y|150=4|39=4|59=4
    """,
    "a stop is triggered, and a day order expires": """
        > D 11=X|38=10
        > D 11=S|40=4|99=100|44=100
        < 11=X|150=0
        < 11=S|150=0|40=4|99=100.00
        sell 10
        < 11=X|39=2
        < 11=S|150=D~D~L|39=0
        post clock/roll
        < 11=S|150=C|39=C|151=0
    """,
    "what has traded stands when a collar stops the rest": f"""
        post orders symbol="{XT1}" side="sell" quantity=1 price="109"
        post orders symbol="{XT1}" side="sell" quantity=1 price="130"
        > D 11=X|44=131
        < 150=0
        < 14=1
        < 150=4|39=4|14=1|151=0
        > F 11=Y|41=X
        < 35=9|39=4|102=0
    """,
    "a short sale": """
        > D 11=X|54=5|114=N
        < 150=0|54=5
        > G 11=Y|41=X|54=6
        < 150=5|54=6
        > G 11=Z|41=Y|54=2
        < 150=5|54=2
        > G 11=W|41=Z|54=5
        < 150=5|54=5
        > F 11=C|41=W|54=2
        < 150=4|54=5
        > D 11=R|54=5|44=100.001
        < 150=8|54=5
    """,
    "odd requests": """
        > D 11=A|55=NOPE
        < 11=A|37=NONE|150=8|39=8|103=1|55=NOPE|54=1|38=100
        > D 11=B|54=8
        < 11=B|150=8|103=0~11|54=8|58=Side (54) 8 is not supported
        > D 11=C|40=P
        < 11=C|150=8|40=|58=OrdType (40) P is not supported
        > D 11=D|38=-5
        < 11=D|150=8|103=0~13
        > D 11=E|55=|48=XX0000000000|22=4
        < 11=E|150=8|103=1|55=[N/A]|48=XX0000000000
        > D 11=F|18=6 t
        < 11=F|150=8|58=ExecInst (18) 6 t is not supported
        > G 11=G|41=never
        < 35=9|11=G|41=never|39=8|434=2|102=1
    """,
}


CONFIG = f"""
units = [{{name = "one"}}, {{name = "two"}}]
instruments = [
  {{symbol = "{XT1}", unit = "one", tick = 0.01, reference_price = 100}},
  {{symbol = "{XT2}", unit = "two", tick = 0.01, reference_price = 50}},
  {{symbol = "EUR/USD", unit = "one", tick = 0.00001, lot = 0.01, reference_price = 1.1}},
  {{symbol = "ES 202612", unit = "two", tick = 0.25, reference_price = 100}},
  {{symbol = "BRK.B", unit = "two", tick = 1, reference_price = 100, security_id = "US0846707026"}},
]

[[sessions]]
name = "CLIENT1"
protocol = "standard-fix"

[[sessions]]
name = "QUIET"
protocol = "standard-fix"
echo_custom_tags = false
self_trade_prevention = "cancel-oldest"
cancel_on_disconnect = true
"""
UNSUPPORTED = """
    18=M 18=o 152=1000 516=50 211=0.01 388=0 847=1 849=0.1 1100=4 1089=5 1138=0 1084=3 1629=5 423=9
    63=6 64=20991231 168=20991231-00:00:00 167=MLEG 59=5 8000=D 7928=D 2964=9
"""
PARTIES = "453=2|448=DESK|447=D|452=1|802=1|523=A|803=1|448=ANN|447=D|452=12"


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start(CONFIG)


@pytest.fixture
def connect(venue):
    clients = []

    def connect(begin=FIX44, name="CLIENT1", **options):
        clients.append(Client(venue, name, begin, **options))
        return clients[-1]

    yield connect
    for client in clients:
        client.leave()


@pytest.mark.parametrize("name", MATRICES)
@pytest.mark.parametrize("begin", VERSIONS)
def test_each_version_has_its_own_reports(connect, begin, name):
    connect(begin).play(MATRICES[name])


@pytest.mark.parametrize("begin", [FIX44, FIXT])
def test_mass_status_and_mass_cancel(connect, begin):
    connect(begin).play(f"""
        > AF 584=S0|585=7
        < 35=8|584=S0|37=NONE|150=I|39=8|911=0|912=Y
        > D 11=X
        < 150=0
        > D 11=Y|55={XT2}|54=5|44=50
        < 150=0
        > AF 584=S1|585=7
        < 11=X|150=I|584=S1|911=2|912=N
        < 11=Y|150=I|584=S1|911=2|912=Y|54=5
        > AF 584=S2|585=3
        < 35=j|379=S2|58=MassStatusReqType (585) 3 is not supported
        > q 11=M1|530=1|55={XT2}
        < 11=Y|150=4
        < 35=r|11=M1|530=1|531=1|533=1|55={XT2}
        > q 97=Y|11=M1|530=1|55={XT2}
        < 35=r|11=M1|533=0
        > q 11=M2|530=1|55=NOPE
        < 35=r|531=0|532=1|55=NOPE
        > q 11=M3|530=B
        < 35=r|531=0|532=0
        > q 11=M4|530=7|55=[N/A]
        < 11=X|150=4
        < 35=r|11=M4|531=7|533=1
    """)


@pytest.mark.parametrize("begin", VERSIONS)
def test_an_instrument_may_be_named_in_several_ways(connect, begin):
    connect(begin).play(f"""
        > D 11=A|55=BRK|65=B
        < 150=0|55=BRK~BRK~BRK.B|65=B~B~
        > F 11=B|41=A|55=BRK
        < 150=4|55=BRK~BRK~BRK.B|65=B~B~
        > D 11=C|55=[N/A]|48=US0846707026|22=4
        < 150=0|55=BRK.B|48=US0846707026|22=4
        > F 11=D|41=C|55=|48=US0846707026|22=4
        < 150=4|55=BRK.B
        > D 11=E|48=US0846707026|22=4
        < 150=8|55={XT1}|58=SecurityID (48) does not name the instrument in Symbol (55)
        > D 11=F|55=ES|167=FUT|200=202612
        < 150=0|55=ES|200=202612
        > D 11=G|55=ES|167=FUT|200=202703
        < 150=8|103=1|55=ES|200=202703|58=Unknown instrument: ES 202703
    """)


@pytest.mark.parametrize("begin", VERSIONS)
def test_fractions_are_exact(connect, begin):
    connect(begin).play("""
        > D 11=A|55=EUR/USD|15=EUR|167=FOR|54=2|38=0.1|44=1.10001
        > D 11=B|55=EUR/USD|54=2|38=5000000000.20|44=1.10002|111=1000000.5
        > D 11=C|55=EUR/USD|38=0.3|40=1|44=
        < 11=A|38=0.1|44=1.10001
        < 11=B|38=5000000000.2|111=1000000.5
        < 11=C|150=0
        < 11=A|32=0.1|31=1.10001
        < 11=C|14=0.1|151=0.2
        < 11=B|32=0.2|151=5000000000
        < 11=C|39=2|14=0.3|6=1.100016666667
        > G 11=D|41=B|55=EUR/USD|54=2|38=7|44=
        < 150=5|38=7|151=6.8|44=1.10002
        > D 11=E|55=EUR/USD|38=0.001|44=1.1
        < 150=8|38=0.001|58=The quantity is not a multiple of the lot, 0.01
        > D 11=F|38=1.5
        < 150=8|38=1.5|103=0~13
    """)


@pytest.mark.parametrize("field", UNSUPPORTED.split())
def test_what_is_not_supported_is_refused_by_name(connect, field):
    client = connect()
    client.order("1", 10, "100", field)
    tag = field.partition("=")[0]
    assert re.match(rf"\w+ \({tag}\) .*not supported", client.expect("35=8|150=8|103=11")[58])


@pytest.mark.parametrize(
    ("asked", "ended"),
    [("2362=K", "B"), ("2362=K|2964=2", "A"), ("7928=K|8000=B", "AB"), ("7928=O", "A")],
)
def test_self_trade_prevention_is_asked_for_as_at_other_venues(connect, asked, ended):
    client = connect()
    client.rest("1", 10, "100", asked, id="A")
    client.rest("2", 10, "100", asked, id="B")
    assert sorted((e[11], e[150]) for e in client.rest_of_reports()) == [(e, "4") for e in ended]


def test_post_only_and_all_or_none(connect):
    connect().play("""
        > D 11=A|54=2|38=10
        < 150=0
        > D 11=P|18=6
        < 11=P|150=8|18=6
        > D 11=N|18=G
        < 11=N|150=0|18=G|151=100
        > D 11=M|110=20|59=3
        < 11=M|150=0|110=20
        < 11=M|150=4|14=0
    """)


@pytest.mark.parametrize("begin", VERSIONS)
def test_account_and_parties_are_on_every_report(venue, connect, begin):
    client = connect(begin)
    reports = [client.rest("1", 10, "100", f"1=ACC|{PARTIES}|47=A|528=A|1028=N")]
    client.modify(reports[-1], 20, "100")
    reports.append(client.expect("150=5"))
    venue.kill("CLIENT1")
    client.reconnect()
    venue.post("orders", symbol=XT1, side="sell", quantity=5, price="100")
    reports.append(client.expect("14=5"))
    client.cancel(reports[-1])
    reports.append(client.expect("150=4"))
    client.order("1", 10, "100.001", f"1=ACC|{PARTIES}|47=A|528=A|1028=N")
    reports.append(client.expect("150=8"))
    own = {FIX42: "47=A|528=|1028=", FIX44: "47=|528=A|1028=", FIXT: "47=|528=A|1028=N"}[begin]
    for report in reports:
        report.has(f"1=ACC|{own}")
        assert (f"|{PARTIES}|" in repr(report)) == (begin != FIX42)


def test_a_party_keeps_only_the_values_that_the_version_lists(connect):
    report = connect().rest("1", 10, "100", "453=1|448=ALGO|447=P|452=122|2376=22|581=99")
    assert "|453=1|448=ALGO|10=" in repr(report)


def test_custom_tags_and_groups_are_repeated_in_their_order(connect):
    client, group = connect(), "9000=2|9001=a|9002=b|9001=c"
    client.judge = None
    report = client.rest("1", 10, "100", f"5001=x|{group}|5002=y")
    assert f"|5001=x|{group}|5002=y|10=" in repr(report)
    client.send("F", f"11=C|41={report[11]}|55={XT1}|54=1|5001=z")
    assert f"|{group}|5002=y|5001=z|10=" in repr(client.expect("150=4"))
    client.order("1", 10, "100", f"5001={'x' * 2048}")
    assert "limited to 2048 bytes" in client.expect("150=8|103=3|5001=")[58]


def test_a_session_s_own_settings(venue, connect):
    client = connect(name="QUIET")
    client.rest("1", 10, "100", "5001=x", id="A").has("5001=")
    client.rest("2", 10, "100", id="B")
    client.expect("11=A|150=4")
    client.close()
    wait_for(lambda: not venue.live_ids("QUIET"))
    client.reconnect()
    client.expect("11=B|150=4|58=Cancelled on disconnect")
    client.expect_quiet()


def test_an_order_entered_in_one_version_is_reported_in_the_next(venue, connect):
    earlier = Client(venue, "CLIENT1", FIXT)
    earlier.rest("1", 10, "100", f"{PARTIES}|1028=N")
    earlier.close()
    client = connect(FIX42)
    venue.post("orders", symbol=XT1, side="sell", quantity=10, price="100")
    client.expect("20=0|150=2|453=|1028=")

"""Drop copy sessions, and a session with a dictionary of its own."""

from pathlib import Path

import pytest

from tests.rig.literal import Sle, Utp
from tests.rig.member import XT1
from tests.rig.standard import FIX42, FIX44, FIXT, STOCK, VERSIONS
from tests.rig.standard_script import Client
from tests.rig.stock_client import StockClient
from tests.rig.waiting import wait_for
from tests.store.pruned import prune_all_so_far

CONFIG = """
store.snapshot_every_events = 10
sessions = [
  {name = "CLIENT1", protocol = "standard-fix", member = "M1"},
  {name = "CLIENT2", protocol = "standard-fix", member = "M2"},
  {name = "OWN", protocol = "standard-fix", member = "M3", dictionary = "%s"},
  {name = "FIRM1", member = "M1", euronext_tags = false},
  {name = "UTP01", protocol = "utp", member = "M1"},
  {name = "SLE01", protocol = "mmtp", member = "M1", password = "test0001"},
  {name = "COPY", protocol = "standard-fix", member = "M1", drop_copy = true},
]
"""
SAME = (37, 17, 11, 41, 19, 150, 39, 55, 54, 38, 44, 32, 31, 151, 14, 6, 60, 1, 448, 58, 103)


def add(text, place, line):
    at = text.index(">", text.index(place)) + 1
    return text[:at] + line + text[at:]


@pytest.fixture(scope="module")
def own_dictionary(tmp_path_factory):
    """Desk is in orders and reports, Secret only in orders, and LastLiquidityInd nowhere."""
    text = Path(STOCK[FIX44]).read_text().replace('"', "'")
    desk, secret = (f"<field name='{name}' required='N'/>" for name in ("Desk", "Secret"))
    tags = "<group name='NoTags' required='N'><field name='TagName' required='N'/></group>"
    text = add(text, "name='NewOrderSingle'", desk + secret + tags)
    text = add(text, "name='ExecutionReport'", desk + tags)
    text = text.replace("<field name='LastLiquidityInd' required='N' />", "")
    declared = {5001: "Desk", 5002: "Secret", 5003: "NoTags", 5004: "TagName"}
    for tag, name in declared.items():
        kind = "NUMINGROUP" if name == "NoTags" else "STRING"
        text = add(text, "<fields", f"<field number='{tag}' name='{name}' type='{kind}'/>")
    path = tmp_path_factory.mktemp("own") / "own.xml"
    path.write_text(text)
    return path


@pytest.fixture(scope="module")
def venue(venues, own_dictionary):
    with venues() as start:
        yield start(CONFIG % own_dictionary)


def sell(venue, quantity):
    venue.post("orders", symbol=XT1, side="sell", quantity=quantity, price="100")


def alike(reports):
    return [[report.get(tag) for tag in SAME] for report in reports]


def test_every_report_is_copied_once_whatever_fails(venue):
    client, other = Client(venue, "CLIENT1", FIX44), Client(venue, "CLIENT2", FIX44)
    parties = "1=ACC|453=1|448=DESK|447=D|452=1"
    sent = [client.rest("1", 100, "100", parties, id="A")]
    other.rest("2", 10, "100")
    sent.append(client.expect("150=F"))
    client.order("5", 10, "100.001", parties)
    sent.append(client.expect("150=8"))
    client.order("1", 10, "100", id="A")
    sent.append(client.expect("150=8|103=6"))
    client.modify(sent[0], 50, "100")
    sent.append(client.expect("150=5"))
    copy = Client(venue, "COPY", FIX44)
    copies = copy.rest_of_reports()
    venue.kill("COPY")
    client.close()
    sell(venue, 5)
    copy.reconnect()
    copies.append(copy.expect("150=F|14=15"))  # while the order's own session is away
    venue.sigkill()
    venue.start()
    venue.post(f"trades/{copies[-1][17][1:-1]}/bust")
    venue.post("orders/cancel")
    client, copy = Client(venue, "CLIENT1", FIX44), Client(venue, "COPY", FIX44)
    sent += client.rest_of_reports()
    copies += copy.rest_of_reports()
    assert [report[150] for report in sent] == list("0F885FH4")
    assert alike(copies) == alike(sent)
    assert {(report[797], report[115]) for report in copies} == {("Y", "CLIENT1")}
    client.leave()
    copy.leave()


@pytest.mark.parametrize("begin", VERSIONS)
def test_it_has_the_member_s_other_protocols_in_its_own_version(venue, begin):
    copy = Client(venue, "COPY", begin)
    firm = venue.member("FIRM1", number=venue.get("sessions/FIRM1")["next_in"])
    firm.order("1", 10, "100", "1=ACC")
    flag = "797=" if begin == FIX42 else "797=Y"
    copy.expect(f"115=FIRM1|150=0|1=ACC|{flag}")
    firm.order("1", 10, "100.001")
    copy.expect("115=FIRM1|150=8")
    sell(venue, 10)
    copy.expect(f"115=FIRM1|150={'2' if begin == FIX42 else 'F'}|39=2")
    firm.close()
    venue.wait_logged_off("FIRM1")
    copy.order("1", 10, "100")
    assert "COPY is a drop copy session" in copy.expect("35=8|150=8|797=|115=")[58]
    copy.leave()


def test_it_has_the_binary_protocols_too(venue):
    copy = Client(venue, "COPY", FIXT)
    utp, sle = Utp(venue).log_on(), Sle(venue).start()
    utp.rest(7, b"1", 10, 99_000_000)
    copy.expect("115=UTP01|150=0|11=7|44=99.00")
    sle.rest(b"R1", b"A", 10, 9800)
    copy.expect("115=SLE01|150=0|44=98.00")
    copy.leave()
    for each in (utp, sle.way_in, sle.way_out):
        each.close()


def test_an_own_dictionary_says_what_is_repeated(venue, own_dictionary):
    client = Client(venue, "OWN", FIX44, dictionary=own_dictionary)
    report = client.rest("1", 10, "100", "5001=D7|5002=hush|5003=2|5004=a|5004=b|6000=x")
    assert "|5003=2|5004=a|5004=b|" in repr(report.has("5001=D7|5002=|6000="))
    sell(venue, 10)
    client.expect("150=F|5001=D7|851=")
    client.cancel(report)
    client.expect("35=9|5001=")
    client.leave()


def test_real_engines_take_the_reports_and_their_copies(venue):
    fresh = {"ResetOnLogon": "Y"}
    with StockClient(venue, "CLIENT1", FIXT, **fresh) as client:
        with StockClient(venue, "COPY", FIX42, **fresh) as copy:
            client.wait_for_logon()
            client.order("5", 10, "100", "1=ACC|528=A|111=5|2362=K")
            client.order("1", 4, "100")
            client.order("B", 4, "100")
            wait_for(lambda: len(client.received) == len(copy.received) == 5)
        assert {report[17] for report in copy.received} == {r[17] for r in client.received}


def test_copies_of_rejects_do_not_wait_for_ever(start_venue, own_dictionary):
    venue = start_venue("store.keep_days = 1\nstore.keep_owed_days = 2" + CONFIG % own_dictionary)
    client = Client(venue, "CLIENT1", FIX44)
    for day in range(4):
        client.order("1", 10, "100", symbol="NOPE", id=f"day {day}")
        client.expect("150=8")
        prune_all_so_far(venue)
    wait_for(lambda: "dropped the reports for COPY" in venue.output.read_text())
    notice, *kept = Client(venue, "COPY", FIX44).rest_of_reports()
    notice.has("35=B|148=Reports were dropped during your absence")
    assert kept[-1][11] == "day 3"
    assert kept[0][11] != "day 0"

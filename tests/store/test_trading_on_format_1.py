"""Members carry on from a journal that commit 78048c6 wrote. Never make the file again.

It has ten seconds of Monday 16 November 2026, from 10:00 UTC, and ends with SIGKILL.
"""

import sys
import time
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

import pytest

from tests.actors.session.test_tcs import ONE, declaration
from tests.rig import binary_trader, member
from tests.rig.literal import Sle, Utp, i32
from tests.rig.member import BUY, SELL, XT2, XT3
from tests.rig.trader import FUTURE
from tests.rig.venue import Venue, simvenue
from tests.store.test_released_formats import unpack

WRITTEN = datetime(2026, 11, 16, 10, tzinfo=UTC)
CONFIG = Path(__file__).with_name("format-1-trading.toml").read_text()
ARCA = "XT0000000401"


@pytest.fixture
def start_after(tmp_path, exported_dictionary, monkeypatch):
    """Starts the venue, and sets its and the members' clocks, so long after the journal began."""
    venue = Venue(tmp_path, exported_dictionary, CONFIG)
    venue.data.mkdir()
    unpack("format-1-trading.mdb.gz", venue.data / "journal")
    simvenue("replay", "--data", venue.data, "--verify")

    def start(pause):
        moved_s = int((WRITTEN + pause).timestamp() - time.time())
        monkeypatch.setattr(member, "stamp", partial(member.stamp, moved_s))
        script = Path(member.__file__).with_name("dated_venue.py")
        venue.launcher = [sys.executable, script, str(moved_s)]
        return venue.start()

    try:
        yield start
    finally:
        if hasattr(venue, "process"):
            venue.close()
    assert "crashed" not in venue.output.read_text()
    simvenue("replay", "--data", venue.data, "--verify")


def live(venue):
    return {(o["session"], o["client_id"]): o["open"] for o in venue.get("orders")}


def past_news(firm, fields):
    """The next execution report. A start and a change of phase are announced as well."""
    while (message := firm.receive())[35] != "8":
        pass
    return message.has(fields)


def test_every_protocol_carries_on_the_same_day(start_after):
    venue = start_after(timedelta(minutes=2))
    carry_on_with_fix(venue)
    carry_on_with_mmtp(venue)
    carry_on_with_utp_direct(venue)
    carry_on_with_meff(venue)


def carry_on_with_fix(venue):
    assert ("FIRM2", "swept") not in live(venue)
    firm = venue.connect(number=25)
    firm.log_on().has("34=37")
    firm.send("2", "7=3|16=3")
    past_news(firm, "34=3|43=Y|11=gtc|37=201|1=ACC|150=0")
    firm.order(BUY, 1, "92.00", id="last")
    past_news(firm, "150=8|103=6")

    other = venue.member("FIRM3")
    past_news(other, "11=owed|150=1|32=3|151=4")
    other.order(BUY, 5, "101.00")
    past_news(firm, "11=iceberg|37=101|32=2|14=20")
    past_news(firm, "11=iceberg|32=3|14=23|151=77")
    other.order(SELL, 1, "99.00")
    past_news(firm, "11=gtc|32=1|151=19")
    stopped = [past_news(firm, "55=XT0000000001") for _ in range(3)]
    assert {(each[11], each[14]) for each in stopped[1:]} == {("gtc", "5"), ("stop-waiting", "4")}

    assert venue.get(f"books/{XT2}")["reference_price"] == "104.00"
    other.order(SELL, 2, "103.00", symbol=XT2)
    past_news(firm, "11=auction-buy|150=2|14=10|6=102.20")
    venue.post("market/phase", phase="continuous", symbol=XT3)
    past_news(firm, "11=in-call|150=2|31=100.50")


def carry_on_with_mmtp(venue):
    provider, other = Sle(venue), Sle(venue, "SLE02")
    assert (provider.start_in(), other.start_in()) == (b"F03", b"")
    provider.start_out(b"")
    assert provider.expect(b"0172", 288)[:5] == b"IR-01"
    assert provider.last_id == b"C01"
    other.send(declaration(b"V", ONE))
    venue.post("orders", symbol="XT0000000001", side="sell", quantity=20, price=96)
    awaited = {b"0105", b"0415"}  # its order's fill, and its declaration's match
    while awaited:
        frame = provider.way_out.receive()
        assert frame, awaited
        awaited.discard(frame[103:107])
    quotes = venue.get("books/XT0000000501")
    assert (quotes["bids"][0]["price"], quotes["asks"][0]["price"]) == ("1.90", "2.10")
    for path in (provider.way_in, provider.way_out, other.way_in):
        path.close()


def carry_on_with_utp_direct(venue):
    firm = Utp(venue)
    firm.sent = 1
    firm.log_on().expect(b"a", 60, 1)
    assert firm.expect(b"2", 92, 1)[36:40] == i32(2)
    venue.post("orders", symbol=ARCA, side="buy", quantity=4, price=50.5)
    while (frame := firm.receive())[:1] != b"2":
        firm.received += 1
        assert frame[4:8] == i32(firm.received)
    assert (frame[4:8], frame[36:44]) == (i32(firm.received + 1), i32(4) + i32(5050))
    firm.close()


def carry_on_with_meff(venue):
    trader = venue.connect_trader()
    trader.log_on("1180=20261116.0|1181=3|29001=N")
    past_news(trader, "1181=4|11=future|150=F|32=3|151=7")
    rival = venue.connect_trader("T124351")
    rival.log_on("1180=20261116.0|1181=4|29001=N")
    past_news(rival, "11=owed|150=F|32=1|151=1")
    trader.drain()
    venue.post("orders", symbol=FUTURE, side="sell", quantity=8, price=9990)
    past_news(rival, "11=owed|39=2")
    past_news(trader, "11=future|37=191|32=7|39=2")
    venue.post("orders", symbol="EIBX11", side="sell", quantity=2, price=-5)
    past_news(trader, "11=strategy|150=F|55=EIBX11|32=2")
    assert "FIBX-270106" in {each["symbol"] for each in venue.get("meff/M3/contracts")}

    binary = binary_trader.BinaryTrader(venue, b"T123352").log_on(expected=1)
    acknowledgement = binary.receive()
    assert (acknowledgement[2], acknowledgement[32:40]) == (0x02, binary_trader.px(10050))
    trader.order(BUY, 4, 10050)
    while (fill := binary.receive())[2] != 0x14:
        pass
    assert fill[29:41] == binary_trader.px(10050) + binary_trader.u32(4)
    binary.close()


def test_a_week_later_only_the_gtc_order_is_left_and_it_fills(start_after):
    venue = start_after(timedelta(days=7))
    firm = venue.connect(number=25)
    firm.log_on().has("34=37")
    venue.post("orders", symbol="XT0000000001", side="sell", quantity=15, price=99)
    while (report := past_news(firm, "35=8"))[11] != "gtc":
        report.has("151=0")
    report.has("37=201|1=ACC|32=15|151=5")
    assert live(venue) == {("FIRM1", "gtc"): 5}

"""What is kept for members has bounds, and whoever loses something is told."""

from simvenue.ops.clients import MmtpClient, UtpClient
from tests.rig.binary_trader import BinaryTrader
from tests.rig.literal import MmtpSocket, Sle, Utp, i32, primitive, utp
from tests.rig.member import BUY, SELL, XT1, XT2
from tests.rig.waiting import wait_for
from tests.store.pruned import burst, opened, prune_all_so_far

SHORT = "store.keep_days = 1\nstore.keep_owed_days = 3\n"
MEFF = """
meff.markets = [{ code = "M3", number = 91, fix_ports = [1, 2], binary_ports = [3, 4] }]
meff.traders = [{ member = "T123", code = "351", password = "test.meff" }]
"""
DROPPED = "Reports were dropped during your absence"
GTC = "59=1"


def sell(venue, symbol=XT1, price=99, quantity=1):
    venue.post("orders", symbol=symbol, side="sell", quantity=quantity, price=price)


def test_who_stays_away_loses_the_oldest_reports_and_is_told(start_venue):
    venue = start_venue(SHORT + MEFF)
    firm, direct, sle = venue.member("FIRM3"), Utp(venue).log_on(), Sle(venue).start()
    trader, binary = venue.trader(), BinaryTrader(venue).log_on()
    firm.rest(BUY, 100, 99, GTC, id="resting")
    direct.rest(1, b"1", 1, 99_500_000, (75, b"1"))
    sle.rest(b"ONE", b"A", 1, 9950, validity=b"F")
    last = trader.rest(BUY, 1, 9000)
    binary.rest(b"1", 1, 9000)
    for line in (firm, direct, sle.way_in, sle.way_out, trader, binary):
        line.close()
    for name in ("FIRM3", "UTP01", "SLE01", "M3.T123351", "M3.T123351.binary"):
        venue.wait_logged_off(name)
    sell(venue, quantity=2)
    for _ in range(6):
        sell(venue)
        prune_all_so_far(venue)

    with opened(venue) as journal:
        wait_for(lambda: len(list(journal.inbox("FIRM3", {"unit-1": 0}))) == 3)
    assert "dropped the reports for FIRM3, " in venue.output.read_text()
    venue.sigkill()
    firm = venue.start().member("FIRM3")
    firm.expect(f"35=B|148={DROPPED}")
    assert [firm.expect("150=1")[14] for _ in range(2)] == ["5", "6"]
    firm.expect_quiet()
    assert "ReportsDropped" in str(venue.log("--session", "FIRM3"))

    notice = Utp(venue)
    notice.sent = notice.received = 1
    assert notice.log_on(1).expect(b"8", 110)[32:74] == (30090).to_bytes(2) + DROPPED.encode()
    sle.start_out()
    assert sle.expect(b"0144", 101)[24:].rstrip() == b"090090" + DROPPED.encode()
    trader = venue.connect_trader()
    trader.log_on(f"1180={last[1180]}|1181={last[1181]}|29001=N")
    assert [each[148] for each in trader.drain()] == [DROPPED]
    news = BinaryTrader(venue).log_on(1).drain()
    assert [(each[2], each[7:].rstrip(b" \0").decode()) for each in news] == [
        (0x42, "Reports of an earlier day were pruned"),
        (0x42, DROPPED),
    ]


def test_a_tail_that_has_lagged_for_longer_is_repeated_whole(start_venue):
    venue = start_venue(SHORT)
    sle = Sle(venue).start()
    venue.post("sessions/SLE01/lag")
    sle.rest(b"OLD", b"A", 1, 9500, validity=b"F")
    for _ in range(5):
        prune_all_so_far(venue)
    venue.kill("ccg")
    sle.start_out()
    assert sle.expect(b"0172", 288)[:3] == b"OLD"


def test_stale_news_goes_unannounced_and_half_a_sweep_does_no_harm(start_venue):
    venue = start_venue(SHORT)
    firm = venue.member("FIRM1")
    for symbol in (XT1, XT2):
        firm.rest(BUY, 1, 99, GTC, symbol=symbol, id=symbol)
    firm.log_out()
    venue.post("market/halt", symbol=XT1)
    venue.post("market/resume", symbol=XT1)
    venue.post("links/ccg/unit-2/hold", direction="to-unit")
    venue.post("sessions/FIRM1/mass-cancel")
    for _ in range(4):
        prune_all_so_far(venue)
    venue.post("links/ccg/unit-2/restore")

    venue.member("FIRM3").expect_quiet()
    firm = venue.member("FIRM1", number=firm.number)
    firm.expect("35=B")
    firm.expect("35=r|533=-1")
    firm.expect(f"150=4|55={XT2}")
    firm.expect_quiet()


def test_a_replay_of_pruned_messages_is_refused_once_and_then_says_what_it_lacks(start_venue):
    venue = start_venue(SHORT)
    direct, sle = Utp(venue).log_on(), Sle(venue).start()
    for day in range(2):
        for number in (2 * day + 1, 2 * day + 2):
            direct.rest(number, b"1", 1, 95_000_000, (75, b"1"))
            sle.rest(b"R%d" % number, b"A", 1, 9500, validity=b"F")
        if not day:
            prune_all_so_far(venue)
    direct.close()
    sle.way_out.close()
    venue.wait_logged_off("UTP01")
    wait_for(lambda: venue.get("sessions/SLE01")["paths"] == ["in"])
    text = b"Messages up to 2 were pruned"

    refused = Utp(venue)
    refused.send(utp(b"A", 24, (4, i32(1)), (8, b"UTP01")))
    assert refused.receive() == utp(b"l", 55, (4, i32(4) + i32(4) + b"2" + text))
    refused.expect_closed()
    direct.reconnect(1).received = 2
    assert [direct.expect(b"a", 60)[15] for _ in range(2)] == [3, 4]
    assert direct.expect(b"8", 110)[34:74].rstrip(b"\0") == text

    out, start = MmtpSocket(sle.ports[1]).log_on(), b"C01".ljust(24)
    out.send(primitive(20, start))
    out.expect(22, b"03" + start)
    out.send(primitive(20, start))
    out.expect(21, b"00000001" + start)
    sle.way_out, sle.received = out, 0
    assert [sle.expect(b"0172", 288)[:2] for _ in range(2)] == [b"R3", b"R4"]
    assert (sle.expect(b"0144", 101)[30:].rstrip(), sle.last_id) == (text, b"C05")


def test_our_clients_get_past_pruned_messages(start_venue):
    venue = start_venue(SHORT)
    with (
        UtpClient(venue.endpoints["utp-direct"][0], "UTP01") as direct,
        MmtpClient(venue.endpoints["mmtp/SLE01"], "SLE01", "test0001") as sle,
    ):
        direct.connect()
        sle.connect()
        order = direct.enter(XT1, "buy", 1, "99", "gtc")
        sle.enter("ONE", XT1, "buy", 1, "99", "gtc")
        direct.wait(lambda: order.status == "live")
        sle.wait(lambda: sle.files.messages)
        with direct.changed, sle.changed:  # so that they do not read the fills
            sell(venue, quantity=2)
            for name in ("UTP01", "SLE01"):
                wait_for(lambda name=name: venue.get(f"sessions/{name}")["next_out"] == 3)
            direct.close()
            sle.close()
        prune_all_so_far(venue)
        for client in (direct, sle):
            client.connect()
            assert client.wait(lambda c=client: c.notices) == ["Messages up to 2 were pruned"]


def test_one_member_cannot_fill_the_journal(start_venue):
    venue = start_venue("store.max_size_mb = 4")
    greedy, firm = venue.member("FIRM3", judge=None), venue.member("FIRM1", judge=None)
    reports = []
    for _ in range(8):
        for _ in range(15):
            greedy.send("0", "112=" + "x" * 50_000)
            greedy.send("1", "112=" + "x" * 50_000)  # it comes back, and so is filed
            greedy.expect("35=0")
        reports += burst(firm, 10)
    firm.send("2", f"7=2|16={reports[-1][34]}")
    assert [firm.expect("43=Y")[17] for _ in reports] == [report[17] for report in reports]
    greedy.send("2", "7=2|16=2")
    greedy.expect("35=4|34=2|36=3")
    greedy.expect("35=B|148=Messages up to 2 were pruned")
    greedy.rest(SELL, 1, 101)
    assert "dropped the oldest messages of FIRM3, which" in venue.output.read_text()

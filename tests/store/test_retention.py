"""A real venue prunes its journal, and loses nothing that a restore or a resend needs."""

from simvenue.actors.history import restore
from simvenue.actors.persist_file.state import PersistFileState
from tests.rig.literal import Sle
from tests.rig.member import BUY, SELL, XT1, XT2
from tests.rig.venue import one_line_error, simvenue
from tests.rig.waiting import wait_for
from tests.store.pruned import burst, opened, prune_all_so_far

ONE_DAY = "store.keep_days = 1\n"
GTC = "59=1"


def kept_for(venue, *recipients):
    """How many deliveries have outlived the horizon."""
    senders = dict.fromkeys(["supervisor", *(actor["name"] for actor in venue.get("actors"))], 0)
    with opened(venue) as journal:
        kept = (each for name in recipients for each in journal.inbox(name, senders))
        return sum(each.position <= journal.horizon().position for each in kept)


def test_whoever_is_away_gets_all_that_waited_and_pins_nothing_else(start_venue):
    venue = start_venue(ONE_DAY)
    absent, firm = venue.member("FIRM3"), venue.member("FIRM1", judge=None)
    absent.rest(BUY, 10, 99, GTC, id="resting")
    absent.log_out()
    firm.rest(SELL, 3, 99)
    firm.expect("150=2")
    burst(firm, 20)
    venue.post("links/ccg/unit-2/hold")
    held = firm.order(BUY, 1, 99, GTC, symbol=XT2)
    firm.ping()
    venue.post("actors/unit-3/kill", down_s=600)

    horizon = prune_all_so_far(venue)
    assert [kept_for(venue, each) for each in ("FIRM3", "unit-2", "unit-3")] == [1, 1, 1]
    assert horizon.position - horizon.removed == 3
    venue.sigkill()
    venue.start().post("links/ccg/unit-2/restore")
    venue.member("FIRM3").expect("150=1|11=resting|32=3|151=7")
    firm = venue.member("FIRM1", number=firm.number)
    firm.expect(f"150=0|11={held}")
    firm.expect_quiet()
    prune_all_so_far(venue)
    assert kept_for(venue, "FIRM1", "FIRM3", "unit-2", "FIRM1.persist") == 0
    venue.kill("unit-1")
    assert venue.live_ids("FIRM3") == {"resting"}


def test_fix_numbers_that_never_reset_are_gap_filled_up_to_what_is_kept(start_venue):
    venue = start_venue(ONE_DAY)
    firm = venue.member(judge=None)
    for _ in range(3):
        burst(firm, 260)
    prune_all_so_far(venue)
    today = burst(firm, 2)
    venue.kill("FIRM1.persist")
    for first in (1, 700, int(today[0][34]) - 1):
        firm.send("2", f"7={first}|16=0")
        firm.expect(f"35=4|34={first}|123=Y|36={today[0][34]}")
        for report in today:
            firm.expect(f"35=8|43=Y|34={report[34]}|17={report[17]}")
    firm.send("2", "7=5|16=9")
    firm.expect("35=4|34=5|36=10")

    burst(firm, 260)
    burst(firm, 2)
    firm.send("2", f"7={today[0][34]}|16={today[0][34]}")
    firm.expect(f"43=Y|17={today[0][17]}")
    with opened(venue) as journal:
        marks = restore(journal, "FIRM1.persist", PersistFileState).state.marks
    assert marks[0][0] > 1000  # the index has let go of what was pruned


def test_a_lag_rewinds_to_reports_that_are_behind_the_horizon(start_venue):
    venue = start_venue(ONE_DAY)
    sle = Sle(venue).start()
    sle.rest(b"OLD1", b"A", 1, 9500, validity=b"F")
    sle.rest(b"OLD2", b"A", 1, 9500, validity=b"F")
    venue.post("sessions/SLE01/lag", path="out")
    lost = sle.rest(b"LOST", b"A", 1, 9500, validity=b"F")
    prune_all_so_far(venue)
    venue.kill("ccg")

    assert sle.start_in() == b"F03"
    sle.start_out(b"C03")
    assert (sle.expect(b"0172", 288)[:78], sle.last_id) == (lost[:78], b"C04")


def test_the_days_that_are_kept_and_the_readers_of_what_is_left(start_venue):
    venue = start_venue("store.keep_days = 2")
    firm = venue.member()
    for price in (97, 98, 99):
        firm.rest(BUY, 1, price, GTC, id=f"at-{price}")
        if price == 98:
            venue.post("clock/advance", seconds=10 * 86_400)  # counts as one day
        elif price == 97:
            venue.post("clock/roll")
    with opened(venue) as journal:
        wait_for(lambda: journal.horizon().position and journal.horizon().swept)
        horizon = journal.horizon().position
    assert [bool(venue.log("--order", f"at-{price}")) for price in (97, 98, 99)] == [0, 1, 1]
    shown = simvenue("log", "--data", venue.data, "--actor", "ccg-b")
    assert shown.stderr == f"simvenue: the records up to position {horizon} have been pruned\n"

    book = ("replay", "--data", venue.data, "--book", XT1)
    earliest = simvenue(*book, "--at", horizon).stdout
    assert ("97.00" in earliest, "98.00" in earliest) == (True, False)
    assert all(f"{price}.00" in simvenue(*book).stdout for price in (97, 98, 99))
    assert f"earliest position is {horizon}" in one_line_error(*book, "--at", horizon - 1)


def test_by_size_all_may_go_but_the_day_s_resend(start_venue):
    venue = start_venue("store.keep_mb = 1")
    firm = venue.member(judge=None)
    reports = [report for _ in range(15) for report in burst(firm, 100)]
    with opened(venue) as journal:
        wait_for(lambda: journal.horizon().position > journal.head() / 4)
    venue.sigkill()
    firm = venue.start().member(number=firm.number, judge=None)
    firm.send("2", f"7=2|16={reports[-1][34]}")
    assert [firm.expect("43=Y")[17] for _ in reports] == [report[17] for report in reports]


def test_a_journal_at_its_limit_is_pruned_and_takes_orders_again(start_venue):
    venue = start_venue()
    firm = venue.member(judge=None)
    for _ in range(8):
        firm.rest(BUY, 1, 99, GTC)
        firm.send("0", "112=" + "x" * 60_000)
        firm.send("0", "112=" + "x" * 60_000)
        firm.send("0", "112=" + "x" * 60_000)
    firm.ping()
    venue.post("clock/roll")
    venue.stop()
    with opened(venue) as journal:
        assert journal.used_bytes() > 2**20

    venue.config.write_text("meff.markets = []\nstore.max_size_mb = 1")
    firm = venue.start().member(number=firm.number, judge=None)
    for day in range(4):  # each day alone all but fills it
        for _ in range(10):
            firm.send("0", "112=" + "x" * 60_000)
        firm.rest(BUY, 1, 99, GTC, id=f"day-{day}")
        venue.post("clock/roll")
    assert len(venue.live_ids("FIRM1")) == 12


def test_sigkill_while_it_prunes_under_load(start_venue):
    venue = start_venue(ONE_DAY)
    number, resting = 1, set()
    for turn in range(3):
        firm = venue.member(number=number, judge=None)
        resting.add(firm.rest(BUY, 1, 95, GTC, id=f"resting-{turn}")[11])
        for at in range(150):
            firm.send("0", f"112={at}" + "x" * 30_000)
        firm.ping()
        number = firm.number
        with opened(venue) as journal:
            head = journal.head()
            venue.post("clock/roll")
            while journal.horizon().position < head:  # no pause: the sweep has only just begun
                assert venue.process.poll() is None
            venue.sigkill()
        assert venue.start().live_ids("FIRM1") == resting
    prune_all_so_far(venue)
    assert kept_for(venue, "FIRM1.persist", "unit-1") == 0
    with opened(venue) as journal:
        assert journal.used_bytes() < 2**20

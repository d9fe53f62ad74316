"""What needs a venue of its own: other assumptions, restarts, edits of the config, and a fork."""

import pytest

from tests.rig.optiq import AUCTION, BUY, GTC, MARKET_TO_LIMIT, PERSISTENT, SELL, Optiq
from tests.rig.optiq_frames import encode
from tests.rig.venue import Venue, simvenue
from tests.rig.waiting import wait_for

SMALL = """
sessions = []
units = [{ name = "unit-1" }, { name = "unit-2" }]
store.sync = false
optiq.max_rate = 0
"""
OTHERWISE = """
optiq.accesses = [{ id = 101, firm = "00000101" }, { id = 102, firm = "00000101" }]
[optiq.assumed]
oldest_schema_version = 367
sequence_reject_code = 7
null_last_number_resends_all = true
resend_has_new_time = true
repeats_after_roll = true
answers_logout = false
fill_has_client_order_id = true
trade_identifier = "T-{execution}"
tells_own_session = false
acknowledges_call = true
acknowledges_sweep = true
prices_before_fills = true
collar_confirmation_s = 0
cancels_at_end_of_day = true
errors = { collar = 2222 }
kill_reasons = { mass_cancel = 3 }
"""


def test_each_assumption_can_be_set_otherwise(start_venue):
    venue = start_venue(SMALL + OTHERWISE)
    for fields in ({"version": 366}, {"lastMsgSeqNum": 1}):
        (refused := Optiq(venue)).send_logon(**fields)
        refused.expect("LogonReject", logonRejectCode=7)
    firm, colleague = Optiq(venue).log_on(), Optiq(venue, 102, firm="00000101").log_on()
    ack = firm.enter(BUY, 2, 95, clientOrderID=9)
    colleague.enter(SELL, 1, orderType=MARKET_TO_LIMIT)
    colleague.expect("Ack", ackType=6)
    firm.expect("Fill", clientOrderID=9, tradeUniqueIdentifier="T-101")
    colleague.expect("Fill")
    colleague.cancel(ack)
    colleague.expect("Kill")
    breached = firm.enter(BUY, 1, 111)  # and no Kill came first
    firm.expect("Reject", errorCode=2222)
    firm.request("CollarBreachConfirmation", orderID=breached.orderID)
    firm.expect("Reject", errorCode=2101)
    parked = firm.enter(BUY, 1, 95, timeInForce=AUCTION)
    venue.post("market/phase", phase="opening-call")
    assert firm.expect("Ack", ackType=16, ackPhase=2).orderPriority > parked.orderPriority
    colleague.request("MassCancel", symbolIndex=1)
    firm.expect("Kill", killReason=3)

    firm.send(encode("Logout", logOutReasonCode=0))
    firm.expect_closed()
    firm.last_received = 0
    resent = firm.connect().log_on(lastMsgSeqNum=None).expect("Ack", bookIn=ack.bookIn)
    assert resent.oEGOUTToMember > ack.oEGOUTToMember

    while colleague.receive().get("totalAffectedOrders") != 1:
        pass
    colleague.reconnect()
    lasting = colleague.enter(BUY, 1, 95, timeInForce=GTC)
    venue.post("sessions/OPTIQ102.1/faults", kind="lose-outbound")
    colleague.order(BUY, 1, 95, symbolIndex=999, clientOrderID=44)
    colleague.send(encode("TestRequest"))
    colleague.expect("Heartbeat")
    venue.post("clock/roll")
    colleague.expect("Logout")
    colleague.reconnect(lastMsgSeqNum=0).expect("Ack", msgSeqNum=1, orderID=lasting.orderID)
    colleague.expect("Reject", clientOrderID=44)
    colleague.expect("MassCancelAck", totalAffectedOrders=-1, clientOrderID=0)
    colleague.expect("Kill", orderID=lasting.orderID, killReason=11)


@pytest.fixture(scope="module")
def stopped(venues):
    """It was killed with three orders, of which two are persistent and share their id."""
    with venues() as start:
        venue = start(SMALL)
        firm = Optiq(venue).log_on()
        asked = {"executionInstruction": PERSISTENT, "clientOrderID": 5}
        venue.acks = [firm.enter(BUY, 1, 95, **fields) for fields in (asked, asked, {})]
        venue.sigkill()
        yield venue


def forked(stopped, tmp_path, config):
    simvenue("replay", "--data", stopped.data, "--into", tmp_path / "data")
    return Venue(tmp_path, stopped._exported, config)


def test_a_fork_goes_on_with_its_numbers_and_all_its_orders(stopped, tmp_path):
    venue = forked(stopped, tmp_path, SMALL).start()
    try:
        firm = Optiq(venue).log_on()
        firm.logon_ack.has(lastClMsgSeqNum=3)
        assert [firm.receive().frame for _ in range(3)] == [each.frame for each in stopped.acks]
        firm.status(None, origClientOrderID=5)
        next(each for each in iter(firm.receive, b"") if each.name == "Reject").has(errorCode=2101)
        firm.status(None, origClientOrderID=3)
        firm.expect("Ack", ackType=17)
    finally:
        venue.close()


def test_an_edit_that_renames_or_removes_an_order_s_instrument_is_refused(stopped, tmp_path):
    edits = {
        'optiq.instruments = [{ symbol = "XT0000000001", index = 8 }]': "gives XT0000000001 the"
        " index 8 with 4 price and 0 quantity decimals, and not the index 1",
        'optiq.partitions = [{ id = 1, units = ["unit-2"] }]': "does not let the session reach",
        "optiq.partitions = []": "removes the session",
    }
    for edit, words in edits.items():
        (tmp_path / "edited.toml").write_text(f"{stopped.config.read_text()}{edit}")
        run = ("run", "--data", stopped.data, "--config", tmp_path / "edited.toml", "--check")
        assert words in simvenue(*run, status=1).stderr


def test_after_a_restart_only_persistent_orders_are_left(stopped):
    firm = Optiq(stopped.start()).log_on(lastMsgSeqNum=3)
    firm.checks_numbers = False
    while (message := firm.receive()).name != "Kill":
        pass
    message.has(orderID=stopped.acks[2].orderID, killReason=11)
    assert stopped.live_ids(firm.session) == {"5"}


def test_a_member_that_stayed_away_is_told_that_reports_were_dropped(start_venue):
    venue = start_venue(f"{SMALL}store.keep_days = 1\nstore.keep_owed_days = 1")
    firm = Optiq(venue).log_on()
    firm.enter(BUY, 1, 95)
    firm.drop()
    wait_for(lambda: venue.post("clock/roll") and "OPTIQ101.1" in dropped(venue))
    firm.connect().log_on(lastMsgSeqNum=0)
    firm.expect("Reject", errorCode=5903, clientOrderID=None, rejectedMessageID=None)


def dropped(venue):
    return "".join(line for line in venue.output.read_text().splitlines() if "reports" in line)

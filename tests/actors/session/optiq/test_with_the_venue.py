"""Optiq beside the other gateways, and under the operator's faults and kills."""

from tests.rig import member as fix
from tests.rig.optiq import BUY, EURO, PERSISTENT, SELL
from tests.rig.standard import standard_member
from tests.rig.waiting import wait_for


def test_it_trades_with_fix_and_a_drop_copy_sees_it(venue, firm):
    copy, seller = standard_member(venue, "COPY"), standard_member(venue, "CLIENT1")
    ack = firm.enter(BUY, 5, 95, clientOrderID=123, ClearingFields=[{"accountNumber": "A-7"}])
    seller.order(fix.SELL, 2, 95)
    firm.expect("Fill", lastShares=2)
    firm.cancel(ack)
    copies = (each for each in iter(copy.receive, None) if each[35] == "8" and each[11] == "123")
    for fields in ("150=0|1=A-7|44=95.00", "150=F|32=2", "150=4"):
        next(copies).has(f"115=OPTIQ101.1|{fields}")


def test_business_faults_strike_it(venue, firm):
    faults = f"sessions/{firm.session}/faults"
    venue.post(faults, kind="reject", code="2512")
    firm.order(BUY, 4, 95)
    firm.expect("Reject", errorCode=2512, clientOrderID=1, rejectedMessageID=1)
    assert "0 to 65534" in venue.post(faults, 409, kind="reject", code="70000")["error"]
    venue.post(faults, kind="fill", parts=2)
    firm.enter(BUY, 4, 95)
    assert [firm.expect("Fill", lastTradedPx=95 * EURO).leavesQty for _ in range(2)] == [2, 0]
    ack = firm.enter(BUY, 4, 95)
    venue.post(faults, kind="overtake")
    firm.cancel(ack)
    firm.expect("Fill", orderID=ack.orderID, leavesQty=0)
    firm.expect("Reject", errorCode=2101)
    venue.post(faults, kind="late-ack", ms=50)
    firm.enter(BUY, 4, 95)


def test_a_lost_message_is_had_by_the_next_logon(venue, firm):
    venue.post(f"sessions/{firm.session}/faults", kind="lose-outbound")
    firm.checks_numbers = False
    for _ in range(2):
        firm.order(BUY, 1, 95, executionInstruction=PERSISTENT)
    firm.expect("Ack", msgSeqNum=2)
    firm.reconnect(lastMsgSeqNum=0).expect("Ack", msgSeqNum=1, clientOrderID=1)


def test_a_killed_session_loses_nothing(venue, firm):
    kept = firm.enter(BUY, 1, 95, executionInstruction=PERSISTENT)
    gone, breached = firm.enter(BUY, 1, 95), firm.enter(BUY, 1, 111)
    firm.expect("Reject")
    venue.kill(firm.session)
    firm.expect_closed()
    firm.connect().log_on().logon_ack.has(lastClMsgSeqNum=3)
    firm.expect("Kill", orderID=gone.orderID, killReason=11)
    firm.request("CollarBreachConfirmation", orderID=breached.orderID)
    firm.expect("Ack", ackType=4)
    firm.cancel(kept)
    firm.expect("Kill", origClientOrderID=1)


def test_the_log_and_the_metrics_show_it(venue, firm):
    firm.enter(SELL, 7, 105.25)
    firm.order(SELL, 1, 105, symbolIndex=999)
    firm.expect("Reject")
    text = wait_for(lambda: "no symbolIndex 999" in (it := str(venue.log())) and it)
    assert "105.25" in text
    assert venue.metric("simvenue_session_logged_on", session=firm.session) == 1

"""Replace, cancel, status and mass cancel, by any session of the firm."""

import pytest

from tests.rig.member import XT1
from tests.rig.optiq import BUY, EURO, MARKET, PERSISTENT, SELL, Optiq
from tests.rig.waiting import wait_for


@pytest.fixture
def colleague(venue):
    return Optiq(venue, 103, firm="00000101").log_on()


def test_a_replace_gives_the_total_and_keeps_the_order_s_ids(firm, other):
    ack = firm.enter(BUY, 10, 95, clientOrderID=50)
    other.enter(SELL, 4, 95)
    firm.expect("Fill")
    firm.replace(ack, 8, 95, clientOrderID=51)
    less = firm.expect("Ack", ackType=1, clientOrderID=51, origClientOrderID=50, orderQty=8)
    less.has(orderID=ack.orderID, orderPriority=ack.orderPriority)
    priorities = [ack.orderPriority]
    for quantity, price in ((9, 95), (9, 94)):
        firm.replace(ack, quantity, price, orderID=None, origClientOrderID=50)
        priorities.append(firm.expect("Ack", orderPx=price * EURO).orderPriority)
    assert priorities == sorted(set(priorities))
    firm.replace(ack, 4, 94)
    firm.expect("Reject", errorCode=3903, rejectedMessageID=6, orderID=ack.orderID)
    firm.replace(ack, 9, 111)
    assert firm.expect("Reject", errorCode=2120, clientOrderID=firm.last_sent).CollarFields
    other.order(SELL, 9, 94)
    firm.expect("Fill", lastShares=5, leavesQty=0)


def test_a_request_that_does_not_fit_the_order_gets_2101(firm, other):
    ack = firm.enter(BUY, 1, 95)
    for member, fields in (
        (other, {}),
        (firm, {"firmID": "00000102"}),
        (firm, {"orderSide": SELL}),
        (firm, {"orderType": MARKET}),
        (firm, {"symbolIndex": 11}),
        (firm, {"orderID": ack.orderID + 1}),
        (firm, {"orderID": 2**64 - 2}),
        (firm, {"orderID": None, "origClientOrderID": 999}),
    ):
        member.cancel(ack, **fields)
        echoed = fields.get("orderID", ack.orderID)
        member.expect("Reject", errorCode=2101, rejectedMessageID=12, orderID=echoed)
    firm.cancel(ack, orderID=None)
    firm.expect("Reject", errorCode=4901)
    firm.cancel(ack, origClientOrderID=999)
    firm.expect("Kill", killReason=1, clientOrderID=firm.last_sent, origClientOrderID=1)
    firm.status(ack.orderID)
    firm.expect("Reject", errorCode=2101, rejectedMessageID=15)


def test_a_client_order_id_may_repeat_and_names_an_order_only_while_it_is_alone(
    venue, firm, colleague
):
    first, second, third = (m.enter(BUY, 1, 95, clientOrderID=5) for m in (firm, firm, colleague))
    for gone in (second, third):
        firm.status(None, origClientOrderID=5)
        firm.expect("Reject", errorCode=2101)
        firm.cancel(gone)
        firm.expect("Kill")
    firm.status(None, origClientOrderID=5)
    firm.expect("Ack", ackType=17, orderID=first.orderID, clientOrderID=firm.last_sent)


def test_a_status_gives_the_phase(venue, firm):
    ack = firm.enter(BUY, 1, 95)
    venue.post("market/halt", symbol=XT1)
    firm.status(ack.orderID)
    firm.expect("Ack", ackType=17, ackPhase=3, orderPriority=ack.orderPriority)
    firm.order(BUY, 1, 95)
    firm.expect("Reject", errorCode=2901)
    venue.post("market/resume", symbol=XT1)


def test_a_colleague_gets_its_answer_and_the_order_s_own_session_is_told(firm, colleague, other):
    ack = firm.enter(BUY, 5, 95)
    colleague.replace(ack, 5, 96, clientOrderID=70)
    colleague.expect("Ack", ackType=1, clientOrderID=70, orderID=ack.orderID)
    firm.expect("Ack", ackType=1, clientOrderID=None, orderPx=96 * EURO)
    other.enter(SELL, 1, 96)
    firm.expect("Fill")
    colleague.cancel(ack, clientOrderID=71)
    colleague.expect("Kill", clientOrderID=71, killReason=1)
    firm.expect("Kill", clientOrderID=None, orderID=ack.orderID)


def test_a_mass_cancel_has_two_acks_and_kills_go_to_each_order_s_session(firm, colleague, other):
    own, theirs = firm.enter(BUY, 1, 95), colleague.enter(BUY, 1, 95)
    spared = other.enter(BUY, 1, 95), firm.enter(BUY, 1, 95, symbolIndex=2)
    firm.request("MassCancel", symbolIndex=1, eMM=1, clientOrderID=80)
    echoed = {"clientOrderID": 80, "symbolIndex": 1, "eMM": 1, "orderSide": None}
    firm.expect("MassCancelAck", totalAffectedOrders=-1, **echoed)
    firm.expect("Kill", orderID=own.orderID, killReason=1)
    firm.expect("MassCancelAck", totalAffectedOrders=2, **echoed)
    colleague.expect("Kill", orderID=theirs.orderID, killReason=1)
    for member, ack in zip((other, firm), spared, strict=True):
        member.cancel(ack)
        member.expect("Kill", clientOrderID=member.last_sent)


def test_a_mass_cancel_selects_by_each_of_its_fields(firm, colleague):
    selectors = [
        ({"orderSide": SELL}, {"orderSide": SELL, "orderPx": 105 * EURO}),
        ({"accountType": 6}, {"accountType": 6}),
        ({"targetExecutionWithinFirmShortCode": 0}, {"executionWithinFirmShortCode": 0}),
        ({"logicalAccessID": 103, "oEPartitionID": 1}, {}),
    ]
    firm.enter(BUY, 1, 95)
    for selector, fields in selectors:
        ack = colleague.enter(BUY, 1, 95, **fields)
        firm.request("MassCancel", instrumentGroupCode="T1", **selector)
        for count in (-1, 1):
            firm.expect("MassCancelAck", totalAffectedOrders=count, **selector)
        colleague.expect("Kill", orderID=ack.orderID)
    for code, fields in (
        (4901, {}),
        (3901, {"instrumentGroupCode": "ZZ"}),
        (2902, {"symbolIndex": 1, "logicalAccessID": 102}),
        (2903, {"symbolIndex": 1, "optionType": 1}),
        (2903, {"symbolIndex": 1, "orderCategory": 2}),
    ):
        firm.request("MassCancel", **fields)
        firm.expect("Reject", errorCode=code, rejectedMessageID=13)


def test_cancel_on_disconnect_spares_only_persistent_orders(venue, firm, colleague):
    kept = firm.enter(BUY, 1, 95, executionInstruction=PERSISTENT, clientOrderID=1)
    made_persistent = firm.enter(BUY, 1, 95, clientOrderID=2)
    gone = firm.enter(BUY, 1, 95, executionInstruction=PERSISTENT, timeInForce=1, symbolIndex=2)
    firm.replace(made_persistent, 1, 95, executionInstruction=PERSISTENT)
    firm.replace(gone, 1, 95, timeInForce=1)
    for _ in range(2):
        firm.expect("Ack", ackType=1)
    colleague.enter(BUY, 1, 95)
    colleague.reconnect().expect_nothing()
    firm.reconnect()  # within the second in which the CCG would spare them
    firm.expect("Kill", orderID=gone.orderID, killReason=11)
    firm.expect_nothing()
    assert venue.live_ids(firm.session) == {str(kept.clientOrderID), "2"}


def test_the_operator_s_doings_are_reported(venue, firm):
    order = venue.post("orders", symbol=XT1, side="buy", quantity=3, price=95, session=firm.session)
    ack = firm.expect("Ack", ackType=2, clientOrderID=None, origClientOrderID=None, MiFIDFields=[])
    venue.post(f"orders/{order['id']}/modify", quantity=2)
    firm.expect("Ack", ackType=1, orderQty=2, clientOrderID=None)
    firm.replace(ack, 1, 95)
    firm.expect("Ack", ackType=1, orderQty=1, origClientOrderID=None)
    venue.post(f"orders/{order['id']}/cancel")
    firm.expect("Kill", killReason=3)
    venue.post("trades", symbol=XT1, quantity=1, price=99, buyer=firm.session, seller="FIRM1")
    firm.expect("Fill", tradeQualifier=0b10000, lastTradedPx=99 * EURO)
    firm.enter(BUY, 1, 95)
    venue.post(f"sessions/{firm.session}/mass-cancel")
    firm.expect("Kill")
    wait_for(lambda: not venue.get("orders"))
    firm.expect_nothing()

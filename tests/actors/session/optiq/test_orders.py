"""Order types, validities, and what follows from them."""

from datetime import date, timedelta

import pytest

from tests.rig import optiq
from tests.rig.member import XT1
from tests.rig.optiq import BUY, EURO, ICEBERG, MARKET_TO_LIMIT, SELL


def options(**fields):
    return {"OptionalFields": [fields]}


def test_what_cannot_trade_at_once_is_killed(firm, other):
    other.enter(SELL, 3, 100)
    for fields in ({"timeInForce": optiq.FOK}, options(minOrderQty=4)):
        ack = firm.enter(BUY, 5, 100, **fields)
        firm.expect("Kill", orderID=ack.orderID, killReason=8)
    ack = firm.enter(BUY, 5, 100, timeInForce=optiq.IOC)
    firm.expect("Fill", lastShares=3, leavesQty=2)
    firm.expect("Kill", killReason=8, clientOrderID=None, origClientOrderID=ack.clientOrderID)


def test_a_market_order_has_no_price(firm, other):
    other.enter(SELL, 3, 101)
    firm.enter(BUY, 3).has(orderPx=None)
    firm.expect("Fill", lastTradedPx=101 * EURO, leavesQty=0)


def test_what_is_left_of_a_market_to_limit_order_is_priced(firm, other):
    firm.enter(BUY, 5, orderType=MARKET_TO_LIMIT)
    firm.expect("Kill", killReason=6)
    for price in (101, 101, 101, 102):
        other.enter(SELL, 1, price)
    firm.enter(BUY, 1, orderType=MARKET_TO_LIMIT)
    firm.expect("Fill", leavesQty=0)
    ack = firm.enter(BUY, 5, orderType=MARKET_TO_LIMIT)
    assert [firm.expect("Fill").leavesQty for _ in range(2)] == [4, 3]
    firm.expect("Ack", ackType=6, orderID=ack.orderID, orderPx=101 * EURO, clientOrderID=None)
    firm.cancel(ack, orderType=MARKET_TO_LIMIT)
    firm.expect("Kill", killReason=1)


@pytest.mark.parametrize(("kind", "price"), [(optiq.STOP, None), (optiq.STOP_LIMIT, 106)])
def test_a_stop_is_acknowledged_again_when_it_triggers(firm, other, kind, price):
    ack = firm.enter(BUY, 1, price, orderType=kind, **options(stopPx=105 * EURO))
    other.enter(SELL, 2, 105)
    other.enter(BUY, 1, 105)
    triggered = firm.expect("Ack", ackType=3, orderID=ack.orderID, clientOrderID=None)
    assert triggered.orderPriority > ack.orderPriority
    firm.expect("Fill", lastTradedPx=105 * EURO, tradeQualifier=0b1000)


def test_each_new_slice_of_an_iceberg_is_acknowledged(venue, firm, other):
    ack = firm.enter(SELL, 15, 100, orderType=ICEBERG, **options(disclosedQty=10))
    assert venue.get(f"books/{XT1}")["asks"][0]["quantity"] == 10
    other.enter(BUY, 4, 100)
    firm.expect("Fill", leavesQty=11)
    other.order(BUY, 8, 100)
    firm.expect("Fill", lastShares=6)
    refilled = firm.expect("Ack", ackType=5, orderID=ack.orderID, orderQty=15)
    assert refilled.orderPriority > ack.orderPriority
    firm.expect("Fill", lastShares=2, leavesQty=3)
    firm.expect_nothing()


def test_an_auction_takes_the_orders_that_are_valid_for_it(venue, firm, other):
    opening = firm.enter(BUY, 2, 100, timeInForce=optiq.AUCTION).has(ackPhase=1)
    closing = firm.enter(BUY, 2, 100, timeInForce=optiq.CLOSING_AUCTION)
    other.enter(SELL, 3, 100)
    for ack, phase, quantity in ((opening, "opening-call", 2), (closing, "closing-call", 1)):
        venue.post("market/phase", phase=phase, symbol=XT1)
        firm.enter(BUY, 1, 95).has(ackPhase=2)
        venue.post("market/phase", phase="continuous", symbol=XT1)
        fill = firm.expect("Fill", orderID=ack.orderID, lastShares=quantity)
        fill.has(executionPhase=2, tradeQualifier=1)


def test_a_gtd_order_expires_after_its_month_and_day(venue, firm):
    tomorrow = date.fromisoformat(venue.get("clock")["business_day"]) + timedelta(days=1)
    until = options(orderExpirationDate=tomorrow.month * 100 + tomorrow.day)
    ack = firm.enter(BUY, 1, 95, timeInForce=optiq.GTD, **until)
    venue.post("clock/roll")
    firm.reconnect(lastMsgSeqNum=0).expect_nothing()
    venue.post("clock/roll")
    firm.reconnect(lastMsgSeqNum=0).expect("Kill", orderID=ack.orderID, killReason=2)


@pytest.mark.parametrize(("bit", "killed"), [(0, "resting"), (1, "new"), (7, "resting new")])
def test_self_trade_prevention(firm, bit, killed):
    asked = {"executionInstruction": 1 << bit, "sTPID": 5}
    acks = {"resting": firm.enter(SELL, 1, 100, **asked), "new": firm.enter(BUY, 1, 100, **asked)}
    for name in killed.split():
        firm.expect("Kill", orderID=acks[name].orderID, killReason=7)
    firm.expect_nothing()


def test_short_codes_come_back_and_outlast_a_replace(firm, other):
    client = {"accountType": 1, "MiFIDShortcodes": [{"clientIdentificationShortcode": -9}]}
    codes = {"executionWithinFirmShortCode": 7, "clientIdentificationShortCode": -9}
    ack = firm.enter(BUY, 2, 95, miFIDIndicators=5, **client)
    assert ack.MiFIDFields == [codes | {"miFIDIndicators": 5}]
    firm.replace(ack, 2, 96, miFIDIndicators=4)
    firm.expect("Ack", ackType=1)
    other.enter(SELL, 1, 96)
    assert firm.expect("Fill").MiFIDFields == [codes | {"miFIDIndicators": 4}]


def test_a_collar_breach_can_be_confirmed_once(venue, firm, other):
    other.enter(SELL, 1, 109)
    other.enter(SELL, 1, 112)
    ack = firm.enter(BUY, 3, 115)
    firm.expect("Fill", leavesQty=2)
    reject = firm.expect("Reject", errorCode=2120, clientOrderID=None, orderID=ack.orderID)
    assert reject.CollarFields == [{"collarRejType": 2, "breachedCollarPrice": 110 * EURO}]
    firm.request("CollarBreachConfirmation", origClientOrderID=ack.clientOrderID, clientOrderID=77)
    firm.expect("Ack", ackType=4, orderID=ack.orderID, clientOrderID=77, orderQty=3)
    firm.expect("Fill", lastTradedPx=112 * EURO, leavesQty=1, orderID=ack.orderID)
    firm.request("CollarBreachConfirmation", orderID=ack.orderID)
    firm.expect("Reject", errorCode=2101, rejectedMessageID=20)
    firm.cancel(ack, orderID=None, origClientOrderID=ack.clientOrderID)
    firm.expect("Kill", killReason=1)


def test_an_order_that_breaches_at_once_is_acknowledged_first(venue, firm):
    ack = firm.enter(SELL, 1, 70)
    for collar in (90, 81):
        reject = firm.expect("Reject", orderID=ack.orderID)
        assert reject.CollarFields == [{"collarRejType": 1, "breachedCollarPrice": collar * EURO}]
        firm.request("CollarBreachConfirmation", orderID=ack.orderID)
        firm.expect("Ack", ackType=4)
    firm.expect("Reject", errorCode=2120)
    assert venue.get("orders") == []


def test_both_sides_hear_of_a_bust_and_a_correction_is_a_bust_and_a_fill(venue, firm, other):
    firm.enter(BUY, 5, 100)
    other.enter(SELL, 5, 100)
    first = firm.expect("Fill")
    other.expect("Fill", tradeUniqueIdentifier=f"00000001{first.executionID:08X}")
    venue.post(f"trades/{first.executionID}/correct", quantity=3)
    venue.post(f"trades/{first.executionID}/bust")
    for member in (firm, other):
        bust = member.expect("TradeBustNotification", executionID=first.executionID, lastShares=5)
        bust.has(lastTradedPx=100 * EURO, symbolIndex=1, eMM=1)
        second = member.expect("Fill", lastShares=3)
        assert second.executionID != first.executionID
        member.expect("TradeBustNotification", executionID=second.executionID, lastShares=3)


def test_a_fractional_instrument_has_decimals_of_its_own(venue, firm, other):
    terms = {"symbolIndex": 13, "orderPx": 110_001}
    firm.enter(BUY, 150, 0, **terms).has(orderQty=150, **terms)
    [order] = venue.get("orders")
    assert (order["terms"]["price"], str(order["terms"]["quantity"])) == ("1.10001", "1.5")
    other.enter(SELL, 25, 0, **terms)
    firm.expect("Fill", lastTradedPx=110_001, lastShares=25, leavesQty=125)


REFUSED = [
    (3901, {"symbolIndex": 999}),
    (3901, {"eMM": 5}),
    (2902, {"firmID": "00000102"}),
    (3902, {"orderPx": 950_001}),
    (3902, {"orderPx": -100}),
    (3902, {"orderPx": 2**63 - 1}),
    (3903, {"orderQty": 0}),
    (3903, {"orderQty": 2**64 - 2}),
    (3903, options(minOrderQty=2)),
    (3904, {"timeInForce": optiq.GTD, **options(orderExpirationDate=1301)}),
    (3905, {"orderSide": 9}),
    (3905, {"eMM": 77}),
    (4901, {"orderPx": None}),
    (4901, {"clientOrderID": None}),
    (4901, {"tradingCapacity": None}),
    (4901, {"orderType": optiq.STOP_LIMIT}),
    (4901, {"orderType": ICEBERG}),
    (4901, {"timeInForce": optiq.GTD}),
    (4902, {"MiFIDShortcodes": []}),
    (4902, {"accountType": 1}),
    (1901, {"orderType": optiq.MARKET}),
    (1901, {"executionInstruction": 0b11}),
    (1901, {"sTPID": 4}),
    (1901, {"lPRole": 1}),
    (1901, options(stopPx=EURO)),
    (1901, options(disclosedQty=1)),
    (1901, options(orderExpirationDate=101)),
    (2903, {"orderSide": 3}),
    (2903, {"orderType": 5}),
    (2903, {"timeInForce": 5}),
    (2903, {"darkExecutionInstruction": 1}),
    (2903, {"executionInstruction": 0b100}),
    (2903, {"iOIID": 4}),
    (2903, {"OptionalIDs": [{"lPID": 4}]}),
    (2903, {"OptionalFields": [{}, {}]}),
    (2903, {"ClearingFields": [{"accountTypeCross": 1}]}),
    (2903, options(pegOffset=1)),
    (2903, options(stopTriggeredTimeInForce=3)),
]


def test_what_cannot_be_honoured_is_refused(venue, firm):
    for code, fields in REFUSED:
        firm.order(BUY, 1, 95, **fields)
        reject = firm.expect("Reject", rejectedMessageID=1, orderID=None)
        echoed = fields.get("clientOrderID", firm.last_sent)
        assert (fields, reject.errorCode, reject.clientOrderID) == (fields, code, echoed)
    assert venue.get("orders") == []


def test_an_order_like_the_last_is_checked_and_answered_as_that_was(venue, firm):
    """The second of a kind takes a shorter way."""
    client = {"accountType": 1, "MiFIDShortcodes": [{"clientIdentificationShortcode": 3}]}
    first = firm.enter(BUY, 1, 95, **client)
    second = firm.enter(BUY, 2, 96, sendingTime=5, clientOrderID=-7, **client)
    second.has(clientOrderID=-7, sendingTime=5, orderPx=96 * EURO, orderQty=2)
    assert second.MiFIDFields == first.MiFIDFields
    for code, fields in (
        *((4901, {name: None}) for name in ("clMsgSeqNum", "sendingTime", "clientOrderID")),
        *((4901, {name: None}) for name in ("orderPx", "orderQty")),
        *((3902, {"orderPx": price}) for price in (0, 950_001, 2**62)),
        *((3903, {"orderQty": quantity}) for quantity in (0, 10**10, 2**63)),
        (2902, {"firmID": "00000102"}),
    ):
        firm.order(BUY, 1, 95, **client | fields)
        assert (fields, firm.expect("Reject").errorCode) == (fields, code)
    venue.post("links/optiq-1/unit-1/cut")
    firm.order(BUY, 1, 95, **client)
    firm.expect("Reject", errorCode=5901, clientOrderID=firm.last_sent, symbolIndex=1)
    venue.post("links/optiq-1/unit-1/restore")

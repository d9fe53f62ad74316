"""The default config, and frames worked out by hand."""

from datetime import date

from tests.rig.optiq import SELL, Optiq

LOGON = bytes.fromhex("1d00 1300 6400 0000 6f01 65000000 0100 00000000 0000000000000000 01")
LOGON_ACK = bytes.fromhex("1600 0c00 6500 0000 6f01 4555524f4e455854 00000000")
NEW_ORDER = bytes.fromhex(
    """
    7000 4a00 0100 0000 6f01
    01000000 3030303030313031 00a077a4c98f8618 0100000000000000
    01000000 01 01 02 00 40420f0000000000 0a00000000000000
    07000000 01 02 ff 00 00 00 ffff ffff 0000000000000080
    1200 0c01 07000000 00000080 00000080
    3200 2300 0000 0000 1000 0400
    """
)


def test_the_worked_frames_trade_and_recover_on_the_default_config(start_venue):
    venue = start_venue()
    firm = Optiq(venue)
    firm.send(LOGON)
    assert firm.receive().frame == LOGON_ACK
    firm.send(NEW_ORDER)
    ack = firm.expect("Ack", msgSeqNum=1, firmID="00000101", clientOrderID=1, symbolIndex=1, eMM=1)
    ack.has(ackType=0, ackPhase=1, orderSide=1, orderPx=1_000_000, orderQty=10, ackQualifiers=0)
    ack.has(sendingTime=1_767_258_000 * 10**9, origClientOrderID=None)
    [order] = venue.get("orders")
    days = (date.fromisoformat(venue.get("clock")["business_day"]) - date(1970, 1, 1)).days
    assert (order["terms"]["symbol"], ack.orderID) == ("XT0000000001", order["id"] * 65_536 + days)

    other = Optiq(venue, 102).log_on()
    other.enter(SELL, 4, 99)
    fill = firm.expect("Fill", orderID=ack.orderID, lastTradedPx=1_000_000, lastShares=4)
    fill.has(leavesQty=6, clientOrderID=None, tradeType=1, executionPhase=1, tradeQualifier=0b100)
    other.expect("Fill", executionID=fill.executionID, leavesQty=0, tradeQualifier=0b1000)

    firm.reconnect(lastMsgSeqNum=0).logon_ack.has(lastClMsgSeqNum=1)
    assert [firm.receive().frame for _ in range(2)] == [ack.frame, fill.frame]
    firm.expect("Kill", orderID=ack.orderID, killReason=11, clientOrderID=None, origClientOrderID=1)
    again = firm.enter(SELL, 1, 101)
    firm.cancel(again, clientOrderID=-5)
    firm.expect("Kill", orderID=again.orderID, killReason=1, clientOrderID=-5)

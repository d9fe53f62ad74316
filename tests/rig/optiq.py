"""A member of Optiq's order entry, which shares no code with the venue."""

import time

from tests.rig.literal import Socket
from tests.rig.optiq_frames import decode, encode

BUY, SELL = 1, 2
MARKET, LIMIT, STOP, STOP_LIMIT, MARKET_TO_LIMIT, ICEBERG = 1, 2, 3, 4, 6, 10
DAY, GTC, AUCTION, IOC, FOK, GTD, CLOSING_AUCTION = 0, 1, 2, 3, 4, 6, 7
PERSISTENT = 1 << 3
EURO = 10_000  # at four price decimals


class Optiq(Socket):
    """It holds the numbered messages to a count without gaps, unless `checks_numbers` is unset."""

    def __init__(self, venue, access=101, partition=1, firm=None):
        self.venue, self.access, self.partition = venue, access, partition
        self.firm, self.session = firm or f"{access:08}", f"OPTIQ{access}.{partition}"
        self.last_received = self.last_sent = 0
        self.checks_numbers = True
        self.connect()

    def connect(self):
        super().__init__(self.venue.endpoints[f"optiq-oeg/{self.partition}"][0])
        self.venue._members.append(self)
        return self

    def send_logon(self, **fields):
        named = {"logicalAccessID": self.access, "oEPartitionID": self.partition}
        usual = {"lastMsgSeqNum": self.last_received, "queueingIndicator": 0}
        self.send(encode("Logon", **named | usual | fields))

    def log_on(self, **fields):
        self.send_logon(**fields)
        self.logon_ack = self.expect("LogonAck")
        if fields.get("lastMsgSeqNum") is not None:
            self.last_received = fields["lastMsgSeqNum"]
        return self

    def reconnect(self, **fields):
        self.drop()
        return self.connect().log_on(**fields)

    def drop(self):
        self.close()
        self.venue.wait_logged_off(self.session)

    def receive(self):
        """The next message, or b"" once the connection is closed."""
        length = self.read(2)
        if not length:
            return b""
        message = decode(length + self.read(int.from_bytes(length, "little") - 2))
        if "msgSeqNum" in message:
            assert not self.checks_numbers or message.msgSeqNum == self.last_received + 1, message
            self.last_received = message.msgSeqNum
        return message

    def expect(self, name, **fields):
        """It passes over the messages that keep the line alive, unless one of them is expected."""
        while (message := self.receive()) and message.name != name:
            if message.name == "TestRequest":
                self.send(encode("Heartbeat"))
            elif message.name != "Heartbeat":
                break
        assert message, f"closed, where {name} was expected"
        return message.has(name=name, **fields)

    def expect_nothing(self, index=1):
        """Not even from the instrument's unit, which answers in turn."""
        self.status(0, symbolIndex=index)
        self.expect("Reject", errorCode=2101, rejectedMessageID=15)

    def frame(self, name, **fields):
        """A request. Its clientOrderID is its clMsgSeqNum, unless one is given."""
        self.last_sent = fields.get("clMsgSeqNum") or self.last_sent + 1
        usual = {
            "clMsgSeqNum": self.last_sent,
            "firmID": self.firm,
            "sendingTime": time.time_ns(),
            "clientOrderID": self.last_sent,
            "executionWithinFirmShortCode": 7,
        }
        if name != "MassCancel":
            usual |= {"symbolIndex": 1, "eMM": 1}
        return encode(name, **usual | fields)

    def request(self, name, **fields):
        self.send(self.frame(name, **fields))

    def order_frame(self, side, quantity, price=None, **fields):
        usual = {
            **_terms(side, quantity, price),
            "tradingCapacity": 1,
            "accountType": 2,
            "MiFIDShortcodes": [{"investmentDecisionWFirmShortCode": 7}],
        }
        return self.frame("NewOrder", **usual | fields)

    def order(self, side, quantity, price=None, **fields):
        """The price is in euros. Without one, it is a market order."""
        self.send(self.order_frame(side, quantity, price, **fields))

    def enter(self, side, quantity, price=None, **fields):
        """Gives the order's Ack."""
        self.order(side, quantity, price, **fields)
        return self.expect("Ack", ackType=0)

    def replace(self, ack, quantity, price, **fields):
        usual = _named(ack) | _terms(ack.orderSide, quantity, price)
        self.request("CancelReplace", **usual | fields)

    def cancel(self, ack, **fields):
        usual = _named(ack) | {"orderSide": ack.orderSide, "orderType": LIMIT}
        self.request("CancelRequest", **usual | fields)

    def status(self, order_id, **fields):
        self.request("OpenOrderRequest", orderID=order_id, **fields)


def _named(ack):
    return {"orderID": ack.orderID, "symbolIndex": ack.symbolIndex}


def _terms(side, quantity, price):
    return {
        "orderSide": side,
        "orderType": MARKET if price is None else LIMIT,
        "timeInForce": DAY,
        "orderPx": None if price is None else round(price * EURO),
        "orderQty": quantity,
    }

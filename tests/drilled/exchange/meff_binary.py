"""A member on MEFF's binary API, after docs/meff-binary.md."""

from simvenue.codecs.meff.codec import MeffCodec, framer
from simvenue.ops.config import load_layouts

from .link import Link

NAMES = {"order": "new-order", "replace": "modify", "cancel": "cancel"}
UNNUMBERED = ("heartbeat", "network-status", "session-reject")
CONTRACTS = 1 << 4
TICK = 1_000_000
LOGON_S = 3


class MeffBinary:
    """Requests have no numbers. Those without an answer go again once the venue has gone quiet."""

    SESSION, ENDPOINT = "M3.T123351.binary", "meff-binary/M3"
    RETRY_S = 0.3

    def __init__(self, store, book, addresses):
        self.store, self.book, self.codec = store, book, MeffCodec(load_layouts())
        self.link = Link(addresses, framer, self.RETRY_S)
        self.links = [self.link]
        self.heartbeat_s, self.replay_to = LOGON_S, None

    @property
    def last_in(self):
        return self.store.get("last in", 0)

    def say(self, name, **fields):
        self.link.send(self.codec.encode(name, **fields))

    def restart_point(self):
        return self.last_in + 1

    def connected(self, link):
        self.say(
            "logon",
            username="T123351",
            password="test.meff",
            expected_sequence_number=self.restart_point(),
            subscriptions=0 if "code" in self.store else CONTRACTS,
        )

    def may_trade(self):
        return self.link.is_open and self.replay_to is None and "code" in self.store

    def tick(self):
        link = self.link
        if link.socket and self.is_dead():
            link.close("the line is dead")
        elif link.is_open and self.replay_to is not None and self.last_in >= self.replay_to:
            self.replay_to = None
            self.send_again()
        elif link.is_open and link.idle_s >= self.heartbeat_s:
            self.beat()

    def is_dead(self):
        return self.link.silent_s > 2 * self.heartbeat_s + 1

    def beat(self):
        self.say("heartbeat")

    def send_again(self):
        """Each is safe twice: an OrderID is taken once, and a modification gives the new total."""
        for order in self.book.unanswered():
            self.send_request(order)

    def send_request(self, order):
        request = order.awaited
        fields = {"security_code": self.store["code"], "order_id": order.name}
        if request["kind"] != "cancel":
            fields |= {"side": "1" if order.buys else "2", "order_qty": request["quantity"]}
            fields |= {"price": request["price"] * TICK}
        if request["kind"] == "order":
            fields |= {"time_in_force": "0"}
        self.say(NAMES[request["kind"]], request_id=request["id"], **fields)

    def receive(self, link, frame):
        message = self.codec.decode(frame)
        name, fields = message.name, message.fields
        if name == "logon-response":
            link.is_open, self.heartbeat_s = True, fields["heart_bt_int"]
            self.replay_to = fields["sequence_number_to"]
        elif name == "logout-response":
            link.close(f"logged out with {fields['logout_reason']}")
        elif name in UNNUMBERED:
            self.mind_gap(fields["sequence"])
            if name == "session-reject":  # it does not say which request, so all are in doubt
                link.close(fields["text"])
        elif self.is_in_turn(fields["sequence"]):
            self.store["last in"] = fields["sequence"]
            self.take(name, fields)

    def mind_gap(self, sent_before):
        if sent_before > self.last_in:
            self.link.close(f"{self.last_in + 1} is missing")

    def is_in_turn(self, number):
        self.mind_gap(number - 1)
        return self.link.is_open and number > self.last_in

    def take(self, name, fields):
        if name == "security" and fields["symbol"] == "FTEST":
            self.store["code"] = fields["security_code"]
        elif name in ("cancel-reject", "business-reject"):
            self.book.refused(fields["request_id"])
        elif order := self.book.by_id.get(fields.get("order_id")):
            if name == "order-status":
                self.book.answered(order, fields["request_id"])
            else:
                self.count(order, fields)
            is_live = fields["ord_status"] in ("0", "1")
            order.open, order.quantity = fields["display_qty"] * is_live, fields["order_qty"]
            self.book.save(order)

    def count(self, order, trade):
        if trade["trade_type"] == "X":
            order.fills.pop(str(trade["exec_ref_id"]), None)
        else:
            order.fills[str(trade["trd_match_id"])] = trade["last_qty"]

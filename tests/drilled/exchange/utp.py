"""A member on UTP Direct, after docs/utp-direct.md."""

from simvenue.codecs.utp.codec import UtpCodec, framer
from simvenue.ops.config import load_layouts

from .link import Link

NAMES = {"order": "new-order", "replace": "replace", "cancel": "cancel"}
TEST_AFTER_S, DEAD_AFTER_S = 1.5, 3.5
USED_ID = 30004
BUST = 1


class Utp:
    SESSION, ENDPOINT = "UTP01", "utp-direct"
    RETRY_S = 0.3

    def __init__(self, store, book, addresses):
        self.store, self.book, self.codec = store, book, UtpCodec(load_layouts())
        self.link = Link(addresses, framer, self.RETRY_S)
        self.links = [self.link]
        self.last_sent = 0

    def say(self, name, **fields):
        self.link.send(self.codec.encode(name, **fields))

    def restart_point(self):
        return self.store.get("last in", 0)

    def connected(self, link):
        self.say("logon", last_received=self.restart_point(), user=self.SESSION)
        self.tested_at = 0

    def may_trade(self):
        return self.link.is_open

    def tick(self):
        link = self.link
        if link.socket and link.silent_s > DEAD_AFTER_S:
            link.close("the line is dead")
        elif link.is_open and link.silent_s > TEST_AFTER_S and self.tested_at != link.heard_at:
            self.tested_at = link.heard_at
            self.say("test-request")

    def send_request(self, order):
        request = order.awaited
        self.last_sent = request["number"] = self.last_sent + 1
        fields = {"symbol": "XT0000000001", "side": "1" if order.buys else "2"}
        if request["kind"] != "order":
            fields |= {"original_id": order.known_as}
        if request["kind"] != "cancel":
            fields |= {"quantity": request["quantity"], "price": request["price"], "scale": "2"}
            fields |= {"order_type": "2", "validity": "0"}
        self.say(NAMES[request["kind"]], sequence=self.last_sent, client_id=request["id"], **fields)

    def receive(self, link, frame):
        message = self.codec.decode(frame)
        name, fields = message.name, message.fields
        if name == "logon":
            link.is_open, self.last_sent = True, fields["last_received"]
            self.send_again(fields["last_received"])
        elif name == "logon-reject":
            link.close(fields["text"])
        elif name == "test-request":
            self.tested()
        elif "sequence" in fields and self.is_in_turn(fields["sequence"]):
            self.store["last in"] = fields["sequence"]
            if order := self.book.by_id.get(fields.get("client_id")):
                self.apply(order, name, fields)
                self.book.save(order)

    def tested(self):
        self.say("heartbeat")

    def send_again(self, venue_has):
        for order in self.book.unanswered():
            if order.awaited["number"] > venue_has:
                self.send_request(order)
                self.book.save(order)

    def is_in_turn(self, number):
        expected = self.store.get("last in", 0) + 1
        if number > expected:
            self.link.close(f"{expected} is missing")
        return number == expected

    def apply(self, order, name, fields):
        request_id = fields["client_id"]
        match name:
            case "order-ack":
                self.book.answered(order, request_id)
            case "replaced":
                if request := self.book.answered(order, request_id):
                    order.open = request["quantity"] - order.filled
                    order.quantity, order.known_as = request["quantity"], request_id
            case "killed":
                self.book.answered(order, request_id)
                order.open = 0
            case "fill":
                order.fills[str(fields["execution_id"])] = fields["quantity"]
                order.open -= fields["quantity"]
            case "bust-or-correct":
                stands = fields["quantity"] * (fields["change"] != BUST)
                order.fills[str(fields["execution_id"])] = stands
            case "reject" if fields["error"] != USED_ID:  # if it is, the first copy has the answer
                self.book.refused(request_id)

"""A member on MMTP, after docs/mmtp.md."""

import time

from simvenue.codecs.mmtp.codec import Data, MmtpCodec, framer
from simvenue.ops.config import load_layouts

from .link import Link

FUNCTIONS = {"order": "new-order", "replace": "modify", "cancel": "cancel"}
TICK = 10_000  # of 0.01, in millionths
PRESENCE_S = 1
PING_AFTER_S, DEAD_AFTER_S = 1.5, 3.5
QUIET_S = 0.5  # on OUT, after which a request without an answer is taken to be lost


class Mmtp:
    SESSION, ENDPOINT = "SLE01", "mmtp/SLE01"
    RETRY_S = 0.3

    def __init__(self, store, book, addresses):
        self.store, self.book, self.codec = store, book, MmtpCodec(load_layouts())
        self.links = self.to_venue, self.from_venue = [
            Link([each], framer, self.RETRY_S) for each in addresses
        ]
        self.sequence, self.pinged_at = {}, {}  # by link
        self.gap_after = None  # the message id that the venue asked to go on from
        self.probe = b""  # a Ping on OUT, whose Pong comes after all that was waiting
        self.current_at = None

    def say(self, link, name, data=b"", **fields):
        link.send(self.codec.encode(name, data, **fields))

    def connected(self, link):
        self.sequence[link], self.current_at = 0, None
        login = {"subscriber": self.SESSION, "password": "test0001"}
        self.say(link, "CONX-REQ", version=214, options="01".ljust(16, "0"), **login)

    def may_trade(self):
        return self.to_venue.is_open and self.from_venue.is_open and self.gap_after is None

    def tick(self):
        for link in self.links:
            if link.socket and link.silent_s > DEAD_AFTER_S:
                link.close("the line is dead")
            elif link.is_open:
                self.keep_alive(link)
        if self.gap_after is not None and self.to_venue.is_open and self.knows_all_answers():
            self.send_again(self.gap_after)
            self.gap_after = None

    def keep_alive(self, link):
        if link.silent_s > PING_AFTER_S and self.pinged_at.get(link) != link.heard_at:
            self.pinged_at[link] = link.heard_at
            self.say(link, "SRVC-MSG", service="PING")
        elif link is self.to_venue and link.idle_s > PRESENCE_S:
            self.say(link, "PRSC-MSG")

    def knows_all_answers(self):
        """After a lost tail the venue asks for orders that are live, and only OUT can tell."""
        if not self.in_gap(self.gap_after):
            return True
        return self.from_venue.is_open and time.monotonic() > (self.current_at or 1e18) + QUIET_S

    def ask_if_current(self):
        self.current_at, self.probe = None, b"%d" % time.monotonic_ns()
        if self.from_venue.is_open:
            self.say(self.from_venue, "SRVC-MSG", self.probe, service="PING")

    def in_gap(self, venue_has):
        return [each for each in self.book.unanswered() if each.awaited["id"] > venue_has]

    def send_again(self, venue_has):
        for order in self.in_gap(venue_has):
            self.send_request(order)

    def send_request(self, order):
        request = order.awaited
        if "fields" not in request:  # kept, so that a resend is the same message
            request["fields"] = self.fields_of(order, request)
        self.transmit(request)

    def fields_of(self, order, request):
        fields = {"symbol": "XT0000000001", "side": "A" if order.buys else "V"}
        if request["kind"] != "order":
            day, number = map(int, order.venue_id.split("-"))
            fields |= {"order_date": day, "order_number": number}
        if request["kind"] != "cancel":
            fields |= {"quantity": request["quantity"], "price": request["price"] * TICK}
            fields |= {"price_type": "L", "validity": "J"}
        return fields

    def transmit(self, request):
        link, reference = self.to_venue, str(request["id"])
        self.sequence[link] += 1
        body = self.codec.encode_business(FUNCTIONS[request["kind"]], reference, request["fields"])
        data = Data(self.sequence[link], self.message_id(request), body)
        link.send(self.codec.encode_data(data, time.time_ns()))

    def message_id(self, request):
        return str(request["id"])

    def restart_point(self):
        return self.store.get("last in", "")

    def receive(self, link, frame):
        message = self.codec.decode(frame)
        fields = message.fields
        match message.name:
            case "CONX-ACK" if link is self.from_venue:
                self.say(link, "START-REQ", message_id=self.restart_point())
            case "START-REQ":
                self.say(link, "START-ACK", next_sequence=1, message_id=fields["message_id"])
                link.is_open, self.gap_after = True, int(fields["message_id"] or 0)
                self.ask_if_current()
            case "START-ACK":
                link.is_open, self.sequence[link] = True, fields["next_sequence"] - 1
                self.ask_if_current()
            case "SRVC-MSG" if fields["service"] == "PING":
                self.say(link, "SRVC-MSG", message.data, service="PONG")
            case "SRVC-MSG" if message.data == self.probe:
                self.current_at = time.monotonic()
            case "SYNC-REQ":
                self.synchronise(link)
            case "DCNX-REQ":
                self.say(link, "DCNX-ACK", last_sequence=self.sequence[link])
                link.flush()
                link.close("logged out")
            case "CONX-NACK" | "START-NACK" | "ERR-IND":
                link.close(message.name)
            case "DATA-MSG" if self.is_in_turn(link, fields["sequence"]):
                self.sequence[link], data = fields["sequence"], self.codec.decode_data(message)
                self.store["last in"] = data.message_id
                self.take(self.codec.decode_business(data))

    def synchronise(self, link):
        last = {"last_sequence": self.sequence[link], "message_id": self.store.get("last in", "")}
        self.say(link, "SYNC-ACK", **last)

    def is_in_turn(self, link, number):
        if number != self.sequence[link] + 1:
            link.close(f"{number} came after {self.sequence[link]}")
        return link.is_open

    def is_repeat(self, name, fields):
        """By the guide's keys, since a fail-over sends reports again under new ids."""
        parts = ("trade_number", "side") if "trade_number" in fields else ("order_number", "status")
        key = f"seen {name} {[fields[each] for each in parts]}"
        known, self.store[key] = key in self.store, True
        return known

    def take(self, message):
        name, fields = message.name, message.fields
        request_id = int(fields["reference"] or 0)
        if name == "error":
            self.book.refused(request_id)
        elif "order_number" in fields and not self.is_repeat(name, fields):
            venue_id = f"{fields['order_date']}-{fields['order_number']}"
            order = self.book.by_id.get(self.store.get(f"number {venue_id}", request_id))
            if order:
                self.store[f"number {venue_id}"] = order.name
                self.apply(order, name, fields | {"id": venue_id, "request": request_id})
                self.book.save(order)

    def apply(self, order, name, fields):
        match name:
            case "outcome":
                self.book.answered(order, fields["request"])
                order.venue_id = fields["id"]
                order.open = 0 if fields["status"].strip() else fields["quantity"] - order.filled
            case "execution":
                self.count(order, fields)
                order.open = fields["remaining_quantity"]
            case "eliminated":
                order.open = 0
            case "trade-cancelled":
                order.fills.pop(str(fields["trade_number"]), None)

    def count(self, order, fill):
        order.fills[str(fill["trade_number"])] = fill["quantity"]

"""Mistakes that only some of Euronext's cases can show."""

from simvenue.ops.clients import MmtpPath
from tests.ops.certification.mutation.mutant import fails

_C02 = [f"C02.{number}" for number in range(1, 11)]


def _alter(client, name, change):
    """`change` gives the fields of each such primitive from the right ones, or None to drop it."""
    encode = client.codec.encode

    def altered(kind, data=b"", **fields):
        fields = change(fields) if kind == name else fields
        return b"" if fields is None else encode(kind, data, **fields)

    client.codec.encode = altered


@fails("C01.2", "C01.3", "C01.4", "C01.5", words="the same attempt again")
class KeepsRetrying:
    def try_logon(self, **how):
        for _ in range(3):
            super().try_logon(**how)


@fails("C01.2", "C01.4", words="refused the logon: \"'SLE01': wrong password")
class TriesAnotherMistake:
    def try_logon(self, **how):
        super().try_logon(password="mistaken")


@fails("C01.2", "C01.3", words="CONX-ACK")
class LogsOnAsUsual:
    def try_logon(self, **how):
        super().try_logon()


@fails("C01.1", words="as the step says")
class RestartsFromAnotherUnissuedId:
    def restart_out(self, message_id):
        super().restart_out(message_id + "0")


@fails("C02.3", "P03.1", words="refused the logon")
class HasTheWrongPassword:
    def mutate(self):
        self.client._password = "mistaken"


@fails("C01.1", *_C02, "C03.1", "C03.2", "C03.3", "C04.1", "C04.2", "C04.3", "C05.1", "ANNEX1",
       words="a SYNC-ACK", waits=True)  # fmt: skip
class IgnoresSync:
    def mutate(self):
        _alter(self.client, "SYNC-ACK", lambda _: None)


@fails("C02.2", "C03.1", "C04.3", words="before the SYNC-REQ")
class AnswersSyncWithZero:
    def mutate(self):
        _alter(self.client, "SYNC-ACK", lambda fields: fields | {"last_sequence": 0})


@fails("C02.3", "C02.5", words="the path's last")
class LogsOffWithZero:
    def mutate(self):
        _alter(self.client, "DCNX-REQ", lambda fields: fields | {"last_sequence": 0})


@fails("C02.7", "C02.9", words="a DCNX-ACK")
class HangsUpWhenLoggedOff:
    def mutate(self):
        _alter(self.client, "DCNX-ACK", lambda _: None)


@fails("C02.4", "C02.8", "C05.1", words="the last one that the member was sent")
class RestartsFromTheWrongId:
    def connect(self, resend_gap):
        if not self.client.is_alive(MmtpPath.IN):
            self.client.start_in()
        if not self.client.is_alive(MmtpPath.OUT):
            self.client.start_out("")


@fails("C03.3", words="Expected an order for", waits=True)
class NeverResends:
    def connect(self, resend_gap):
        super().connect(resend_gap=False)


@fails("C03.3", words="resent in its first place")
class ResendsInReverse:
    def connect(self, resend_gap):
        client = self.client
        client.connect(resend_gap=False)
        skipped = [each for each in client.files.outbound.values() if each.state == "skipped"]
        way_in = client.paths[MmtpPath.IN]
        for entry in reversed(skipped):
            way_in.line.send(client._member.transmit(way_in, entry))


@fails("C04.2", words="with at least 6 digits")
class PingsWithoutTheTime:
    def ping(self):
        ping = self.client.codec.encode("SRVC-MSG", b"x", service="PING")
        self.client.paths[MmtpPath.IN].line.send(ping)


@fails("C04.3", words="Expected a Pong on OUT", waits=True)
class IgnoresPing:
    def mutate(self):
        self.client.answer_ping = lambda *_: None


@fails("C05.2", words="hold as acknowledged")
class CountsDuplicatesTwice:
    def acknowledged_quantity(self, references):
        came = (e.message for e in self.client.files.inbound.values())
        acks = (each.fields for each in came if each.name == "outcome")
        return sum(each["quantity"] for each in acks if each["reference"] in references)


@fails("C05.2", words="set aside as duplicates")
class TakesRepeatedFillsForNew:
    def duplicates(self, references):
        repeats = (each.message for each in self.client.files.inbound.values() if each.duplicate)
        return sum(each.name == "outcome" for each in repeats)


@fails("C05.3", words=" twice")
@fails("ANNEX1", words="eleven orders, each sent once")
class ResendsBlindly:
    def connect(self, resend_gap):
        super().connect(resend_gap=True)


@fails("C05.3", words="was sent twice")
class ResendsBlindlyAndLate:
    def wait(self):
        for entry in list(self.client.files.outbound.values()):
            if entry.state == "skipped":
                self.client.send(
                    "new-order", **self.client.codec.decode_business(entry.data).fields
                )


@fails("P03.1", "T01.1", "COD1", words="each order to be sent once")
class SendsEachOrderTwice:
    def enter_orders(self, orders):
        super().enter_orders(orders[:1] + orders)


@fails("P01.2", words="hold as cancelled")
class MissesEliminations:
    def quantity(self, state, references):
        return 0 if state == "cancelled" else super().quantity(state, references)


@fails("P01.7", words="order number")
class KeepsTheOldNumber:
    def last_field(self, message, field):
        return self._last(message)["replaced_number"]


@fails("P03.5", words="hold as open")
class TakesARejectedChangeForDone:
    def modify_order(self, reference, quantity, price):
        super().modify_order(reference, quantity, price)
        self.quantity = lambda **_: quantity


@fails("T01.2", words="Expected a 0002")
class CancelsInsteadOfModifying:
    def modify_order(self, reference, quantity, price):
        self.cancel_order(reference)


@fails("T01.4", words="side ''")
class CancelsOneSideGlobally:
    def global_cancel(self, symbol):
        side = self._sle.code("side", "buy")
        self.client.send("global-cancel", "GLOBAL", symbol=symbol, side=side)


@fails("P04.2", words="Expected an order for", waits=True)
class KnowsOnlyUtp:
    def enter_orders(self, orders):
        super().enter_orders([each for each in orders if each["symbol"] < "XT00000004"])


@fails("P05.2", words="member '00000004'")
class LeavesTheMemberBlank:
    def enter_orders(self, orders):
        super().enter_orders([each | {"member": ""} for each in orders])


@fails("P05.3", words="may not route for that member")
class HasOneRoute:
    def enter_orders(self, orders):
        for order in orders:
            self.client.enter(**order)


@fails("T01.1", words="must be 226 bytes long")
class CutsItsMessagesShort:
    def mutate(self):
        encode = self.client.codec.encode_business
        self.client.codec.encode_business = lambda *given: encode(*given)[:-1]


@fails("T03.14", words="awaiting-")
class TakesWaitingForCancelled:
    def declaration_standing(self, tcs_reference):
        standing = super().declaration_standing(tcs_reference)
        return "trade-cancelled" if standing.startswith("awaiting") else standing


@fails("T03.3", "T03.4", words='the answer "pending"')
class TakesEveryDeclarationForMatched:
    def declaration_standing(self, tcs_reference):
        return "matched"


@fails("T03.2", words="ended")
class IgnoresTheSession:
    def tcs_session(self):
        return "open"


@fails("COD2", words="the answer 0")
class IgnoresTheBulk:
    def cancelled_quantity(self):
        return 0


@fails("COD1", words="stay away until the sweep")
class ComesStraightBack:
    def disconnect(self):
        super().disconnect()
        self.client.connect()


@fails("COD5", words="test request")
class HangsUpWhenToldToBeSilent:
    def fall_silent(self):
        self.client.close()

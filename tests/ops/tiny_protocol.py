"""The `simvenue` command, with one more protocol. A frame is its length in a byte, then words."""

from simvenue.actors.logons import LogonReader, LogonRefusedError
from simvenue.actors.session.line import LineSession
from simvenue.codecs.commands import NewOrder
from simvenue.codecs.discretion import HIDDEN, Secrets
from simvenue.codecs.events.unit import OrderAccepted, Traded
from simvenue.codecs.fixed.framer import LengthFramer
from simvenue.codecs.market import OrderType, Side, Terms
from simvenue.codecs.prices import parse_price
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.protocols.descriptor import Descriptor, MemberSide
from simvenue.ops.protocols.messages import named


def encode(*words):
    text = " ".join(map(str, words)).encode()
    return bytes([len(text) + 1]) + text


def decode(frame):
    return frame[1:].decode().split()


class TinySecrets(Secrets):
    def accepted_logon(self, frame, _):
        return encode(*decode(frame)[:2], HIDDEN)

    refused_logon = accepted_logon


class TinyLogonReader(LogonReader):
    def session_of(self, frame):
        _, user, password = decode(frame)
        if user not in self.sessions or not self.sessions[user].accepts(password):
            raise LogonRefusedError("wrong user or password", encode("refused"))
        return user


class TinySession(LineSession):
    def on_frame(self, frame, received_ns):
        if not self.logged_on:
            self.log_on(None)
            self.outbox.say(encode("welcome"))
            return
        side, client_id, symbol, quantity, price = decode(frame)
        terms = Terms(symbol, Side(side), OrderType.LIMIT, int(quantity), parse_price(price))
        self.router.send(NewOrder(self.name, client_id, (), terms, self.name, False, received_ns))

    def report(self, event, at_ns):
        if isinstance(event, OrderAccepted):
            self.outbox.send(encode("accepted", event.order.client_id))
        elif isinstance(event, Traded):
            self.outbox.send(encode("filled", event.trade.quantity))

    def keep_alive(self, due):
        """It has no heartbeats."""

    def report_mass_cancel(self, command, count, at_ns):
        """It has no mass cancel."""


def shown(frame):
    name, *words = decode(frame)
    return named(name, {"words": " ".join(words)})


TINY = Descriptor(
    name="tiny",
    title="Tiny",
    framer=lambda max_bytes: LengthFramer(1, ord, None, max_bytes),
    logon_reader=TinyLogonReader,
    secrets=lambda _: TinySecrets(),
    session=f"{__name__}:TinySession",
    endpoint="tiny-orders",
    port=9870,
    keys=("password",),
    decoder=lambda _: shown,
    member=MemberSide(),
)

if __name__ == "__main__":
    PROTOCOLS[TINY.name] = TINY

    from simvenue.ops.cli import main

    main()

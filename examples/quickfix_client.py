"""An ordinary QuickFIX initiator, with full validation. It reconnects and recovers by itself.

Type orders, such as `buy 10 99.50` or `sell 5 100 XT0000000002`. Every message that QuickFIX
passes to the application is printed. It needs the bindings: pip install quickfix-ssl
"""

import argparse
import json
import os
import socket
import sys
import uuid
from pathlib import Path

STOCK = Path(sys.prefix, "share", "quickfix")


def read_options():
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument(
        "--data",
        type=Path,
        default=os.environ.get("SIMVENUE_DATA") or "simvenue-data",
        help="the venue's data folder (default: $SIMVENUE_DATA, or simvenue-data)",
    )
    parser.add_argument(
        "--standard",
        action="store_true",
        help="speak FIX 4.4 to the standard gateway, and not FIX 4.2 to the CCG",
    )
    parser.add_argument("--name", help="default: FIRM1, or CLIENT1 with --standard")
    parser.add_argument("--dictionary", help="default: QuickFIX's own")
    parser.add_argument("--transport", help="a transport dictionary, to use FIXT.1.1")
    options = parser.parse_args()
    if options.standard and options.transport:
        parser.error("--transport is only for the CCG")
    options.name = options.name or ("CLIENT1" if options.standard else "FIRM1")
    stock = STOCK / ("FIX44.xml" if options.standard else "FIX42.xml")
    options.dictionary = options.dictionary or stock
    return options


try:
    import quickfix as fix
except ImportError:
    read_options()  # so that --help works
    sys.exit("This example needs QuickFIX: pip install quickfix-ssl")

SIDES = {"buy": fix.Side_BUY, "sell": fix.Side_SELL}

SETTINGS = """
[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
StartTime=00:00:00
EndTime=00:00:00
HeartBtInt=30
FileStorePath={store}
UseDataDictionary=Y

[SESSION]
SenderCompID={name}
SocketConnectHost=127.0.0.1
SocketConnectPort={port}
"""
FIX44 = "TargetCompID=SIMVENUE\nBeginString=FIX.4.4\nDataDictionary={dictionary}\n"
FIX42 = "TargetCompID=CCG\nBeginString=FIX.4.2\nDataDictionary={dictionary}\n"
FIXT = (
    "TargetCompID=CCG\nBeginString=FIXT.1.1\nDefaultApplVerID=FIX.4.2\n"
    "TransportDataDictionary={transport}\nAppDataDictionary={dictionary}\n"
)


def show(label, message=""):
    sys.stdout.write(f"{label} {str(message).replace(chr(1), '|')}\n")
    sys.stdout.flush()


class Client(fix.Application):
    def onCreate(self, session):
        self.session = fix.SessionID()
        self.session.fromString(session.toString())

    def onLogon(self, session):
        show("logon")

    def onLogout(self, session):
        show("logout")

    def fromApp(self, message, session):
        show("received", message)

    def toAdmin(self, message, session):
        if message.getHeader().getField(35) == fix.MsgType_Reject:
            show("refused", message)

    def fromAdmin(self, message, session):
        pass

    def toApp(self, message, session):
        pass

    def order(self, side, quantity, price, symbol="XT0000000001"):
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(fix.MsgType_NewOrderSingle))
        message.setField(fix.TransactTime())
        fields = {11: uuid.uuid4().hex[:12], 21: "1", 55: symbol, 54: SIDES[side]}
        for tag, value in (fields | {38: quantity, 40: "2", 44: price}).items():
            message.setField(tag, value)
        fix.Session.sendToTarget(message, self.session)


def ports_of(data, endpoint):
    """A venue that was killed leaves its file behind, so see that it answers."""
    try:
        endpoints = json.loads((data / "endpoints.json").read_text())
        socket.create_connection(("127.0.0.1", *endpoints["http"]), timeout=10).close()
    except OSError:
        sys.exit(f"No venue is running on {data}. Start one with: simvenue run")
    return endpoints.get(endpoint) or sys.exit(f"The venue on {data} has no {endpoint}.")


def main():
    options = read_options()

    [port] = ports_of(options.data, "fix" if options.standard else "ccg-fix")
    # Inside the data folder, so that both sides' sequence numbers are deleted together.
    store = options.data / "example-client" / options.name
    store.mkdir(parents=True, exist_ok=True)
    template = SETTINGS + (FIX44 if options.standard else FIXT if options.transport else FIX42)
    (store / "client.cfg").write_text(template.format(port=port, store=store, **vars(options)))

    client, settings = Client(), fix.SessionSettings(str(store / "client.cfg"))
    files = fix.FileStoreFactory(settings)
    initiator = fix.SocketInitiator(client, files, settings)
    initiator.start()
    for line in sys.stdin:
        try:
            client.order(*line.split())
        except (KeyError, TypeError):
            show("type: buy|sell QUANTITY PRICE [SYMBOL]")
    initiator.stop()
    os._exit(0)  # the bindings can crash while they are torn down


if __name__ == "__main__":
    main()

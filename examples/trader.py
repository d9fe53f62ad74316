"""A small trading client on stock QuickFIX, with one recovery bug for `simvenue drill` to find.

    pip install quickfix-ssl
    simvenue drill --session CLIENT1 -- python examples/trader.py

It enters, replaces and cancels orders, and adds up their fills. With --fixed it has no bug.
"""

import argparse
import json
import os
import random
import signal
import sys
import threading
import uuid
from decimal import Decimal
from pathlib import Path

import quickfix as fix

STOCK = Path(sys.prefix, "share", "quickfix")
VERSIONS = {
    "4.2": f"BeginString=FIX.4.2\nDataDictionary={STOCK}/FIX42.xml",
    "4.4": f"BeginString=FIX.4.4\nDataDictionary={STOCK}/FIX44.xml",
    "5.0": f"BeginString=FIXT.1.1\nDefaultApplVerID=FIX.5.0SP2\n"
    f"TransportDataDictionary={STOCK}/FIXT11.xml\nAppDataDictionary={STOCK}/FIX50SP2.xml",
}
SETTINGS = """
[DEFAULT]
ConnectionType=initiator
SocketConnectHost={SIMVENUE_HOST}
SocketConnectPort={SIMVENUE_PORT}
FileStorePath={SIMVENUE_WORK}
StartTime=00:00:00
EndTime=00:00:00
ReconnectInterval=1
HeartBtInt={heartbeat}

[SESSION]
SenderCompID={name}
TargetCompID={target}
{version}
"""
MOST_LIVE_ORDERS = 8


class Book:
    """What the reports have said. They are kept in a file, so that a restart finds them."""

    def __init__(self, path, fixed):
        self.fixed = fixed
        self.orders = {}  # by OrderID
        self.fills = {}  # by ExecID
        self.seen = set()
        lines = path.read_text().split("\n")[:-1] if path.exists() else []
        for line in lines:
            self.apply(json.loads(line))
        self.file = path.open("a", buffering=1)

    def take(self, report):
        self.file.write(json.dumps(report) + "\n")
        self.apply(report)

    def apply(self, report):
        # The bug: only PossDupFlag (43) is taken as the sign of a repeat. A report can also come
        # again under a new sequence number, with PossResend (97).
        may_be_repeat = self.fixed or report.get("43") == "Y"
        if may_be_repeat and report["17"] in self.seen:
            return
        self.seen.add(report["17"])
        if report["150"] == "8":  # rejected
            return
        order = self.orders.setdefault(report["37"], {"filled": Decimal(0)})
        order.update(id=report["11"], open=Decimal(report["151"]), last=report, busy=False)
        if report["150"] == "H" or report.get("20") == "1":  # a bust
            order["filled"] -= self.fills.get(report["19"], 0)
        elif report["150"] in ("F", "1", "2"):
            self.fills[report["17"]] = Decimal(report["32"])
            order["filled"] += Decimal(report["32"])

    def write(self, path):
        rows = (f"{e['id']},{e['filled']},{e['open']}\n" for e in self.orders.values())
        path.write_text("cl_ord_id,filled,open\n" + "".join(rows))


class Trader(fix.Application):
    def __init__(self, book):
        super().__init__()
        self.book, self.lock, self.logged_on = book, threading.Lock(), False

    def onCreate(self, session):
        self.session = fix.SessionID()
        self.session.fromString(session.toString())

    def onLogon(self, session):
        self.logged_on = True

    def onLogout(self, session):
        self.logged_on = False

    def fromApp(self, message, session):
        fields = dict(each.split("=", 1) for each in message.toString().split("\x01")[:-1])
        with self.lock:
            if fields["35"] == "8":
                self.book.take(fields)
            elif fields["35"] == "9" and fields["37"] in self.book.orders:
                self.book.orders[fields["37"]]["busy"] = False

    def toAdmin(self, message, session):
        pass

    def fromAdmin(self, message, session):
        pass

    def toApp(self, message, session):
        pass

    def next_request(self):
        """Its bids and offers never meet, so every fill is the venue's doing."""
        idle = [each for each in self.book.orders.values() if each["open"] and not each["busy"]]
        if len(idle) < 3 or (len(idle) < MOST_LIVE_ORDERS and random.random() < 0.5):
            side, cents = random.choice("12"), random.randrange(100)
            price = f"{98 if side == '1' else 101}.{cents:02}"
            quantity = random.randrange(100, 1000, 10)
            return "D", {55: "ACME", 54: side, 38: quantity, 40: 2, 44: price, 21: 1}
        order = random.choice(idle)
        order["busy"], last = True, order["last"]
        about = {41: order["id"], 55: last["55"], 54: last["54"], 38: last["38"]}
        if random.random() < 0.5:
            return "F", about
        return "G", about | {38: Decimal(last["38"]) + 100, 40: 2, 44: last["44"], 21: 1}

    def trade(self):
        with self.lock:
            kind, fields = self.next_request()
        message = fix.Message()
        message.getHeader().setField(fix.MsgType(kind))
        message.setField(fix.TransactTime())
        for tag, value in ({11: uuid.uuid4().hex[:12]} | fields).items():
            message.setField(tag, str(value))
        fix.Session.sendToTarget(message, self.session)


def main():
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    parser.add_argument("--fixed", action="store_true", help="without the bug")
    parser.add_argument("--version", choices=VERSIONS, default="4.4")
    parser.add_argument("--name", default="CLIENT1")
    parser.add_argument("--target", default="SIMVENUE")
    parser.add_argument("--heartbeat", default=1)
    options = parser.parse_args()
    if "SIMVENUE_WORK" not in os.environ:
        sys.exit("Start it with: simvenue drill --session CLIENT1 -- python examples/trader.py")

    work, stop = Path(os.environ["SIMVENUE_WORK"]), threading.Event()
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    values = os.environ | vars(options) | {"version": VERSIONS[options.version]}
    (work / "trader.cfg").write_text(SETTINGS.format_map(values))
    settings = fix.SessionSettings(str(work / "trader.cfg"))
    trader, files = Trader(Book(work / "reports", options.fixed)), fix.FileStoreFactory(settings)
    initiator = fix.SocketInitiator(trader, files, settings)
    initiator.start()
    while not stop.wait(0.12):
        if trader.logged_on:
            trader.trade()
    with trader.lock:
        trader.book.write(Path(os.environ["SIMVENUE_BOOK"]))
    initiator.stop()
    os._exit(0)  # the bindings can crash while they are torn down


if __name__ == "__main__":
    main()

"""A first trade, with nothing but the standard library: FIRM1 sells and FIRM3 buys.

Start the venue, and then: python3 examples/first_trade.py [DATA_FOLDER]
"""

import argparse
import json
import os
import socket
import sys
import uuid
from datetime import UTC, datetime
from pathlib import Path

SOH = "\x01"
SYMBOL = "XT0000000001"
BUY, SELL = "1", "2"
EXEC_TYPES = {"0": "accepted", "1": "part filled", "2": "filled", "4": "cancelled", "8": "rejected"}


def now():
    return f"{datetime.now(UTC):%Y%m%d-%H:%M:%S}"


class Firm:
    def __init__(self, name, port):
        self.name, self.number, self.unread = name, 0, b""
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=10)
        # 141=Y starts both sides' sequence numbers at 1, so that nothing need be stored.
        self.send("A", {98: 0, 108: 30, 141: "Y"})
        self.receive()
        print(f"{name} logged on")

    def send(self, kind, fields):
        self.number += 1
        header = {35: kind, 49: self.name, 56: "CCG", 34: self.number, 52: now()}
        body = "".join(f"{tag}={value}{SOH}" for tag, value in (header | fields).items())
        frame = f"8=FIX.4.2{SOH}9={len(body)}{SOH}{body}".encode()
        self.socket.sendall(frame + f"10={sum(frame) % 256:03}{SOH}".encode())

    def receive(self):
        while (end := self.unread.find(b"\x0110=")) < 0 or len(self.unread) < end + 8:
            data = self.socket.recv(4096)
            if not data:
                sys.exit(f"The venue hung up on {self.name}. Its own output says why.")
            self.unread += data
        frame, self.unread = self.unread[:end], self.unread[end + 8 :]
        pairs = (field.split("=", 1) for field in frame.decode("latin-1").split(SOH))
        return {int(tag): value for tag, value in pairs}

    def order(self, side, quantity, price):
        client_id = uuid.uuid4().hex[:12]
        fields = {11: client_id, 21: 1, 55: SYMBOL, 54: side, 60: now()}
        self.send("D", fields | {38: quantity, 40: 2, 44: price})
        return client_id

    def follow(self, client_id, until):
        """Prints the order's execution reports, up to the one with this ExecType."""
        while True:
            report = self.receive()
            if report.get(11) != client_id:
                continue
            fill = f", {report[32]} at {report[31]}" if report[32] != "0" else ""
            print(f"{self.name}: order {report[37]} {EXEC_TYPES[report[150]]}{fill}")
            if report[150] == "8":
                sys.exit(report[58])
            if report[150] == until:
                return

    def log_out(self):
        self.send("5", {})
        while self.receive()[35] != "5":
            pass


def data_folder():
    formatter = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=formatter)
    about = "the venue's data folder (default: $SIMVENUE_DATA, or simvenue-data)"
    parser.add_argument("folder", nargs="?", metavar="DATA_FOLDER", help=about)
    parser.add_argument("--data", metavar="DATA_FOLDER", help="the same")
    given = parser.parse_args()
    return Path(given.folder or given.data or os.environ.get("SIMVENUE_DATA") or "simvenue-data")


def main():
    data = data_folder()
    try:
        [port] = json.loads((data / "endpoints.json").read_text())["ccg-fix"]
        seller, buyer = Firm("FIRM1", port), Firm("FIRM3", port)
    except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
        sys.exit(f"No venue is running on {data}. Start one with: simvenue run")

    sale = seller.order(SELL, 100, "100.25")
    seller.follow(sale, until="0")
    purchase = buyer.order(BUY, 100, "100.50")
    buyer.follow(purchase, until="2")
    seller.follow(sale, until="2")

    seller.log_out()
    buyer.log_out()


if __name__ == "__main__":
    main()

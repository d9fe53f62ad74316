"""What the Python clients trade, and their book. It knows no engine: a message is a dict by tag."""

import asyncio
import json
import os
import random
import signal
import uuid
from datetime import UTC, datetime
from pathlib import Path

HOST, PORT = os.environ["SIMVENUE_HOST"], int(os.environ["SIMVENUE_PORT"])
WORK = Path(os.environ["SIMVENUE_WORK"])
HEARTBEAT_S = int(os.environ.get("HEARTBEAT_S", "1"))
MOST_LIVE_ORDERS = 8


class Strategy:
    """It relies on its engine for one thing: every report, in order, at least once."""

    def __init__(self):
        self.orders = {}  # the latest report, by OrderID
        self.filled = {}  # by OrderID
        self.executions = {}  # the quantity, by ExecID
        self.awaited = set()  # the OrderIDs that have a cancel or a replace on its way
        path = WORK / "reports.jsonl"
        for line in path.read_text().splitlines() if path.exists() else []:
            self.apply(json.loads(line))
        self.file = path.open("a", buffering=1)

    def receive(self, fields):
        fields = {str(tag): str(value) for tag, value in fields}
        if fields["35"] == "8":
            self.file.write(json.dumps(fields) + "\n")
            self.apply(fields)
        elif fields["35"] == "9":
            self.awaited.discard(fields["37"])

    def apply(self, report):
        execution, order, kind = report["17"], report["37"], report["150"]
        if execution in self.executions or kind == "8":  # a repeat, or a rejected order
            return
        self.executions[execution] = int(report["32"]) if kind == "F" else 0
        busted = self.executions.get(report["19"], 0) if kind == "H" else 0
        self.filled[order] = self.filled.get(order, 0) + self.executions[execution] - busted
        self.orders[order] = report
        self.awaited.discard(order)

    def next_request(self):
        """A MsgType and its fields. Bids and offers never meet, so each fill is the venue's."""
        now = datetime.now(UTC).strftime("%Y%m%d-%H:%M:%S")
        common = {11: uuid.uuid4().hex[:12], 55: "ACME", 60: now}
        idle = [e for e in self.orders.values() if int(e["151"]) and e["37"] not in self.awaited]
        if len(idle) < 3 or (len(idle) < MOST_LIVE_ORDERS and random.random() < 0.5):
            side, dollars = random.choice((("1", 98), ("2", 101)))
            price, quantity = f"{dollars}.{random.randrange(100):02}", random.randrange(100, 999)
            return "D", common | {54: side, 38: quantity, 40: 2, 44: price}
        order = random.choice(idle)
        self.awaited.add(order["37"])
        about = common | {41: order["11"], 54: order["54"], 38: order["38"]}
        if random.random() < 0.5:
            return "F", about
        return "G", about | {38: int(order["38"]) + 100, 40: 2, 44: order["44"]}

    async def trade(self, is_ready, send):
        """Until SIGTERM, after which it writes the book."""
        stop = asyncio.Event()
        asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stop.set)
        while not stop.is_set():
            if is_ready():
                try:
                    await send(*self.next_request())
                except ConnectionError as error:
                    print(f"A request may not have been sent: {error!r}", flush=True)
            await asyncio.sleep(0.12)
        rows = (f"{e['11']},{self.filled[e['37']]},{e['151']}\n" for e in self.orders.values())
        Path(os.environ["SIMVENUE_BOOK"]).write_text("cl_ord_id,filled,open\n" + "".join(rows))

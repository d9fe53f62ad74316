"""A real QuickFIX initiator for the standard gateway, with full validation, in its own process."""

import tempfile
import threading
from pathlib import Path

from tests.rig.engine import start_engine
from tests.rig.member import XT1, Message, frame, stamp
from tests.rig.standard import FIX44, FIXT, STOCK, STOCK_TRANSPORT
from tests.rig.waiting import wait_for


class StockClient:
    """`received` has what QuickFIX passed to the application, and `admin` the venue's other
    messages. `sent` has all that it sent, and `refused` its Rejects, of which there must be none
    at the end. Other arguments are QuickFIX's settings, such as `ResetOnLogon="Y"`.
    With `others`, it has more sessions, and each body must begin with 49 and 56.
    """

    def __init__(self, venue, name="CLIENT1", begin=FIX44, *, others=(), **settings):
        self.name, self.begin, self._orders = name, begin, 0
        self._folder = tempfile.TemporaryDirectory()
        dictionaries = {"DataDictionary": STOCK[begin]}
        if begin == FIXT:
            dictionaries = {
                "DefaultApplVerID": "FIX.5.0SP2",
                "TransportDataDictionary": STOCK_TRANSPORT,
                "AppDataDictionary": STOCK[begin],
            }
        settings = {
            "ConnectionType": "initiator",
            "BeginString": begin,
            "SenderCompID": name,
            "TargetCompID": "SIMVENUE",
            "SocketConnectHost": "127.0.0.1",
            "SocketConnectPort": venue.endpoints["fix"][0],
            "ReconnectInterval": 1,
            "StartTime": "00:00:00",
            "EndTime": "00:00:00",
            "HeartBtInt": 30,
            "FileStorePath": self._folder.name,
            "UseDataDictionary": "Y",
            **dictionaries,
            **settings,
        }
        lines = "".join(f"{key}={value}\n" for key, value in settings.items())
        files = {each: Path(self._folder.name, f"{each}.cfg") for each in (name, *others)}
        for each, file in files.items():
            file.write_text(f"[DEFAULT]\n{lines}[SESSION]\nSenderCompID={each}\n")
        self._process = start_engine(Path(__file__).with_name("stock_engine.py"), *files.values())
        self.logons = self.logouts = 0
        self.received, self.admin, self.sent, self.refused = [], [], [], []
        threading.Thread(target=self._read, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, error, *_):
        self._process.kill()
        self._process.wait()
        self._folder.cleanup()
        assert error or self.refused == [], self.refused

    def send(self, kind, body):
        """`body` has | for SOH. While it is disconnected, QuickFIX keeps it for the resend."""
        self._process.stdin.write(frame(f"35={kind}|{body}|", self.begin).decode() + "\n")

    def order(self, side, quantity, price, more="", *, symbol=XT1):
        self._orders += 1
        order_id = f"{Path(self._folder.name).name}-{self._orders}"
        terms = f"55={symbol}|54={side}|60={stamp()}|38={quantity}|40=2|44={price}"
        self.send("D", f"11={order_id}|21=1|{terms}" + f"|{more}" * bool(more))
        return order_id

    def wait_for_logon(self, count=1):
        wait_for(lambda: self.logons >= count)

    def reports(self, *exec_types):
        return [message for message in self.received if message.get(150) in exec_types]

    def _read(self):
        for line in self._process.stdout:
            label, _, text = line.rstrip("\n").partition(" ")
            self.logons += label == "logon"
            self.logouts += label == "logout"
            if text:
                message = Message(text.encode())
                getattr(self, label).append(message)
                if label == "sent" and message[35] in ("3", "j"):
                    self.refused.append(message)

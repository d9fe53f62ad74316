"""The QuickFIX example client, in a process of its own."""

import threading
from pathlib import Path

from tests.rig.engine import start_engine
from tests.rig.member import Message
from tests.rig.waiting import wait_for

REPOSITORY = Path(__file__).parents[2]


class Initiator:
    def __init__(self, venue, *arguments):
        script = REPOSITORY / "examples" / "quickfix_client.py"
        self._process = start_engine(script, "--data", venue.data, *arguments)
        self.logons = 0
        self.received, self.refused = [], []
        threading.Thread(target=self._read, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._process.kill()
        self._process.wait()
        assert self.refused == []

    def type(self, *lines):
        self._process.stdin.write("".join(f"{line}\n" for line in lines))

    def wait_for_logon(self, count):
        wait_for(lambda: self.logons >= count)

    def reports(self, exec_type):
        return [message for message in self.received if message.get(150) == exec_type]

    def _read(self):
        for line in self._process.stdout:
            label, _, text = line.rstrip("\n").partition(" ")
            self.logons += label == "logon"
            if label == "received":
                self.received.append(Message(text.replace("|", "\x01").encode()))
            elif label == "refused":
                self.refused.append(text)

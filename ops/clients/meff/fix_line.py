"""A connection to HF MEFFGate, for trading or for market data."""

import itertools
import time
from collections.abc import Sequence

from simvenue.codecs.fix.encoder import Encoder, fields
from simvenue.codecs.fix.framer import FixFramer
from simvenue.codecs.fix.groups import Entry, read_groups
from simvenue.codecs.fix.meff_layouts import MEFF
from simvenue.codecs.fix.timestamps import format_timestamp
from simvenue.codecs.fix.tokens import readable_fields
from simvenue.ops.clients.base import Line, RefusedError
from simvenue.ops.clients.meff.base import MeffClient

Pair = tuple[int, object]
_MAX_FRAME_BYTES = 2**20


class MeffFixLine(MeffClient):
    """Each connection starts at number 1. It keeps to the limit that the logon states."""

    def __init__(
        self,
        ports: Sequence[int],
        user: str,
        password: str,
        *,
        market: str = "M3",
        taic: str = "",
        host: str = "127.0.0.1",
        timeout_s: float = 10,
    ) -> None:
        super().__init__(ports, user, password, taic, host, timeout_s)
        self.latest: dict[str, dict[int, str]] = {}  # the last message of each type
        self._encoder = Encoder("FIXT.1.1", self.member, market)
        self._ids = itertools.count(time.time_ns() // 1000)
        self._numbers = itertools.count(1)
        self._application_id = ""

    def connect(self, *, secondary: bool = False, after: int | None = None) -> None:
        self.close()
        with self.changed:
            if after is None and self._application_id:
                after = self.last_sequence
            self._numbers, self.recovered, self.network = itertools.count(1), 0, 1
            self.latest = {}
            self.line = Line(self, self.ports[secondary], FixFramer(_MAX_FRAME_BYTES), self._read)
            user = (553, self.user), (554, self.password), (58, self.taic)
            recovery = () if after is None else ((1180, self._application_id or "-"), (1181, after))
            self._say("A", (98, 0), (108, 30), (1137, 9), *user, *recovery)
        answer = self.wait(lambda: self.latest.get("A") or self.latest.get("5"), self.line)
        if answer[35] != "A":
            raise RefusedError(answer.get(58, ""))
        self.max_rate = int(answer[21504])

    def log_out(self) -> None:
        self._say("5")
        self.wait(lambda: self.latest.get("5"), self.line)
        self.close()

    def send(self, kind: str, *pairs: Pair) -> None:
        """Any request, by its type and its fields in order."""
        self._pace()
        self._say(kind, *pairs)

    def new_id(self) -> str:
        return str(next(self._ids))

    def on_message(self, message: dict[int, str], groups: dict[int, list[Entry]]) -> None:
        """Each but a repeat, with the lock held."""
        match message[35]:
            case "1":
                self._say("0", (112, message[112]))
            case "B":
                self.notices.append(message[148])
            case "BD":
                self.network = int(message[928])
            case "h":
                self.sessions[int(message[336])] = int(message[340])
            case "f":
                self.statuses[int(message[48])] = int(message[326])
            case "BK" if message[980] == "D":
                self.contracts.pop(message[55], None)
            case "y" | "BK":
                self.contracts |= {e.fields[55]: int(e.fields[48]) for e in groups.get(146, ())}
            case "3" | "9" | "j" | "Y":
                self.rejects.append(message.get(58, ""))

    def _say(self, kind: str, *pairs: Pair) -> None:
        with self.changed:
            rest, now = fields((50, self.trader), *pairs), format_timestamp(time.time_ns())
            self._require_line().send(self._encoder.encode(kind, next(self._numbers), now, rest))

    def _read(self, _: Line, frame: bytes) -> None:
        pairs = readable_fields(frame)
        message = dict(reversed(pairs))
        if 1181 in message and message[35] != "A":
            if message[1180] != self._application_id:
                self._application_id, self.last_sequence = message[1180], 0
            if not self._is_new(int(message[1181])):
                return
        if message[35] == "y" and "y" not in self.latest:  # what has expired is not in the new list
            self.contracts = {}
        self.latest[message[35]] = message
        self.on_message(message, read_groups(MEFF.layouts[message[35]].slots, pairs))


def group(tag: int, entries: Sequence[Sequence[Pair]]) -> list[Pair]:
    return [(tag, len(entries) or None), *(pair for entry in entries for pair in entry)]


def parties(*named: tuple[str, int]) -> list[Pair]:
    return group(453, [((448, name), (447, "D"), (452, int(role))) for name, role in named if name])

"""An MMTP firm's two persist files, and the guide's way of telling a duplicate."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.mmtp.codec import Data, MmtpCodec

OrderState = Literal["Acked", "Dup-Acked", "Gap-Filled", "pending", "rejected"]
SendState = Literal["queued", "sent", "skipped"]

# The guide's keys. Our numbers are unique without the member code. An acknowledgement's status
# is added, because a cancellation's bears the same number as its order's.
_TRADE_KEY = ("symbol", "trade_number", "side")
_ORDER_KEY = ("symbol", "order_date", "order_number", "status")
_KEYS: dict[str, tuple[str, ...]] = {
    "execution": _TRADE_KEY,
    "trade-cancelled": _TRADE_KEY,
    "trade-created": _TRADE_KEY,
    "outcome": _ORDER_KEY,
    "eliminated": _ORDER_KEY,
    "declared-trade-cancelled": ("tcs_reference", "cancellation"),
    "counterparty-declared": ("tcs_reference",),
    **{
        f"declaration-{what}": ("tcs_reference",)
        for what in ("received", "cancelled", "refused", "matched", "eliminated")
    },
}


@dataclass
class Outbound:
    data: Data
    state: SendState = "queued"


@dataclass(frozen=True)
class Inbound:
    data: Data
    message: Message
    duplicate: bool


class FirmFiles:
    """With a folder, each change is appended to a file there, and a new instance reads it back."""

    def __init__(self, codec: MmtpCodec, folder: Path | None = None) -> None:
        self._codec, self._folder = codec, folder
        self.outbound: dict[str, Outbound] = {}  # by message id, as is the next
        self.inbound: dict[str, Inbound] = {}
        self._keys: set[tuple[object, ...]] = set()
        for data, state in self._read("outbound"):
            self.outbound[data.message_id] = Outbound(data, state)
        for data, _ in self._read("inbound"):
            self._note(data)

    @property
    def last_inbound_id(self) -> str:
        return next(reversed(self.inbound), "")

    @property
    def messages(self) -> list[Message]:
        """What the application should act on: all that came, without the duplicates."""
        return [each.message for each in self.inbound.values() if not each.duplicate]

    def add_outbound(self, business: bytes) -> Outbound:
        entry = Outbound(Data(0, f"F{len(self.outbound) + 1:02}", business))
        self.outbound[entry.data.message_id] = entry
        self.mark(entry, "queued")
        return entry

    def mark(self, entry: Outbound, state: SendState) -> None:
        entry.state = state
        self._append("outbound", entry.data, state)

    def add_inbound(self, data: Data) -> Inbound | None:
        """None for a message id that is here already, as a replay brings."""
        if data.message_id in self.inbound:
            return None
        self._append("inbound", data, "")
        self._note(data)
        return self.inbound[data.message_id]

    def duplicates_of(self, reference: str) -> int:
        return sum(e.duplicate for e in self.inbound.values() if e.data.reference == reference)

    def state_of(self, reference: str) -> OrderState:
        """In the words of the guide's annex."""
        answers = [each for each in self.inbound.values() if each.data.reference == reference]
        acks = [each for each in answers if each.message.name == "outcome"]
        if acks:
            return "Dup-Acked" if any(each.duplicate for each in acks) else "Acked"
        if answers:
            return "rejected" if answers[0].message.name == "error" else "Acked"
        sent = (each for each in self.outbound.values() if each.data.reference == reference)
        return "Gap-Filled" if any(each.state == "skipped" for each in sent) else "pending"

    def clear(self) -> None:
        """For a new day."""
        self.outbound, self.inbound, self._keys = {}, {}, set()
        for name in ("outbound", "inbound") if self._folder else ():
            self._path(name).unlink(missing_ok=True)

    def _note(self, data: Data) -> None:
        message = self._codec.decode_business(data)
        key = (message.name, *(message.fields[name] for name in _KEYS.get(message.name, ())))
        self.inbound[data.message_id] = Inbound(data, message, key in self._keys)
        if message.name in _KEYS:
            self._keys.add(key)

    def _path(self, name: str) -> Path:
        return Path(self._folder or "", f"{name}.jsonl")

    def _append(self, name: str, data: Data, state: str) -> None:
        if self._folder is not None:
            self._folder.mkdir(parents=True, exist_ok=True)
            line = json.dumps([data.message_id, data.business.decode("latin-1"), state])
            with self._path(name).open("a") as file:
                file.write(line + "\n")

    def _read(self, name: str) -> Iterator[tuple[Data, SendState]]:
        if self._folder is not None and self._path(name).exists():
            for line in self._path(name).read_text().splitlines():
                message_id, business, state = json.loads(line)
                yield Data(0, message_id, business.encode("latin-1")), state

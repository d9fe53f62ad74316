"""Lines A and B: the faults that strike their packets, and the addresses that they go to."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable

from simvenue.actors.core import Core
from simvenue.actors.effects import Datagrams
from simvenue.actors.mdg.settings import LOOPBACK, Address, ChannelSpec, MdgSpec
from simvenue.actors.mdg.state import Armed, MdgState
from simvenue.codecs.events.mdg import (
    Line,
    PacketFault,
    PacketFaultKind,
    Packets,
    PacketsStruck,
    Receiver,
)

_LINES = {Line.A: (Line.A,), Line.B: (Line.B,), Line.BOTH: (Line.A, Line.B)}
_COVERS = {
    Packets.UPDATES: {Packets.UPDATES},
    Packets.REAL_TIME: {Packets.UPDATES, Packets.REAL_TIME},
    Packets.SNAPSHOTS: {Packets.SNAPSHOTS},
    Packets.ALL: set(Packets),
}
_LOSSES = frozenset({PacketFaultKind.LOSE, PacketFaultKind.LINE_DOWN})
_DRAW_BYTES = 4


class Lines:
    def __init__(self, core: Core[MdgState], spec: MdgSpec) -> None:
        self._core, self._spec = core, spec
        self._waiting: defaultdict[Address, list[bytes]] = defaultdict(list)
        self._held: dict[tuple[int, Line], bytes] = {}  # by channel, until its next packet has gone
        self._unrecorded: dict[int, tuple[int, int]] = {}  # matched and struck, by fault
        self._must_record = False

    def send(self, channel: ChannelSpec, packet: bytes, sort: Packets) -> None:
        struck, receivers = self._strike(channel, sort), self._core.state.receivers
        for line in _LINES[Line.BOTH]:
            kinds = {each.kind for each in struck if line in _LINES[each.line]}
            copies = 0 if kinds & _LOSSES else 2 if PacketFaultKind.DOUBLE in kinds else 1
            going = [packet] * copies
            if (late := self._held.pop((channel.id, line), None)) is not None:
                going.append(late)
            elif going and PacketFaultKind.REORDER in kinds:
                self._held[channel.id, line] = going.pop()
            for address in addresses(channel, line, receivers, sort is Packets.SNAPSHOTS):
                self._waiting[address] += going

    def finish(self) -> None:
        """At the end of a step."""
        if self._must_record:
            self.record_strikes()
        settings = self._spec.settings
        for address, packets in self._waiting.items():
            if packets:
                effect = Datagrams(*address, tuple(packets), settings.interface, settings.ttl)
                self._core.perform(effect)
        self._waiting.clear()

    def forget_held(self) -> None:
        self._held.clear()

    def record_strikes(self) -> None:
        for number, (matched, struck) in self._unrecorded.items():
            kind = self._core.state.faults[number].fault.kind
            self._core.emit(PacketsStruck(number, kind, matched, struck))
        self._unrecorded, self._must_record = {}, False

    def progress(self, number: int) -> Armed:
        armed = self._core.state.faults[number]
        matched, struck = self._unrecorded.get(number, (0, 0))
        return Armed(armed.fault, armed.matched + matched, armed.struck + struck, armed.cleared)

    def _strike(self, channel: ChannelSpec, sort: Packets) -> list[PacketFault]:
        """What an endless fault does to an idle feed is not recorded, or the journal would grow."""
        striking = []
        for number, recorded in self._core.state.faults.items():
            fault = recorded.fault
            if recorded.has_ended or sort not in _COVERS[fault.packets]:
                continue
            armed = self.progress(number)
            if armed.is_spent or self._is_holding(fault, channel):
                continue
            strikes = _draw(fault.seed, armed.matched) < fault.rate
            matched, struck = self._unrecorded.get(number, (0, 0))
            self._unrecorded[number] = matched + 1, struck + strikes
            self._must_record |= sort is Packets.UPDATES or (strikes and fault.count > 0)
            if strikes:
                striking.append(fault)
        return striking

    def _is_holding(self, fault: PacketFault, channel: ChannelSpec) -> bool:
        reorders = fault.kind is PacketFaultKind.REORDER
        return reorders and any((channel.id, line) in self._held for line in _LINES[fault.line])


def addresses(
    channel: ChannelSpec, line: Line, receivers: Iterable[Receiver], snapshot: bool
) -> list[Address]:
    """The config's, and those that the operator has opened."""
    name = f"snapshot_{line}" if snapshot else str(line)
    ports = filter(None, (getattr(each, name) for each in receivers))
    given = [channel.a if line is Line.A else channel.b, *((LOOPBACK, each) for each in ports)]
    return list(dict.fromkeys(filter(None, given)))


def _draw(seed: int, count: int) -> float:
    """From 0 to below 1."""
    digest = hashlib.blake2b(f"{seed}:{count}".encode(), digest_size=_DRAW_BYTES).digest()
    return int.from_bytes(digest) / (1 << 8 * _DRAW_BYTES)

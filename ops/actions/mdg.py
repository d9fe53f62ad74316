"""Optiq's market data: where it goes, and its faults."""

from datetime import date
from typing import TYPE_CHECKING, Annotated, Any

from msgspec import Meta, Struct
from msgspec.structs import asdict

from simvenue.codecs import operations as ops
from simvenue.codecs.events import mdg as asks
from simvenue.codecs.events.mdg import Line, PacketFaultKind, Packets
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, BadRequestError, Seconds
from simvenue.ops.actions.results import Actor
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import print_table, table

if TYPE_CHECKING:
    from simvenue.actors.mdg.core import FaultView, FeedView
    from simvenue.actors.mdg.settings import ChannelSpec, MdgSpec


class MdgChannel(Struct, frozen=True):
    id: int
    partition: int
    snapshot_of: int | None  # the real-time channel, if this is its snapshot channel
    a: list[str]  # the addresses that the line goes to
    b: list[str]
    packets: int  # since the last start
    last_md_seq_num: int | None
    last_update_ns: int | None  # the time in the packet that held that message


class MdgStatus(Struct, frozen=True):
    open: bool
    day: date | None
    restarts: int
    settled: bool  # all that the trading units have done has been sent
    channels: list[MdgChannel]


class MdgFault(Struct, frozen=True):
    id: int
    kind: PacketFaultKind
    line: Line
    packets: Packets
    count: int
    rate: float
    seed: int
    state: str
    matched: int
    struck: int


def _print_status(answer: Any) -> None:
    if not answer["open"]:
        print("The feed is closed. `ctl mdg open PORT` sends it to a port of this machine.")
        return
    today = f" Restarts on {answer['day']}: {answer['restarts']}." if answer["day"] else ""
    print(f"The feed is open.{today}")
    print_table(answer["channels"], ["id", "partition", "snapshot_of", "a", "b", "packets"])


MDG = Group(
    "Optiq's market data",
    _print_status,
    part="mdg",
    ctl="mdg",
    help="Open Optiq's market data feed, and break it.",
)

_Port = Annotated[int, Meta(ge=1024, le=65535)]
_Id = Annotated[int, Meta(ge=1, le=10**9)]


@MDG.action("GET mdg")
async def status(venue: Venue) -> MdgStatus:
    """Show the feed's channels, and the addresses that they go to."""
    return await _status(venue, asks.ShowFeed())


@MDG.action("POST mdg/open", arguments=2)
async def open(
    venue: Venue,
    a: Annotated[_Port, About("The UDP port on 127.0.0.1 for line A.")],
    b: Annotated[_Port | None, About("The same for line B, which is otherwise not sent.")] = None,
    *,
    snapshot_a: Annotated[_Port | None, About("For line A's snapshots, if not its own.")] = None,
    snapshot_b: Annotated[_Port | None, About("For line B's snapshots, if not its own.")] = None,
) -> MdgStatus:
    """Send the feed to these ports too, until they are closed."""
    receiver = asks.Receiver(a, b or 0, snapshot_a or a, snapshot_b or b or 0)
    return await _status(venue, asks.AddReceiver(receiver))


@MDG.action("POST mdg/close", arguments=1)
async def close(
    venue: Venue,
    port: Annotated[_Port | None, About("Only the ports that were opened with this one.")] = None,
) -> MdgStatus:
    """Stop sending to the ports that were opened. The config's addresses stay."""
    return await _status(venue, asks.RemoveReceivers(port))


@MDG.action("POST mdg/restart", show=table("name", "state", "restarts"))
async def restart(
    venue: Venue, *, down_s: Annotated[Seconds, About("Keep it silent this long.")] = 0
) -> Actor:
    """Kill the publisher. It comes back with new numbers and the start-of-day sequence."""
    return await venue.ask_supervisor(ops.KillActor(_feed(venue)[0], round(down_s * SECOND_NS)))


@MDG.action("POST mdg/faults", show=table())
async def fault(
    venue: Venue,
    kind: PacketFaultKind,
    *,
    line: Annotated[Line, About("With both, the same packets are struck on each.")] = Line.BOTH,
    packets: Annotated[Packets | None, About("Which; updates, or all for line-down.")] = None,
    count: Annotated[
        Annotated[int, Meta(ge=0, le=10**6)] | None,
        About("Strike so many; 0 for until it is cleared, as with a rate or line-down."),
    ] = None,
    rate: Annotated[
        Annotated[float, Meta(gt=0, le=1)] | None, About("Strike this share of the packets.")
    ] = None,
    seed: Annotated[Annotated[int, Meta(ge=0, le=2**63 - 1)] | None, About("For the rate.")] = None,
) -> MdgFault:
    """Arm a fault. With only its kind, it strikes the next packet of updates on both lines."""
    is_down = kind is PacketFaultKind.LINE_DOWN
    if seed is not None and rate is None:
        raise BadRequestError("a seed needs a rate")
    if is_down and rate is not None:
        raise BadRequestError("a line that is down loses every packet: use lose with a rate")
    packets = packets or (Packets.ALL if is_down else Packets.UPDATES)
    count = (0 if is_down or rate else 1) if count is None else count
    asked = asks.PacketFault(kind, line, packets, count, rate or 1.0, seed or 0)
    return _fault(await venue.ask(_feed(venue)[0], asks.ArmPacketFault(asked)))


@MDG.action("GET mdg/faults", show=table(*MdgFault.__struct_fields__))
async def faults(venue: Venue) -> list[MdgFault]:
    """List the feed's armed faults, and those that were spent or cleared last."""
    return list(map(_fault, await venue.ask(_feed(venue)[0], asks.ShowPacketFaults())))


@MDG.action("POST mdg/faults/clear", arguments=1, show=table(*MdgFault.__struct_fields__))
async def clear_faults(
    venue: Venue, id: Annotated[_Id | None, About("Only this fault.")] = None
) -> list[MdgFault]:
    """Disarm the feed's faults, which brings back a line that is down."""
    return list(map(_fault, await venue.ask(_feed(venue)[0], asks.ClearPacketFaults(id))))


def _feed(venue: Venue) -> tuple[str, "MdgSpec"]:
    from simvenue.actors.mdg.settings import MDG, MdgSpec

    if not isinstance(spec := venue.spec.feeds.get(MDG), MdgSpec):
        raise ops.RefusedError("the venue has no market data for Optiq, since it has no partition")
    return MDG, spec


def _fault(view: "FaultView") -> MdgFault:
    return MdgFault(
        view.id, **asdict(view.fault), state=view.state, matched=view.matched, struck=view.struck
    )


async def _status(venue: Venue, operation: ops.Operation) -> MdgStatus:
    from simvenue.actors.mdg.lines import addresses
    from simvenue.actors.optiq.specs import optiq_of

    name, spec = _feed(venue)
    for home in optiq_of(venue.spec).partitions.values():
        for unit in home.units:  # what it was told before this call then reaches the feed
            await venue.ask_if_up(unit, ops.ShowTrades("", 1))
    view: FeedView = await venue.ask(name, operation)

    def lines(channel: "ChannelSpec", *, snapshot: bool) -> list[list[str]]:
        both = (addresses(channel, each, view.receivers, snapshot) for each in (Line.A, Line.B))
        return [[f"{host}:{port}" for host, port in line] for line in both]

    channels = []
    for number, live in spec.real_time.items():
        sent, snapshots = view.progress[number], spec.snapshots[number]
        partition = live.partition
        a, b = lines(live, snapshot=False)
        last = sent.last_number, sent.last_update_ns
        channels.append(MdgChannel(live.id, partition, None, a, b, sent.packets, *last))
        a, b = lines(snapshots, snapshot=True)
        count = sent.snapshot_packets
        channels.append(MdgChannel(snapshots.id, partition, live.id, a, b, count, None, None))
    is_open = bool(view.receivers or spec.addresses)
    return MdgStatus(is_open, view.day, view.restarts, view.settled, channels)

"""The rare paths that a batch of seeds should reach, and how they are told from the journal."""

from collections import Counter

from simvenue.codecs.business_faults import HOUSE
from simvenue.codecs.events import unit
from simvenue.codecs.events.faults import FaultStruck
from simvenue.codecs.events.mdg import PacketFaultKind, PacketsStruck
from simvenue.codecs.market import Cause, TradeKind
from simvenue.codecs.records import Record
from simvenue.ops.chaos.config import Edit
from simvenue.ops.chaos.session_faults import BUSINESS, WIRE
from simvenue.ops.chaos.world import DiskFault

LONG_BATCH = 500  # runs, which are enough for the rarest path to be expected several times

_BY_EVENT = {
    "OrderModified": "an order modified",
    "OrderTriggered": "a stop triggered",
    "TradeAmended": "a trade busted",
    "InstrumentDelisted": "an instrument delisted",
    "GatewayPromoted": "a standby took over",
    "Resent": "messages resent",
    "InDoubt": "a report in doubt",
    "TailLost": "a persist file's tail lost",
    "SweepBroughtForward": "a sweep brought forward",
    "ReportHeld": "a report held behind a late answer",
    "Planned": "a fault's act put off",
    "FaultMissed": "a fault that the market did not allow",
    "StandbyCaughtUp": "a standby caught up",
    "AmendmentRepeated": "a bust repeated after a lost tail",
    "RejectCopied": "a reject copied",
}
_CAUSES = (
    *(Cause.MASS_CANCEL, Cause.DISCONNECTION, Cause.SUPERVISION, Cause.NOT_EXECUTABLE),
    *(Cause.EXPIRY, Cause.SELF_MATCH, Cause.KILL, Cause.FAIL_OVER, Cause.BOOK_CLEARED),
)
_TRADE_KINDS = (TradeKind.AUCTION, TradeKind.BLOCK, TradeKind.RFQ)
_HOUSE, _ICEBERG = "a trade with the house", "an iceberg traded"
_ALL_OR_NONE, _ON_DEMAND = "an all-or-none order traded", "a symbol listed at its first order"
# These are counted where they happen.
KILLED_RESTORING, CRASHED_STARTING = "a kill during a restore", "a crash during a start"
UNSYNCED_LOST, PRUNED_UNDER_LOAD = "unsynced records lost", "a commit during a pruning"
CRASHED_PRUNING = "a crash during a pruning"
COMMIT_RETRIED, PRUNING_FAILED = "a commit tried again", "a pruning that failed"
REPORTS_DROPPED = "owed reports dropped"
FAILED_OVER, TAIL_LOST = "a partition failed over", "a partition failed over with a lagging tail"
FILL_UNDONE, ORDER_BACK = "a fill taken back", "an ended order that came back"
QUEUED, THROTTLED = "a request queued by the throttle", "a request turned back by the throttle"
REQUEST_LOST, BY_A_COLLEAGUE = "a request that did not arrive", "a change by another session"
FEED_GAP, SNAPSHOT_LOADED = "a gap in the feed's packets", "a snapshot of the feed loaded"
FEED_RESTARTED = "a restart of the feed followed"

PATHS = (
    *_BY_EVENT.values(),
    *(f"an order ended by {each}" for each in _CAUSES),
    *(f"a trade by {each}" for each in _TRADE_KINDS),
    *(_HOUSE, _ICEBERG, _ALL_OR_NONE, _ON_DEMAND),
    *(f"{each} struck" for each in WIRE | BUSINESS),
    *(f"a start with {each}" for each in Edit),
    *DiskFault,
    *(KILLED_RESTORING, CRASHED_STARTING, UNSYNCED_LOST, PRUNED_UNDER_LOAD, CRASHED_PRUNING),
    *(COMMIT_RETRIED, PRUNING_FAILED, REPORTS_DROPPED),
    *(FAILED_OVER, TAIL_LOST, FILL_UNDONE, ORDER_BACK),
    *(QUEUED, THROTTLED, REQUEST_LOST, BY_A_COLLEAGUE),
    *(FEED_GAP, SNAPSHOT_LOADED, FEED_RESTARTED),
    *(f"the feed's packets struck by {each}" for each in PacketFaultKind),
    *("halt", "steps in the reference book", "audits"),
)


def count_paths(record: Record, counts: Counter[str]) -> None:
    for event in record.events:
        if path := _BY_EVENT.get(type(event).__name__):
            counts[path] += 1
        elif type(event) is unit.OrderEnded:
            counts[f"an order ended by {event.cause}"] += 1
        elif type(event) is FaultStruck:
            counts[f"{event.fault.kind} struck"] += 1
        elif type(event) is PacketsStruck:
            counts[f"the feed's packets struck by {event.kind}"] += event.struck
        elif type(event) is unit.InstrumentListed:
            counts[_ON_DEMAND] += event.on_demand
        elif type(event) is unit.Traded:
            counts[f"a trade by {event.trade.kind}"] += 1
            for order in (event.buy, event.sell):
                counts[_HOUSE] += order.member == HOUSE
                counts[_ICEBERG] += order.terms.display_quantity > 0
                counts[_ALL_OR_NONE] += bool(
                    (asked := order.terms.conditions) and asked.all_or_none
                )

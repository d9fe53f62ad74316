"""An instrument that a protocol comes to call by another number, or to give in other decimals."""

from collections.abc import Iterator

from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.server.edits.findings import Finding, Weight, counted
from simvenue.ops.server.edits.situation import Situation


def findings(situation: Situation) -> Iterator[Finding]:
    """The orders live on, but their member would have to learn the new name."""
    sessions = situation.venue.sessions
    for protocol, before in (situation.last.wire_names if situation.last else {}).items():
        if protocol not in PROTOCOLS:
            continue
        title, now = PROTOCOLS[protocol].title, PROTOCOLS[protocol].wire_names(situation.venue)
        changed = {each: 0 for each in before if now.get(each, before[each]) != before[each]}
        for state in situation.units.values() if changed else ():
            for name in (name for name, each in sessions.items() if each.protocol == protocol):
                for order in state.live_orders(name):
                    if order.terms.symbol in changed:
                        changed[order.terms.symbol] += 1
        for symbol, orders in changed.items():
            text = f"on {title}, the config gives {symbol} {now[symbol]}, and not {before[symbol]}"
            if orders:
                text += f", under which its members know {counted(orders, 'live order')}"
            yield Finding(Weight.LOSS if orders else Weight.INTENDED, text, text)

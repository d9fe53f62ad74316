"""Every operator action, by name. A new group of actions is added here."""

from simvenue.ops.actions import actors, books, clock, feed, meff, meff_deals, orders, sessions, tcs
from simvenue.ops.actions.audit import AUDIT
from simvenue.ops.actions.fail_over import FAIL_OVER
from simvenue.ops.actions.faults import FAULTS
from simvenue.ops.actions.mdg import MDG
from simvenue.ops.actions.optiq import OPTIQ
from simvenue.ops.certification.actions import CERTIFICATION
from simvenue.ops.flow.actions import FLOW

GROUPS = (
    actors.ACTORS,
    actors.LINKS,
    FAIL_OVER,
    sessions.SESSIONS,
    FAULTS,
    clock.CLOCK,
    books.BOOKS,
    orders.ORDERS,
    orders.TRADES,
    FLOW,
    feed.FEED,
    MDG,
    tcs.TCS,
    meff.MEFF,
    meff_deals.BLOCKS,
    meff_deals.RFQS,
    OPTIQ,
    CERTIFICATION,
    AUDIT,
)
ACTIONS = {action.name: action for group in GROUPS for action in group.actions}

"""The types of message that each business fault can strike."""

from simvenue.codecs.faults.fault import BadFaultError, Fault
from simvenue.codecs.faults.kinds import BUSINESS, IN, KINDS, OUT, Family
from simvenue.codecs.faults.trigger import (
    ACK,
    ANY,
    APPLICATION,
    CANCEL,
    FILL,
    ORDER,
    REPLACE,
    ROLES,
    SESSION,
)
from simvenue.codecs.fix.tags import MsgType

_REQUESTS, _REPORTS = (ORDER, CANCEL, REPLACE), (ACK, FILL)
_ROLES = {
    ("reject", IN): _REQUESTS,
    ("late-ack", IN): _REQUESTS,
    ("overtake", IN): (CANCEL, REPLACE),
    ("bust", OUT): (FILL,),
}
_FIX_TYPES = {
    ORDER: MsgType.NewOrderSingle,
    CANCEL: MsgType.OrderCancelRequest,
    REPLACE: MsgType.OrderCancelReplaceRequest,
    **dict.fromkeys(_REPORTS, MsgType.ExecutionReport),
}


def check_type(fault: Fault, family: Family) -> None:
    """Raises BadFaultError if the trigger names a type that the fault could never act on."""
    kind, direction = fault.trigger.type, fault.trigger.direction
    if KINDS[fault.kind].group != BUSINESS or kind in (ANY, APPLICATION):
        return
    if fault.kind == "throttle":
        if kind == SESSION:
            raise BadFaultError("type: throttle strikes only application messages")
        return
    roles = _ROLES.get((fault.kind, direction), (ORDER, REPLACE) if direction is IN else _REPORTS)
    if family is Family.FIX:
        suits = kind in roles or kind in map(_FIX_TYPES.get, roles)
    else:
        suits = kind in roles or kind not in (*ROLES, SESSION)
    if not suits:
        raise BadFaultError(f"type: {fault.kind} can strike only {' or '.join(roles)}")

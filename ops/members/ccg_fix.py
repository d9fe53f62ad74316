"""A member on the CCG's FIX 4.2."""

from collections.abc import Callable

from simvenue.actors.session.fix.codes import VALIDITIES
from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.members.base import Login, Output
from simvenue.ops.members.fix import marker
from simvenue.ops.members.fix_orders import OrderMember
from simvenue.ops.members.fix_session import FixFields
from simvenue.ops.members.reports import Kind, Report

_VALIDITY_CODES = {str(validity): code for code, validity in VALIDITIES.items()}
_KINDS = {"0": Kind.ACCEPTED, "1": Kind.FILLED, "2": Kind.FILLED, "8": Kind.REJECTED}
_KINDS |= {"4": Kind.ENDED, "C": Kind.ENDED}
_FAULTS = (MsgType.Reject, MsgType.ExecutionReport, MsgType.BusinessMessageReject)


class CcgFixMember(OrderMember):
    kinds, filled, trade_tag = _KINDS, marker(Tag.ExecType, "2"), Tag.UTPExID
    validities = _VALIDITY_CODES

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        super().__init__(login, clock, "FIX.4.2")

    def on_application(self, message: FixFields) -> Output:
        match message[Tag.MsgType]:
            case MsgType.ExecutionReport if message.get(Tag.ExecTransType) == "0":
                yield self.read_execution(message)
            case MsgType.OrderCancelReject:
                yield Report(Kind.REJECTED, message[Tag.ClOrdID], text=message.get(Tag.Text, ""))
            case MsgType.OrderMassCancelReport:
                count = int(message[Tag.TotalAffectedOrders])
                yield Report(Kind.MASS_CANCEL, quantity=count, message=message)
            case kind if kind in _FAULTS:
                yield Report(Kind.UNEXPECTED, message=message)

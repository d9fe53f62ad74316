"""A member on the standard FIX gateway, in any of its versions."""

import re
from collections.abc import Callable

from simvenue.codecs.fix.tags import MsgType, Tag
from simvenue.ops.members.base import Login, Output
from simvenue.ops.members.fix import marker
from simvenue.ops.members.fix_orders import OrderMember
from simvenue.ops.members.fix_session import FixFields
from simvenue.ops.members.reports import Kind, Report

BEGIN_STRINGS = {"4.2": "FIX.4.2", "4.4": "FIX.4.4", "5.0": "FIXT.1.1"}
VALIDITIES = {"day": "0", "gtc": "1", "ioc": "3", "fok": "4", "gtd": "6"}
_FIX_5_SP2 = 9  # DefaultApplVerID
_KINDS = {"0": Kind.ACCEPTED, "8": Kind.REJECTED, "H": Kind.BUSTED, "I": Kind.OTHER}
_KINDS |= dict.fromkeys("12F", Kind.FILLED) | dict.fromkeys("4C", Kind.ENDED)
_BY_TRANSACTION = {"1": Kind.BUSTED, "2": Kind.CHANGED, "3": Kind.OTHER}  # FIX 4.2's ExecTransType
_TRADE = re.compile(r"T(\d+)")  # in an ExecID, since only FIX 5.0 has a field for it
_FAULTS = (MsgType.Reject, MsgType.BusinessMessageReject)


class StandardFixMember(OrderMember):
    """It speaks FIX 4.4, unless its login has another BeginString."""

    kinds, filled, trade_tag = _KINDS, marker(Tag.OrdStatus, "2"), Tag.TrdMatchID
    validities = VALIDITIES

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        self.begin_string = login.begin_string or BEGIN_STRINGS["4.4"]
        super().__init__(login, clock, self.begin_string)

    def logon_fields(self) -> dict[str, object]:
        login, is_fixt = self.login, self.begin_string == BEGIN_STRINGS["5.0"]
        given = {"Username": login.password and login.user, "Password": login.password}
        return given | {"DefaultApplVerID": _FIX_5_SP2 if is_fixt else None}

    def on_application(self, message: FixFields) -> Output:
        match message[Tag.MsgType]:
            case MsgType.ExecutionReport:
                report = self.read_execution(message)
                kind = _BY_TRANSACTION.get(message.get(Tag.ExecTransType, ""), report.kind)
                trade = _TRADE.match(message.get(Tag.ExecID, ""))
                yield report._replace(kind=kind, trade=int(trade[1]) if trade else 0)
            case MsgType.OrderCancelReject:
                text = message.get(Tag.Text, "")
                yield Report(Kind.REJECTED, message[Tag.ClOrdID], text=text, message=message)
            case MsgType.OrderMassCancelReport:
                count = int(message.get(Tag.TotalAffectedOrders, 0))
                yield Report(Kind.MASS_CANCEL, quantity=count, message=message)
            case kind:
                yield Report(Kind.UNEXPECTED if kind in _FAULTS else Kind.OTHER, message=message)

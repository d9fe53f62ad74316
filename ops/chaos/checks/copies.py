"""A drop copy session has each report of its members' FIX sessions, and no other."""

from collections import defaultdict
from decimal import Decimal
from itertools import zip_longest
from typing import NamedTuple

from simvenue.codecs.fix.tags import Tag
from simvenue.ops.chaos.trace import Invariant, ViolationError

_AMOUNTS = (Tag.LastQty, Tag.LastPx, Tag.LeavesQty, Tag.CumQty)


class Execution(NamedTuple):
    """What an execution report says in every version of FIX."""

    exec_id: str
    client_id: str
    amounts: tuple[str, ...]


class Executions:
    """By session and order. Two orders' reports may overtake each other, and one order's not."""

    def __init__(self) -> None:
        self.of_order: defaultdict[tuple[str, str], list[Execution]] = defaultdict(list)
        self.moments: dict[str, int] = {}  # by ExecID

    def add(self, session: str, report: dict[int, str], moment: int) -> None:
        amounts = tuple(f"{Decimal(report.get(tag, 0)).normalize():f}" for tag in _AMOUNTS)
        execution = Execution(report[Tag.ExecID], report.get(Tag.ClOrdID, ""), amounts)
        is_reject = report[Tag.ExecType] == "8"
        self.of_order[session, report[Tag.ClOrdID if is_reject else Tag.OrderID]].append(execution)
        self.moments[execution.exec_id] = moment


def check_copies(copies: Executions, originals: list[Executions]) -> None:
    reports = {key: each for original in originals for key, each in original.of_order.items()}
    for key in reports | copies.of_order:
        for report, copy in zip_longest(reports.get(key, ()), copies.of_order.get(key, ())):
            if report != copy:
                named = [each.exec_id for each in (report, copy) if each]
                seen = (e.moments[n] for e in (copies, *originals) for n in named if n in e.moments)
                text = f"of order {key[1]}, {key[0]} has {report} and the drop copy has {copy}"
                raise ViolationError(Invariant.COPIED, text, *seen)

"""What the operator does to the market while the members trade."""

from collections import Counter
from functools import partial
from random import Random
from typing import Any

from simvenue.codecs.market import Phase
from simvenue.ops.chaos import names
from simvenue.ops.chaos.members.group import Members

_BOOKS = (*names.LIT, names.FRACTION)
_FILTERS = {"kill": None, "volume": "10", "price": "101"}  # with their limits
_LATEST_TRADES = 5


class Supervision:
    """It undoes at its next turn what it has begun, so that most books trade most of the time."""

    def __init__(self, group: Members, random: Random, counts: Counter[str]) -> None:
        self._group, self._random, self._counts = group, random, counts
        self._to_undo: dict[str, partial[Any]] = {}
        self._meff_members = sorted(
            {each.spec.member for each in group.members if each.spec.trader}
        )

    def call_auction(self) -> None:
        if not self._undo("auction"):
            set_phase = partial(self._act, "set_phase", symbol=self._random.choice(_BOOKS))
            if set_phase(phase=Phase.OPENING_CALL.value):
                self._to_undo["auction"] = partial(set_phase, phase=Phase.CONTINUOUS.value)

    def halt(self) -> None:
        if not self._undo("halt") and self._act("halt", symbol=(s := self._random.choice(_BOOKS))):
            self._to_undo["halt"] = partial(self._act, "resume", symbol=s)

    def bust(self) -> None:
        symbol = self._random.choice([*_BOOKS, *[names.FUTURE] * bool(self._meff_members)])
        if trades := self._group.world.act("trades", symbol=symbol, limit=_LATEST_TRADES):
            self._act("bust", trade_id=self._random.choice(trades)["id"])

    def set_filter(self) -> None:
        if not self._meff_members or self._undo("filter"):
            return
        member, kind = self._random.choice(self._meff_members), self._random.choice(list(_FILTERS))
        rule = {"kind": kind, "limit": _FILTERS[kind], "member": member}
        if self._act("meff.set_filter", name="chaos", **rule):
            self._to_undo["filter"] = partial(
                self._act, "meff.remove_rule", owner="EXCHANGE", name="chaos"
            )
            killed = (e for e in self._group.members if e.spec.member == member and kind == "kill")
            for order in (order for each in killed for order in each.account.orders.values()):
                order.cancel_asked |= not order.ends

    def trade_block(self) -> None:
        """It takes one block trade a stage further, so that failures come between the stages."""
        if not self._meff_members:
            return
        parties = self._meff_members
        match self._group.world.act("meff.blocks"):
            case []:
                buyer, seller = self._random.sample(parties, 2)
                deal = {"symbol": names.FUTURE, "quantity": names.SMALLEST_BLOCK}
                self._act("meff.report_block", **deal, price="100", buyer=buyer, seller=seller)
            case [block, *_]:
                for party in parties:
                    self._act("meff.accept_block", block_id=block["id"], member=party)
                self._act("meff.register_block", block_id=block["id"])

    def mend(self) -> bool:
        """False if a unit was down."""
        for what in list(self._to_undo):
            self._undo(what)
        return not self._to_undo

    def _undo(self, what: str) -> bool:
        """False if there was nothing to undo."""
        if (undo := self._to_undo.get(what)) and undo():
            del self._to_undo[what]
        return undo is not None

    def _act(self, action: str, **values: object) -> bool:
        self._group.trace.note("chaos", f"{action} {' '.join(map(str, values.values()))}")
        is_done = self._group.world.act(action, **values) is not None
        self._counts[action] += is_done
        return is_done

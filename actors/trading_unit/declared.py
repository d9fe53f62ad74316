"""The part of a unit's state that TCS has."""

from collections import Counter, defaultdict

import msgspec
from msgspec import field

from simvenue.codecs import declarations as tcs
from simvenue.codecs.declarations import Deal, Declaration, Standing
from simvenue.codecs.value import Event


class Declarations(msgspec.Struct, dict=True):
    """The day's. Past the unit's limit, the oldest that are not pending are forgotten."""

    open: bool = True
    count: int = 0
    pending: dict[int, Declaration] = field(default_factory=dict)  # oldest first
    settled: dict[int, Declaration] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self._by_deal: defaultdict[Deal, dict[int, None]] = defaultdict(dict)
        self.pending_of = Counter(each.session for each in self.pending.values())
        for each in self.pending.values():
            self._by_deal[each.deal][each.id] = None

    def get(self, number: int) -> Declaration | None:
        return self.pending.get(number) or self.settled.get(number)

    def oldest_pending(self, deal: Deal) -> Declaration | None:
        return next((self.pending[each] for each in self._by_deal.get(deal, ())), None)

    def apply(self, event: Event, remembered: int) -> None:
        match event:
            case tcs.Declared(declaration):
                self.count += 1
                self._put(declaration)
            case tcs.DeclarationEnded(declaration):
                self._put(declaration)
            case tcs.DeclaredTradeChanged(buy, sell):
                self._put(buy)
                self._put(sell)
            case tcs.DeclaringChanged():
                self.open = event.open
        while len(self.settled) > remembered:
            self.settled.pop(self.settled.pop(next(iter(self.settled))).partner, None)

    def _put(self, declaration: Declaration) -> None:
        number, deal = declaration.id, declaration.deal
        if declaration.standing is Standing.PENDING:
            self.pending[number], self._by_deal[deal][number] = declaration, None
            self.pending_of[declaration.session] += 1
            return
        self.settled[number] = declaration
        if self.pending.pop(number, None):
            self.pending_of[declaration.session] -= 1
            del self._by_deal[deal][number]
            if not self._by_deal[deal]:
                del self._by_deal[deal]

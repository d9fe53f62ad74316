"""What the rules of a derivatives unit work on, beyond those of any unit."""

from collections.abc import Iterable
from functools import lru_cache

from simvenue.actors.meff_specs import Profile
from simvenue.actors.specs import Protocol, VenueSpec
from simvenue.actors.trading_unit.book import Book
from simvenue.actors.trading_unit.core import TradingUnit
from simvenue.actors.trading_unit.derivatives.state import Derivatives
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.contracts import ClientData, Contract
from simvenue.codecs.derivatives.negotiations import Party
from simvenue.codecs.market import EXCHANGE, UNIT_NUMBERS, Order, Reason, RejectionError, id_in

# For one member, of each: contracts that it has made, pending blocks, open requests for quote and
# indications. Also for one owner's rules. There is no limit that members share.
MAX_ITEMS = 1000

_LONGEST_CODE = 32  # as text, so that only short texts are remembered


class Market(TradingUnit):
    def __init__(self, venue: VenueSpec, name: str, state: UnitState) -> None:
        super().__init__(venue, name, state)
        sessions = venue.subscribers(self.spec)
        self._fix = [each for each in sessions if each.protocol is Protocol.MEFF_FIX]
        self.members = tuple(dict.fromkeys(each.member for each in sessions))
        for each in sessions:
            privileged = (s for s in self._fix if s.trader and s.trader.privileged)
            copies = (s.name for s in privileged if s.member == each.member and s is not each)
            self._recipients[each.name] = (each.name, *copies)
        self.filled_protections = dict.fromkeys(state.derivatives.fills)  # since the last check
        self.passed_data: dict[str, ClientData] = {}  # by member, the last that its profile allowed

    @property
    def own(self) -> Derivatives:
        return self.state.derivatives

    def book(self, symbol: str) -> Book:
        """`#7` is the contract whose security code is 7."""
        state = self.state
        if book := state.books.get(symbol):
            return book
        code = _code_in(symbol) if len(symbol) < _LONGEST_CODE else None
        named = symbol if code is None else state.symbols.get(code, "")
        return state.books.get(named) or super().book(named)

    def contract(self, symbol: str) -> Contract:
        contract = self.book(symbol).instrument.contract
        assert contract is not None
        return contract

    def sessions_of(self, *members: str) -> tuple[str, ...]:
        """Only FIX has negotiations."""
        return tuple(each.name for each in self._fix if each.member in members)

    def booked(self, party: Party) -> tuple[str, str]:
        """A session and its member. The operator's deal for a member goes to its first trader."""
        own = (each for each in self._fix if each.member == party.member)
        traders = (each.name for each in own if each.trader and each.trader.trades)
        return next(traders, EXCHANGE) if party.session == EXCHANGE else party.session, party.member

    def profile(self, member: str) -> Profile | None:
        """The exchange has none."""
        return self.venue.profiles.get(member)

    def trader_of(self, session: str) -> str:
        spec = self.venue.sessions.get(session)
        return spec.trader.code if spec and spec.trader else ""

    def check_member(self, member: str) -> None:
        if member != EXCHANGE and member not in self.members:
            raise RejectionError(Reason.PERMISSION, "That member is not in this market")

    def orders_of(self, member: str) -> list[Order]:
        """The live ones, oldest first. Without a member, all."""
        live = self.indexes.live
        sessions = [each for each in live if member in ("", self.member_of(each))]
        ids = {order_id for each in (*sessions, EXCHANGE) for order_id in live[each]}
        self.count_looks(len(ids))
        orders = map(self.state.orders.__getitem__, sorted(ids))
        return [order for order in orders if member in ("", order.member)]

    def check_share(self, session: str, holders: Iterable[str], noun: str) -> None:
        """`holders` has the session that holds each such thing."""
        own, held = self.colleagues(session), list(holders)
        self.count_looks(len(held))
        check_room(sum(each in own for each in held), f"{noun} of this member's")

    def next_number(self) -> int:
        """Like an order's id, it ends in the unit's number."""
        return (self.own.last_number // UNIT_NUMBERS + 1) * UNIT_NUMBERS + self.state.number


@lru_cache(maxsize=1024)
def _code_in(symbol: str) -> int | None:
    return id_in(symbol[1:]) if symbol.startswith("#") else None


def check_room(count: int, noun: str) -> None:
    if count >= MAX_ITEMS:
        raise RejectionError(Reason.LIMIT, f"There are already {MAX_ITEMS} {noun}")

"""Gives each checker what it judges: the members' accounts, the listings and the journal."""

from collections import Counter

from simvenue.actors.specs import Protocol
from simvenue.ops.chaos import names
from simvenue.ops.chaos.checks.blames import Blames
from simvenue.ops.chaos.checks.books import Listing, check_live, check_uncrossed
from simvenue.ops.chaos.checks.copies import check_copies
from simvenue.ops.chaos.checks.feeds import BookHistory, check_feed
from simvenue.ops.chaos.checks.matching import Matching
from simvenue.ops.chaos.checks.orders import check_answered, check_orders
from simvenue.ops.chaos.checks.public import PublicMarket
from simvenue.ops.chaos.checks.sweeps import check_quote_gone, check_sweeps
from simvenue.ops.chaos.checks.tails import Tails
from simvenue.ops.chaos.checks.trades import Tape, check_busts, check_trades, check_undone
from simvenue.ops.chaos.listener import Listener
from simvenue.ops.chaos.members.fix import FixTrader
from simvenue.ops.chaos.members.group import Members
from simvenue.ops.chaos.members.standard_fix import StandardFixTrader
from simvenue.ops.chaos.plan import Feature, Plan
from simvenue.ops.chaos.trace import Invariant, ViolationError

_LISTED = 10_000


class Verdict:
    def __init__(
        self, group: Members, plan: Plan, counts: Counter[str], listener: Listener | None
    ) -> None:
        self._group, self._plan, self._counts = group, plan, counts
        world, books = group.world, (*names.BOOKS, names.FRACTION)
        self.books = [each for each in books if names.UNITS[each] in world.venue.units]
        self._tape, self._history = Tape(), BookHistory()
        self._tails = Tails([each.spec.name for each in group.members if each.takes_back])
        world.replay.readers += [self._tails.read] if plan.has(Feature.OPTIQ) else []
        self._listener, self._public = listener, PublicMarket()
        world.replay.readers += [self._public.read] if listener else []
        self._blames = Blames(world.venue) if plan.has(Feature.AUDIT) else None
        world.replay.readers += self._tape.read, self._history.read, Matching(counts).read
        world.replay.readers += [self._blames.read] if self._blames else []

    def check(self) -> None:
        members, has = self._group.members, self._plan.has
        accounts = [member.account for member in members]
        orders = self._list("orders", limit=_LISTED)
        declarations = self._list("tcs.declarations", limit=_LISTED) if has(Protocol.MMTP) else []
        rfqs = self._list("meff.rfqs") if has(Feature.MEFF) else []
        check_orders(accounts)
        check_trades(accounts, self._tape)
        for member in members:
            check_undone(
                member.account, self._tails.undone, self._tape, takes_back=member.takes_back
            )
            check_busts(member.account, self._tape)
            check_live(member.account, orders, declarations, rfqs)
            check_sweeps(member.account, accounts, self._group.trace.day)
            member.check_client()
            if member.quote_was_swept:
                check_quote_gone(member.account)
        check_answered(accounts)
        check_uncrossed(self._list("books"))
        for member in members:
            if isinstance(member, StandardFixTrader):
                self._check_feeds(member)
                self._check_copies(member)
        if self._listener:
            for symbol, feed in self._listener.feeds.items():
                check_feed(feed, self._history, self._tape)
                self._public.check(symbol, self._listener.member.books.get(symbol))

    def check_book(self, symbol: str) -> None:
        if book := self._group.world.act("book", symbol=symbol):
            check_uncrossed([book])

    def check_blames(self) -> None:
        if self._blames:
            self._blames.check()
            self._counts["audits"] += 1

    def _check_feeds(self, member: StandardFixTrader) -> None:
        if not member.subscriber.has_every_book():
            raise ViolationError(Invariant.CAUGHT_UP, f"{member.spec.name} lacks a snapshot")
        for feed in member.subscriber.feeds:
            check_feed(feed, self._history, self._tape)

    def _check_copies(self, member: StandardFixTrader) -> None:
        if copied := member.spec.fix.drop_copy:
            others = (e for e in self._group.members if e is not member and e.spec.member in copied)
            check_copies(
                member.executions, [e.executions for e in others if isinstance(e, FixTrader)]
            )

    def _list(self, action: str, **values: object) -> Listing:
        listing: Listing | None = self._group.world.act(action, **values)
        if listing is None:
            raise ViolationError(Invariant.CAUGHT_UP, f"the venue does not answer `{action}`")
        return listing

"""The fixture's method for each action. `make docs` writes this file: do not edit it.

A parameter that is None is left out, and so has the default that docs/actions.md gives.
"""

# fmt: off
# ruff: noqa: E501, I001, RUF100
from collections.abc import Iterable, Mapping
from datetime import date, datetime
from simvenue.ops.actions.fail_over import Standby
from simvenue.ops.actions.faults import ArmedFault
from simvenue.ops.actions.mdg import MdgFault, MdgStatus
from simvenue.ops.actions.meff_results import Block, Instrument, Rfq, Rule
from simvenue.ops.actions.optiq import OptiqInstrument
from simvenue.ops.actions.results import (
    Actor, Asked, Book, Cancelled, Clock, Declaration, FiledMessage, Flow, Link, MessagePage, Order,
    Session, Trade
)
from simvenue.ops.audit.results import Audit
from simvenue.ops.certification.results import Progress, Report, Turn
from simvenue.ops.testing.caller import Caller, Part, Price, Quantity
from typing import Any, Literal


class MdgMethods(Part):
    def status(self) -> MdgStatus:
        """Show the feed's channels, and the addresses that they go to."""
        return self._call(MdgStatus, "GET mdg")

    def open(
        self, a: int, b: int | None = None, *, snapshot_a: int | None = None,
        snapshot_b: int | None = None
    ) -> MdgStatus:
        """Send the feed to these ports too, until they are closed."""
        return self._call(
            MdgStatus, "POST mdg/open", a=a, b=b, snapshot_a=snapshot_a, snapshot_b=snapshot_b
        )

    def close(self, port: int | None = None) -> MdgStatus:
        """Stop sending to the ports that were opened. The config's addresses stay."""
        return self._call(MdgStatus, "POST mdg/close", port=port)

    def restart(self, *, down_s: float | None = None) -> Actor:
        """Kill the publisher. It comes back with new numbers and the start-of-day sequence."""
        return self._call(Actor, "POST mdg/restart", down_s=down_s)

    def fault(
        self, kind: Literal["lose", "double", "reorder", "line-down"], *,
        line: Literal["a", "b", "both"] | None = None,
        packets: Literal["updates", "real-time", "snapshots", "all"] | None = None,
        count: int | None = None, rate: float | None = None, seed: int | None = None
    ) -> MdgFault:
        """Arm a fault. With only its kind, it strikes the next packet of updates on both lines."""
        return self._call(
            MdgFault, "POST mdg/faults", kind=kind, line=line, packets=packets, count=count,
            rate=rate, seed=seed
        )

    def faults(self) -> list[MdgFault]:
        """List the feed's armed faults, and those that were spent or cleared last."""
        return self._call(list[MdgFault], "GET mdg/faults")

    def clear_faults(self, id: int | None = None) -> list[MdgFault]:
        """Disarm the feed's faults, which brings back a line that is down."""
        return self._call(list[MdgFault], "POST mdg/faults/clear", id=id)


class TcsMethods(Part):
    def start(self) -> list[Book]:
        """Start the TCS session."""
        return self._call(list[Book], "POST tcs/start")

    def end(self) -> list[Book]:
        """End the TCS session, and eliminate what is pending."""
        return self._call(list[Book], "POST tcs/end")

    def declarations(self, limit: int | None = None) -> list[Declaration]:
        """List today's latest declarations."""
        return self._call(list[Declaration], "GET tcs/declarations", limit=limit)

    def declare(
        self, symbol: str, side: Literal["buy", "sell"], quantity: int, price: Price, *,
        counterparty: str, kind: Literal["off-book", "otc"] | None = None, member: str | None = None
    ) -> Declaration:
        """Send a declaration to a member."""
        return self._call(
            Declaration, "POST tcs/declarations", symbol=symbol, side=side, quantity=quantity,
            price=price, counterparty=counterparty, kind=kind, member=member
        )

    def match(self, declaration_id: int) -> Declaration:
        """Send the counterparty's matching declaration."""
        return self._call(Declaration, "POST tcs/declarations/{id}/match", id=declaration_id)

    def refuse(self, declaration_id: int) -> Declaration:
        """Refuse a pending declaration, as its counterparty."""
        return self._call(Declaration, "POST tcs/declarations/{id}/refuse", id=declaration_id)

    def cancel(self, declaration_id: int) -> Declaration:
        """Cancel a pending declaration, as its sender."""
        return self._call(Declaration, "POST tcs/declarations/{id}/cancel", id=declaration_id)

    def cancel_trade(self, declaration_id: int) -> Declaration:
        """Ask to cancel a trade: for the operator's side, or else this declaration's."""
        return self._call(Declaration, "POST tcs/declarations/{id}/cancel-trade", id=declaration_id)

    def bust(self, declaration_id: int) -> Declaration:
        """Cancel a trade, as the exchange."""
        return self._call(Declaration, "POST tcs/declarations/{id}/bust", id=declaration_id)


class MeffMethods(Part):
    market: str

    def contracts(self) -> list[Instrument]:
        """List the contracts."""
        return self._call(list[Instrument], "GET meff/{market}/contracts", market=self.market)

    def _define_strategy(self, legs: Iterable[Mapping[str, object]]) -> Instrument:
        """Create a strategy."""
        return self._call(
            Instrument, "POST meff/{market}/strategies", legs=list(legs), market=self.market
        )

    def rules(self) -> list[Rule]:
        """List the filters, and the sessions' parameters."""
        return self._call(list[Rule], "GET meff/{market}/rules", market=self.market)

    def set_filter(
        self, name: str, kind: Literal["kill", "price", "volume", "position", "xrolling"],
        limit: Price | None = None, *, member: str | None = None, trader: str | None = None,
        account: str | None = None, group: str | None = None,
        family: Literal["future", "option", "spread", "strategy", "xrolling"] | None = None,
        symbol: str | None = None
    ) -> Rule:
        """Set a filter, as market supervision. What is left out selects all."""
        return self._call(
            Rule, "POST meff/{market}/rules", id=name, kind=kind, limit=limit, member=member,
            trader=trader, account=account, group=group, family=family, symbol=symbol,
            market=self.market
        )

    def remove_rule(self, owner: str, name: str) -> Rule:
        """Remove anyone's filter or parameters."""
        return self._call(
            Rule, "POST meff/{market}/rules/{owner}/{id}/remove", owner=owner, id=name,
            market=self.market
        )

    def blocks(self) -> list[Block]:
        """List the pending block trades."""
        return self._call(list[Block], "GET meff/{market}/blocks", market=self.market)

    def report_block(
        self, symbol: str, quantity: int, price: Price, *, member: str | None = None,
        expiry: date | None = None, strike: Price | None = None, put: bool | None = None,
        buyer: str | None = None, seller: str | None = None
    ) -> Block:
        """Enter a block trade, which its members must accept. A side left out is the exchange's."""
        return self._call(
            Block, "POST meff/{market}/blocks", symbol=symbol, quantity=quantity, price=price,
            member=member, market=self.market, expiry=expiry, strike=strike, put=put, buyer=buyer,
            seller=seller
        )

    def accept_block(self, block_id: int, *, member: str | None = None) -> Block:
        """Accept a block trade, as a party."""
        return self._call(
            Block, "POST meff/{market}/blocks/{id}/accept", id=block_id, member=member,
            market=self.market
        )

    def decline_block(self, block_id: int, *, member: str | None = None) -> Block:
        """Decline a block trade, as a party."""
        return self._call(
            Block, "POST meff/{market}/blocks/{id}/decline", id=block_id, member=member,
            market=self.market
        )

    def register_block(self, block_id: int) -> Block:
        """Register a block trade, as supervision."""
        return self._call(
            Block, "POST meff/{market}/blocks/{id}/register", id=block_id, market=self.market
        )

    def reject_block(self, block_id: int) -> Block:
        """Reject a block trade, as supervision."""
        return self._call(
            Block, "POST meff/{market}/blocks/{id}/reject", id=block_id, market=self.market
        )

    def rfqs(self) -> list[Rfq]:
        """List the open requests for quote."""
        return self._call(list[Rfq], "GET meff/{market}/rfqs", market=self.market)

    def request_quote(
        self, symbol: str, quantity: int, *, member: str | None = None, expiry: date | None = None,
        strike: Price | None = None, put: bool | None = None,
        kind: Literal["plain", "xrolling-several", "xrolling-one"] | None = None,
        side: Literal["buy", "sell"] | None = None, price: Price | None = None,
        addressees: Iterable[str] | None = None
    ) -> Rfq:
        """Send a request for quote."""
        return self._call(
            Rfq, "POST meff/{market}/rfqs", symbol=symbol, quantity=quantity, member=member,
            market=self.market, expiry=expiry, strike=strike, put=put, kind=kind, side=side,
            price=price, addressees=addressees and list(addressees)
        )

    def offer(
        self, rfq_id: int, *, member: str | None = None, bid: Price | None = None,
        ask: Price | None = None, side: Literal["buy", "sell"] | None = None,
        quantity: int | None = None, price: Price | None = None, counterparty: str | None = None
    ) -> Rfq:
        """Answer a request for quote with a bid, an ask or both."""
        return self._call(
            Rfq, "POST meff/{market}/rfqs/{id}/offer", id=rfq_id, member=member, market=self.market,
            bid=bid, ask=ask, side=side, quantity=quantity, price=price, counterparty=counterparty
        )

    def pass_rfq(self, rfq_id: int, *, member: str | None = None) -> Rfq:
        """Leave a request for quote."""
        return self._call(
            Rfq, "POST meff/{market}/rfqs/{id}/pass", id=rfq_id, member=member, market=self.market
        )

    def accept_offer(
        self, rfq_id: int, *, member: str | None = None, bid: Price | None = None,
        ask: Price | None = None, side: Literal["buy", "sell"] | None = None,
        quantity: int | None = None, price: Price | None = None, counterparty: str | None = None
    ) -> Rfq:
        """Take an offer."""
        return self._call(
            Rfq, "POST meff/{market}/rfqs/{id}/accept", id=rfq_id, member=member,
            market=self.market, bid=bid, ask=ask, side=side, quantity=quantity, price=price,
            counterparty=counterparty
        )

    def cancel_rfq(self, rfq_id: int) -> Rfq:
        """Cancel a request for quote."""
        return self._call(Rfq, "POST meff/{market}/rfqs/{id}/cancel", id=rfq_id, market=self.market)

    def fill_rfq(
        self, rfq_id: int, quantity: int | None = None, price: Price | None = None, *,
        member: str | None = None
    ) -> Rfq:
        """Report an xRolling provider's fill."""
        return self._call(
            Rfq, "POST meff/{market}/rfqs/{id}/fill", id=rfq_id, quantity=quantity, price=price,
            member=member, market=self.market
        )


class CertificationMethods(Part):
    def runs(self) -> list[Progress]:
        """List the certification runs."""
        return self._call(list[Progress], "GET certifications")

    def begin(
        self, session: str, cases: Iterable[str] | None = None, *, mandatory: bool | None = None,
        timeout_s: float | None = None, watch_s: float | None = None, seed: int | None = None,
        user_cases: Any | None = None
    ) -> Progress:
        """Begin a certification run. Give the `seed` of an earlier one to draw what it drew."""
        return self._call(
            Progress, "POST certifications", session=session, cases=cases and list(cases),
            mandatory=mandatory, timeout_s=timeout_s, watch_s=watch_s, seed=seed,
            user_cases=user_cases
        )

    def progress(
        self, run_id: int, *, after: int | None = None, wait_s: float | None = None
    ) -> Progress:
        """Show a run, after waiting up to `wait_s` for a step whose number is above `after`."""
        return self._call(
            Progress, "GET certifications/{id}", id=run_id, after=after, wait_s=wait_s
        )

    def answer(
        self, run_id: int, step: int, value: Any | None = None, *, skip: bool | None = None
    ) -> Progress:
        """Answer or skip a step."""
        return self._call(
            Progress, "POST certifications/{id}/answer", id=run_id, step=step, value=value,
            skip=skip
        )

    def conduct(self, run_id: int, move: Any, ticket: str | None = None) -> Turn:
        """Make a move in a user's case, as `simvenue certify --cases` does."""
        return self._call(
            Turn, "POST certifications/{id}/conduct", id=run_id, move=move, ticket=ticket
        )

    def pause(self, run_id: int) -> Progress:
        """Pause a run."""
        return self._call(Progress, "POST certifications/{id}/pause", id=run_id)

    def resume(
        self, run_id: int, *, timeout_s: float | None = None, watch_s: float | None = None
    ) -> Progress:
        """Resume a run, with whatever has not passed."""
        return self._call(
            Progress, "POST certifications/{id}/resume", id=run_id, timeout_s=timeout_s,
            watch_s=watch_s
        )

    def report(self, run_id: int) -> Report:
        """Give a run's report."""
        return self._call(Report, "GET certifications/{id}/report.json", id=run_id)

    def html_report(self, run_id: int) -> str:
        """Give a run's report, as a page."""
        return self._call(str, "GET certifications/{id}/report.html", id=run_id)

    def junit_report(self, run_id: int) -> str:
        """Give a run's report, as JUnit XML."""
        return self._call(str, "GET certifications/{id}/report.xml", id=run_id)


class VenueMethods(Caller):
    def __init__(self) -> None:
        self.mdg = MdgMethods(self)
        self.tcs = TcsMethods(self)
        self.certification = CertificationMethods(self)

    def actors(self) -> list[Actor]:
        """List the actors."""
        return self._call(list[Actor], "GET actors")

    def _kill(self, actor: str, *, down_s: float | None = None) -> Actor:
        """Kill an actor, which the supervisor then restores from the journal."""
        return self._call(Actor, "POST actors/{name}/kill", name=actor, down_s=down_s)

    def _start_actor(self, actor: str) -> Actor:
        """Restore, now, an actor that is being kept down."""
        return self._call(Actor, "POST actors/{name}/start", name=actor)

    def links(self) -> list[Link]:
        """List the links between gateways and trading units."""
        return self._call(list[Link], "GET links")

    def cut(self, unit: str, *, gateway: str = "ccg") -> Link:
        """Cut a unit off from a gateway. At the CCG, orders are rejected and sweeps follow."""
        return self._call(Link, "POST links/{gateway}/{unit}/cut", unit=unit, gateway=gateway)

    def hold(
        self, unit: str, direction: Literal["both", "to-unit", "from-unit"] | None = None, *,
        gateway: str = "ccg"
    ) -> Link:
        """Hold a unit's link: messages wait, and neither end notices."""
        return self._call(
            Link, "POST links/{gateway}/{unit}/hold", unit=unit, direction=direction,
            gateway=gateway
        )

    def restore(self, unit: str, *, gateway: str = "ccg") -> Link:
        """Restore a unit's link, and deliver what waited."""
        return self._call(Link, "POST links/{gateway}/{unit}/restore", unit=unit, gateway=gateway)

    def let_pass(self, unit: str, steps: int | None = None, *, gateway: str = "ccg") -> Link:
        """Let so many of a unit's steps through its held link, to each session."""
        return self._call(
            Link, "POST links/{gateway}/{unit}/pass", unit=unit, steps=steps, gateway=gateway
        )

    def _fail_over(
        self, partition: int, *, unit: str | None = None, down_s: float | None = None
    ) -> list[Actor]:
        """Kill a partition's serving gateway node and its trading units, so that standbys take over."""
        return self._call(
            list[Actor], "POST partitions/{partition}/fail-over", partition=partition, unit=unit,
            down_s=down_s
        )

    def standbys(self) -> list[Standby]:
        """List the standbys of the lit trading units that are up, with what each lacks."""
        return self._call(list[Standby], "GET standbys")

    def lag_standby(self, unit: str) -> Standby:
        """Make a unit's standby lag. The unit's next death undoes all that it does from now on."""
        return self._call(Standby, "POST standbys/{unit}/lag", unit=unit)

    def catch_up_standby(self, unit: str) -> Standby:
        """End the lag of a unit's standby, and lose nothing."""
        return self._call(Standby, "POST standbys/{unit}/catch-up", unit=unit)

    def clear_book(self, symbol: str) -> list[int]:
        """Empty a book, as market operations do. Optiq's members get ClearBook, and others cancels."""
        return self._call(Cancelled, "POST books/{symbol}/clear", symbol=symbol).cancelled

    def sessions(self) -> list[Session]:
        """List the sessions."""
        return self._call(list[Session], "GET sessions")

    def session(self, name: str) -> Session:
        """Show a session. One that is down cannot tell its numbers."""
        return self._call(Session, "GET sessions/{name}", name=name)

    def log_out(self, session: str, path: Literal["in", "out"] | None = None) -> Session:
        """Log a member out."""
        return self._call(Session, "POST sessions/{name}/logout", name=session, path=path)

    def disconnect(self, session: str, path: Literal["in", "out"] | None = None) -> Session:
        """Close a member's connection without a word."""
        return self._call(Session, "POST sessions/{name}/disconnect", name=session, path=path)

    def reset_numbers(self, session: str) -> Session:
        """Set a logged-out session's numbers back to 1. For MMTP, begin a new day."""
        return self._call(Session, "POST sessions/{name}/reset", name=session)

    def ping(self, session: str, path: Literal["in", "out"] | None = None) -> Session:
        """Send a test request, or for MMTP a Ping."""
        return self._call(Session, "POST sessions/{name}/ping", name=session, path=path)

    def sync(self, session: str) -> Session:
        """Send a SYNC-REQ on an MMTP session's OUT path."""
        return self._call(Session, "POST sessions/{name}/sync", name=session)

    def deafen(self, session: str) -> Session:
        """Lose the data that comes on an MMTP session's IN path, until that connection ends."""
        return self._call(Session, "POST sessions/{name}/deafen", name=session)

    def lag(self, session: str, path: Literal["in", "out"] | None = None) -> Session:
        """Let an MMTP session's persist file lag, so that a fail-over loses its tail."""
        return self._call(Session, "POST sessions/{name}/lag", name=session, path=path)

    def catch_up(self, session: str) -> Session:
        """End a persist file's lag, with nothing lost."""
        return self._call(Session, "POST sessions/{name}/catch-up", name=session)

    def mass_cancel(
        self, session: str, *, symbol: str | None = None, member: str | None = None
    ) -> Session:
        """Send a global cancellation as if the session's member had."""
        return self._call(
            Session, "POST sessions/{name}/mass-cancel", name=session, symbol=symbol, member=member
        )

    def persist_file(self, session: str, limit: int | None = None) -> list[FiledMessage]:
        """Show what an MMTP session's persist file holds of the day."""
        return self._call(
            list[FiledMessage], "GET sessions/{name}/persist-file", name=session, limit=limit
        )

    def messages(
        self, session: str, *, after: int | None = None, limit: int | None = None
    ) -> MessagePage:
        """List a session's newest wire messages, decoded, with the oldest of them first."""
        return self._call(
            MessagePage, "GET sessions/{name}/messages", name=session, after=after, limit=limit
        )

    def fault(
        self, session: str, kind: str, *, now: bool | None = None,
        direction: Literal["in", "out"] | None = None, type: str | None = None,
        fields: dict[str, str | int] | None = None, nth: int | None = None,
        times: int | None = None, rate: float | None = None, seed: int | None = None,
        path: Literal["in", "out"] | None = None, ms: int | None = None,
        jitter_ms: int | None = None, for_s: float | None = None,
        way: Literal["in", "out", "both"] | None = None,
        where: Literal["before", "inside", "after"] | None = None,
        how: Literal["fin", "rst"] | None = None, bytes: int | None = None,
        count: int | None = None, tag: int | str | None | None = None,
        value: str | int | None | None = None, number: int | None = None, by: int | None = None,
        first: int | None = None, last: int | None = None, back: int | None = None,
        text: str | None = None, code: str | int | None | None = None, parts: int | None = None,
        percent: int | None = None, per_s: int | None = None
    ) -> ArmedFault:
        """Arm a fault. With only its kind, it strikes the session's next application message, once."""
        return self._call(
            ArmedFault, "POST sessions/{name}/faults", name=session, kind=kind, now=now,
            direction=direction, type=type, fields=fields, nth=nth, times=times, rate=rate,
            seed=seed, path=path, ms=ms, jitter_ms=jitter_ms, for_s=for_s, way=way, where=where,
            how=how, bytes=bytes, count=count, tag=tag, value=value, number=number, by=by,
            first=first, last=last, back=back, text=text, code=code, parts=parts, percent=percent,
            per_s=per_s
        )

    def faults(self, session: str) -> list[ArmedFault]:
        """List a session's armed faults, and those that were spent or cleared last."""
        return self._call(list[ArmedFault], "GET sessions/{name}/faults", name=session)

    def clear_faults(self, session: str, id: int | None = None) -> list[ArmedFault]:
        """Disarm a session's faults, and end at once what they have put in force."""
        return self._call(
            list[ArmedFault], "POST sessions/{name}/faults/clear", name=session, id=id
        )

    def clock(self) -> Clock:
        """Show market time and the business day."""
        return self._call(Clock, "GET clock")

    def _advance(self, *, seconds: float | None = None, to: datetime | None = None) -> Clock:
        """Advance market time, through every phase and business day on the way."""
        return self._call(Clock, "POST clock/advance", seconds=seconds, to=to)

    def roll_day(self) -> Clock:
        """Advance market time to the start of the next business day."""
        return self._call(Clock, "POST clock/roll")

    def books(self, depth: int | None = None) -> list[Book]:
        """List the instruments, with their phases and best prices."""
        return self._call(list[Book], "GET books", depth=depth)

    def book(self, symbol: str, depth: int | None = None) -> Book:
        """Show one book."""
        return self._call(Book, "GET books/{symbol}", symbol=symbol, depth=depth)

    def set_reference_price(self, symbol: str, price: Price) -> Book:
        """Set the reference price, and so the collars."""
        return self._call(Book, "POST books/{symbol}/reference", symbol=symbol, price=price)

    def set_phase(
        self, phase: Literal["closed", "opening-call", "continuous", "closing-call"],
        symbol: str | None = None, *, unit: str | None = None
    ) -> list[Book]:
        """Change the phase. Leaving a call phase runs its auction."""
        return self._call(list[Book], "POST market/phase", phase=phase, symbol=symbol, unit=unit)

    def halt(self, symbol: str | None = None, *, unit: str | None = None) -> list[Book]:
        """Halt trading. Members can still cancel."""
        return self._call(list[Book], "POST market/halt", symbol=symbol, unit=unit)

    def resume(self, symbol: str | None = None, *, unit: str | None = None) -> list[Book]:
        """Resume after a halt."""
        return self._call(list[Book], "POST market/resume", symbol=symbol, unit=unit)

    def announce(self, symbol: str | None = None, *, session: str | None = None) -> list[Book]:
        """Send the state notices again, as at the start of a day."""
        return self._call(list[Book], "POST market/announce", symbol=symbol, session=session)

    def ask_for_quote(self, symbol: str) -> list[str]:
        """Ask a warrant's liquidity provider for a quote, and say which sessions were asked."""
        return self._call(Asked, "POST books/{symbol}/ask-for-quote", symbol=symbol).asked

    def orders(
        self, symbol: str | None = None, *, session: str | None = None, limit: int | None = None
    ) -> list[Order]:
        """List live orders, oldest first."""
        return self._call(list[Order], "GET orders", symbol=symbol, session=session, limit=limit)

    def enter(
        self, symbol: str, side: Literal["buy", "sell"], quantity: Quantity,
        price: Price | None = None, *, validity: Literal["day", "ioc", "gtc"] | None = None,
        session: str | None = None, member: str | None = None
    ) -> Order:
        """Enter an order: the exchange's own, unless it is for a session."""
        return self._call(
            Order, "POST orders", symbol=symbol, side=side, quantity=quantity, price=price,
            validity=validity, session=session, member=member
        )

    def modify(
        self, order_id: int, *, price: Price | None = None, quantity: Quantity | None = None
    ) -> Order:
        """Change an order's price or total quantity."""
        return self._call(
            Order, "POST orders/{id}/modify", id=order_id, price=price, quantity=quantity
        )

    def cancel(self, order_id: int) -> list[int]:
        """Cancel one order."""
        return self._call(Cancelled, "POST orders/{id}/cancel", id=order_id).cancelled

    def cancel_all(
        self, symbol: str | None = None, *, session: str | None = None, member: str | None = None
    ) -> list[int]:
        """Cancel live orders one by one: all, or an instrument's, a session's or a member's."""
        return self._call(
            Cancelled, "POST orders/cancel", symbol=symbol, session=session, member=member
        ).cancelled

    def global_cancel(
        self, symbol: str | None = None, *, session: str | None = None, member: str | None = None
    ) -> list[int]:
        """Eliminate live orders, as a global cancellation by the exchange."""
        return self._call(
            Cancelled, "POST orders/global-cancel", symbol=symbol, session=session, member=member
        ).cancelled

    def corporate_event(self, symbol: str, price: Price | None = None) -> list[int]:
        """Eliminate all of an instrument's orders."""
        return self._call(
            Cancelled, "POST books/{symbol}/corporate-event", symbol=symbol, price=price
        ).cancelled

    def collar_breach(self, symbol: str, session: str, lots: int | None = None) -> Order:
        """Enter a buy for the session that trades in part, and whose rest the collar rejects."""
        return self._call(
            Order, "POST books/{symbol}/collar-breach", symbol=symbol, session=session, lots=lots
        )

    def ioc_remainder(self, symbol: str, session: str, lots: int | None = None) -> Order:
        """Enter an IOC buy for the session that trades in part, and whose rest is eliminated."""
        return self._call(
            Order, "POST books/{symbol}/ioc-remainder", symbol=symbol, session=session, lots=lots
        )

    def trades(
        self, symbol: str | None = None, *, session: str | None = None, limit: int | None = None
    ) -> list[Trade]:
        """List today's latest trades."""
        return self._call(list[Trade], "GET trades", symbol=symbol, session=session, limit=limit)

    def create_trade(
        self, symbol: str, quantity: Quantity, price: Price, *, buyer: str, seller: str
    ) -> Trade:
        """Create a trade between two sessions, outside the book."""
        return self._call(
            Trade, "POST trades", symbol=symbol, quantity=quantity, price=price, buyer=buyer,
            seller=seller
        )

    def bust(self, trade_id: int) -> Trade:
        """Bust a trade."""
        return self._call(Trade, "POST trades/{id}/bust", id=trade_id)

    def correct(
        self, trade_id: int, *, price: Price | None = None, quantity: Quantity | None = None
    ) -> Trade:
        """Correct a trade's price, or lower its quantity."""
        return self._call(
            Trade, "POST trades/{id}/correct", id=trade_id, price=price, quantity=quantity
        )

    def flow(self) -> list[Flow]:
        """List the instruments that have generated flow, with their conditions."""
        return self._call(list[Flow], "GET flow")

    def crash(
        self, symbol: str, *, seconds: float | None = None, halt_s: float | None = None,
        auction_s: float | None = None, percent: float | None = None
    ) -> Flow:
        """Sell through every bid, as far as the collar allows."""
        return self._call(
            Flow, "POST flow/crash", symbol=symbol, seconds=seconds, halt_s=halt_s,
            auction_s=auction_s, percent=percent
        )

    def drought(
        self, symbol: str, *, seconds: float | None = None, halt_s: float | None = None,
        auction_s: float | None = None, percent: float | None = None
    ) -> Flow:
        """Withdraw the makers, and leave the takers."""
        return self._call(
            Flow, "POST flow/drought", symbol=symbol, seconds=seconds, halt_s=halt_s,
            auction_s=auction_s, percent=percent
        )

    def storm(
        self, symbol: str, *, seconds: float | None = None, halt_s: float | None = None,
        auction_s: float | None = None, rate: int | None = None
    ) -> Flow:
        """Flood the book with changes and one-lot orders."""
        return self._call(
            Flow, "POST flow/storm", symbol=symbol, seconds=seconds, halt_s=halt_s,
            auction_s=auction_s, rate=rate
        )

    def instrument(self, symbol: str) -> dict[str, Any]:
        """Show a lit instrument's terms, and the top of its book."""
        return self._call(dict[str, Any], "GET feed/{symbol}", symbol=symbol)

    def feed(self, symbol: str, steps: Iterable[Mapping[str, object]]) -> list[dict[str, Any]]:
        """Play up to 500 steps in order. One that is refused does not stop the next."""
        return self._call(
            list[dict[str, Any]], "POST feed/{symbol}", symbol=symbol, steps=list(steps)
        )

    def optiq_instruments(self) -> list[OptiqInstrument]:
        """List Optiq's instruments, with their symbol indexes and decimals."""
        return self._call(list[OptiqInstrument], "GET optiq/instruments")

    def audit(self, session: str) -> Audit:
        """Judge what a session's member has done so far. One audit runs at a time, in a process of its own."""
        return self._call(Audit, "GET sessions/{name}/audit", name=session)

"""One of MEFF's markets, as supervision and as the counterparty."""

from datetime import date
from typing import Literal, NotRequired, TypedDict, Unpack

from simvenue.ops.testing.caller import Caller, Part, Price
from simvenue.ops.testing.market import SideName
from simvenue.ops.testing.meff_results import Block, Instrument, Rfq, Rule


class NewLeg(TypedDict):
    symbol: str
    side: SideName
    ratio: NotRequired[int]
    price: NotRequired[Price]


class Selection(TypedDict, total=False):
    member: str
    trader: str
    account: str
    group: str
    family: Literal["future", "option", "spread", "strategy", "xrolling"]
    symbol: str


class Dealing(TypedDict, total=False):
    """With an expiry the contract is flexible, and the symbol is the underlying."""

    member: str
    expiry: date
    strike: Price
    put: bool


class Blocking(Dealing, total=False):
    buyer: str
    seller: str


class Requesting(Dealing, total=False):
    kind: Literal["plain", "xrolling-several", "xrolling-one"]
    side: SideName
    price: Price
    addressees: list[str]


class Answering(TypedDict, total=False):
    member: str
    bid: Price
    ask: Price
    side: SideName
    quantity: int
    price: Price
    counterparty: str


class Meff(Part):
    """Without a `member`, the exchange acts as the member EXCHANGE."""

    def __init__(self, venue: Caller, market: str) -> None:
        super().__init__(venue)
        self.market = market

    def contracts(self) -> list[Instrument]:
        return self._get(list[Instrument], "meff/{}/contracts", self.market)

    def define_strategy(self, *legs: NewLeg) -> Instrument:
        return self._post(Instrument, "meff/{}/strategies", self.market, legs=legs)

    def rules(self) -> list[Rule]:
        return self._get(list[Rule], "meff/{}/rules", self.market)

    def set_filter(
        self,
        name: str,
        kind: Literal["kill", "price", "volume", "position", "xrolling"],
        limit: Price | None = None,
        **selection: Unpack[Selection],
    ) -> Rule:
        rule = {"id": name, "kind": kind, "limit": limit, **selection}
        return self._post(Rule, "meff/{}/rules", self.market, **rule)

    def remove_rule(self, owner: str, name: str) -> Rule:
        return self._post(Rule, "meff/{}/rules/{}/{}/remove", self.market, owner, name)

    def blocks(self) -> list[Block]:
        return self._get(list[Block], "meff/{}/blocks", self.market)

    def report_block(
        self, symbol: str, quantity: int, price: Price, **terms: Unpack[Blocking]
    ) -> Block:
        deal = {"symbol": symbol, "quantity": quantity, "price": price, **terms}
        return self._post(Block, "meff/{}/blocks", self.market, **deal)

    def accept_block(self, block_id: int, *, member: str | None = None) -> Block:
        return self._post(Block, "meff/{}/blocks/{}/accept", self.market, block_id, member=member)

    def decline_block(self, block_id: int, *, member: str | None = None) -> Block:
        return self._post(Block, "meff/{}/blocks/{}/decline", self.market, block_id, member=member)

    def register_block(self, block_id: int) -> Block:
        return self._post(Block, "meff/{}/blocks/{}/register", self.market, block_id)

    def reject_block(self, block_id: int) -> Block:
        return self._post(Block, "meff/{}/blocks/{}/reject", self.market, block_id)

    def rfqs(self) -> list[Rfq]:
        return self._get(list[Rfq], "meff/{}/rfqs", self.market)

    def request_quote(self, symbol: str, quantity: int, **terms: Unpack[Requesting]) -> Rfq:
        deal = {"symbol": symbol, "quantity": quantity, **terms}
        return self._post(Rfq, "meff/{}/rfqs", self.market, **deal)

    def offer(self, rfq_id: int, **answer: Unpack[Answering]) -> Rfq:
        return self._post(Rfq, "meff/{}/rfqs/{}/offer", self.market, rfq_id, **answer)

    def pass_rfq(self, rfq_id: int, *, member: str | None = None) -> Rfq:
        return self._post(Rfq, "meff/{}/rfqs/{}/pass", self.market, rfq_id, member=member)

    def accept_offer(self, rfq_id: int, **answer: Unpack[Answering]) -> Rfq:
        return self._post(Rfq, "meff/{}/rfqs/{}/accept", self.market, rfq_id, **answer)

    def cancel_rfq(self, rfq_id: int) -> Rfq:
        return self._post(Rfq, "meff/{}/rfqs/{}/cancel", self.market, rfq_id)

    def fill_rfq(
        self, rfq_id: int, quantity: int, price: Price, *, member: str | None = None
    ) -> Rfq:
        fill = {"quantity": quantity, "price": price, "member": member}
        return self._post(Rfq, "meff/{}/rfqs/{}/fill", self.market, rfq_id, **fill)

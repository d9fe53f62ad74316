"""MEFF's block trades and requests for quote, in which the operator can be any party."""

from datetime import date
from decimal import Decimal
from typing import Annotated

from simvenue.codecs import operations as ops
from simvenue.codecs.contracts import ContractKind
from simvenue.codecs.derivatives import negotiations as deals
from simvenue.codecs.derivatives.negotiations import BlockAnswer, Hedge, RfqAnswer, RfqKind
from simvenue.codecs.market import EXCHANGE, Side
from simvenue.ops.actions.meff import MEFF, Market, Name, Quantity, act, ask
from simvenue.ops.actions.meff_results import Block, Rfq
from simvenue.ops.actions.parameters import About, BadRequestError, Fields, exact, exact_if_given
from simvenue.ops.actions.venue import Venue
from simvenue.ops.inspection.tables import Row, table


def _block(block: Row) -> Row:
    return {**block, "buyer": block["buyer"]["member"], "seller": block["seller"]["member"]}


def _rfq(rfq: Row) -> Row:
    offers = [each["party"]["member"] for each in rfq["offers"]]
    return {**rfq, "requester": rfq["requester"]["member"], "offers": offers}


BLOCKS = MEFF.beside(
    "MEFF's block trades",
    table("id", "symbol", "quantity", "price", "buyer", "seller", "stage", "trade", flat=_block),
)
RFQS = MEFF.beside(
    "MEFF's requests for quote",
    table(
        *("id", "kind", "requester", "symbol", "side", "quantity", "price"),
        *("addressees", "offers", "filled", "open"),
        flat=_rfq,
    ),
)

BlockId = Annotated[int, About(http="id", noun="block trade")]
RfqId = Annotated[int, About(http="id", noun="request for quote")]
Addressees = Annotated[tuple[Name, ...], About("Members. Without any, all.", option="--to")]


class Acting(Fields, kw_only=True):
    member: Annotated[Name, About("Act as this member.")] = EXCHANGE
    market: Market = "M3"


class Deal(Acting, kw_only=True):
    symbol: Name
    quantity: Quantity
    expiry: Annotated[date | None, About("Of a flexible contract on that symbol.")] = None
    strike: Annotated[Decimal | None, About("Of a flexible option.")] = None
    put: Annotated[bool, About("The flexible option is a put.")] = False

    def flexible(self) -> deals.Flexible | None:
        if (self.put and self.strike is None) or (self.strike is not None and not self.expiry):
            raise BadRequestError("a put needs a strike, and a strike an expiry")
        if self.expiry is None:
            return None
        kind = ContractKind.FUTURE if self.strike is None else ContractKind.OPTION
        return deals.Flexible(kind, self.expiry, exact_if_given(self.strike), self.put)


class Answer(Acting, kw_only=True):
    bid: Decimal | None = None
    ask: Decimal | None = None
    side: Side | None = None
    quantity: Quantity = 0
    price: Decimal | None = None
    counterparty: Name = ""


# The routes of one family all take the same fields, of which some actions use only a part.
Ignored = Annotated[Acting, About(route_only=True)]
IgnoredAnswer = Annotated[Answer, About(route_only=True)]


@BLOCKS.action("GET meff/{market}/blocks")
async def blocks(venue: Venue, market: Market = "M3") -> list[Block]:
    """List the pending block trades."""
    return await ask(venue, market, ops.ShowDerivatives("blocks"))


@BLOCKS.action("POST meff/{market}/blocks")
async def report_block(
    venue: Venue, deal: Deal, price: Decimal, *, buyer: Name = EXCHANGE, seller: Name = EXCHANGE
) -> Block:
    """Enter a block trade, which its members must accept. A side left out is the exchange's."""
    terms = (deal.symbol, deal.flexible(), deal.quantity, exact(price), buyer, seller)
    return await act(venue, deal.market, deals.ReportBlock(EXCHANGE, deal.member, "", *terms))


@BLOCKS.action("POST meff/{market}/blocks/{id}/accept", usage="block accept ID")
async def accept_block(venue: Venue, block_id: BlockId, by: Acting) -> Block:
    """Accept a block trade, as a party."""
    return await _answer_block(venue, block_id, by, BlockAnswer.ACCEPT)


@BLOCKS.action("POST meff/{market}/blocks/{id}/decline", usage="block decline ID")
async def decline_block(venue: Venue, block_id: BlockId, by: Acting) -> Block:
    """Decline a block trade, as a party."""
    return await _answer_block(venue, block_id, by, BlockAnswer.DECLINE)


@BLOCKS.action("POST meff/{market}/blocks/{id}/register", usage="block register ID")
async def register_block(
    venue: Venue, block_id: BlockId, by: Ignored, market: Market = "M3"
) -> Block:
    """Register a block trade, as supervision."""
    venue.issuer_of("block trade", block_id)
    return await ask(venue, market, ops.DecideBlock(block_id, True))


@BLOCKS.action("POST meff/{market}/blocks/{id}/reject", usage="block reject ID")
async def reject_block(
    venue: Venue, block_id: BlockId, by: Ignored, market: Market = "M3"
) -> Block:
    """Reject a block trade, as supervision."""
    venue.issuer_of("block trade", block_id)
    return await ask(venue, market, ops.DecideBlock(block_id, False))


@RFQS.action("GET meff/{market}/rfqs")
async def rfqs(venue: Venue, market: Market = "M3") -> list[Rfq]:
    """List the open requests for quote."""
    return await ask(venue, market, ops.ShowDerivatives("rfqs"))


@RFQS.action("POST meff/{market}/rfqs")
async def request_quote(
    venue: Venue,
    deal: Deal,
    *,
    kind: RfqKind = RfqKind.PLAIN,
    side: Side | None = None,
    price: Decimal | None = None,
    addressees: Addressees = (),
) -> Rfq:
    """Send a request for quote."""
    terms = (deal.symbol, deal.flexible(), side, deal.quantity, exact_if_given(price), addressees)
    request = deals.RequestQuote(EXCHANGE, deal.member, "", kind, *terms)
    return await act(venue, deal.market, request)


@RFQS.action("POST meff/{market}/rfqs/{id}/offer", usage="rfq offer ID")
async def offer(venue: Venue, rfq_id: RfqId, answer: Answer) -> Rfq:
    """Answer a request for quote with a bid, an ask or both."""
    return await _answer_rfq(venue, rfq_id, answer, RfqAnswer.OFFER)


@RFQS.action("POST meff/{market}/rfqs/{id}/pass", usage="rfq pass ID")
async def pass_rfq(venue: Venue, rfq_id: RfqId, by: Acting, answer: IgnoredAnswer) -> Rfq:
    """Leave a request for quote."""
    return await _answer_rfq(venue, rfq_id, answer, RfqAnswer.PASS)


@RFQS.action("POST meff/{market}/rfqs/{id}/accept", usage="rfq accept ID")
async def accept_offer(venue: Venue, rfq_id: RfqId, answer: Answer) -> Rfq:
    """Take an offer."""
    return await _answer_rfq(venue, rfq_id, answer, RfqAnswer.ACCEPT)


@RFQS.action("POST meff/{market}/rfqs/{id}/cancel", usage="rfq cancel ID")
async def cancel_rfq(
    venue: Venue, rfq_id: RfqId, answer: IgnoredAnswer, market: Market = "M3"
) -> Rfq:
    """Cancel a request for quote."""
    venue.issuer_of("request for quote", rfq_id)
    return await ask(venue, market, ops.CancelRfq(rfq_id))


@RFQS.action("POST meff/{market}/rfqs/{id}/fill", usage="rfq fill ID")
async def fill_rfq(
    venue: Venue,
    rfq_id: RfqId,
    quantity: Quantity = 0,
    price: Decimal | None = None,
    *,
    by: Acting,
    answer: IgnoredAnswer,
) -> Rfq:
    """Report an xRolling provider's fill."""
    venue.issuer_of("request for quote", rfq_id)
    fill = (rfq_id, Hedge.TRADED, "", None, quantity, exact_if_given(price))
    return await act(venue, by.market, deals.ReportHedge(EXCHANGE, by.member, "", *fill))


async def _answer_block(venue: Venue, block_id: int, by: Acting, word: BlockAnswer) -> Block:
    venue.issuer_of("block trade", block_id)
    return await act(venue, by.market, deals.AnswerBlock(EXCHANGE, by.member, "", block_id, word))


async def _answer_rfq(venue: Venue, rfq_id: int, given: Answer, word: RfqAnswer) -> Rfq:
    venue.issuer_of("request for quote", rfq_id)
    price, bid, offered = map(exact_if_given, (given.price, given.bid, given.ask))
    terms = (rfq_id, word, bid, offered, given.side, given.quantity, price, given.counterparty)
    return await act(venue, given.market, deals.AnswerRfq(EXCHANGE, given.member, "", *terms))

"""Which of a member's own orders self-trade prevention keeps apart."""

from collections import defaultdict, deque
from collections.abc import Iterator
from heapq import heappop, heappush
from operator import attrgetter

from simvenue.actors.trading_unit.book import Book, accepts, rank_of
from simvenue.codecs.contracts import SelfMatch
from simvenue.codecs.market import Order, Side, Status, Terms

SELF_MATCH_TEXT = "Cancelled by self-match prevention"

_priority = attrgetter("priority")


def prevents(terms: Terms) -> bool:
    """Whether the order has an instruction, in a lit unit's conditions or in MEFF's client data."""
    if terms.conditions is not None:
        return terms.conditions.self_match is not None
    return terms.client_data is not None and terms.client_data.self_match_id != ""


def prevented(incoming: Order, resting: Order) -> SelfMatch | None:
    """Which order goes, by the incoming one's instruction, if the two may not trade."""
    if incoming.member != resting.member:
        return None
    if (asked := incoming.terms.conditions) is not None:
        return asked.self_match if asked.self_match_id in ("", _id_of(resting)) else None
    own, other = incoming.terms.client_data, resting.terms.client_data
    if own and other and own.self_match_id and own.self_match_id == other.self_match_id:
        return own.self_match
    return None


def stopped_by(incoming: Order, resting: Order) -> bool:
    """Whether it gets no further. One that can wait also heeds the resting one's instruction."""
    if ends := prevented(incoming, resting):
        return ends is not SelfMatch.RESTING
    return incoming.status is Status.WAITING and prevented(resting, incoming) is not None


def before_auction(book: Book) -> list[Order]:
    """Those that go. Of two orders that cross, the later counts as the incoming one."""
    orders = (*book.bids, *book.asks)
    members = {each.member for each in orders if each.terms.conditions and prevents(each.terms)}
    theirs = sorted((each for each in orders if each.member in members), key=_priority)
    return [*_by_client_data(orders), *_by_conditions(theirs)]


def _by_client_data(orders: tuple[Order, ...]) -> Iterator[Order]:
    """All of one id have an instruction, so the best of each side can be paired."""
    groups: defaultdict[tuple[str, str], dict[Side, deque[Order]]]
    groups = defaultdict(lambda: {side: deque() for side in Side})
    for order in orders:
        if (data := order.terms.client_data) and data.self_match_id:
            groups[order.member, data.self_match_id][order.terms.side].append(order)
    for sides in groups.values():
        buys, sells = sides[Side.BUY], sides[Side.SELL]
        while buys and sells and _cross(buys[0], sells[0]):
            resting, incoming = sorted((buys[0], sells[0]), key=_priority)
            ends = prevented(incoming, resting)
            for order, spared in ((resting, SelfMatch.INCOMING), (incoming, SelfMatch.RESTING)):
                if ends is not spared:
                    yield sides[order.terms.side].popleft()


def _by_conditions(oldest_first: list[Order]) -> Iterator[Order]:
    """Some have no instruction, so each in turn meets those of its member that came before it."""
    heaps: defaultdict[tuple[str, str, Side], list[tuple[object, int]]] = defaultdict(list)
    standing: dict[int, Order] = {}
    for order in oldest_first:
        terms, own_id = order.terms, _id_of(order)
        ends = terms.conditions and terms.conditions.self_match
        facing, stays = heaps[order.member, own_id, terms.side.opposite], True
        while ends and stays and facing:
            best = standing.get(facing[0][1])
            if best is None:
                heappop(facing)
            elif not _cross(order, best):
                break
            else:
                stays = ends is SelfMatch.RESTING
                if ends is not SelfMatch.INCOMING:
                    yield standing.pop(best.id)
        if not stays:
            yield order
            continue
        standing[order.id] = order
        for each_id in dict.fromkeys(("", own_id)):
            heappush(heaps[order.member, each_id, terms.side], (rank_of(order), order.id))


def _id_of(order: Order) -> str:
    return order.terms.conditions.self_match_id if order.terms.conditions else ""


def _cross(one: Order, other: Order) -> bool:
    return other.terms.price is None or accepts(one.terms, other.terms.price)

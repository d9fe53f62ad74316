"""The fields of a request that its answers repeat.

They travel in the memo, which is the reversed route and then one piece for each field or group.
Whatever was sent is kept, and each report repeats what its reader's dictionary allows.
"""

from collections import Counter
from collections.abc import Iterator

from simvenue.actors.session.standard.allowed import FIRST_USER_DEFINED_TAG, Allowed
from simvenue.actors.session.standard.instructions import LETTERS
from simvenue.actors.session.standard.instruments import NAMING_TAGS
from simvenue.codecs.fix.decoder import Message
from simvenue.codecs.fix.encoder import SESSION_ROUTING_TAGS, fields, prefixes, reverse_route
from simvenue.codecs.fix.fields import SECRET_TAGS, tags_named
from simvenue.codecs.fix.groups import Entry
from simvenue.codecs.fix.layouts import Version, tags_of
from simvenue.codecs.fix.tags import Tag
from simvenue.codecs.market import Memo
from simvenue.codecs.value import Value

MAX_ECHO_CHARACTERS = 2048

_THIRD_PARTY_TAGS = tags_named("""
    OnBehalfOfCompID OnBehalfOfSubID OnBehalfOfLocationID DeliverToCompID DeliverToSubID
    DeliverToLocationID
""")
# The venue writes these itself, or they say nothing of the order.
_NOT_REPEATED = frozenset(
    tags_named("""
        ClOrdID OrigClOrdID OrderID Account Symbol Side OrderQty OrdType Price StopPx TimeInForce
        ExpireDate ExpireTime MinQty MaxFloor MaxShow DisplayQty TransactTime HandlInst Text
        ExDestination ExecID ExecRefID ExecTransType ExecType OrdStatus OrdRejReason
        ExecRestatementReason LastQty LastPx LeavesQty CumQty AvgPx LastLiquidityInd TrdMatchID
        CopyMsgIndicator TotNumReports LastRptRequested MassCancelResponse MassCancelRejectReason
        TotalAffectedOrders MassActionReportID CxlRejReason CxlRejResponseTo
    """)
).union(SECRET_TAGS)
_SYMBOL, _SIDE, _MASS_CANCEL_TYPE = prefixes(Tag.Symbol, Tag.Side, Tag.MassCancelRequestType)
_REQUEST_S_OWN = prefixes(Tag.OrdStatusReqID, Tag.MassStatusReqID)
_SELF_MATCH = (
    *prefixes(Tag.SelfMatchID),
    *(fields((Tag.SelfMatchInstruction, e)) for e in LETTERS),
)
_NAMING = prefixes(*NAMING_TAGS)
_MAX_REMEMBERED = 1024


class Echo(Value, frozen=True):
    route: str = ""
    symbol: str = ""  # as the member spelled it, if the venue spells it otherwise
    side: str = ""  # of a sale, if it is or has been a short one
    rest: str = ""


NO_ECHO = Echo()


class EchoReader:
    def __init__(self, taken: Version) -> None:
        envelope = tags_of((taken.header | taken.trailer).values())
        self._data_tags = frozenset((*taken.data_tags, *taken.data_tags.values()))
        self._skipped = _NOT_REPEATED.union(envelope, self._data_tags)
        # A message that has no other tags has no memo.
        self.plain_tags = self._skipped.difference(SESSION_ROUTING_TAGS, _THIRD_PARTY_TAGS)

    def memo(self, message: Message, symbol: str, side: str) -> Memo:
        given, skipped = message.fields, self._skipped
        pieces = [fields(pair) for pair in ((Tag.Symbol, symbol), (Tag.Side, side)) if pair[1]]
        if message.groups or message.passed_over:
            skipped = skipped.union(tag for tag, _ in message.passed_over)
            for tag, entries in (message.groups or {}).items():
                if tag not in skipped:
                    pairs = list(_flat(tag, entries))
                    skipped = skipped.union(tag for tag, _ in pairs)
                    pieces.append(fields(*(e for e in pairs if e[0] not in self._data_tags)))
        pieces += [f"{tag}={given[tag]}\x01" for tag in sorted(given.keys() - skipped)]
        if message.passed_over:
            pieces += _unknown_pieces(message.passed_over)
        route = reverse_route(given)
        return (route, *pieces) if route or pieces else ()


class EchoWriter:
    def __init__(self, allowed: Allowed, *, own_dictionary: bool, custom_tags: bool) -> None:
        self._allowed, self._custom_tags = allowed, custom_tags
        # The venue acts on these two, so a client need not have them in its dictionary.
        self._left_out = (
            _SYMBOL,
            _SIDE,
            _MASS_CANCEL_TYPE,
            *(() if own_dictionary else _SELF_MATCH),
        )
        self._written: dict[tuple[str, Memo], Echo] = {}

    def echo(self, kind: str, memo: Memo) -> Echo:
        if not memo:
            return NO_ECHO
        if (echo := self._written.get((kind, memo))) is None:
            if len(self._written) >= _MAX_REMEMBERED:
                self._written.clear()
            echo = self._written[kind, memo] = self._write(kind, memo)
        return echo

    def _write(self, kind: str, memo: Memo) -> Echo:
        symbol, side = (_value_in(memo, prefix) for prefix in (_SYMBOL, _SIDE))
        pieces = [each for each in memo[1:] if "=" in each and not each.startswith(self._left_out)]
        if not self._custom_tags:
            pieces = [e for e in pieces if int(e.partition("=")[0]) < FIRST_USER_DEFINED_TAG]
        rest = self._allowed.echo(kind, pieces)
        if symbol and any(each.startswith(_NAMING) and each not in rest for each in pieces):
            symbol = ""  # which would name another instrument, without its suffix
        return Echo(memo[0], symbol, side, rest)


def _value_in(memo: Memo, prefix: str) -> str:
    return next((each[len(prefix) : -1] for each in memo[1:] if each.startswith(prefix)), "")


def symbol_in(memo: Memo) -> str:
    return _value_in(memo, _SYMBOL)


def mass_cancel_type(memo: Memo) -> str:
    return _value_in(memo, _MASS_CANCEL_TYPE)


def about(order_s: Memo, request_s: Memo) -> Memo:
    """For an answer about an order: the request's route and id, and the order's own fields."""
    route = request_s[:1] or ("",)
    return *route, *order_s[1:], *(e for e in request_s[1:] if e.startswith(_REQUEST_S_OWN))


def of_order(memo: Memo) -> Memo:
    """Without the ids that only a request for a status may have repeated."""
    return tuple(each for each in memo if not each.startswith(_REQUEST_S_OWN))


def _flat(tag: int, entries: list[Entry]) -> Iterator[tuple[int, str]]:
    yield tag, str(len(entries))
    for entry in entries:
        for member, value in entry.fields.items():
            if member in entry.groups:
                yield from _flat(member, entry.groups[member])
            else:
                yield member, value


def _unknown_pieces(passed_over: tuple[tuple[int, str], ...]) -> list[str]:
    """Tags that repeat are a group's, if a count stands before them. They are then one piece."""
    pairs = [each for each in passed_over if each[0] >= FIRST_USER_DEFINED_TAG]
    pieces = [f"{tag}={value}\x01" for tag, value in pairs]
    if len(dict(pairs)) == len(pairs):
        return pieces
    counts = Counter(tag for tag, _ in pairs)
    repeated = [place for place, (tag, _) in enumerate(pairs) if counts[tag] > 1]
    start, end = repeated[0] - 1, repeated[-1] + 1
    if start < 0 or not pairs[start][1].isdigit():  # they stood in a standard group's entries
        return [piece for piece, (tag, _) in zip(pieces, pairs, strict=True) if counts[tag] == 1]
    return [*pieces[:start], "".join(pieces[start:end]), *pieces[end:]]

"""What every protocol's member offers. Each request gives the bytes to write."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import count
from operator import itemgetter
from typing import Generic, NamedTuple, Self, TypeVar

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.fixed.catalog import Catalog, Catalogs
from simvenue.codecs.framing import Framer
from simvenue.ops.members.reports import Kind, Report

M = TypeVar("M")  # a decoded message
Id = int | str
QuoteSide = tuple[int, str]  # a quantity and a price
Output = Iterator[bytes | Report]  # bytes go back on the connection that the message came by


class Login(NamedTuple):
    user: str
    password: str = ""
    target: str = ""  # the venue's name, where messages bear one
    layouts: Catalogs | None = None  # where messages have fixed ones
    heartbeat_s: int = 30
    resends: bool = True  # and so it keeps all that it sends
    begin_string: str = ""  # where the member may choose its version of FIX


class Terms(NamedTuple):
    """Of a limit order."""

    symbol: str
    side: str
    quantity: int
    price: str
    validity: str = "day"
    covered: bool | None = None  # by cancel on disconnect, where each order can say
    security_code: int = 0
    account: str = ""


class Answers(NamedTuple):
    acknowledgements: int
    fills: int


class Member(ABC, Generic[M]):
    """It outlives its connections. Requests go by the first path, and reports come by the last."""

    paths = 1
    silent = False  # true ignores test requests

    def __init__(self, login: Login, clock: Callable[[], int]) -> None:
        self.login, self.clock = login, clock
        self.ids = count(1)
        self.last_received = 0

    @classmethod
    def of(
        cls, venue: VenueSpec, spec: SessionSpec, login: Login, clock: Callable[[], int]
    ) -> Self:
        """A member that needs more of the config than its login takes it here."""
        return cls(login, clock)

    @abstractmethod
    def framer(self) -> Framer: ...

    @abstractmethod
    def logon(self, path: int = 0) -> bytes:
        """For a new connection. It asks for what was missed."""

    @abstractmethod
    def order(self, client_id: Id, terms: Terms) -> bytes: ...

    @abstractmethod
    def cancel(self, request_id: Id, client_id: Id, order_id: str, terms: Terms) -> bytes: ...

    def test_request(self) -> bytes:
        raise NotImplementedError("the protocol has none")

    def tick(self) -> Output:
        """Call it several times a second, for heartbeats and to notice a dead line."""
        yield from ()

    @abstractmethod
    def decode(self, frame: bytes) -> M: ...

    @abstractmethod
    def take(self, message: M, path: int = 0) -> Output:
        """Act on a message. Nothing happens until the result is iterated."""

    @abstractmethod
    def count(self, data: bytes) -> Answers | None:
        """For a load, in place of decoding. None if there is anything else but a heartbeat."""


def gap_before(number: int, last: int) -> Report:
    return Report(Kind.GAP, text=f"Message {number} came after {last}: connect again for the rest")


def count_layouts(
    catalog: Catalog,
    frames: Sequence[bytes],
    acknowledgement: str,
    fills: Mapping[str, int],
    at: int = 0,
) -> Answers | None:
    """Each frame's message begins `at` bytes into it."""
    code_at = catalog.envelope.code_at
    codes = Counter(map(itemgetter(slice(at + code_at.start, at + code_at.stop)), frames))
    counts = {catalog.layout_of(bytes(code_at.start) + code).name: n for code, n in codes.items()}
    if not counts.keys() <= {acknowledgement, "heartbeat", *fills}:
        return None
    filled = sum(counts.get(name, 0) * each for name, each in fills.items())
    return Answers(counts.get(acknowledgement, 0), filled)

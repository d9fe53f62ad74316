"""A listener to Optiq's market data, over real sockets."""

import selectors
import socket
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable
from contextlib import ExitStack, suppress
from ipaddress import IPv4Address
from pathlib import Path
from typing import Any, Protocol

from simvenue.actors.mdg.settings import LOOPBACK
from simvenue.codecs.fixed.layout import Message
from simvenue.codecs.optiq.codec import mdg_codec
from simvenue.ops.clients.base import Client, ClientError
from simvenue.ops.clients.mdg_differences import ask_venue, differences
from simvenue.ops.config.layouts import kept_layouts
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient, ApiError
from simvenue.ops.members.mdg import MdgMember
from simvenue.ops.members.mdg_books import MdgBook

_BUFFER_BYTES = 8 << 20  # the system may grant less
_DATAGRAM_BYTES = 2048
_MESSAGES_KEPT = 10_000
_POLL_S = 0.01


class HasFolder(Protocol):
    @property
    def data(self) -> Path: ...


class MdgListener(Client):
    """It follows the feed of the venue that runs on a data folder, or of pytest's `venue`.

    It takes free ports and has the feed opened to them, until it is closed. With `addresses`, it
    listens instead where the config sends the feed, and joins any multicast group on `interface`.
    `on_message` is called on its own thread. Without `recovers`, it reads on past a gap.
    """

    def __init__(
        self,
        venue: HasFolder | Path | str,
        *,
        addresses: Iterable[tuple[str, int]] = (),
        interface: str = LOOPBACK,
        recovers: bool = True,
        on_message: Callable[[Message], None] = lambda _: None,
        timeout_s: float = 15,
    ) -> None:
        super().__init__(LOOPBACK, timeout_s)
        folder = DataFolder(Path(venue) if isinstance(venue, Path | str) else venue.data)
        self._api, self._on_message = ApiClient(folder), on_message
        listed = self._api.get("mdg")["channels"]
        channels = {c["snapshot_of"]: c["id"] for c in listed if c["snapshot_of"] is not None}
        self._member = MdgMember(channels, mdg_codec(kept_layouts(folder)), recovers=recovers)
        self.counts = self._member.counts
        self.messages: deque[Message] = deque(maxlen=_MESSAGES_KEPT)  # the latest, as applied
        with ExitStack() as stack:
            given = list(addresses)
            wanted = given or [(LOOPBACK, 0)] * 4
            sockets = [stack.enter_context(_bind(*each, interface)) for each in wanted]
            self.ports: list[int] = [each.getsockname()[1] for each in sockets]
            if not given:
                names = ("a", "b", "snapshot_a", "snapshot_b")
                self._api.post("mdg", "open", **dict(zip(names, self.ports, strict=True)))
                stack.callback(self._close_feed)
            stop, stopped = map(stack.enter_context, socket.socketpair())
            reader = threading.Thread(target=self._read, args=(sockets, stopped), daemon=True)
            reader.start()
            stack.callback(reader.join)
            stack.callback(stop.close)
            self._held = stack.pop_all()

    @property
    def books(self) -> dict[str, MdgBook]:
        """By symbol. They change under you, unless you hold the lock `changed`."""
        with self.changed:
            return self._member.books

    def book(self, symbol: str) -> MdgBook:
        """Once it reflects all that the venue has done so far."""
        self.catch_up()
        if (book := self.books.get(symbol)) is None:
            raise ClientError(f"the feed has no instrument {symbol!r}")
        return book

    def catch_up(self) -> None:
        """Wait until the books reflect all that the venue has done so far."""
        self._hear(self._settled(time.monotonic() + self.timeout_s))

    def differences(self) -> list[str]:
        """From the venue's own books, orders and trades, at a moment when the market is still."""
        give_up_s = time.monotonic() + self.timeout_s
        while time.monotonic() < give_up_s:
            self._hear(before := self._settled(give_up_s))
            truth = ask_venue(self._api, self.books)
            with self.changed:
                found = differences(self.books, truth)
            if self._settled(give_up_s) == before:
                return found
        raise ClientError("the market does not stand still for long enough to compare")

    def close(self) -> None:
        self._held.close()

    def _settled(self, give_up_s: float) -> dict[int, int]:
        """By channel, the time of the packet with its last update."""
        while True:
            try:
                status: dict[str, Any] = self._api.get("mdg")
            except ApiError as error:
                cause = str(error)
            else:
                if status["settled"]:
                    live = (each for each in status["channels"] if each["snapshot_of"] is None)
                    return {each["id"]: each["last_update_ns"] for each in live}
                cause = "a trading unit is down or busy" if status["open"] else "it is closed"
            if time.monotonic() > give_up_s:
                raise ClientError(f"the feed has not caught up with the market: {cause}")
            time.sleep(_POLL_S)

    def _hear(self, times: dict[int, int]) -> None:
        followers = self._member.followers
        try:
            self.wait(lambda: all(followers[each].heard_ns >= times[each] for each in times))
        except ClientError:
            cause = "no whole snapshot has come" if self.counts.packets else "no packet has come"
            raise ClientError(f"the listener is behind the feed, and {cause}") from None

    def _close_feed(self) -> None:
        with suppress(ApiError):
            self._api.post("mdg", "close", port=self.ports[0])

    def _read(self, sockets: list[socket.socket], stopped: socket.socket) -> None:
        with selectors.DefaultSelector() as selector:
            for each in (*sockets, stopped):
                selector.register(each, selectors.EVENT_READ)
            while stopped not in (ready := [key.fileobj for key, _ in selector.select()]):
                with self.changed:
                    for each in sockets:
                        if each in ready:
                            self._take(each)
                    self.changed.notify_all()

    def _take(self, source: socket.socket) -> None:
        with suppress(BlockingIOError):
            for message in self._member.receive(source.recv(_DATAGRAM_BYTES)):
                self.messages.append(message)
                self._on_message(message)


def _bind(host: str, port: int, interface: str) -> socket.socket:
    made = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    try:
        made.setblocking(False)
        with suppress(OSError):  # macOS refuses what Linux would only cut down
            made.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _BUFFER_BYTES)
        if is_group := IPv4Address(host).is_multicast:
            made.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        made.bind((host, port))
        if is_group:
            membership = socket.inet_aton(host) + socket.inet_aton(interface)
            made.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)
    except (OSError, ValueError, OverflowError) as error:
        made.close()
        raise ClientError(f"cannot listen on {host}:{port}: {error}") from None
    return made

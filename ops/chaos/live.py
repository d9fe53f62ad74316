"""A real venue process, reached over sockets and its API, and ended with SIGKILL."""

import contextlib
import selectors
import socket
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from simvenue.actors.history import restore
from simvenue.codecs.instants import SECOND_NS
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.chaos.checks.restores import Replay
from simvenue.ops.chaos.config import write_config
from simvenue.ops.chaos.plan import Plan
from simvenue.ops.chaos.run import Outcome, play
from simvenue.ops.chaos.trace import Invariant, ViolationError
from simvenue.ops.chaos.world import DiskFault
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.child import Child
from simvenue.ops.launch.client import ApiClient
from simvenue.store.journal import Journal


def run_live(plan: Plan, folder: Path) -> Outcome:
    with contextlib.closing(LiveWorld(plan, DataFolder(folder))) as world:
        return play(world, plan, folder)


class _Socket:
    def __init__(
        self,
        port: int,
        selector: selectors.BaseSelector,
        on_data: Callable[[bytes], None],
        on_end: Callable[[], None],
    ) -> None:
        """A socket that is refused reads as one that has ended."""
        self._selector, self._on_data, self._on_end = selector, on_data, on_end
        self._socket, self._open = socket.socket(), True
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.connect_ex(("127.0.0.1", port))
        self._selector.register(self._socket, selectors.EVENT_READ, self)

    def send(self, data: bytes) -> None:
        with contextlib.suppress(OSError):
            self._socket.sendall(data)

    def close(self) -> None:
        if self._open:
            self._open = False
            self._selector.unregister(self._socket)
            self._socket.close()

    def read(self) -> None:
        data = b""
        with contextlib.suppress(OSError):
            data = self._socket.recv(1 << 16)
        if data:
            self._on_data(data)
        elif self._open:
            self.close()
            self._on_end()


class _Port:
    def __init__(
        self, selector: selectors.BaseSelector, on_packet: Callable[[bytes], None]
    ) -> None:
        self._socket, self._on_packet = socket.socket(type=socket.SOCK_DGRAM), on_packet
        self._socket.bind(("127.0.0.1", 0))
        self.number: int = self._socket.getsockname()[1]
        self.close = self._socket.close
        selector.register(self._socket, selectors.EVENT_READ, self)

    def read(self) -> None:
        self._on_packet(self._socket.recv(1 << 16))


class LiveWorld:
    start_ns = 2 * SECOND_NS

    def __init__(self, plan: Plan, folder: DataFolder) -> None:
        config_file = write_config(folder.path, plan)
        self.venue = load_config(config_file).venue
        self._folder, self._api, self.replay = folder, ApiClient(folder), Replay(self.venue)
        self._child = Child(folder, config_file, folder.path / "output.txt")
        self._child.start()
        self._selector = selectors.DefaultSelector()
        self._endpoints = folder.endpoints()

    @property
    def now_ns(self) -> int:
        return time.time_ns()

    def connect(
        self,
        endpoint: str,
        place: int,
        on_data: Callable[[bytes], None],
        on_end: Callable[[], None],
    ) -> _Socket:
        return _Socket(self._endpoints[endpoint][place], self._selector, on_data, on_end)

    def listen(self, on_packet: Callable[[bytes], None]) -> int:
        return _Port(self._selector, on_packet).number

    def run_for(self, duration_ns: int) -> None:
        end_ns = time.monotonic_ns() + duration_ns
        while True:
            left_ns = max(end_ns - time.monotonic_ns(), 0)
            for key, _ in self._selector.select(left_ns / SECOND_NS):
                key.data.read()
            if not left_ns:
                return

    def act(self, action: str, **values: object) -> Any:
        if self._child.pid is None:
            last_words = self._child.output.read_text().strip().rpartition("\n")[2]
            raise ViolationError(Invariant.NO_CRASH, f"the process has ended: {last_words}")
        declared = ACTIONS[action]
        given = {each.name: each.default for each in declared.in_path} | values
        named = {each.http_name: given.get(each.name) for each in declared.parameters}
        with contextlib.suppress(UserError):
            return self._api.call(declared.route, named)
        return None

    def busy_actors(self) -> list[str]:
        return []

    def break_disk(self, fault: DiskFault, duration_ns: int) -> bool:
        return False

    def crash(self, *, edited: bool = False) -> None:
        self._kill()
        self._child.accepts_loss = edited
        self._child.launch()

    def follow_journal(self) -> None:
        with Journal(self._folder.journal, readonly=True) as journal:
            self.replay.follow(journal)

    def conclude(self) -> None:
        self._kill()
        lines = self._child.output.read_text().splitlines()
        if crashes := [each for each in lines if "crashed" in each]:
            raise ViolationError(Invariant.NO_CRASH, crashes[0])

    def close(self) -> None:
        self._child.kill()
        for key in list(self._selector.get_map().values()):
            key.data.close()
        self._selector.close()

    def _kill(self) -> None:
        """Every actor is then restored here too, and held against its replay."""
        self._child.kill()
        with Journal(self._folder.journal, readonly=True) as journal:
            self.replay.follow(journal)
            for name, state_type in self.replay.types.items():
                self.replay.check(name, restore(journal, name, state_type))

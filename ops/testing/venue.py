"""A venue process for one test."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Literal, Self
from urllib.parse import urlsplit

from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder, Endpoints
from simvenue.ops.launch.client import ApiClient
from simvenue.ops.launch.scratch import Scratch
from simvenue.ops.testing.by_hand import Operator
from simvenue.store.errors import StoreError
from simvenue.store.system import require_supported_system

if TYPE_CHECKING:  # it loads every codec, which a test that reads no event can do without
    from simvenue.ops.scenarios.player import Taken
    from simvenue.ops.testing.events import Event, Reader

OPEN: list[Venue] = []  # for the report of a test that fails

_MESSAGES_SHOWN = 30


class Venue(Operator):
    """A fresh venue on free ports, for the length of a `with` block.

    `config` is a config's text, or its file. Its keys go over those of the default config.
    """

    def __init__(self, config: str | Path = "") -> None:
        if not isinstance(config, str | Path):
            raise TypeError(f"a config is text or a Path, not {type(config).__name__}")
        require_supported_system()
        super().__init__()
        self._config = config
        self._scratch: Scratch | None = None
        self._reader: Reader | None = None
        self.endpoints: Endpoints = {}
        self.url = ""

    def __enter__(self) -> Self:
        if self._scratch is not None:
            raise UserError("the venue is open already")
        self._scratch = Scratch(None, self._config)
        try:
            self.start_process()
        except BaseException:
            self._close()
            raise
        OPEN.append(self)
        return self

    def __exit__(self, _: object, error: BaseException | None, __: object) -> None:
        try:
            if error is not None:
                error.add_note(f"Last wire messages of {self.url}:\n{self.last_words()}")
        finally:
            OPEN.remove(self)
            self._close()

    @property
    def host(self) -> str:
        return urlsplit(self.url).hostname or ""

    @property
    def data(self) -> Path:
        """The data folder, for `simvenue ctl` and `simvenue log`."""
        return self._folder.path

    @property
    def token(self) -> str:
        return self._folder.token_file.read_text()

    @property
    def pid(self) -> int | None:
        """While the process runs."""
        return self._scratch.pid if self._scratch else None

    def port(self, endpoint: str = "ccg-fix") -> int:
        """Its first: MMTP's IN, or MEFF's primary. `endpoints` has them all."""
        if endpoint not in self.endpoints:
            known = ", ".join(self.endpoints) or "none until the venue has started"
            raise UserError(f"there is no endpoint {endpoint!r}; there are: {known}")
        return self.endpoints[endpoint][0]

    def kill_process(self) -> None:
        """SIGKILL."""
        self._opened.kill()

    def stop_process(self) -> None:
        """SIGTERM, which logs the members out."""
        self._opened.stop()

    def start_process(self) -> None:
        """On the same journal and ports. Returns when the venue is ready."""
        self._opened.start()
        self.endpoints, self.url = self._folder.endpoints(), self._folder.url_file.read_text()

    def restart_process(self) -> None:
        self.kill_process()
        self.start_process()

    def position(self) -> int:
        """Of the journal's last record. Give it as `after` to pass over all so far."""
        return self._journal.journal.head()

    def events(self, after: int = 0) -> list[Event]:
        """With the wire messages among them."""
        return list(self._journal.events(after))

    def wait_for_event(
        self,
        name: str,
        fields: Mapping[str, object] | None = None,
        *,
        actor: str | None = None,
        where: Callable[[Event], object] = bool,
        after: int = 0,
        timeout_s: float = 10,
    ) -> Event:
        """The first that fits and that no earlier wait has returned. It may be in the past."""
        __tracebackhide__ = True
        from simvenue.ops.testing.events import check_name

        check_name(name)
        return self._journal.wait(
            _words(f"event {name}", fields, actor),
            lambda each: each.name == name and each.direction is None,
            lambda each: (
                actor in (None, each.actor) and each.has(fields or {}) and bool(where(each))
            ),
            after,
            timeout_s,
        )

    def wait_for_message(
        self,
        name: str,
        fields: Mapping[str, object] | None = None,
        *,
        session: str | None = None,
        direction: Literal["in", "out"] | None = None,
        where: Callable[[Event], object] = bool,
        after: int = 0,
        timeout_s: float = 10,
    ) -> Event:
        """As `wait_for_event`, for a wire message. `in` is from the member."""
        __tracebackhide__ = True

        def fits(each: Event) -> bool:
            placed = session in (None, each.actor) and direction in (None, each.direction)
            return placed and each.has(fields or {}) and bool(where(each))

        return self._journal.wait(
            _words(f"message {name}{f' ({direction})' if direction else ''}", fields, session),
            lambda each: each.name == name and each.direction is not None,
            fits,
            after,
            timeout_s,
        )

    def play(self, scenario: str | Path, *, session: str = "") -> list[Taken]:
        """Plays a scenario's file, or a shipped one by its name. Returns after its last step."""
        __tracebackhide__ = True
        with self.playing(scenario, session=session) as taken:
            return taken

    @contextmanager
    def playing(self, scenario: str | Path, *, session: str = "") -> Iterator[list[Taken]]:
        """As `play`, while the block drives the member. The block's end awaits the last step.

        The steps before the first that has to wait are taken before the block begins.
        """
        __tracebackhide__ = True
        from simvenue.ops.scenarios.background import in_background

        with in_background(scenario, self._folder, self._journal.journal, session) as taken:
            yield taken

    def last_words(self) -> str:
        """The last wire messages, and why connections ended. The journal has no passwords."""
        try:
            return "\n".join(self._journal.last_messages(_MESSAGES_SHOWN)) or "There were none."
        except (StoreError, UserError) as error:  # it must not hide the test's own failure
            return f"They cannot be read: {error}"

    @property
    def _opened(self) -> Scratch:
        if self._scratch is None:
            raise UserError("the venue is not open: use it in a `with` block")
        return self._scratch

    @property
    def _folder(self) -> DataFolder:
        return self._opened.folder

    @property
    def _journal(self) -> Reader:
        from simvenue.ops.testing.events import Reader

        self._reader = self._reader or Reader(self._folder)
        return self._reader

    def _send(self, method: str, target: str, body: bytes | None) -> str:
        __tracebackhide__ = True
        return ApiClient(self._folder).send(method, target, body)

    def _close(self) -> None:
        try:
            if self._reader is not None:
                self._reader.journal.close()
        finally:
            self._opened.close()
            self._scratch = self._reader = None


def _words(what: str, fields: Mapping[str, object] | None, actor: str | None) -> str:
    return what + (f" of {actor}" if actor else "") + (f" with {dict(fields)}" if fields else "")

"""Plays a scenario's steps on a running venue, through its API."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from http import HTTPStatus
from typing import Any, NamedTuple

from msgspec import Struct

from simvenue.actors.specs import persist_file_of
from simvenue.codecs.faults.checks import suited
from simvenue.codecs.faults.frames import Frames
from simvenue.codecs.optiq.listing import partition_of
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.config.layouts import kept_layouts
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient, ApiError, UnreachableError
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.scenarios import reading, steps
from simvenue.ops.scenarios.reading import MistakeError, ScenarioFile, naming_the_key
from simvenue.ops.scenarios.steps import Awaited, Message, Step, duration_in
from simvenue.ops.scenarios.watch import Watch
from simvenue.store.journal import Journal

_POLL_S = 0.01
_ASK_EVERY_S = 0.05
_FIRST_PROBE_S = 0.15
_LONGEST_PROBE_S = 1
_UNPROBED_S = 0.3  # a member that cannot be asked is taken to have caught up after so long
_RESTORE_S = 20  # how long an action waits for an actor that is on its way back
_USUAL_HEARTBEAT_S = 30
_MOST = 10_000


class Outcome(NamedTuple):
    came: bool  # the trigger
    refusal: str  # of the action
    answer: Any

    @property
    def trouble(self) -> str:
        return self.refusal or "its trigger did not come in time" * (not self.came)


class Player:
    """`on_poll` is called during every wait, and may raise to end it."""

    def __init__(
        self,
        folder: DataFolder,
        journal: Journal,
        session: str,
        process_actions: Mapping[str, Callable[..., None]] | None = None,
        on_poll: Callable[[], None] = lambda: None,
    ) -> None:
        self.session, self._api, self._on_poll = session, ApiClient(folder), on_poll
        self._process_actions = process_actions or {}
        self._catalogs = kept_layouts(folder)
        self._protocols = {each["name"]: each["protocol"] for each in self.ask("sessions")}
        if session not in self._protocols:
            raise UserError(f"there is no session {session!r}")
        self.watch = Watch(journal, session, self._frames(session))
        shown = self.ask("session", name=session)
        self.watch.begin(shown["logged_on"], shown.get("paths") or ())
        self._since = self.watch.position  # when the step before was triggered
        self._fault = (session, 0)  # the latest that a step armed to await a message
        self._heartbeat_s = 0.0
        self.longest_heartbeat_s = math.inf  # in a duration, a longer one counts as this
        self.heartbeat_scale = 1.0  # and any counts as so many times itself

    @property
    def heartbeat_s(self) -> float:
        """The member's. It is 0 until the member has logged on, and if it wants none."""
        if not self._heartbeat_s and self.watch.logged_on:
            self._heartbeat_s = self.ask("session", name=self.session).get("heartbeat_s") or 0
        return self._heartbeat_s

    def check(self, file: ScenarioFile, *, symbols: bool = True) -> None:
        """What only the venue can tell. Without `symbols`, any symbol may yet be listed."""
        actors = {each["name"] for each in self.ask("actors")}
        actors |= {each["gateway"] for each in self.ask("links")}
        file.check(lambda step: self._check(step, actors, symbols))

    @property
    def protocol(self) -> str:
        return str(self._protocols[self.session])

    def count_from_now(self) -> None:
        """For the triggers that must happen after the step before."""
        self._since = self.watch.position

    def take(
        self, step: Step, timeout_s: float = 0, before_acting: Callable[[], None] = lambda: None
    ) -> Outcome:
        timeout_s = timeout_s or self.seconds(step.timeout or steps.DEFAULT_TIMEOUT)
        came = step.when is None or self.until(self._condition(step.when), timeout_s)
        if not came and not step.go_on:
            return Outcome(came, "", None)
        if step.wait:
            self.until(lambda: False, self.seconds(step.wait))
        self.count_from_now()
        if step.do:
            before_acting()
        try:
            return Outcome(came, "", self._do(step))
        except ApiError as error:
            return Outcome(came, str(error), None)

    def until(self, holds: Callable[[], object], timeout_s: float) -> bool:
        give_up = time.monotonic() + timeout_s
        while True:
            is_last_look = time.monotonic() >= give_up
            self.watch.update()
            self._on_poll()
            if holds():
                return True
            if is_last_look:
                return False
            time.sleep(_POLL_S)

    def seconds(self, duration: str) -> float:
        parsed = duration_in(duration)
        heartbeat_s = parsed.heartbeats and (self.heartbeat_s or _USUAL_HEARTBEAT_S)
        return parsed.in_seconds(min(heartbeat_s * self.heartbeat_scale, self.longest_heartbeat_s))

    def ask(self, name: str, /, **values: object) -> Any:
        """An actor that a step has killed is given time to come back."""
        action, give_up = ACTIONS[name], time.monotonic() + _RESTORE_S
        named = {each.http_name: values.get(each.name) for each in action.parameters}
        while True:
            try:
                return self._api.call(action.route, named)
            except UnreachableError as error:
                if error.status != HTTPStatus.SERVICE_UNAVAILABLE or time.monotonic() > give_up:
                    raise
            time.sleep(_ASK_EVERY_S)

    def _do(self, step: Step) -> Any:
        if step.do in self._process_actions:
            return self._process_actions[step.do](**step.values)
        if not step.do:
            return None
        values = {name: self._value(each) for name, each in step.values.items()}
        values = reading.with_session(ACTIONS[step.do], values, self.session)
        if step.do != "fault" or values.get("now"):
            return self.ask(step.do, **values)
        self._fault = (self.session, 0)
        armed = self.ask(step.do, **values)
        self._fault = (str(values["session"]), armed["id"])
        return armed

    def _condition(self, when: Awaited | Message) -> Callable[[], object]:
        watch, since = self.watch, self._since
        match when:
            case Message():
                return self._counting(when)
            case Awaited.LOGGED_ON | Awaited.LOGGED_OFF:
                return lambda: watch.logged_on == (when is Awaited.LOGGED_ON)
            case Awaited.LOGON:
                return lambda: watch.logon_at > since
            case Awaited.DISCONNECTION:
                return lambda: watch.disconnection_at > since
            case Awaited.LIVE_ORDER:
                return self._at_each_change(self._order)
            case Awaited.TRADED:
                return self._at_each_change(self._trade)
            case Awaited.STRUCK:
                return self._struck()
            case Awaited.CAUGHT_UP:
                return self._probing()

    def _counting(self, message: Message) -> Callable[[], bool]:
        trigger = self.watch.frames.understood(message.trigger)
        after, count = self._since, 0

        def has_come() -> bool:
            nonlocal after, count
            for after, direction, gist in self.watch.messages(after):  # noqa: B007, B020
                count += trigger.matches(direction, gist)
            return count >= trigger.nth

        return has_come

    def _struck(self) -> Callable[[], object]:
        session, fault = self._fault
        if not fault or session == self.session:
            return lambda: fault in self.watch.struck
        return self._at_each_change(
            lambda: any(
                e["id"] == fault and e["struck"] for e in self.ask("faults", session=session)
            )
        )

    def _probing(self) -> Callable[[], bool]:
        """A member need not answer a test request that stands behind a gap, so more follow."""
        since = self.watch.journal.head()
        if not self.watch.frames.suits("test-request"):
            return self._lasting(lambda: self.watch.logged_on and not self.watch.has_gap)
        due, pause_s, logon_at = 0.0, _FIRST_PROBE_S, self.watch.logon_at

        def is_answered() -> bool:
            nonlocal due, pause_s, logon_at
            if self.watch.read_through > since:
                return self.watch.logged_on and not self.watch.has_gap
            if logon_at != self.watch.logon_at:
                due, pause_s, logon_at = 0.0, _FIRST_PROBE_S, self.watch.logon_at
            if self.watch.logged_on and time.monotonic() >= due:
                with suppress(ApiError):  # the member has just gone
                    self.ask("ping", session=self.session)
                due, pause_s = time.monotonic() + pause_s, min(pause_s * 1.5, _LONGEST_PROBE_S)
            return False

        return is_answered

    def _lasting(self, holds: Callable[[], bool]) -> Callable[[], bool]:
        since = time.monotonic()

        def has_lasted() -> bool:
            nonlocal since
            since = since if holds() else time.monotonic()
            return time.monotonic() - since >= _UNPROBED_S

        return has_lasted

    def _at_each_change(self, look: Callable[[], object]) -> Callable[[], object]:
        seen, due = -1, 0.0

        def holds() -> object:
            nonlocal seen, due
            if time.monotonic() < due or seen == (head := self.watch.journal.head()):
                return False
            seen, due = head, time.monotonic() + _ASK_EVERY_S
            return look()

        return holds

    def _order(self) -> Any:
        """The session's newest live order, or None."""
        return next(reversed(self.ask("orders", session=self.session, limit=_MOST)), None)

    def _trade(self) -> Any:
        """The session's latest trade that stands, or None."""
        trades = self.ask("trades", session=self.session)
        return next((each for each in reversed(trades) if not each["busted"]), None)

    def _value(self, given: object) -> object:
        match given:
            case "$session":
                return self.session
            case "$persist_file":
                return persist_file_of(self.session)
            case "$gateway":
                return self.ask("session", name=self.session).get("gateway") or "ccg"
            case "$fault":
                return self._needed(self._fault[1] or None, "fault that a step armed")
            case "$order":
                return self._needed(self._order(), "live order")["id"]
            case "$trade":
                return self._needed(self._trade(), "trade")["id"]
            case "$symbol":
                order = self._order()
                return self._needed(order["terms"] if order else self._trade(), "order")["symbol"]
            case "$unit":
                return self.ask("book", symbol=self._value("$symbol"))["unit"]
            case "$partition":
                partition = partition_of(self._catalogs, str(self._value("$symbol")))
                return self._needed(partition, "order in an instrument of Optiq")
        return given

    def _needed(self, found: Any, noun: str) -> Any:
        if found is None:
            raise ApiError(HTTPStatus.NOT_FOUND, f"{self.session} has no {noun}")
        return found

    def _frames(self, session: str) -> Frames:
        return PROTOCOLS[self._protocols[session]].frames(self._catalogs)

    def _check(self, step: Step, actors: set[str], symbols: bool) -> None:
        if step.do in steps.PROCESS_ACTIONS and step.do not in self._process_actions:
            raise MistakeError("do", f"only `simvenue drill --scenario` can do {step.do}")
        named = {k: v for k, v in step.values.items() if v and str(v) not in steps.PLACEHOLDERS}
        for key, noun, known in (
            *(("session", "session", self._protocols), ("gateway", "gateway", actors)),
            *(("actor", "actor", actors), ("unit", "trading unit", actors)),
        ):
            if key in named and named[key] not in known:
                raise MistakeError(key, f"there is no {noun} {named[key]!r}")
        if symbols and "symbol" in named and step.do.find(".") < 0:
            try:
                self.ask("book", symbol=named["symbol"])
            except ApiError as error:
                raise MistakeError("symbol", str(error)) from None
        if isinstance(step.when, Message):
            with naming_the_key("when."):
                self.watch.frames.understood(step.when.trigger)
        if step.do == "fault":
            with naming_the_key():
                suited(reading.fault_in(step), self._frames(named.get("session", self.session)))


class Taken(Struct, frozen=True):
    """A step that has been played."""

    number: int
    step: str
    trouble: str  # that `go_on` let pass
    answer: Any  # the action's

    def __str__(self) -> str:
        return f"{self.number}. {self.step}" + f" ({self.trouble})" * bool(self.trouble)


def playing(
    file: ScenarioFile,
    folder: DataFolder,
    journal: Journal,
    session: str = "",
    on_poll: Callable[[], None] = lambda: None,
) -> Iterator[Taken]:
    """Checks the whole file against the venue, and then takes a step for each item asked for."""
    name = session or file.scenario.session or steps.DEFAULT_SESSION
    player = Player(folder, journal, name, on_poll=on_poll)
    player.check(file)
    return _taking(player, file)


def _taking(player: Player, file: ScenarioFile) -> Iterator[Taken]:
    for number, step in enumerate(file.scenario.steps, 1):
        outcome = player.take(step)
        if outcome.trouble and not step.go_on:
            raise file.source.blame(
                f"{step.place}.{'do' if outcome.came else 'when'}", outcome.trouble
            )
        yield Taken(number, str(step), outcome.trouble, outcome.answer)

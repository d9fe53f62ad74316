"""One run: a fresh venue, the client, some episodes, a calm period, and the verdict."""

import shutil
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path

from simvenue.codecs.faults.frames import USUAL_DEAD_AFTER
from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.fix.tags import Tag
from simvenue.ops.audit.results import Audit
from simvenue.ops.drill import episodes
from simvenue.ops.drill.book import BOOK_RULES
from simvenue.ops.drill.episodes import Episode, step
from simvenue.ops.drill.plan import Lessons, is_beyond_recovery
from simvenue.ops.drill.refusals import admitting_notes
from simvenue.ops.drill.setup import LONGEST_HEARTBEAT_S, Setup
from simvenue.ops.drill.subject import EndedError, Subject
from simvenue.ops.drill.verdict import Judge, Verdict
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.child import Child
from simvenue.ops.launch.client import ApiError
from simvenue.ops.scenarios.player import Outcome, Player
from simvenue.ops.scenarios.reading import ScenarioFile
from simvenue.ops.scenarios.steps import Awaited, Step
from simvenue.store.journal import Journal

_CALM_HEARTBEATS = 3.6
_SHORT_CALM_S = 3.6  # if the heartbeats are too far apart to wait for
_TRIAL_CALM_S = 1.5  # to see a difference again that a whole calm has shown
_LOOK_EVERY_S = 1
_CATCHES_UP = step(when=Awaited.CAUGHT_UP, timeout="3s + 3 heartbeats")
_MOST_AWAITED = 10
_STUCK_AFTER = 2  # episodes in a row, after which the client had not caught up


class CalledOffError(Exception):
    """Its time is up, or the whole drill is stopping."""


@dataclass(frozen=True)
class Played:
    episode: Episode
    first_position: int
    last_position: int


@dataclass
class Course:
    """What a run is to do, and what it then did."""

    episodes: Sequence[Episode]
    file: ScenarioFile | None = None  # whose steps these are
    seconds: Callable[[float], float] | None = None  # for the episodes, given the heartbeat
    sought: str = ""  # a rule; the run need not go on once it has been found
    give_up: float | None = None  # by the monotonic clock
    tell: Callable[[str], None] = lambda _: None
    played: list[Played] = field(default_factory=list)
    faults: Counter[str] = field(default_factory=Counter)


def run(setup: Setup, folder: Path, course: Course, lessons: Lessons) -> Verdict:
    """The venue's data stays in the folder unless the run passes."""
    with _running(setup, folder, course, lessons) as this:
        verdict = this.perform()
    if verdict.judged and not verdict.findings:
        shutil.rmtree(folder / "data")
    return verdict


@contextmanager
def _running(setup: Setup, folder: Path, course: Course, lessons: Lessons) -> Iterator["_Run"]:
    folder.mkdir(parents=True)
    venue = Child(DataFolder(folder / "data"), setup.config_file, folder / "venue.txt")
    venue.settings = setup.settings
    if setup.port:
        venue.folder.path.mkdir()
        venue.folder.keep_ports(setup.fixed_ports)
    with ExitStack() as stack:
        stack.callback(venue.folder.withdraw)
        stack.callback(venue.kill)
        venue.start()
        journal = stack.enter_context(Journal(venue.folder.journal, readonly=True))
        subject = Subject(setup, folder, venue.folder, lessons)
        stack.callback(subject.client.kill)
        yield _Run(setup, course, lessons, venue, journal, subject)


class _Run:
    def __init__(
        self,
        setup: Setup,
        course: Course,
        lessons: Lessons,
        venue: Child,
        journal: Journal,
        subject: Subject,
    ) -> None:
        self._setup, self._course, self._lessons = setup, course, lessons
        self._venue, self._subject = venue, subject
        own: dict[str, Callable[..., None]] = {
            "kill_client": self._restart_client,
            "kill_venue": self._restart_venue,
        }
        self._player = Player(venue.folder, journal, setup.session, own, self._on_poll)
        self._player.longest_heartbeat_s = LONGEST_HEARTBEAT_S
        self._player.heartbeat_scale = setup.frames.dead_after / USUAL_DEAD_AFTER
        self._watch = self._player.watch
        self._judge = Judge(setup, journal, subject)
        self._armed: dict[int, str] = {}  # each episode's first fault, by its id
        self._began = 0.0
        self._calmed = False

    @property
    def _heartbeat_s(self) -> float:
        """Longer than the member's, in a protocol that is slow to give a line up."""
        return self._player.heartbeat_s * self._player.heartbeat_scale

    def perform(self) -> Verdict:
        if self._course.file:
            self._player.check(self._course.file, symbols=False)
        self._subject.prepare()
        ending = ""
        try:
            self._play()
            if not self._has_found():
                self._calm()
        except EndedError as error:
            ending = str(error)
        self._course.tell("stopping the client")
        ended_itself = self._subject.stop()
        self._watch.update()
        self._course.faults += self._watch.kinds
        self._learn()
        self._judge.heartbeat_s = self._player.heartbeat_s
        verdict = self._judge.verdict(ending, ended_itself, self._watch.read_through)
        if not verdict.audit.logons:
            verdict.notes += admitting_notes(self._setup, self._watch.journal)
        return verdict

    def _play(self) -> None:
        stuck = 0
        for episode in self._course.episodes:
            if stuck >= _STUCK_AFTER or self._is_late():
                self._lessons.not_reached[episode.name] = None
            elif self._is_within_reach(episode, stuck):
                stuck = 0 if self._play_episode(episode) else stuck + 1
        self._start_client()

    def _is_late(self) -> bool:
        seconds, heartbeat_s = self._course.seconds, self._heartbeat_s
        return bool(
            seconds and self._began and time.monotonic() > self._began + seconds(heartbeat_s)
        )

    def _is_within_reach(self, episode: Episode, stuck: int) -> bool:
        """A hard reset would throw away whatever a client that is behind has yet to ask for."""
        if episode.name in episodes.NEED_SHORT_HEARTBEAT:
            return 0 < self._heartbeat_s <= LONGEST_HEARTBEAT_S
        return not (stuck and any(each.fault_kind == "hard-reset" for each in episode.steps))

    def _play_episode(self, episode: Episode) -> bool:
        """False if the client had not caught up by its end."""
        if self._began and not self._course.file:
            self._player.take(step(when=Awaited.LOGGED_ON, timeout="1h"))
        self._course.tell(episode.name)
        first, caught_up = self._watch.position, True
        self._lessons.fatal.add(episode.name)
        try:
            for place, each in enumerate(episode.steps):
                outcome = self._take(each)
                if each.when is Awaited.CAUGHT_UP:
                    caught_up = outcome.came
                if not place and each.fault_kind and not outcome.refusal:
                    self._armed[outcome.answer["id"]] = episode.name
                elif not place and not outcome.refusal:
                    self._lessons.done.add(episode.name)
        finally:
            self._course.played.append(Played(episode, first, self._watch.position))
        self._lessons.fatal.discard(episode.name)
        return caught_up

    def _take(self, each: Step) -> Outcome:
        if each.waits or each.do == "kill_client":
            self._start_client()
        if is_beyond_recovery(each):
            self._calm()
            self._subject.may_give_up = True
        if each.fault_kind == "resend-request":
            self._await_number(each.values.get("last", 0))
        outcome = self._player.take(each)
        if each.when is Awaited.CAUGHT_UP and self._watch.has_gap and not outcome.came:
            outcome = outcome._replace(came=self._recovers_at_logon())
        if each.do.startswith("kill") and not outcome.refusal:
            kind = outcome.answer["kind"] if outcome.answer else each.do.removeprefix("kill_")
            self._course.faults[f"kill-{kind}"] += 1
        if each.do == "fail_over" and not outcome.refusal:
            self._course.faults["fail-over"] += 1
        if not each.go_on and outcome.trouble:
            raise EndedError(f"the scenario stopped at {each.place}: {outcome.trouble}")
        return outcome

    def _await_number(self, number: int) -> None:
        """A real venue asks only for numbers that the member has used. Each answer uses one."""
        for _ in range(number if number <= _MOST_AWAITED and self._watch.logged_on else 0):
            session = self._player.ask("session", name=self._setup.session)
            if session.get("next_in", 0) > number or not self._player.take(_CATCHES_UP).came:
                return

    def _recovers_at_logon(self) -> bool:
        """Outside FIX only a later message shows a loss, and a quiet client may get none."""
        self._player.take(step("disconnect"))
        self._player.take(step(when=Awaited.LOGON, timeout="1h"))
        return self._player.take(_CATCHES_UP).came

    def _start_client(self) -> None:
        if self._subject.started:
            return
        self._course.tell("starting the client")
        self._subject.start()
        give_up = time.monotonic() + self._setup.patience_s
        while not self._player.until(lambda: self._watch.logon_at, _LOOK_EVERY_S):
            refusals = self._player.ask("messages", session=self._setup.session)["refusals"]
            if refusals and not self._watch.kinds:
                raise EndedError(f"the venue refused the client's logon: {refusals[-1]['text']}")
            if time.monotonic() > give_up:
                raise EndedError(f"the client did not log on within {self._setup.patience_s:g} s")
        self._refuse_old_numbers()
        self._began = time.monotonic()

    def _refuse_old_numbers(self) -> None:
        """Such a client would take the fresh venue's numbers for an error, and rightly."""
        inbound = (gist for _, way, gist in self._watch.messages(0) if way is Direction.IN)
        first = next(inbound, None)
        number = first.get(Tag.MsgSeqNum).lstrip("0") if first else ""
        if number not in ("", "1") and not self._watch.kinds:
            self._judge.is_void = True
            raise EndedError(
                f"the client began at MsgSeqNum {number[:20]}, so it has kept the numbers of an"
                " earlier venue. Have it keep them in $SIMVENUE_WORK, or clear them with --before"
            )

    def _calm(self) -> None:
        """No fault strikes, and nothing is sent unasked, so that the client can settle."""
        if self._calmed:
            return
        self._calmed = True
        self._course.tell("the calm period")
        self._player.ask("clear_faults", session=self._setup.session)
        if self._catches_up():
            self._judge.calm_from = self._watch.journal.head()
        self._judge.note_book()
        heartbeat_s = self._heartbeat_s
        is_short = 0 < heartbeat_s <= LONGEST_HEARTBEAT_S
        calm_s = _CALM_HEARTBEATS * heartbeat_s if is_short else _SHORT_CALM_S
        is_for_book = self._course.sought in BOOK_RULES
        calm_until = time.monotonic() + (_TRIAL_CALM_S if is_for_book else calm_s)
        give_up = calm_until + (4 * min(heartbeat_s, LONGEST_HEARTBEAT_S) + 4) * (not is_for_book)
        while (now := time.monotonic()) < give_up and not self._has_found():
            if now >= calm_until and not self._audit().undecided:
                break
            self._rest(min(_LOOK_EVERY_S, give_up - now, abs(calm_until - now) + 0.1))
        self._judge.note_book()

    def _catches_up(self) -> bool:
        """An engine may be waiting for a timer that is longer than we can wait."""
        for _ in range(2):
            self._player.take(step(when=Awaited.LOGGED_ON, timeout="1h"))
            if self._player.take(_CATCHES_UP).came:
                return True
            if self._audit().findings:
                break
            self._player.take(step("disconnect"))
        return False

    def _has_found(self) -> bool:
        sought = self._course.sought
        return bool(sought) and any(each.rule == sought for each in self._audit().findings)

    def _audit(self) -> Audit:
        return self._judge.audit()

    def _rest(self, seconds: float) -> None:
        self._player.until(lambda: False, seconds)

    def _learn(self) -> None:
        for fault, name in self._armed.items():
            if fault in self._watch.struck:
                self._lessons.done.add(name)
            else:
                self._lessons.not_struck[name] = None
        played = [each.episode for each in self._course.played]
        unplayed = takewhile(lambda each: each not in played, reversed(self._course.episodes))
        self._lessons.not_reached |= dict.fromkeys(each.name for each in unplayed)

    def _restart_client(self, down_s: float = 0) -> None:
        self._subject.restart(self._watch, down_s)

    def _restart_venue(self) -> None:
        self._venue.kill()
        self._venue.start()

    def _on_poll(self) -> None:
        give_up = self._course.give_up
        if self._setup.stopping.is_set() or (give_up and time.monotonic() > give_up):
            raise CalledOffError
        self._subject.check(self._watch, self._is_venue_whole)

    def _is_venue_whole(self) -> bool:
        with suppress(ApiError):
            return all(e["state"] in ("running", "standby") for e in self._player.ask("actors"))
        return False

"""A simulated venue, as members and faults see it."""

from collections import Counter
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from random import Random
from typing import Any

from simvenue.actors.history import History
from simvenue.codecs.instants import MILLISECOND_NS
from simvenue.ops.chaos.checks.restores import Replay
from simvenue.ops.chaos.config import write_config
from simvenue.ops.chaos.plan import Plan
from simvenue.ops.chaos.run import Outcome, play
from simvenue.ops.chaos.simulation.clock import Clock
from simvenue.ops.chaos.simulation.disk import SimulatedJournal, quiet_stalls
from simvenue.ops.chaos.simulation.network import Connection, Ports
from simvenue.ops.chaos.simulation.operator import ANSWER_NS, Operator
from simvenue.ops.chaos.simulation.process import Process
from simvenue.ops.chaos.world import DiskFault
from simvenue.ops.config import load_config
from simvenue.ops.folder import DataFolder
from simvenue.ops.server.preflight import Preflight


def simulate(plan: Plan, folder: Path) -> Outcome:
    with (
        quiet_stalls(),
        SimulatedJournal(DataFolder(folder).journal) as journal,
        closing(SimulatedWorld(plan, folder, journal)) as world,
    ):
        outcome = play(world, plan, folder)
        outcome.journal = world.replay.digest.hexdigest()
        outcome.counts += world.counts
    return outcome


class SimulatedWorld:
    start_ns = 30 * MILLISECOND_NS

    def __init__(self, plan: Plan, folder: Path, journal: SimulatedJournal) -> None:
        self._folder, self._journal = DataFolder(folder), journal
        self._config_file = write_config(folder, plan)
        self.venue = load_config(self._config_file).venue
        self._clock, self.replay = Clock(Random(f"world {plan.seed}")), Replay(self.venue)
        self.counts = Counter[str]()
        self._operator = Operator(journal, self._clock, lambda: self._process)
        self._ports = Ports(self._clock)
        self._process: Process = self._start()

    @property
    def now_ns(self) -> int:
        return self._clock.now_ns

    def connect(
        self,
        endpoint: str,
        place: int,
        on_data: Callable[[bytes], None],
        on_end: Callable[[], None],
    ) -> Connection:
        names = [name for name, each in self.venue.listeners.items() if each.endpoint == endpoint]
        connection = Connection(self._process.performer, names[place], self._clock, on_data, on_end)
        is_welcome = self._process.listening and not self._process.writer.stalled
        connection.open("member", welcome=is_welcome)
        return connection

    def listen(self, on_packet: Callable[[bytes], None]) -> int:
        return self._ports.open(on_packet)

    def run_for(self, duration_ns: int) -> None:
        self._clock.run_until(self.now_ns + duration_ns)

    def act(self, action: str, **values: object) -> Any:
        answer, process = self._operator.act(self.venue, action, values), self._process
        starting = action == "actors" and not process.listening
        if starting and all(each["state"] in ("running", "standby") for each in answer):
            process.listening = True
            process.prune()
        elif action == "roll_day":
            process.prune()
        return answer

    def busy_actors(self) -> list[str]:
        actors = self._process.actors.items()
        return [name for name, actor in actors if actor.busy and not actor.mailbox.killed]

    def break_disk(self, fault: DiskFault, duration_ns: int) -> bool:
        self._process.writer.break_disk(fault, duration_ns)
        return True

    def crash(self, *, edited: bool = False) -> None:
        self._process.end()
        if edited:
            config = load_config(self._config_file)
            preflight = Preflight(self._journal, config, self._folder, self.now_ns)
            preflight.judge(accept_loss=True)
            preflight.amend()
            self.venue = config.venue
        self._process = self._start()

    def follow_journal(self) -> None:
        self.replay.follow(self._journal)

    def conclude(self) -> None:
        self._clock.run_until(self.now_ns + ANSWER_NS, lambda: not self.busy_actors())
        self._process.writer.flush()
        self.follow_journal()
        for name, actor in self._process.actors.items():
            self.replay.check(name, History(actor.driver.core.state))

    def close(self) -> None:
        self._operator.close()

    def _start(self) -> Process:
        process = Process(self.venue, self._journal, self._clock, self.replay, self.counts)
        process.performer.send = self._ports.send
        return process

"""Reads users' cases, and conducts each when its turn comes in a run."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

import msgspec

from simvenue.ops.cases.declaring import Case
from simvenue.ops.cases.python_cases import read_python_cases
from simvenue.ops.cases.sitting import Ended, Sitting, ending
from simvenue.ops.cases.toml_case import read_toml_case
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.certification.results import MAX_TITLE, Turn, UserCase, Verdict
from simvenue.ops.certification.user_cases import Claim, Move
from simvenue.ops.config.layouts import kept_layouts
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.wire import Wire
from simvenue.ops.launch.client import ApiError, UnreachableError
from simvenue.ops.scenarios.player import Player
from simvenue.store.journal import Journal

log = logging.getLogger(__name__)

_CLAIM_EVERY_S = 0.05
_LAST_WORD_S = 2  # for a case whose own code is still busy when the run ends


def read_cases(paths: Sequence[Path]) -> list[Case]:
    found: dict[str, Case] = {}
    for path in paths:
        for each in read_python_cases(path) if path.suffix == ".py" else [read_toml_case(path)]:
            if rival := found.get(case_id := each.heading.id):
                raise UserError(f"{path}: {case_id} is also a case in {rival.heading.file}")
            heading = msgspec.structs.replace(each.heading, file=path.name[:MAX_TITLE])
            found[case_id] = replace(each, heading=heading)
    return list(found.values())


class Conductor:
    def __init__(self, cases: Sequence[Case]) -> None:
        self._cases = {each.heading.id: each for each in cases}
        self.headings = [each.heading for each in cases]

    def check(self, folder: DataFolder, session: str, chosen: list[UserCase]) -> None:
        """For the mistakes that only the venue can tell."""
        with Journal(folder.journal, readonly=True) as journal:
            player = Player(folder, journal, session)
            for each in chosen:
                self._cases[each.id].check(player)

    @contextmanager
    def conducting(self, folder: DataFolder, run: RemoteRun) -> Iterator[None]:
        """On a thread, while the block attends the run."""
        stop, session = threading.Event(), run.session()
        thread = threading.Thread(target=self._work, args=(folder, run, session, stop), daemon=True)
        thread.start()
        try:
            yield
        finally:
            stop.set()
            thread.join(_LAST_WORD_S)

    def _work(
        self, folder: DataFolder, run: RemoteRun, session: str, stop: threading.Event
    ) -> None:
        while not stop.wait(_CLAIM_EVERY_S):
            with suppress(UnreachableError):  # after its restart, the venue begins the case again
                if (turn := run.conduct(Claim())).case:
                    self._conduct(folder, run, session, turn)

    def _conduct(self, folder: DataFolder, run: RemoteRun, session: str, turn: Turn) -> None:
        def send(move: Move) -> Turn:
            try:
                return run.conduct(move, turn.ticket)
            except UnreachableError:
                raise Ended from None

        try:
            if turn.case not in self._cases:
                raise UserError("it is in none of the files that `--cases` names")
            with Journal(folder.journal, readonly=True) as journal:
                player = partial(Player, folder, journal, session, None)
                sitting = Sitting(turn, send, player, Wire(kept_layouts(folder)))
                self._cases[turn.case].steps(sitting)
                sitting.conclude()
            last = ending(Verdict.PASS)
        except Ended as ended:
            last = ended.move or ending(Verdict.NOT_RUN, came="the venue could not be reached")
        except UserError as error:
            last = ending(Verdict.NOT_RUN, came=str(error))
        except Exception as error:
            log.exception("the certifier failed in %s", turn.case)
            cause = f"the certifier itself failed, with {type(error).__name__}"
            last = ending(Verdict.NOT_RUN, came=cause)
        with suppress(ApiError):
            run.conduct(last, turn.ticket)

"""A run, from outside the venue: all that a member's script needs of the API."""

import time
from collections.abc import Iterator
from typing import Self

import msgspec

from simvenue.ops.certification.results import Progress, Report, RunState, Turn
from simvenue.ops.certification.user_cases import Move
from simvenue.ops.launch.client import ApiClient, UnreachableError

_RESTART_PATIENCE_S = 120


class RemoteRun:
    def __init__(self, api: ApiClient, run_id: int) -> None:
        self._api, self.id = api, run_id

    @classmethod
    def begin(cls, api: ApiClient, session: str, cases: list[str], **options: object) -> Self:
        return cls(api, api.post("certifications", session=session, cases=cases, **options)["id"])

    def follow(self, wait_s: float = 5) -> Iterator[Progress]:
        """Gives each step once, and other progress without a step. It waits out a restart."""
        last, heard = 0, time.monotonic()
        while True:
            try:
                answer = self._api.get("certifications", self.id, after=last, wait_s=wait_s)
            except UnreachableError:
                if time.monotonic() - heard > _RESTART_PATIENCE_S:
                    raise
                time.sleep(0.1)
                continue
            progress = msgspec.convert(answer, Progress)
            if progress.step is not None and progress.step.number <= last:
                progress.step = None
            last = progress.step.number if progress.step else last
            yield progress
            heard = time.monotonic()
            if progress.state is not RunState.RUNNING:
                return

    def answer(self, step: int, value: object = None, *, skip: bool = False) -> None:
        self._api.post("certifications", self.id, "answer", step=step, value=value, skip=skip)

    def conduct(self, move: Move, ticket: str = "") -> Turn:
        answer = self._api.post("certifications", self.id, "conduct", move=move, ticket=ticket)
        return msgspec.convert(answer, Turn)

    def session(self) -> str:
        return str(self._api.get("certifications", self.id)["session"])

    def pause(self) -> None:
        self._api.post("certifications", self.id, "pause")

    def resume(self, **patience: object) -> None:
        """A run that is still under way needs only to be followed."""
        if self._api.get("certifications", self.id)["state"] != RunState.RUNNING:
            self._api.post("certifications", self.id, "resume", **patience)

    def report(self) -> Report:
        return msgspec.convert(self._api.get("certifications", self.id, "report.json"), Report)

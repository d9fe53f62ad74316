"""What every application has, and how one is taken through a run."""

import contextlib
from collections.abc import Callable, Mapping, Sequence

from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.certification.results import Progress, Report, Step
from simvenue.ops.clients import ClientError
from simvenue.ops.clients.base import Client
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder

Endpoints = Mapping[str, Sequence[int]]


class Application:
    client: Client
    folder: DataFolder | None = None  # the venue's

    def take(self, step: Step) -> object:
        """Gives the answer, if the step is a question."""
        parameters = dict(step.parameters)
        name = parameters.pop("question") if step.action == "answer" else step.action
        if step.action == "answer":
            self.settle()
        return getattr(self, name)(**parameters)

    def close(self) -> None:
        self.client.close()

    def settle(self) -> None:
        """Read all that the venue has sent so far."""

    def wait(self) -> None:
        """The certifier is watching what the application does when left alone."""


def go_through(
    run: RemoteRun, application: Application, show: Callable[[Progress], None] = lambda _: None
) -> Report:
    """A step that goes wrong is left for the certifier to judge."""
    for progress in run.follow():
        show(progress)
        if (step := progress.step) is not None:
            with contextlib.suppress(ClientError, UserError):
                answer = application.take(step)
                if step.action == "answer":
                    run.answer(step.number, answer)
    return run.report()

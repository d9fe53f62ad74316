"""The member clients, as applications that take the certifier's steps.

They know only what each step says and what came over their sockets. There is a method for each
action, and one for each question.
"""

import contextlib
from collections.abc import Callable
from typing import Any

from simvenue.codecs.events.session import Path
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.certification.results import Progress, Report, Step
from simvenue.ops.clients import ClientError, MmtpClient, OrderClient, RefusedError
from simvenue.ops.errors import UserError


class Application:
    def take(self, step: Step) -> object:
        """Gives the answer, if the step is a question."""
        parameters = dict(step.parameters)
        name = parameters.pop("question") if step.action == "answer" else step.action
        if step.action == "answer":
            self.settle()
        return getattr(self, name)(**parameters)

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


class MmtpApplication(Application):
    def __init__(self, client: MmtpClient) -> None:
        self.client = client
        self._refusal: int | str = ""
        self._pong = b""

    def settle(self) -> None:
        self.client.is_alive(Path.OUT)

    def connect(self, resend_gap: bool) -> None:
        self.client.connect(resend_gap=resend_gap)

    def disconnect(self) -> None:
        self.client.close()

    def begin_day(self) -> None:
        self.client.close()
        self.client.files.clear()
        self.client.connect()

    def log_off(self, path: str) -> None:
        self.client.log_off(Path(path))

    def restart_out(self, message_id: str) -> None:
        self.client.log_off(Path.OUT)
        try:
            self.client.start_out(message_id)
        except RefusedError as error:
            self._refusal = error.reason

    def try_logon(self, ports: tuple[int, int] = (0, 0), **credentials: str) -> None:
        try:
            self.client.log_on(Path.IN, port=ports[0], **credentials).line.close()
        except RefusedError as error:
            self._refusal = error.reason

    def ping(self) -> None:
        self._pong = self.client.ping(Path.IN)

    def enter_orders(self, orders: list[dict[str, Any]]) -> None:
        for order in orders:
            self.client.enter(**order)

    def refusal_reason(self) -> int | str:
        return self._refusal

    def messages_since_start(self) -> int:
        return self.client.paths[Path.OUT].sequence

    def last_message_id(self) -> str:
        return self.client.files.last_inbound_id

    def heartbeat_seconds(self) -> float:
        earlier, later = self.client.paths[Path.OUT].heartbeats_s
        return round(later - earlier, 2)

    def pong_data(self) -> str:
        return self._pong.decode()

    def duplicates(self, references: list[str]) -> int:
        return sum(map(self.client.files.duplicates_of, references))

    def acknowledged_quantity(self, references: list[str]) -> int:
        """Over distinct orders: one that was entered twice is the exchange's to notice."""
        acks = (each.fields for each in self.client.files.messages if each.name == "outcome")
        return sum(
            {e["reference"]: e["quantity"] for e in acks if e["reference"] in references}.values()
        )

    def unacknowledged(self, references: list[str]) -> list[str]:
        return [each for each in references if "Acked" not in self.client.files.state_of(each)]

    def in_state(self, state: str, references: list[str]) -> list[str]:
        return [each for each in references if self.client.files.state_of(each) == state]


class OrderApplication(Application):
    """For FIX and UTP Direct."""

    def __init__(self, client: OrderClient) -> None:
        self.client = client

    def settle(self) -> None:
        self.client.is_alive()

    def connect(self) -> None:
        if not self.client.is_alive():
            self.client.connect()

    def disconnect(self) -> None:
        self.client.close()

    def fall_silent(self) -> None:
        self.client.silent = True

    def enter_orders(self, orders: list[dict[str, Any]]) -> None:
        for order in orders:
            self.client.enter(**{key: value for key, value in order.items() if key != "reference"})

    def cancelled_quantity(self) -> int:
        return sum(order.quantity - order.filled for order in self.client.last_bulk)

    def reject_text(self) -> str:
        return next(reversed(self.client.orders.values())).text

"""An SLE, for the connectivity cycles. Its business is in `sle`."""

from collections.abc import Mapping

from simvenue.actors.specs import SessionSpec, VenueSpec
from simvenue.codecs.events.session import Path
from simvenue.ops.certification.applications.base import Endpoints
from simvenue.ops.certification.applications.sle import SleApplication
from simvenue.ops.clients import MmtpClient, RefusedError


class MmtpApplication(SleApplication):
    def __init__(self, client: MmtpClient, others: Mapping[str, MmtpClient] | None = None) -> None:
        super().__init__(client, others or {})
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


def application(venue: VenueSpec, spec: SessionSpec, ports: Endpoints) -> MmtpApplication:
    """The firm has all of the venue's SLEs."""
    sles = (each for each in venue.sessions.values() if each.protocol == spec.protocol)
    clients = {s.member: MmtpClient(ports[s.endpoint], s.name, s.password) for s in sles}
    return MmtpApplication(clients.pop(spec.member), clients)

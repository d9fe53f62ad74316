"""`simvenue demo annex`: ANNEX1 for real, and then what the journal and the firm's files show."""

from simvenue.actors.specs import Protocol
from simvenue.codecs.events.session import Path
from simvenue.ops.certification import own
from simvenue.ops.certification.applications import MmtpApplication, go_through
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.certification.results import Verdict
from simvenue.ops.clients import MmtpClient
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.tables import print_table
from simvenue.ops.launch.client import ApiClient

Table = list[list[str]]


class _Witness(MmtpApplication):
    """Copies the firm's files as it finds them after the crash, and its final table."""

    after_crash: Table
    final: Table

    def connect(self, resend_gap: bool) -> None:
        files = self.client.files
        self.client.is_alive(Path.OUT)  # reads the old connection to its end
        self.after_crash = [
            ["File", "MsgId", "InternalRef"],
            *(["outbound", name, each.data.reference] for name, each in files.outbound.items()),
            *(["inbound", name, each.data.reference] for name, each in files.inbound.items()),
        ]
        super().connect(resend_gap)

    def in_state(self, state: str, references: list[str]) -> list[str]:
        rows = ([each, self.client.files.state_of(each)] for each in references)
        self.final = [["InternalRef", "Comment"], *rows]
        return super().in_state(state, references)


def show_annex() -> None:
    session = own.SESSIONS[Protocol.MMTP]
    with (
        own.own_venue() as folder,
        MmtpClient(folder.endpoints()[f"mmtp/{session}"], session, own.PASSWORD) as client,
    ):
        firm = _Witness(client)
        run = RemoteRun.begin(ApiClient(folder), session, ["ANNEX1"], **own.PATIENCE)
        [result] = go_through(run, firm).cases
    if result.verdict is not Verdict.PASS:
        raise UserError(f"the annex did not come out: {result.reason}")
    print("The persist file lagged, the links were held, and the gateway was killed after C03.")
    tables = {
        "Flow, from the journal": result.exhibits["Flow"],
        "Firm persist files after the crash": firm.after_crash,
        **{title: rows for title, rows in result.exhibits.items() if title.startswith("CCG")},
        "Final state, from the firm's files": firm.final,
    }
    for title, (heading, *rows) in tables.items():
        print(f"\n{title}")
        print_table((dict(zip(heading, row, strict=True)) for row in rows), heading)

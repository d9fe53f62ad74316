"""A member's own layouts and codes."""

import pytest

from simvenue.ops.certification.applications import MmtpApplication, go_through
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.clients import MmtpClient, load_layouts
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient
from tests.rig.literal import MmtpSocket, Sle, Utp, conx_req, i64, sle_order
from tests.rig.venue import simvenue

OFFICIAL = """
mmtp.codes.logon_refusal.wrong_password = 3
sle.codes.side.buy = "B"

[utp.messages.order-ack]
code = "z"
length = 21
fields = ["4:4 I sequence", "12:8 I client_id"]

[sle.messages.outcome]
code = "0999"
length = 40
fields = ["20:1 X side", "21:6 N order_number", "30:10 P price"]
"""


def test_overrides_change_the_wire_and_the_log(start_venue, tmp_path):
    (tmp_path / "official.toml").write_text(OFFICIAL)
    venue = start_venue(f'layouts = "{tmp_path}/official.toml"')
    firm = Sle(venue).start()
    firm.send(sle_order(b"IR", b"B", 1, 9500))
    assert firm.expect(b"0999", 40)[20:] == b"B000001   2000009500"
    stranger = MmtpSocket(firm.ports[0])
    stranger.send(conx_req(password=b"x"))
    stranger.expect(12, b"03")
    direct = Utp(venue).log_on()
    direct.order(7, b"1", 1, 95_000_000)
    assert direct.expect(b"z", 21)[12:20] == i64(7)
    assert venue.log("--session", "UTP01", "--wire")[-1]["message"] == "order-ack"


def test_the_certifier_follows_the_overrides(start_venue, tmp_path):
    path = tmp_path / "official.toml"
    path.write_text('sle.codes.status.resting = "N"\nmmtp.messages.START-REQ.code = "40"')
    venue = start_venue(f'layouts = "{path}"')
    ports = venue.endpoints["mmtp/SLE01"]
    with MmtpClient(ports, "SLE01", "test0001", layouts=load_layouts(path)) as client:
        run = RemoteRun.begin(ApiClient(DataFolder(venue.data)), "SLE01", ["C02.2"], timeout_s=10)
        assert go_through(run, MmtpApplication(client)).passed


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "mine.toml").write_text(text)
        (tmp_path / "venue.toml").write_text('layouts = "mine.toml"')
        return load_config(tmp_path / "venue.toml").venue.catalogs

    return load


def test_what_simvenue_prints_is_an_override_that_changes_nothing(load):
    ours, theirs = load_config().venue.catalogs, load(simvenue("layouts").stdout)
    assert theirs.sle.layouts["outcome"].fields == ours.sle.layouts["outcome"].fields


CANCEL = "sle.messages.cancel"


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[sle", "not valid TOML"),
        ("fix.x = 1", "fix: unknown key; there are: mmtp, admin, sle, utp"),
        ("sle.messages.0003.length = 1", "sle.messages.0003: unknown key; there are: new-order"),
        (f'{CANCEL}.length = "55"', f"{CANCEL}.length: must be of the same kind"),
        (f"{CANCEL}.length = 50", f"{CANCEL}.fields: symbol is not within 20 to 50"),
        (f'{CANCEL}.code = "3"', f"{CANCEL}.code: must be 4 ASCII characters"),
        (f'{CANCEL}.code = "0001"', "sle.messages: new-order and cancel both have '0001'"),
        (f'{CANCEL}.fields = ["20 side"]', f"{CANCEL}.fields: '20 side' is not 'offset:size"),
        (
            f'{CANCEL}.fields = ["20:1 X colour"]',
            f"{CANCEL}.fields: the venue has no field 'colour'",
        ),
        (f'{CANCEL}.fields = ["20:1 N side"]', f"{CANCEL}.fields: side must be of type X or Z"),
        (f'{CANCEL}.fields = ["20:2 X side", "21:1 X symbol"]', f"{CANCEL}.fields: side overlaps"),
        ('sle.codes.side.buy = "BUY"', "sle.codes.side.buy: does not fit a field of 1 bytes"),
        ("mmtp.codes.logoff.normal = 100", "mmtp.codes.logoff.normal: does not fit"),
        ("utp.codes.error.price = 40000", "utp.codes.error.price: does not fit"),
        ("admin.messages.E1.fields = []", "admin.messages.E1.fields: the protocol cannot work"),
        ('sle.codes.side.buy = "V"', "sle.codes.side: buy and sell both have 'V'"),
        ("sle.blocks.clearing = [1]", "sle.messages.new-order.fields: 1 is not"),
    ],
)
def test_a_wrong_override_names_the_file_the_key_and_the_cause(load, tmp_path, text, complaint):
    with pytest.raises(UserError) as raised:
        load(text)
    assert str(raised.value).startswith(f"{tmp_path / 'mine.toml'}: {complaint}")

"""A protocol is its own modules and one line of registration."""

import re
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from pkgutil import resolve_name

import pytest

from simvenue.ops.protocols import PROTOCOLS
from tests.ops import tiny_protocol
from tests.ops.tiny_protocol import decode, encode
from tests.rig.literal import Socket
from tests.rig.member import XT1
from tests.rig.waiting import wait_for

ROOT = Path(__file__).parents[2]
WITH_TINY = [sys.executable, tiny_protocol.__file__]
CONFIG = 'sessions = [{ name = "FIRM1" }, { name = "T1", protocol = "tiny", password = "sesame" }]'

NAMES_UTP_DIRECT = re.compile(r"UTP Direct|UTP0|\.UTP\b|Utp|(?<![a-z])utp(?![a-z])")
MAY_NAME_IT = (
    "ops/protocols/__init__.py",  # the registration
    "ops/clients/__init__.py",  # the public name of its client
    "ops/config/default.toml",  # sample sessions
    "ops/chaos/venue.toml",
    "ops/certification/",  # the exchange's guide says which cases are for which protocol
)


class Tiny(Socket):
    def receive(self):
        head = self.read(1)
        return head and decode(head + self.read(head[0] - 1))


@pytest.fixture(scope="module")
def traded(venues):
    """A venue in which the new protocol's member has traded with a FIX member."""
    with venues() as start:
        venue = start(CONFIG, launcher=WITH_TINY)
        with closing(Tiny(*venue.endpoints["tiny-orders"])) as tiny:
            tiny.send(encode("logon", "T1", "sesame"))
            assert tiny.receive() == ["welcome"]
            tiny.send(encode("buy", "first", XT1, 7, 100))
            assert tiny.receive() == ["accepted", "first"]
            venue.member().order(2, 7, 100)
            assert tiny.receive() == ["filled", "7"]
        yield venue


def test_its_logon_reader_refuses_a_wrong_password(traded):
    tiny = Tiny(*traded.endpoints["tiny-orders"])
    tiny.send(encode("logon", "T1", "barley"))
    assert tiny.receive() == ["refused"]
    tiny.expect_closed()


def test_the_start_screen_shows_it(traded):
    [port] = traded.endpoints["tiny-orders"]
    wait_for(lambda: "Operate it" in traded.output.read_text())
    assert re.search(rf"Tiny +127.0.0.1:{port}; user T1, with a pass", traded.output.read_text())


def test_the_log_decodes_it_without_its_password(traded):
    command = [*WITH_TINY, "log", "--data", traded.data, "--wire"]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert "-> filled words=7" in log
    assert "<- logon" in log
    assert "sesame" not in log


def test_the_api_the_console_and_the_metrics_show_it(traded):
    assert traded.get("sessions/T1")["endpoint"] == "tiny-orders"
    assert traded.get("console/overview")["protocols"]["tiny"] == {"title": "Tiny", "paths": False}
    assert traded.metric("simvenue_session_info", session="T1", protocol="tiny") == 1


def test_what_the_descriptors_name_exists():
    for each in PROTOCOLS.values():
        for name in filter(None, (each.session, *each.member)):
            assert callable(resolve_name(name)), name


def test_only_its_own_modules_name_utp_direct():
    files = (
        file.relative_to(ROOT)
        for folder in ("codecs", "store", "actors", "ops")
        for file in (ROOT / folder).rglob("*")
        if file.suffix in (".py", ".toml", ".js", ".html")
    )
    others = (file for file in files if "utp" not in (*file.parts, file.stem))
    naming = [str(file) for file in others if NAMES_UTP_DIRECT.search((ROOT / file).read_text())]
    assert [each for each in naming if not each.startswith(MAY_NAME_IT)] == []
    assert all(any(each.startswith(allowed) for each in naming) for allowed in MAY_NAME_IT)

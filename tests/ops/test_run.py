"""Starting, stopping, and refusing to start."""

import json
import shutil
import socket
import subprocess

import lmdb
import pytest

from simvenue.ops.config import load_config
from tests.rig.member import BUY, XT1, XT3
from tests.rig.venue import SIMVENUE, Venue, one_line_error, simvenue
from tests.rig.waiting import wait_for

NO_MEFF = "meff.markets = []\n"


def files_of(venue):
    paths = (path for path in venue.data.rglob("*") if path.is_file() and path.name != "lock.mdb")
    return {path: path.read_bytes() for path in paths}


def refusal(venue):
    before = files_of(venue)
    line = one_line_error(*venue.run_arguments)
    assert files_of(venue) == before
    return line


def with_wild_offsets(data):
    """Each page's first pointers lead far outside it."""
    pages = [data[start : start + 4096] for start in range(8192, len(data), 4096)]
    return data[:8192] + b"".join(page[:16] + b"\xf0\xff" * 8 + page[32:] for page in pages)


@pytest.fixture(scope="module")
def killed(venues):
    with venues() as start:
        venue = start()
        venue.member().rest(BUY, 1, 99, "59=1", id="needle-in-the-journal")
        venue.sigkill()
        yield venue


@pytest.fixture
def stopped(killed, tmp_path, exported_dictionary):
    """A copy, which the test may spoil."""
    copy = Venue(tmp_path, exported_dictionary)
    shutil.copytree(killed.data, copy.data)
    return copy


def test_run_says_where_to_connect_and_as_whom(venue):
    output = wait_for(venue.output.read_text)
    assert f"127.0.0.1:{venue.port}" in output
    assert all(f"SenderCompID FIRM{n}, TargetCompID CCG" in output for n in (1, 2, 3))
    assert "journal, synced" in output
    assert venue.token not in output
    assert set(venue.endpoints) >= {"http", "ccg-fix", "utp-direct", "mmtp/SLE01", "mmtp/SLE02"}
    assert (venue.data / "admin.token").stat().st_mode & 0o777 == 0o600


def test_sync_can_be_turned_off(start_venue):
    assert "NOT synced" in wait_for(start_venue("store.sync = false").output.read_text)


def test_sigterm_logs_members_out_and_takes_snapshots(start_venue):
    venue = start_venue()
    firm = venue.member()
    firm.rest(BUY, 1, 99, id="kept")
    venue.process.terminate()
    firm.expect("35=5|58=The venue is stopping")
    firm.send("5")
    firm.expect_closed()
    assert venue.process.wait() == 0
    assert not (venue.data / "endpoints.json").exists()
    verdicts = json.loads(simvenue("replay", "--data", venue.data, "--verify", "--json").stdout)
    assert [verdict["snapshots"] for verdict in verdicts] == [1] * (
        1 + len(load_config(venue.config).venue.kinds)
    )
    assert venue.start().live_ids("FIRM1") == {"kept"}
    firm.reconnect()
    firm.ping()


def test_an_unread_pipe_on_standard_error_holds_nobody_up(start_venue):
    venue = start_venue()
    venue.stop()
    command = [SIMVENUE, *venue.run_arguments]
    venue.process = subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, pipesize=4096
    )
    wait_for((venue.data / "endpoints.json").exists)
    for _ in range(300):
        stranger = venue.connect("A-STRANGER-WITH-A-LONG-NAME")
        stranger.send("A")
        stranger.expect_closed()
    venue.member().rest(BUY, 1, 99)
    venue.stop()


def test_a_locked_folder(venue):
    assert one_line_error(*venue.run_arguments).endswith(
        "is locked: another venue is running on it"
    )
    assert (venue.data / "endpoints.json").exists()
    venue.member().rest(BUY, 1, 99)


def test_a_port_in_use_leaves_no_folder(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        (tmp_path / "c.toml").write_text(f"ports.http = {port}")
        line = one_line_error("run", "--data", tmp_path / "data", "--config", tmp_path / "c.toml")
    assert line == f"simvenue: port {port} on 127.0.0.1, for http, is already in use"
    assert not (tmp_path / "data").exists()


def test_a_data_folder_that_is_a_file(tmp_path):
    (tmp_path / "data").touch()
    assert "Not a directory" in one_line_error("run", "--data", tmp_path / "data")


def test_a_newer_store(stopped):
    with lmdb.open(str(stopped.data / "journal")) as env, env.begin(write=True) as transaction:
        transaction.put(b"v", b"2")
    assert "format version 2, and this release reads version 1" in refusal(stopped)


@pytest.mark.parametrize(
    "damage",
    [
        pytest.param(lambda data: b"", id="empty"),
        pytest.param(lambda data: b"not a store" * 1000, id="foreign"),
        pytest.param(lambda data: data[: len(data) // 2], id="cut short"),
        pytest.param(lambda data: data[:8192] + b"\xa5" * (len(data) - 8192), id="overwritten"),
        pytest.param(lambda data: data[:8192] + bytes(len(data) - 8192), id="zeroed"),
        pytest.param(with_wild_offsets, id="wild offsets"),
        pytest.param(lambda data: data.replace(b"needle", b"noodle"), id="altered"),
    ],
)
def test_a_damaged_store(stopped, damage):
    file = stopped.data / "journal" / "data.mdb"
    file.write_bytes(damage(file.read_bytes()))
    assert "is damaged" in refusal(stopped)
    assert "is damaged" in one_line_error("replay", "--data", stopped.data, "--verify")


def test_damage_from_before_the_last_snapshot(venue):
    venue.member().rest(BUY, 1, 99, "58=needle")
    venue.stop()
    file = venue.data / "journal" / "data.mdb"
    sound = file.read_bytes()
    file.write_bytes(sound.replace(b"needle", b"noodle"))
    assert "its checksum is wrong" in refusal(venue)
    file.write_bytes(sound)


@pytest.mark.parametrize(
    ("config", "cause"),
    [
        ("instruments = []", f"{XT1} has live orders on unit-1"),
        ('sessions = [{ name = "FIRM2" }]', "the session FIRM1 has live orders"),
        (
            'units = [{ name = "unit-2" }, { name = "unit-1" }, { name = "unit-3" }]',
            "unit number 1 belongs to unit-1",
        ),
    ],
)
def test_a_config_that_would_strand_orders_or_reuse_ids(stopped, config, cause):
    stopped.config.write_text(config)
    assert f"does not fit the data folder: {cause}" in refusal(stopped)


def test_a_config_may_otherwise_change_between_starts(venue):
    firm = venue.member()
    firm.rest(BUY, 1, 99, "59=1", id="kept")
    firm.rest(BUY, 1, "99.01", "59=1", id="off the new tick")
    venue.stop()
    venue.config.write_text(f"""
        units = [{{ name = "unit-1" }}, {{ name = "new", number = 9 }}]
        sessions = [{{ name = "FIRM1", member = "00000101" }}, {{ name = "NEW" }}]
        instruments = [
            {{ symbol = "{XT1}", unit = "unit-1", tick = 0.5, reference_price = 95 }},
            {{ symbol = "N", unit = "new", tick = 1, reference_price = 10 }},
        ]
    """)
    assert venue.start().live_ids("FIRM1") == {"kept"}
    assert venue.member("NEW").rest(BUY, 1, 10, symbol="N")[37] == "109"
    assert venue.get(f"books/{XT1}")["high_price"] == "104.50"


def test_links_across_changes_of_the_config(venue):
    def stop_and_change(config):
        venue.stop()
        venue.config.write_text(NO_MEFF + config)

    venue.post("links/ccg/unit-3/hold")
    stop_and_change('units = [{ name = "unit-1" }]\ninstruments = []')
    assert "the link to unit-3 is held" in refusal(venue)
    venue.config.write_text(NO_MEFF + 'sessions = [{ name = "FIRM1" }]')
    venue.start().post("links/ccg/unit-3/restore")
    stop_and_change("")
    venue.start().member("FIRM3").rest(BUY, 1, 99, symbol=XT3)


def test_init_writes_a_config_that_runs_and_overwrites_nothing(tmp_path, start_venue):
    simvenue("init", cwd=tmp_path)
    assert "exists already" in one_line_error("init", tmp_path / "simvenue.toml")
    start_venue((tmp_path / "simvenue.toml").read_text()).member().rest(BUY, 1, 99)

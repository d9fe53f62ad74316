import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

from simvenue.ops.errors import UserError
from simvenue.ops.testing import ApiError, Venue, WaitError
from tests.rig.member import BUY, XT1, XT2, Member
from tests.rig.waiting import has_ended, wait_for


def test_each_wait_takes_the_next_event_and_a_timeout_says_what_came(shared):
    first, second = shared.seed_book(XT1, bids=[("95.5", 1), ("95.5", 2)])
    wanted = {"order.terms.price": 95.5}
    assert shared.wait_for_event("OrderAccepted", wanted)["order.id"] == first.id
    event = shared.wait_for_event("OrderAccepted", wanted, actor="unit-1")
    assert event["order.id"] == second.id
    assert event in shared.events(after=event.position - 1)
    with pytest.raises(WaitError, match=r"(?s)95.5} within 0 s.*earlier wait took.*price=95.50"):
        shared.wait_for_event("OrderAccepted", wanted, timeout_s=0)
    with pytest.raises(WaitError, match="no event Traded of unit-1"):
        shared.wait_for_event("Traded", actor="unit-1", after=shared.position(), timeout_s=0)
    with pytest.raises(ValueError, match="did you mean 'Traded'"):
        shared.wait_for_event("Trade")


def test_a_killed_process_comes_back_on_its_ports_with_its_orders(shared):
    firm, endpoints = Member(shared.port(), "FIRM1"), shared.endpoints
    firm.log_on()
    firm.rest(BUY, 7, "99", symbol=XT2)
    shared.kill_process()
    with pytest.raises(ApiError, match="no venue is running") as raised:
        shared.actors()
    assert raised.value.status == 0
    sent = shared.wait_for_message("NewOrderSingle", {"OrderQty": 7}, direction="in")
    assert (sent.actor, sent["Symbol"]) == ("FIRM1", XT2)
    shared.start_process()
    firm.reconnect()
    firm.close()
    assert shared.endpoints == endpoints
    assert [order.open for order in shared.orders(XT2)] == [7]


def test_an_error_that_leaves_the_block_carries_the_last_messages(tmp_path):
    (tmp_path / "venue.toml").write_text("meff.markets = []")

    def fail():
        with Venue(tmp_path / "venue.toml") as venue:
            firm = Member(venue.port(), "FIRM1")
            firm.log_on("554=secret-word")
            firm.close()
            venue.stop_process()
            venue.port("meff-fix/M3")

    with pytest.raises(UserError, match="there is no endpoint") as raised:
        fail()
    [note] = raised.value.__notes__
    assert "FIRM1 <- Logon" in note
    assert "secret-word" not in note


def test_a_wrong_config_names_its_cause_and_leaves_nothing(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    with pytest.raises(UserError, match=r"store\.sink: unknown key"), Venue("store.sink = true"):
        pass
    assert list(tmp_path.iterdir()) == []


def test_nothing_outlives_an_owner_that_is_killed():
    script = (
        "from simvenue.ops.testing import Venue\n"
        "with Venue('meff.markets = []') as first, Venue('meff.markets = []') as venue:\n"
        "    print(first.pid, venue.pid, venue.port(), venue.data.parent, flush=True)\n"
        "    input()"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as owner:
        *pids, port, folder = owner.stdout.readline().strip().split(" ", 3)
        venues = [psutil.Process(int(each)) for each in pids]
        [parent] = {each.parent() for each in venues}
        assert parent.num_threads() == 1  # although it has warmed up, so a fork is safe
        assert Path(folder).exists()
        owner.send_signal(signal.SIGKILL)
        owner.wait()
    wait_for(lambda: not Path(folder).exists())

    def is_free():
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", int(port))) != 0

    wait_for(is_free)
    wait_for(lambda: all(has_ended(each.pid) for each in (parent, *venues)))


def test_a_venue_s_start_loads_no_parser_of_commands_and_no_renderer():
    script = (
        "import os, sys, simvenue.ops.cli.owned; print(os.getenv('SSL_CERT_FILE'), *sys.modules)"
    )
    environment = os.environ | {"SSL_CERT_FILE": "theirs.pem"}
    output = subprocess.check_output([sys.executable, "-c", script], env=environment, text=True)
    authorities, *loaded = output.split()
    assert authorities == "theirs.pem"
    assert {"aiohttp", "typer", "rich", "jinja2"} & set(loaded) == {"aiohttp"}

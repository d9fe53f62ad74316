"""`simvenue drill`, with real clients."""

import json
import socket
import sys

import pytest

from tests.rig.venue import simvenue

LIGHT = "store.sync = false\nflow.enabled = false\nmeff.markets = []\n"
LIGHT += 'sessions = [{ name = "CLIENT1", protocol = "standard-fix" }]'
# It logs on with the fields given, reads the answer, and then does as it is told.
LOGS_ON = """
import os, socket, sys, time
now = time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())
line = socket.create_connection(("127.0.0.1", int(os.environ["SIMVENUE_PORT"])))
def ask(header, fields):
    body = f"{header}|52={now}|56=SIMVENUE|{fields}|".replace("|", "\\x01")
    frame = f"8=FIX.4.4\\x019={len(body)}\\x01{body}".encode()
    line.sendall(frame + b"10=%03d\\x01" % (sum(frame) % 256))
    line.recv(999)
ask(f"35=A|{sys.argv[1]}", "98=0|108=30")
exec(sys.argv[2])
"""


@pytest.fixture
def drill(tmp_path):
    (tmp_path / "venue.toml").write_text(LIGHT)

    def run(*arguments, status, name="a"):
        own = ("--config", tmp_path / "venue.toml", "--out", tmp_path / name)
        copy = tmp_path / f"{name}.json"
        done = simvenue(
            "drill", "--session", "CLIENT1", *own, "--json", copy, *arguments, status=status
        )
        return done, json.loads(copy.read_text())["runs"] if copy.exists() else None

    return run


def logging_on(fields, then):
    return ("--", sys.executable, "-c", LOGS_ON, fields, then)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--patience", "1ms", "--", "sleep", "600"), "did not log on within"),
        (("--", "sh", "-c", "echo $SIMVENUE_BOOK; exit 3"), "ended by itself, with status 3"),
        (logging_on("34=1|49=NOBODY", "input()"), "no session has the SenderCompID 'NOBODY'"),
        (logging_on("34=7|49=CLIENT1", "input()"), "began at MsgSeqNum 7"),
    ],
)
def test_a_client_that_never_starts_afresh_is_neither_passed_nor_blamed(drill, arguments, words):
    done, [run] = drill(*arguments, status=2)
    assert (run["findings"], run["judged"]) == ([], False)
    assert words in run["reason"]
    assert words in done.stdout


def test_a_client_that_never_trades_is_no_pass(drill):
    _, [run] = drill("--runs", "1", *logging_on("34=1|49=CLIENT1", "pass"), status=2)
    assert run["reason"] == "the client entered no order"


def test_a_crash_is_a_finding_with_the_output_and_a_fixed_port_is_used(drill, tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    crash = "ask('35=D|34=2|49=CLIENT1', f'11=A|55=ACME|54=1|38=10|40=2|44=9|60={now}');"
    crash += "print(os.environ['SIMVENUE_PORT'], os.listdir(os.environ['SIMVENUE_WORK'])); 1 / 0"
    options = ("--runs", "1", "--shrink", "0", "--port", port, "--before", "touch $SIMVENUE_WORK/x")
    _, [run] = drill(*options, *logging_on("34=1|49=CLIENT1", crash), status=1)
    [found] = run["findings"]
    assert found["rule"] == "client-crashed"
    assert "ZeroDivisionError" in found["evidence"][-1]["frame"]
    assert "The run ended early: the client ended by itself, with status 1." in run["notes"]
    assert f"{port} ['x']" in (tmp_path / "a/seed-1/output.txt").read_text()


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("--", "no-such-client"), "there is no such program"),
        (("--session", "NOBODY", "--", "true"), "there is no session 'NOBODY'"),
        (("--port", "20000", "--jobs", "2", "--", "true"), "cannot share a fixed --port"),
        (("--html", "no/such/folder.html", "--", "true"), "in a folder that exists"),
        (("--scenario", "none.toml", "--", "true"), "none.toml"),
    ],
)
def test_a_mistake_is_named_before_anything_starts(drill, tmp_path, arguments, words):
    done, runs = drill(*arguments, status=2)
    assert words in done.stderr
    assert runs is None
    assert not (tmp_path / "a").exists()

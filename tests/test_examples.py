import json
import os
import socket
import subprocess
import sys

import pytest

from tests.rig.engine import QUICKFIX_PYTHON
from tests.rig.initiator import REPOSITORY

DRILLED = REPOSITORY / "examples/trader.py"  # which finds no venue by itself: a drill starts it
EXAMPLES = sorted(set((REPOSITORY / "examples").glob("*.py")) - {DRILLED})
CLIENTS = [each for each in EXAMPLES if not each.name.startswith("test_")]


def run(example, *arguments, data="", flags=()):
    python = QUICKFIX_PYTHON if "import quickfix" in example.read_text() else sys.executable
    return subprocess.run(
        [python, *flags, example, *arguments],
        env=os.environ | {"SIMVENUE_DATA": str(data)},
        input="",
        capture_output=True,
        text=True,
    )


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.name)
def test_help(example):
    """With -S no package is installed, and so QuickFIX is not."""
    done = run(example, "--help", flags=["-S"] * ("quickfix" in example.name))
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.startswith(f"usage: {example.name}")
    assert "$SIMVENUE_DATA" in done.stdout


@pytest.mark.parametrize("example", CLIENTS, ids=lambda path: path.name)
def test_no_venue_or_one_that_was_killed(example, tmp_path):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        port = deaf.getsockname()[1]
        endpoints = {"http": [port], "ccg-fix": [port], "mmtp/SLE01": [port, port]}
        (tmp_path / "endpoints.json").write_text(json.dumps(endpoints))
        (tmp_path / "admin.url").write_text(f"http://127.0.0.1:{port}")
        (tmp_path / "admin.token").write_text("stale")
        for folder, arguments in ((tmp_path, []), (tmp_path / "no", ["--data", tmp_path / "no"])):
            done = run(example, *arguments, data=tmp_path)
            complaint = f"No venue is running on {folder}. Start one with: simvenue run\n"
            assert (done.returncode, done.stdout, done.stderr) == (1, "", complaint)


def test_the_drilled_example_says_how_it_is_started():
    done = run(DRILLED)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr.startswith("Start it with: simvenue drill --session CLIENT1 --")


def test_the_variable_names_the_folder_unless_an_argument_does(venue):
    example = REPOSITORY / "examples/first_trade.py"
    assert "order 101 filled" in run(example, data=venue.data).stdout
    assert "order 301 filled" in run(example, venue.data, data="elsewhere").stdout

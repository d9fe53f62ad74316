"""That the benchmarks run. Their figures are not judged here."""

import json
import subprocess
import sys

import pytest

from tests.rig.initiator import REPOSITORY
from tests.rig.venue import simvenue


def test_bench_reports_and_cleans_up(tmp_path):
    options = "--orders", 301, "--scratch", tmp_path, "--session", "CLIENT1", "--json"
    result = json.loads(simvenue("bench", *options).stdout)
    assert (result["orders"], result["in_flight"]) == (301, 1000)
    assert 0 < result["p50_ms"] <= result["p99_ms"] <= result["max_ms"]
    assert list(tmp_path.iterdir()) == []


def test_the_baseline_takes_the_same_load(tmp_path):
    pytest.importorskip("quickfix")
    script = REPOSITORY / "benchmarks" / "against_quickfix.py"
    command = [sys.executable, script, "--orders", "200", "--rounds", "1", "--scratch", tmp_path]
    lines = subprocess.check_output(command, text=True).splitlines()
    assert [line.split(":")[0] for line in lines] == [
        "simvenue, sync on",
        "QuickFIX acceptor",
        "ratio",
    ]


def test_a_target_is_measured(tmp_path):
    """Only one, since each starts venues of its own."""
    script = REPOSITORY / "benchmarks" / "targets.py"
    options = ["--rounds", "2", "--scale", "0.002", "--scratch", tmp_path]
    output = subprocess.check_output([sys.executable, script, "restore", *options], text=True)
    name, *figures = output.splitlines()
    assert name == "restore"
    assert [each.strip().split("  ")[0] for each in figures[:3]] == [
        "20 orders, s",
        "the book alone, s",
        "the book alone / orders",
    ]
    assert list(tmp_path.iterdir()) == []

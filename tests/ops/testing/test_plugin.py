import subprocess
import sys

from tests.rig.initiator import REPOSITORY

pytest_plugins = ["pytester"]

FAILING = """
import pytest
from simvenue.ops.clients import MmtpClient

PASSWORD = "test0001"

@pytest.fixture
def venue_config():
    return "meff.markets = []"

def test_fails(venue):
    assert "meff-fix/M3" not in venue.endpoints
    with MmtpClient(venue.endpoints["mmtp/SLE01"], "SLE01", PASSWORD) as client:
        client.connect()
        client.enter("IR-77", "XT0000000001", "buy", 10, "99.50")
        venue.wait_for_event("OrderAccepted")
    pytest.fail("on purpose")
"""


def test_the_example_passes_and_a_failure_shows_the_wire_under_xdist(pytester, monkeypatch):
    scratch = pytester.mkdir("scratch")
    monkeypatch.setenv("TMPDIR", str(scratch))
    example = (REPOSITORY / "examples/test_with_venue.py").read_text()
    pytester.makepyfile(test_example=example, test_failing=FAILING)
    others = ["-p", "no:hypothesispytest", "-p", "no:cacheprovider"]
    result = pytester.runpytest_subprocess("-n", "2", "-W", "error", "--strict-markers", *others)
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines(
        ["E*on purpose", "*Last wire messages of http://127.0.0.1:*", "*<- CONX-REQ*", "*IR-77*"]
    )
    assert "test0001" not in result.stdout.str()
    assert list(scratch.glob("simvenue-scratch-*")) == []


def test_the_plugin_imports_nothing_of_the_venue():
    script = (
        "import sys, pytest; before = set(sys.modules); import simvenue.ops.testing.plugin;"
        "print(*sorted(set(sys.modules) - before))"
    )
    added = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert added == [
        f"simvenue{each}" for each in ("", ".ops", ".ops.testing", ".ops.testing.plugin")
    ]


FIRM_S_PLUGIN = """
import pytest

@pytest.fixture(name="venue", scope="session", params=["XPAR", "XAMS"])
def each_venue(request):
    return request.param

def pytest_addoption(parser):
    parser.addoption("--venue")
"""
UNRELATED = """
import sys
import pytest
import actors, ops, store

@pytest.mark.venue("XPAR", "XAMS", lit=True)
def test_own(venue):
    assert venue in ("XPAR", "XAMS")
    assert actors.OURS and ops.OURS and store.OURS
    assert not {"aiohttp", "lmdb", "msgspec", "pykka", "typer"} & sys.modules.keys()
"""


def test_a_suite_keeps_its_own_fixture_option_mark_and_packages(pytester):
    packages = {f"{name}/__init__": "OURS = True" for name in ("actors", "ops", "store", "tests")}
    pytester.makepyfile(firm=FIRM_S_PLUGIN, **packages, **{"tests/test_own": UNRELATED})
    others = ["-p", "no:hypothesispytest", "-p", "no:xdist"]
    result = pytester.runpytest_subprocess("-W", "error", "-p", "firm", "--venue=XPAR", *others)
    result.assert_outcomes(passed=2, warnings=0)

"""One browser and one venue serve all these tests."""

import pytest

from simvenue.ops.certification import own
from tests.ops.console.browser import Console, chromium

SESSIONS = """
    { name = "FIRM1", reset = "logon", euronext_tags = false, markets = ["RM"] },
    { name = "FIRM4", euronext_tags = false, markets = ["RM"] },
    { name = "CLIENT1", protocol = "standard-fix", member = "00000301" },
    { name = "CLIENT2", protocol = "standard-fix", member = "00000302" },
    { name = "COPIES", protocol = "standard-fix", member = "00000301", drop_copy = true },
"""
CONFIG = own.CONFIG.replace("sessions = [", f"sessions = [{SESSIONS}")
CONFIG = CONFIG.replace("heartbeat_s = 0.5", "heartbeat_s = 60")  # typing takes time
CONFIG = CONFIG.replace("optiq.heartbeat_s = 1", "optiq.heartbeat_s = 60")
FORGET_CHOICES = """["session", "instrument", "action"]
    .forEach((each) => sessionStorage.removeItem(`simvenue.${each}`))"""


@pytest.fixture(scope="package")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="package")
def shared(venues):
    with venues() as start:
        yield start(f'flow.symbols = ["DEMO1"]\nlisting.unknown_symbols = 1{CONFIG}')


@pytest.fixture
def venue(shared):
    yield shared
    while shared._members:
        shared._members.pop().close()
    shared.post("sessions/CLIENT1/faults/clear")


@pytest.fixture(scope="package")
def tab(browser, shared):
    tab = Console(browser, (shared.data / "admin.url").read_text().strip())
    yield tab
    tab.close()


@pytest.fixture
def console(tab, venue):
    tab.page.goto(f"{tab.origin}/#token={venue.token}")
    tab.shows("#connection", "live")
    yield tab
    injected = tab.page.locator("main img, #notices img, dialog img").count()
    tab.page.evaluate(FORGET_CHOICES)
    tab.page.goto("about:blank")
    errors, tab.errors[:], tab.may_fail = list(tab.errors), [], []
    assert (errors, injected) == ([], 0)

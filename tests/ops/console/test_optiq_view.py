"""Optiq in a real browser: its fail-over, its rows, its market data and its certification."""

import socket

import pytest

from simvenue.ops.certification import own
from simvenue.ops.certification.applications import go_through
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.clients import OptiqClient
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient
from tests.ops.console.browser import Console
from tests.ops.console.test_console import start_run
from tests.rig.member import XT2, XT3

DARK = "XT0000000601"


@pytest.fixture(scope="module")
def shared(venues):
    """A venue of their own, since a fail-over and a run disturb the other tests' orders."""
    with venues() as start:
        yield start(f"flow.enabled = false{own.CONFIG}")


@pytest.fixture
def venue(shared):
    return shared


@pytest.fixture(scope="module")
def tab(browser, shared):
    tab = Console(browser, (shared.data / "admin.url").read_text().strip())
    yield tab
    tab.close()


def reports(console):
    """What each numbered row about an order of the venue's says, with the oldest first."""
    cells = "all => all.map(row => [...row.cells].map(cell => cell.textContent))"
    rows = console.panel("Messages").locator("tr.selectable").evaluate_all(cells)
    return [
        said for _, way, number, _, said, order in rows[::-1] if way == "sent" and number and order
    ]


def offered(console, symbol):
    console.choose("Instruments", symbol)
    console.shows("Instrument", symbol)
    return console.page.get_by_label("Enter as").locator("option").all_text_contents()


def test_a_lagging_standby_is_seen_and_a_fail_over_undoes_its_tail(console, venue):
    with OptiqClient(venue.endpoints["optiq-oeg/1"][0], 102) as client:
        client.connect()
        kept = client.enter(XT3, "buy", 10, "99.00", persistent=True)
        client.wait(lambda: kept.open)
        console.view("Optiq")
        console.press("Lag the standby of unit-3")
        console.shows('.partition [data-key="unit-3"]', "lagging since")
        venue.post("orders", symbol=XT3, side="sell", quantity=4, price="99.00")
        client.wait(lambda: kept.filled)
        lost = client.enter(XT3, "buy", 7, "98.00", persistent=True)
        client.wait(lambda: lost.open)
        elsewhere = client.enter(XT2, "buy", 3, "97.00", persistent=True)
        client.wait(lambda: elsewhere.open)
        console.shows('.partition [data-key="unit-3"]', "it lacks 3 orders and 1 trade")
        console.view("Actors")
        console.shows('[data-actor="unit-3"]', "lagging")
        console.view("Market")
        assert "OPTIQ102.1" not in offered(console, DARK)
        assert "OPTIQ102.1" in offered(console, XT3)
        console.shows("Instrument", "standby lagging")

        console.view("Optiq")
        console.press("Fail over partition 1")
        console.page.get_by_label("Kill the serving node, and").select_option("unit-3")
        console.press("Confirm")
        console.shows('.partition [data-key="unit-3"]', "up to date")
        client.close()
        client.connect()
        client.wait(lambda: lost.status == "undone")
        console.view("Sessions")
        console.choose("Sessions", "OPTIQ102.1")
        console.shows("Messages", "synchronization id 3: whatever came after")
        assert reports(console) == [
            f"accepted: buy 10 {XT3} at 99.00",
            "undone fill 4 at 99.00, 6 left",
            f"undone accepted: buy 7 {XT3} at 98.00",
            f"accepted: buy 3 {XT2} at 97.00",
        ]

        console.view("Market")
        console.shows("Trades", "99.004undone by a fail-over")
        console.press("Clear book…")
        console.press("Confirm")
        client.wait(lambda: not kept.open)
        assert client.messages[-1].name == "ClearBook"


def test_the_feed_is_opened_broken_and_closed(console, venue):
    console.view("Optiq")
    console.shows("Market data", "optiq-mdgclosed")
    with socket.socket(type=socket.SOCK_DGRAM) as handler:
        handler.bind(("127.0.0.1", 0))
        port = handler.getsockname()[1]
        console.press("Open…")
        console.parameter("a").fill(str(port))
        console.press("Confirm")
        console.shows("Market data", "optiq-mdgopen", f"partition 1127.0.0.1:{port}")
        console.press("Arm a fault…")
        console.parameter("kind").select_option("line-down")
        console.parameter("line").select_option("b")
        console.press("Confirm")
        console.shows("Faults of the feed", "line-downall packets on line B, until clearedarmed")
        console.press("Clear fault 1 of the feed")
        console.shows("Faults of the feed", "clearedcleared")
        console.press("Close")
        console.shows("Market data", "optiq-mdgclosed")

    console.may_fail += ["/mdg", "/mdg/faults"]
    for name in ("optiq-mdg", "unit-2"):
        venue.post(f"actors/{name}/kill", down_s=600)
    console.shows("Market data", "optiq-mdgdown")
    console.shows("Partitions", "unit-2down")
    assert console.enabled("Market data") == []
    for name in ("optiq-mdg", "unit-2"):
        venue.post(f"actors/{name}/start")
    console.shows("Market data", "optiq-mdgclosed")
    console.shows("Partitions", "unit-2running")


def test_an_optiq_session_is_certified(console, venue):
    start_run(console, "OPTIQ101.1", "OPTQ8")
    folder = DataFolder(venue.data)
    application = own.application_for("optiq", folder)
    with application.client:
        run = RemoteRun(ApiClient(folder), venue.get("certifications")[-1]["id"])
        go_through(run, application)
    console.shows("Next step", "1 passed, 0 failed")
    console.shows(".sequence", "SynchronizationTime", "whatever came after")

"""The console in a real browser. Every test also fails on an error, or a request elsewhere."""

import json
import os
import pty
import re

import pytest

from simvenue.actors.specs import Protocol
from simvenue.ops.certification import own
from simvenue.ops.certification.applications import go_through
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient
from tests.ops.certificates import Certificate
from tests.ops.console.browser import MARKUP, Console
from tests.rig.forked import Forked
from tests.rig.member import BUY, XT2, XT3
from tests.rig.waiting import wait_for

SHARE = "XT0000000401"  # in a market that FIRM1 does not use


def test_the_link_on_a_terminal_opens_it_over_tls(browser, tmp_path):
    certificate, config = Certificate(tmp_path), tmp_path / "venue.toml"
    config.write_text("meff.markets = []")
    arguments = ["run", "--data", tmp_path / "data", "--config", config, "--ports", "auto"]
    arguments += ["--tls-cert", certificate.file, "--tls-key", certificate.key_file]
    screen, terminal = pty.openpty()
    process = Forked(arguments, os.ttyname(terminal), os.ttyname(terminal))
    try:
        with os.fdopen(screen) as lines:
            link = next(line.split()[1] for line in lines if line.startswith("Console"))
            origin, token = link.split("/#token=")
            assert origin.startswith("https://")
            assert token == (tmp_path / "data" / "admin.token").read_text()
            console = Console(browser, origin, ignore_https_errors=True)
            policy = console.page.goto(link).headers["content-security-policy"]
            console.shows("Euronext", "unit-1")
            assert "default-src 'none'" in policy
            assert "unsafe" not in policy
            assert console.page.url == f"{origin}/"
            assert console.page.evaluate("Object.values(sessionStorage)") == [token]
            assert not any(token in url.partition("#")[0] for url in console.requests)
            console.close()
    finally:
        process.kill()
        process.wait()
        os.close(terminal)


def test_a_wrong_token_brings_the_sign_in_form(console, venue):
    console.may_fail.append("")
    console.page.goto(f"{console.origin}/#token=wrong")
    console.shows("#notices", "does not take that token")
    console.shows("#connection", "signed out")
    assert not console.page.is_visible("main")
    console.page.get_by_label("Token").fill(f"{venue.token} ")
    console.press("Open the console")
    console.shows("#connection", "live")


def test_every_actor_is_drawn_and_actors_and_links_can_be_broken(console, venue):
    drawn = console.page.eval_on_selector_all(".actor", "all => all.map(a => a.dataset.actor)")
    assert sorted(drawn) == sorted(actor["name"] for actor in venue.get("actors"))
    assert console.panel("MEFF").locator('[data-actor="meff-M3"]').count() == 1
    assert console.page.locator(".wires .up").count() == len(venue.get("links"))

    restarts = venue.actor("UTP02.persist")["restarts"]
    console.page.get_by_label("Kill UTP02.persist").click()
    console.shows('[data-actor="UTP02.persist"]', f"↻{restarts + 1}")

    console.press("Cut ccg → bondmatch")
    console.until(console.panel("Euronext").locator(".wires .cut").count)
    assert [link["unit"] for link in venue.get("links") if link["state"] == "cut"] == ["bondmatch"]
    console.press("Restore ccg → bondmatch")
    wait_for(lambda: all(link["state"] == "up" for link in venue.get("links")))


def test_a_refused_logon_is_among_the_messages_with_its_reason(console, venue):
    for name, body in (("FIRM1", "98=1|108=30"), ("FRIM1", "98=0|108=30")):
        firm = venue.connect(name)
        firm.send("A", body)
        while firm.receive():
            pass
    console.view("Sessions")
    console.choose("Sessions", "FIRM1")
    console.shows("Messages", "Logon refusedEncryptMethod (98) must be 0")
    console.shows("Messages", "Unknown logon refusedno session has the SenderCompID 'FRIM1'")


def test_a_long_list_of_instruments_is_cut_and_can_be_searched(browser, start_venue, tmp_path):
    rows = "".join(f"S{number:04},unit-1,0.01,10\n" for number in range(1200))
    (tmp_path / "list.csv").write_text(f"symbol,unit,tick,reference_price\n{rows}")
    venue = start_venue(f'instruments = "{tmp_path / "list.csv"}"')
    console = Console(browser, (venue.data / "admin.url").read_text().strip())
    console.page.goto(f"{console.origin}/#token={venue.token}")
    console.view("Market")
    console.shows("Instruments", "S0199", "1,000 more")
    console.page.get_by_label("Find an instrument").fill("S1199")
    console.shows("Instruments", "S1199")
    console.close()


def test_messages_have_named_fields_and_markup_stays_text(console, venue):
    member = venue.member()
    member.rest(BUY, 10, "99.00", symbol=XT2, id=MARKUP)
    console.view("Sessions")
    console.choose("Sessions", "FIRM1")
    console.shows("Messages", "NewOrderSingle", f"order to buy 10 {XT2} at 99.00{MARKUP}")
    console.shows("Session", "logged on", "Next in3", "Next out3")
    assert console.enabled("Session") == ["Log out", "Disconnect", "Ping", "Mass cancel…"]
    console.panel("Messages").locator("tr", has_text="NewOrderSingle").first.click()
    console.shows("Fields", "NewOrderSingle", f"11ClOrdID{MARKUP}", "38OrderQty10")
    console.press("Log out")
    member.expect_logout("operator")
    console.shows("Messages", "logout: Logged out by the operator")
    member.close()
    console.until(lambda: console.enabled("Session") == ["Reset numbers…", "Mass cancel…"])

    console.view("Market")
    console.choose("Instruments", XT2)
    console.shows("Live orders", MARKUP)
    console.panel("Live orders").locator("tr", has_text=MARKUP).get_by_text("Cancel").click()
    wait_for(lambda: MARKUP not in venue.live_ids("FIRM1"))
    venue.wait_logged_off("FIRM1")


def test_the_ticket_takes_a_fraction(console, venue):
    venue.post("orders", symbol="EUR/USD", side="buy", quantity="1000.12", price="1.09999")
    console.view("Market")
    console.choose("Instruments", "EUR/USD")
    console.choose("Depth", "bid 1.09999")
    console.panel("Order ticket").get_by_label("Quantity").fill("0.05")
    console.press("Sell EUR/USD")
    console.shows("Depth", "1,000.071.09999")
    console.shows("Live orders", "1.099991,000.07")
    console.shows("Trades", "1.099990.05")
    venue.post("orders/cancel", symbol="EUR/USD")


@pytest.fixture
def share_reopened(venue):
    """ANNEX1 enters orders in it."""
    yield
    venue.post("orders/cancel", symbol=SHARE)
    venue.post("market/resume", symbol=SHARE)
    venue.post("market/phase", symbol=SHARE, phase="continuous")


@pytest.mark.usefixtures("share_reopened")
def test_the_ticket_trades_and_supervision_acts(console, venue):
    price = venue.get(f"books/{SHARE}")["reference_price"]
    venue.post("orders", symbol=SHARE, side="buy", quantity=70, price=price)
    console.view("Market")
    console.choose("Instruments", SHARE)
    console.shows("Instrument", SHARE)
    console.choose("Depth", f"bid {price}")
    console.panel("Order ticket").get_by_label("Quantity").fill("30")
    console.press(f"Sell {SHARE}")
    console.shows("Depth", f"40{price}")
    console.shows("Trades", f"{price}30")
    console.shows("Price", price)

    console.press("Bust")
    console.press("Confirm")
    console.shows("Trades", "busted")
    console.press("Opening call")
    console.shows("Instrument", "opening-call")
    venue.post("orders", symbol=SHARE, side="sell", quantity=15, price=price)
    console.shows("Instrument", f"15 at {price}")
    console.press("Halt")
    console.shows("Instrument", "halted")
    assert [book["symbol"] for book in venue.get("books") if book["halted"]] == [SHARE]

    console.may_fail.append("/api/orders")
    console.panel("Order ticket").get_by_label("Price").fill("0.00001")
    console.press(f"Sell {SHARE}")
    refusal = venue.post("orders", 409, symbol=SHARE, side="sell", quantity=30, price="0.00001")
    console.shows("#notices", f"Refused: {refusal['error']}")


def test_the_disorders_are_offered_only_for_instruments_with_flow(console, venue):
    console.view("Market")
    console.choose("Instruments", XT2)
    console.shows("Instrument", XT2)
    assert not console.panel("Disorderly market").is_visible()
    console.choose("Instruments", "DEMO1")
    console.until(console.panel("Disorderly market").is_visible)
    wait_for(lambda: venue.get("flow")[0]["condition"] == "normal")
    console.press("Drought")
    wait_for(lambda: venue.get("flow")[0]["condition"] == "drought")


def test_it_outlasts_actors_that_are_down_and_a_restart(console, venue):
    console.may_fail.append("")
    console.view("Market")
    console.choose("Instruments", XT3)
    console.shows("Instrument", XT3)
    for name in ("unit-3", "SLE02"):
        venue.post(f"actors/{name}/kill", down_s=600)
    console.shows("Instrument", "unit-3 is down")
    console.view("Sessions")
    console.choose("Sessions", "SLE02")
    console.shows("Session", "SLE02down")
    assert console.page.text_content("#connection") == "live"

    venue.sigkill()
    console.shows("#problem", "does not answer")
    venue.start()
    console.shows("Session", "SLE02off")
    console.shows("#connection", "live")


def start_run(console, session, cases):
    console.view("Certification")
    form = console.panel("New run")
    form.locator("select").select_option(session)
    form.get_by_label("Cases, cycles or blocks").fill(cases)
    form.get_by_label("Watch").fill("0.3")
    console.press("Start run")
    console.shows("Next step", "under way", ", step ")


def test_a_run_is_paused_resumed_and_answered_and_the_annex_is_drawn(console, venue):
    start_run(console, "SLE01", "ANNEX1")
    console.press("Pause")
    console.shows("Next step", "paused")
    console.press("Resume")
    console.shows("Next step", "under way")

    class Typed(RemoteRun):
        def answer(self, step, value):
            console.shows("Next step", f"step {step}: ")
            text = ", ".join(value) if isinstance(value, list) else str(value)
            console.page.get_by_label("Your answer").fill(text)
            console.press("Answer")

    folder = DataFolder(venue.data)
    application = own.application_for(Protocol.MMTP, folder)
    with application.client:
        run = Typed(ApiClient(folder), venue.get("certifications")[-1]["id"])
        [annex] = go_through(run, application).cases
    assert annex.verdict == "pass", annex.reason
    console.shows("Next step", "1 passed, 0 failed")
    console.shows("Evidence", "CCG persist file after the crash", "Dup-Acked")
    flow = console.page.locator(".sequence").first
    assert flow.locator(".arrow").count() == len(annex.exhibits["Flow"]) - 1
    drawn = flow.locator("summary b").all_text_contents()
    kill = drawn.index("The gateway is killed")
    assert (drawn[:kill].count("START-REQ"), drawn[kill + 1]) == (2, "START-REQ")
    orders = flow.locator(".left.leftward", has_text="Order").all_text_contents()
    assert [re.search(r"IR-(\d+)", each)[1] for each in orders] == [f"{n:02}" for n in range(1, 12)]
    assert flow.locator(".right.leftward", has_text="Ack IR-").count() == 8
    observed = console.page.locator(".sequence").last.locator("pre").all_text_contents()
    assert set(observed) == {line for each in annex.observed for line in each.messages}
    assert observed == sorted(observed, key=lambda line: int(line.split()[0]))
    with console.page.expect_download() as download:
        console.press("↓ JSON")
    assert json.loads(download.value.path().read_text())["cases"][0]["verdict"] == "pass"


def test_a_wrong_answer_fails_the_case_and_its_markup_stays_text(console, venue):
    start_run(console, "SLE01", "C04.2")

    class Wrong(RemoteRun):
        def answer(self, step, value):
            super().answer(step, MARKUP)

    folder = DataFolder(venue.data)
    application = own.application_for(Protocol.MMTP, folder)
    with application.client:
        go_through(Wrong(ApiClient(folder), venue.get("certifications")[-1]["id"]), application)
    console.shows("Next step", "0 passed, 1 failed")
    console.shows(".failure", MARKUP)
    assert console.page.locator(".arrow.left.member", has_text="SRVC-MSG").count() == 1
    assert console.page.locator(".arrow.venue", has_text="SRVC-MSG").count() == 1


DRAWN = """async (observed) => {
  const evidence = await import("./console/evidence.js");
  const result = { id: "C05.2", session: "S", exhibits: {}, attested: [], observed };
  evidence.show(result, "pass", 0);
  const rows = evidence.element.querySelectorAll(".note, summary > span");
  return [...rows].map((each) => each.textContent);
}"""


def test_each_message_of_a_diagram_stands_under_its_own_fact(console):
    def twice(name, *positions):
        line = f"2026-01-05T09:00:00.000000Z S out -> DATA-MSG reference={name}"
        messages = [f"{each} {line}" for each in positions]
        return {"fact": f"{name} twice", "messages": messages, "summaries": ["accepted"] * 2}

    a, b = (["A twice", "DATA-MSG accepted · A"], ["B twice", "DATA-MSG accepted · B"])
    assert console.page.evaluate(DRAWN, [twice("A", 1, 8), twice("B", 2, 9)]) == a + b + a + b

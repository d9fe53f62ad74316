"""The drill's JUnit and HTML reports, and the auditor's page."""

from datetime import UTC, datetime, timedelta
from xml.etree import ElementTree

import msgspec
import pytest
from msgspec.structs import replace

from simvenue.ops.audit import page
from simvenue.ops.audit.results import Audit, Evidence, Unexercised
from simvenue.ops.audit.rules import finding
from simvenue.ops.drill import reports
from simvenue.ops.drill.results import Found, Report, Run
from tests.ops.console.browser import chromium

MARKUP = "</pre><img src=x>]]>\x01\x1b\uffff"
AS_TEXT = r"</pre><img src=x>]]>\x01\x1b\uffff"
NOON = datetime(2026, 1, 5, 12, tzinfo=UTC)
PROOF = [
    Evidence(NOON, 1, "in", "NewOrderSingle 2", f"35=D|11={MARKUP}|"),
    Evidence(NOON, 2, "event", "Fault: lose-outbound"),
    Evidence(NOON, 2, "out", "ExecutionReport 2", "35=8|34=2|", "lost"),
    Evidence(NOON, 3, "out", "ExecutionReport 3", "35=8|34=3|", "garbled"),
    Evidence(NOON, 0, "event", "The client was killed"),
    Evidence(NOON + timedelta(seconds=3), 4, "out", "ExecutionReport 2", "35=8|34=2|", "repeated"),
]
GAP = finding("gap-ignored", f"It ignored {MARKUP}", PROOF)
MISSED = [Unexercised("gap-abandoned", "It needs a resend.")]
AGAIN = "simvenue drill --session A --scenario {} -- ./client 'two words'"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("drill")
    (folder / "gap.toml").write_text("title = 'A gap'")
    found = Found(*msgspec.structs.astuple(GAP), str(folder / "gap.toml"), ["lose one"], True)
    rules = ["gap-ignored", "logon-gap-ignored"]
    run = Run(1, True, "", [found], [], None, {"cut": 2}, rules, MISSED, [], "f", 1.5, 1, 2, 3, 4)
    unjudged = replace(run, seed=2, judged=False, reason=MARKUP, findings=[], exercised=[])
    report = Report("A", "standard-fix", ["./client", "two words"], [run, unjudged], ["latency"])
    reports.write(report, ["--session", "A"], folder, {"junit.xml": folder / "copy.xml"})
    return folder


def test_junit_has_a_case_for_each_rule_and_run(folder):
    [suite] = ElementTree.parse(folder / "copy.xml").getroot()
    assert {case.get("name"): case[0].tag for case in suite.iter("testcase")} == {
        "gap-abandoned": "skipped",
        "gap-ignored": "failure",
        "logon-gap-ignored": "system-out",
        "seed 1": "system-out",
        "seed 2": "error",
    }
    assert [suite.get(each) for each in ("tests", "failures", "errors", "skipped")] == [*"5111"]
    [failure] = suite.iter("failure")
    assert failure.get("message") == f"It ignored {AS_TEXT}"
    assert "[lost] ExecutionReport 2" in failure.text
    assert failure.text.endswith(AGAIN.format(folder / "gap.toml"))


def test_the_page_shows_the_proof_without_script_or_network(folder):
    with chromium() as browser:
        tab, requests = browser.new_page(java_script_enabled=False), []
        tab.on("request", lambda request: requests.append(request.url))
        tab.goto((folder / "report.html").as_uri())
        text = tab.inner_text("body")
        assert tab.inner_text(".outcome").startswith("1 finding in 2 runs")
        for words in (AS_TEXT, GAP.cost, "not a certificate", "3.0 s later", "cut\xa0(4)"):
            assert words in text
        assert AGAIN.format(folder / "gap.toml") in text
        assert "title = 'A gap'" in tab.text_content("body")
        looks = [each.get_attribute("class") for each in tab.locator(".lane:not(.pause)").all()]
        assert [each.removeprefix("lane ") for each in looks] == [
            *("in plain", "event fault", "out lost", "out damaged", "event break", "out resent")
        ]
        assert "35=D" not in text
        tab.click("text=NewOrderSingle 2")
        assert f"35=D|11={AS_TEXT}|" in tab.inner_text("body")
        assert (tab.locator("img, script").count(), requests) == (0, [tab.url])


def test_an_audit_has_the_same_diagrams():
    html = page.as_html(Audit("A", "fix", True, "", [GAP], [], ["gap-ignored"], MISSED, [], []))
    assert "A: 1 finding." in html
    assert 'class="lane out lost"' in html
    assert "<img" not in html

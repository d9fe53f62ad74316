"""Cases that users write, from the command line and against the venue's guards."""

import json
import re
from xml.etree import ElementTree

import pytest

from simvenue.ops.cases.choice import Choice
from simvenue.ops.certification import own
from simvenue.ops.certification.applications import FixApplication, go_through
from simvenue.ops.certification.reports import as_html, as_junit
from simvenue.ops.clients import StandardFixClient
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from tests.rig.initiator import REPOSITORY
from tests.rig.venue import simvenue

EXAMPLES = REPOSITORY / "examples" / "cases"
TOML, PYTHON = EXAMPLES / "partial_fill.toml", EXAMPLES / "lost_fill.py"
HEAD = 'id = "X1"\ntitle = "t"\n[[steps]]\n'
EXPECT = 'expect = { what = "w", direction = "in"'
IMPORT = "from simvenue.ops.cases import case\n"
FUNCTION = f'{IMPORT}@case("X1", "t")\ndef steps(sitting):\n    '


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start("")


@pytest.fixture
def sit(venue):
    def sit(*files, member=FixApplication, names=(), **options):
        choice, folder = Choice(files, names, mandatory=False), DataFolder(venue.data)
        run = choice.begin(folder, "CLIENT1", **own.PATIENCE | options)
        with (
            StandardFixClient(venue.endpoints["fix"][0], "CLIENT1") as client,
            choice.conductor.conducting(folder, run),
        ):
            report = go_through(run, member(client))
        venue.wait_logged_off("CLIENT1")
        return report

    return sit


def written(folder, text):
    path = folder / ("case.py" if IMPORT in text else "case.toml")
    path.write_text(text)
    return path


def test_the_examples_pass_from_the_command_line(tmp_path):
    files = ("--cases", TOML, "--cases", PYTHON, "--json", tmp_path / "out")
    simvenue("certify", "--self", *files)
    cases = json.loads((tmp_path / "out").read_text())["cases"]
    assert [(each["id"], each["author"], each["session"]) for each in cases] == [
        ("ACME1", "user", "FIRM2, FIX44"),
        ("ACME2", "user", "FIRM2, FIX44"),
    ]
    assert all(each["attested"] and "NewOrderSingle" in str(each["observed"]) for each in cases)


def test_a_report_says_whose_each_case_is(sit):
    report = sit(TOML, PYTHON, names=["acme1", "SLOG1"])
    assert [(each.id, each.verdict) for each in report.cases] == [
        ("SLOG1", "pass"),
        ("ACME1", "pass"),
    ]
    said = ElementTree.fromstring(as_junit(report)).findall(".//system-out")
    assert [each.text.splitlines()[0] for each in said] == [
        "This is simvenue's own case, and no exchange's.",
        "This is a user's own case, and no exchange's.",
    ]
    assert as_html(report).count("and no exchange") == 2


class WrongSide(FixApplication):
    def enter_orders(self, orders):
        super().enter_orders([each | {"side": "sell"} for each in orders])


class AddsARefusedField(FixApplication):
    def enter_orders(self, orders):
        super().enter_orders([each | {"tags": {152: 1000}} for each in orders])


class Guesses(FixApplication):
    def quantity(self, state, references):
        return int(self.client.orders[references[0]].quantity)


class AnswersWithAnOrder(FixApplication):
    def take(self, step):
        if step.action == "answer":
            self.client.enter("XT0000000001", "buy", 1, "99")
        return super().take(step)


@pytest.mark.parametrize(
    ("file", "member", "words"),
    [
        (TOML, WrongSide, "Expected a limit order, with Side 1. What came: <- NewOrderSingle"),
        (TOML, AddsARefusedField, "CashOrderQty"),
        (TOML, Guesses, "Expected the answer"),
        (TOML, AnswersWithAnOrder, "Expected no second order"),
        (PYTHON, Guesses, "Expected the answer"),
    ],
)
def test_a_wrong_member_fails_at_once(sit, file, member, words):
    [case] = sit(file, member=member).cases
    assert (case.verdict, words in case.reason, "within" in case.came) == ("fail", True, False)


@pytest.mark.parametrize(
    ("text", "verdict", "words"),
    [
        (f"{HEAD}timeout = '50ms'\n{EXPECT} }}", "fail", "Expected w. What came: within 0.05 s"),
        (f"{HEAD}timeout = '50ms'\nwhen = 'logon'", "fail", "Expected logon"),
        (f"{HEAD}do = 'disconnect'\n{EXPECT} }}", "not-run", "(at line 4)"),
        (
            f"{FUNCTION}assert 1 > 2, 'more'",
            "fail",
            "Expected more. What came: it does not (case.py, line 4)",
        ),
        (f"{FUNCTION}1 / 0", "not-run", "ZeroDivisionError: division by zero (at line 4)"),
        (f"{FUNCTION}sitting.do('hlat')", "not-run", "did you mean 'halt'? (at line 4)"),
        (f"{FUNCTION}sitting.excuse('none')", "not-run", "no rule 'none' (at line 4)"),
        (f"{FUNCTION}sitting.skip('closed')", "not-run", "closed"),
    ],
)
def test_only_the_members_mistakes_fail_a_case(sit, tmp_path, text, verdict, words):
    [case] = sit(written(tmp_path, text)).cases
    assert case.verdict == verdict
    assert words in case.reason


@pytest.mark.parametrize(
    ("text", "words", "line"),
    [
        (f"{HEAD}tel = 'x'", "did you mean 'tell'?", 4),
        (f"{HEAD}tell = 'Buy $size'", "$size is no draw", 4),
        (f"{HEAD}ask = 'x'", "needs `answer`", 4),
        (f"{HEAD}{EXPECT}, typ = 'D' }}", "did you mean 'type'?", 4),
        (f"{HEAD}{EXPECT}, type = 'Nothing' }}", "no message called 'Nothing'", 4),
        (f"{HEAD}{EXPECT}, has = {{ Acount = 1 }} }}", "no field called 'Acount'", 4),
        (f"{HEAD}{EXPECT} }}\ndo = 'fault'\nkind = 'los'", "no fault called 'los'", 6),
        (f"{HEAD}excuse = ['none']", "no rule 'none'", 4),
        (f"{HEAD}tell = 'x'", "nobody could fail", 3),
        (HEAD.replace("X1", "COD1"), "already names a case", 1),
        (f"protocols = ['fax']\n{HEAD}", "must be a list of some of", 1),
        (f"{FUNCTION}return (", "never closed", 4),
        (f"{FUNCTION.replace('X1', 'SIM')}pass", "already names a case", 2),
        (f"{FUNCTION.replace('def', 'async def')}pass", "plain function", 2),
    ],
)
def test_a_mistake_is_named_by_its_line_before_the_run(venue, sit, tmp_path, text, words, line):
    runs = venue.get("certifications")
    with pytest.raises(UserError, match=rf"{re.escape(words)}.*\(at line {line}\)"):
        sit(written(tmp_path, text))
    assert venue.get("certifications") == runs


def test_the_api_loads_no_file_and_takes_no_strangers_verdict(venue, tmp_path):
    trap = written(tmp_path, f"{IMPORT}open({str(tmp_path / 'ran')!r}, 'w')")
    venue.post("certifications", 404, session="CLIENT1", cases=[str(trap)])
    venue.post("certifications", 400, session="CLIENT1", user_cases=[str(trap)])
    venue.post("certifications", 409, session="CLIENT1", user_cases=[{"id": "SLOG1", "title": ""}])
    theirs = [{"id": "X1", "title": "t", "file": str(trap)}]
    run = venue.post("certifications", session="CLIENT1", cases=["SLOG1"], user_cases=theirs)["id"]
    for move in ({"move": "claim"}, {"move": "end", "verdict": "pass"}):
        assert venue.post(f"certifications/{run}/conduct", move=move)["case"] == ""
    venue.post(f"certifications/{run}/conduct", 400, move={"move": "load", "file": str(trap)})
    assert venue.post(f"certifications/{run}/pause")["done"] == {}
    assert not (tmp_path / "ran").exists()

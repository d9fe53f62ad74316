"""The verdicts can pass, and they can fail."""

import json
from xml.etree import ElementTree

import pytest

from simvenue.ops.cases.choice import Choice
from simvenue.ops.certification import own
from simvenue.ops.certification.applications import (
    Application,
    MmtpApplication,
    go_through,
)
from simvenue.ops.certification.cases import CASES
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.certification.reports import as_junit
from simvenue.ops.clients import MmtpPath
from simvenue.ops.config import load_config
from simvenue.ops.launch.client import ApiClient
from tests.rig.venue import simvenue

CYCLES = {"C01": 5, "C02": 10, "C03": 3, "C04": 3, "C05": 3}
IDS = [f"{cycle}.{n + 1}" for cycle, count in CYCLES.items() for n in range(count)]
IDS += ["ANNEX1", "COD1", "COD2", "COD3", "COD4", "COD5"]
PART_II = {"P01": 11, "P03": 6, "P04": 2, "P05": 3, "T01": 5, "T02": 6, "T03": 16}
IDS += [f"{cycle}.{n + 1}" for cycle, count in PART_II.items() for n in range(count)]
MEFF = {"ZCNX": 6, "ZIDF": 2, "ZORD": 11, "ZQTE": 7, "ZBLK": 6, "ZRFQ": 5, "ZMPF": 6, "ZHST": 3}
MEFF |= {"ZIOI": 1, "ZXRS": 9, "BCNX": 6, "BPAR": 3, "BORD": 5}
IDS += [f"{block}{n + 1:02}" for block, count in MEFF.items() for n in range(count)]
IDS += ["BORD07", "BORD09", "BQTE02", "BQTE03", "BQTE04", "RTS7.1", "RTS7.2", "RTS7.3", "MASS1"]
SIM = {"SLOG": 5, "SSEQ": 9, "SORD": 7, "SREJ": 3, "SUNS": 4, "SMKT": 3, "STHR": 2, "SFOV": 3}
IDS += [f"{cycle}{n + 1}" for cycle, count in SIM.items() for n in range(count)]
IDS += [f"OPTQ{n + 1}" for n in range(12)]
PARTS = {  # of `certify --self`, so that workers can share it
    "part-i": [*CYCLES, "ANNEX"],
    "cancel-on-disconnect": ["COD"],
    "part-ii": [*PART_II],
    "meff": [*MEFF, "BQTE", "RTS7", "MASS"],
    "sim-sessions": ["SLOG", "SSEQ"],
    "sim-orders": ["SORD", "SREJ", "SUNS"],
    "sim-venue": ["SMKT", "STHR", "SFOV"],
    "optiq": ["OPTQ"],
}
SESSIONS = {"COD5": "UTP02, FIRM2, FIX44", "SORD1": "UTP02, FIRM2, FIX44, OPTIQ101.1, FIX42, FIX50"}


def ids_in(part):
    return [each for each in IDS if CASES[each].cycle in PARTS[part]]


def test_the_parts_are_all_that_self_runs():
    whole = Choice([], [], mandatory=False).ours()
    assert [each for part in PARTS for each in ids_in(part)] == IDS == whole
    assert set(SESSIONS) < set(IDS)


@pytest.mark.parametrize("part", PARTS)
def test_all_pass_with_self(tmp_path, part):
    files = {kind: tmp_path / kind for kind in ("json", "html", "junit")}
    reports = [f"--{kind}={path}" for kind, path in files.items()]
    simvenue("certify", "--self", *(f"--cycle={each}" for each in PARTS[part]), *reports)
    cases, ids = json.loads(files["json"].read_text())["cases"], ids_in(part)
    assert [(case["id"], case["verdict"]) for case in cases] == [(each, "pass") for each in ids]
    for case in cases:
        assert any(each["messages"] for each in case["observed"])
        if case["id"] in SESSIONS:
            assert case["session"] == SESSIONS[case["id"]]
    assert len(ElementTree.parse(files["junit"]).findall(".//testcase")) == len(ids)
    assert "not an exchange&#39;s certificate" in files["html"].read_text()
    assert own.PASSWORD not in "".join(path.read_text() for path in files.values())


def test_a_chosen_case_brings_its_prerequisites(tmp_path):
    simvenue("certify", "--self", "--case", "C05.3", "--json", tmp_path / "out")
    report = json.loads((tmp_path / "out").read_text())
    assert [case["id"] for case in report["cases"]] == ["C05.3"]
    assert [case["id"] for case in report["prerequisites"]] == ["C05.1", "C05.2"]


class Idle(Application):
    def take(self, step):
        return None


@pytest.mark.parametrize("session", ["SLE01", "UTP02", "FIRM2"])
def test_no_case_passes_for_a_client_that_does_nothing(shared, session):
    report = go_through(shared.begin(session, timeout_s=0.05), Idle())
    protocol = load_config().venue.sessions[session].protocol
    assert len(report.cases) == sum(each.is_usual_for(protocol) for each in CASES.values())
    for case in report.cases:
        assert case.verdict == ("not-run" if CASES[case.id].needs else "fail")
        assert "nothing from the member" in case.reason or "it needs" in case.reason


class ResendsOnlyWhatDied(MmtpApplication):
    """And only once it has been asked, which changes the true answer."""

    def unacknowledged(self, references):
        missing = super().unacknowledged(references)
        for entry in list(self.client.files.outbound.values()):
            if entry.data.reference in missing:
                self.client.send(
                    "new-order", **self.client.codec.decode_business(entry.data).fields
                )
        self.client.wait(lambda: not MmtpApplication.unacknowledged(self, references))
        return "none"


class KeepsTheLineAlive(MmtpApplication):
    def ping(self):
        self.client.ping(MmtpPath.IN)
        super().ping()


class HasItsOwnReferences(MmtpApplication):
    pattern = "ORD {quantity}"

    def enter_orders(self, orders):
        super().enter_orders([each | {"reference": self.pattern.format(**each)} for each in orders])

    def in_state(self, state, references):
        return ", ".join(super().in_state(state, references))


class HasNoReferences(HasItsOwnReferences):
    pattern = ""


@pytest.mark.parametrize(
    ("unusual", "chosen", "verdict"),
    [
        (ResendsOnlyWhatDied, "C05.3", "pass"),
        (KeepsTheLineAlive, "C04.2", "pass"),
        (HasItsOwnReferences, "ANNEX1", "pass"),
        (HasNoReferences, "ANNEX1", "not-run"),
    ],
)
def test_a_client_that_is_only_different_does_not_fail(shared, sound, unusual, chosen, verdict):
    [case] = go_through(shared.begin("SLE01", chosen), unusual(sound.client)).cases
    assert case.verdict == verdict, case.reason


def test_junit_shows_a_prerequisite_that_failed(venue):
    report = go_through(venue.begin("SLE01", "C05.3", timeout_s=0.05), Idle())
    assert ElementTree.fromstring(as_junit(report)).find("testsuite").get("failures") == "1"
    assert len(venue.post("certifications/1/resume", timeout_s=0.07)["to_do"]) == 3
    assert (
        "within 0.07 s"
        in go_through(RemoteRun(ApiClient(venue.folder), 1), Idle()).prerequisites[0].reason
    )


def test_the_demo_prints_the_annex():
    sections = simvenue("demo", "annex").stdout.split("\n\n")[1:]
    flow, firm, crash, recovery, final = (
        [" ".join(line.split()) for line in section.splitlines()[2:]] for section in sections
    )

    def orders(*numbers):
        return [f"in firm DATA-MSG F{n:02} Order IR-{n:02}" for n in numbers]

    def acks(first, *numbers):
        return [f"out CCG DATA-MSG C{c:02} Ack IR-{n:02}" for c, n in enumerate(numbers, first)]

    def starts(last_in, last_out):
        ways = [("in CCG", "REQ"), ("in firm", "ACK"), ("out firm", "REQ"), ("out CCG", "ACK")]
        return [
            f"{who} START-{kind} {last_in if 'in' in who else last_out} -" for who, kind in ways
        ]

    assert flow == [
        *starts("-", "-"),
        *orders(*range(1, 10)),
        *acks(1, 1, 4, 2),
        *starts("F03", "C03"),
        *orders(10, 11),
        *acks(4, 4, 7, 2, 5, 3),
    ]
    assert firm[8:] == [
        "outbound F09 IR-09",
        "inbound C01 IR-01",
        "inbound C02 IR-04",
        "inbound C03 IR-02",
    ]
    assert crash == ["in F01 IR-01", "in F02 IR-02", "in F03 IR-03", "out C01 IR-01"]
    assert [row[-2:] for row in recovery if row.startswith("out")] == [
        "01",
        "04",
        "07",
        "02",
        "05",
        "03",
    ]
    assert [row.split()[1] for row in final] == [
        *("Acked", "Dup-Acked", "Acked", "Dup-Acked", "Acked", "Gap-Filled", "Acked"),
        *("Gap-Filled", "Gap-Filled", "pending", "pending"),
    ]

"""A run at a terminal, unattended, paused, and across a restart."""

import json
import signal
import subprocess
import sys
from xml.etree import ElementTree

from simvenue.actors.specs import Protocol
from simvenue.ops.certification import own
from simvenue.ops.certification.applications import MmtpApplication, go_through
from simvenue.ops.certification.cases import CASES
from tests.rig.forked import RELAYED
from tests.rig.initiator import REPOSITORY
from tests.rig.literal import MmtpSocket, Sle, conx_req, primitive
from tests.rig.venue import one_line_error, simvenue
from tests.rig.waiting import wait_for


def at_a_terminal(venue, *arguments):
    command = [*RELAYED, "certify", "--data", venue.data]
    command += ["--watch", "0.1", "--timeout", "20", *arguments]
    pipe = subprocess.PIPE
    return subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, bufsize=1)


def be_refused(venue, logon):
    way_in = MmtpSocket(Sle(venue).ports[0])
    way_in.send(logon)
    assert way_in.receive()[5:7] == b"12"


def read_until(process, words):
    assert any(words in line for line in process.stdout), words


def follow_the_notices(person, firm):
    count = 0
    while (frame := firm.way_out.receive())[5:7] != b"24":
        if frame[5:7] == b"23":
            count, last_id = count + 1, frame[25:49]
    firm.way_out.send(primitive(25, b"%08d" % count + last_id))
    read_until(person, "What is the message id")
    person.stdin.write(f"{last_id.decode()}\n")


def test_a_person_with_a_client_that_shares_no_code_with_ours(venue):
    with at_a_terminal(venue, "--session", "SLE01", "--case", "C01.3", "--case", "C01.4") as person:
        read_until(person, "Log on with the password -wrong-")
        be_refused(venue, conx_req(password=b"-wrong-"))
        read_until(person, "Which reason code")
        person.stdin.write("08\n")
        read_until(person, "Connect, and start both paths")
        follow_the_notices(person, Sle(venue).start())
        read_until(person, "[1/2] pass")
        read_until(person, "C01.4: ")
        person.stdin.write("skip\n")
        read_until(person, "C01.4 not-run: the member skipped it")
        read_until(person, "1 passed, 0 failed, 1 not run. Mandatory: 1 of 1 passed.")
        assert person.wait() == 1


def test_ctrl_c_pauses_and_a_resume_keeps_what_has_passed(venue):
    with at_a_terminal(
        venue, "--session", "SLE01", "--cycle", "C04.2", "--case", "C04.3"
    ) as person:
        read_until(person, "Connect, and start both paths")
        firm = Sle(venue).start()
        read_until(person, "Send a Ping on IN")
        firm.way_in.send(primitive(93, b"PING0006090000"))
        read_until(person, "service data")
        person.stdin.write("090000\n")
        follow_the_notices(person, firm)
        read_until(person, "[1/2] pass")
        person.send_signal(signal.SIGINT)
        read_until(person, "--resume 1")
    assert venue.get("certifications")[0]["state"] == "paused"
    venue.post("sessions/SLE01/disconnect")
    application = own.application_for(Protocol.MMTP, venue.folder)
    with application.client:
        application.connect(resend_gap=False)
        with at_a_terminal(venue, "--resume", "1") as person:
            read_until(person, "What is the message id")
            application.settle()
            output, _ = person.communicate(f"{application.last_message_id()}\n")
    assert "2 passed" in output
    assert "--seed" in output
    assert len(venue.get("certifications/1/report.json")["cases"][0]["attested"]) == 2


def test_a_run_survives_the_death_of_the_venue(venue):
    class Interrupted(MmtpApplication):
        restarted = False

        def duplicates(self, references):
            if not self.restarted:
                self.restarted = True
                venue.sigkill()
                venue.start()
            return super().duplicates(references)

    with own.application_for(Protocol.MMTP, venue.folder).client as client:
        application = Interrupted(client)
        report = go_through(venue.begin("SLE01", "C04.3", "C05"), application)
    assert application.restarted
    assert [(case.verdict, case.reason) for case in report.cases] == [("pass", "")] * 4


def test_the_unattended_example(venue):
    script = REPOSITORY / "examples" / "unattended.py"
    output = subprocess.check_output([sys.executable, script, venue.data], text=True)
    assert output.count(" pass") == 4


def test_a_case_that_times_out_leaves_no_fault_behind(venue):
    class Stops(MmtpApplication):
        def enter_orders(self, orders):
            if orders[0]["reference"] < "IR-07":
                super().enter_orders(orders)

    with own.application_for(Protocol.MMTP, venue.folder).client as client:
        [case] = go_through(venue.begin("SLE01", "ANNEX1", timeout_s=2), Stops(client)).cases
    assert case.verdict == "fail"
    assert {link["state"] for link in venue.get("links")} == {"up"}
    assert venue.get("sessions/SLE01")["lagging"] == []


def test_a_member_s_text_stays_text_in_the_reports(venue):
    run = venue.begin("SLE01", "C01.2")
    for step in (progress.step for progress in run.follow() if progress.step):
        if step.action == "try_logon":
            be_refused(venue, conx_req(b"<script>\x01"))
        elif step.action == "answer":
            run.answer(step.number, "<script>\x00]]>")
    html, junit = (
        venue.http("GET", f"/api/certifications/1/report.{k}")[1] for k in ("html", "xml")
    )
    assert ("<script>" in html, "&lt;script&gt;" in html) == (False, True)
    failure = ElementTree.fromstring(junit).find(".//failure").get("message")
    assert failure.startswith("Expected the answer 3 to: Which reason code")


def test_what_cannot_be_run_is_refused_with_its_cause(venue):
    for status, body, words in [
        (404, {"session": "NOBODY"}, "no session"),
        (404, {"session": "SLE01", "cases": ["C09"]}, "no case, cycle or block"),
        (409, {"session": "SLE01", "cases": ["COD1"]}, "needs a session of fix or utp"),
        (409, {"session": "UTP02", "mandatory": True}, "mandatory"),
    ]:
        assert words in venue.post("certifications", status, **body)["error"]
    assert len(venue.post("certifications", session="SLE01", mandatory=True)["to_do"]) == 46
    assert "under way" in venue.post("certifications", 409, session="UTP02")["error"]
    step = wait_for(lambda: venue.get("certifications/1")["step"])["number"]
    assert "no question" in venue.post("certifications/1/answer", 409, step=step)["error"]
    assert "present step" in venue.post("certifications/1/answer", 409, step=step + 1)["error"]
    assert "no case, cycle or block" in one_line_error("certify", "--self", "--case", "X")
    assert len(simvenue("certify", "--list").stdout.splitlines()) == 1 + len(CASES)


def test_only_the_newest_200_runs_are_known_and_the_files_of_the_others_stay(venue):
    def known():
        return [run["id"] for run in venue.get("certifications")]

    go_through(venue.begin("SLE02", "P05.1"), None)
    venue.sigkill()
    folder = venue.folder.certifications
    first = json.loads((folder / "1.json").read_text())
    for number in range(2, 206):
        (folder / f"{number}.json").write_text(json.dumps(first | {"id": number}))
    venue.start()
    assert known() == list(range(6, 206))
    go_through(venue.begin("SLE02", "P05.1"), None)
    assert known() == list(range(7, 207))
    assert "no certification run 6" in venue.post("certifications/6/resume", 404)["error"]
    assert len(list(folder.glob("*.json"))) == 206

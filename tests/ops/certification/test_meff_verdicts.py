"""MEFF's verdicts can fail, and its reports and TAIC follow them."""

import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from simvenue.actors.specs import Protocol
from simvenue.codecs.meff import taic
from simvenue.ops.certification import own
from simvenue.ops.certification.applications import Application, go_through
from simvenue.ops.certification.cases import CASES, choose
from simvenue.ops.certification.remote import RemoteRun
from simvenue.ops.clients import MeffBinaryClient, MeffFixClient
from simvenue.ops.clients.base import ClientError, RefusedError
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient
from tests.ops.certification.mutation import meff as faults
from tests.ops.certification.mutation.mutant import OWN, Rehearsal
from tests.ops.certification.mutation.proof import prove
from tests.ops.certification.mutation.sittings import Sittings, complaint
from tests.rig import independent_cases_venue
from tests.rig.venue import one_line_error, simvenue
from tests.rig.waiting import wait_for

FIX, BINARY = Protocol.MEFF_FIX, Protocol.MEFF_BINARY
PORTS = "fix_ports = [1, 2], md_ports = [3, 4], binary_ports = [5, 6]"
CONFIG = own.CONFIG + f'meff.markets = [{{ code = "M3", number = 91, {PORTS} }}]\n'
# Each of MEFF's own wrong members once, or one for each action, but for those that wait
SAMPLE = {
    getattr(mutant, "action", mutant.__name__): (case, mutant)
    for case, mutants in OWN.items()
    for mutant in mutants
    if mutant.__bases__[0].__module__ == faults.__name__ and not mutant.waits
}


@pytest.fixture(scope="module")
def shared(venues):
    """Every prerequisite counts as met, so that each case is judged by itself."""
    with venues() as start:
        yield start(CONFIG, script=independent_cases_venue.__file__)


@pytest.fixture(scope="module")
def sittings(shared):
    return Sittings(shared)


def begin(venue, protocol, *cases, **options):
    api = ApiClient(DataFolder(venue.data))
    return RemoteRun.begin(api, own.SESSIONS[protocol], list(cases), **own.PATIENCE | options)


@contextmanager
def application(venue, protocol, fault=None):
    sound = own.application_for(protocol, DataFolder(venue.data))
    if fault:
        sound.__class__ = type(fault.__name__, (fault, type(sound)), {})
    with sound.client, getattr(sound, "data", sound.client):
        yield sound
    venue.wait_logged_off(own.SESSIONS[protocol])


def sit(venue, protocol, *cases, fault=None, **options):
    with application(venue, protocol, fault) as member:
        return go_through(begin(venue, protocol, *cases, **options), member)


class NeverReactivates:
    def take(self, step):
        if step.action == "reactivate":
            return self.run.answer(step.number, skip=True)
        return super().take(step)


class Idle(Application):
    def take(self, step):
        return None


@pytest.mark.parametrize("logged_on", [False, True])
@pytest.mark.parametrize(("protocol", "count"), [(FIX, 56 + 3), (BINARY, 19 + 2)])
def test_no_case_passes_for_a_client_that_does_nothing(shared, protocol, count, logged_on):
    with application(shared, protocol) as member:
        if logged_on:
            member.connect()
        timeout_s = 0.01 if logged_on else 0.001
        report = go_through(begin(shared, protocol, timeout_s=timeout_s), Idle())
    assert [case.verdict for case in report.cases] == ["fail"] * count
    assert report.conformance[0].taic == ""


@pytest.mark.parametrize("name", SAMPLE)
def test_a_wrong_member_fails_at_once_and_leaves_nothing_behind(shared, sittings, name):
    case, mutant = SAMPLE[name]
    result = sittings.sit(Rehearsal(case, CASES[case].protocols[0]), mutant)
    assert complaint(mutant, result) == ""
    books = shared.get("books")
    assert {(book["phase"], book["halted"]) for book in books} == {("continuous", False)}
    assert {link["state"] for link in shared.get("links")} == {"up"}
    assert shared.get("meff/M3/rules") == []


@pytest.mark.parametrize(
    ("case", "member"),
    [("ZORD02", "Guesses"), ("BQTE02", "Guesses"), ("ZBLK04", "Guesses"), ("ZIOI01", "Wrong")],
)
def test_the_correct_member_passes_where_the_wrong_one_fails(sittings, case, member):
    outcomes = dict(prove(sittings, case, CASES[case].protocols[0], member))
    assert outcomes
    assert outcomes == dict.fromkeys(outcomes, "")


@pytest.mark.parametrize("case", ["ZIDF02", "BCNX06"])
def test_a_status_is_right_in_whatever_order_it_is_drawn(shared, case):
    for seed in range(4):
        assert Sittings(shared, seed).rehearse(case, CASES[case].protocols[0])[1].reason == ""


def test_the_client_refuses_a_validity_that_meff_lacks():
    with pytest.raises(ClientError, match="MEFF has no validity 'gtc'"):
        MeffFixClient([], "T123351", "").enter("FTEST", "buy", 1, "1", "gtc")


def test_mass_quotes_are_run_only_when_asked_for():
    assert "MASS1" not in choose([], FIX) + choose(["ZQ"], FIX) + choose(["ZQTE"], FIX)
    assert choose(["MASS"], FIX) == ["MASS1"]
    assert "MASS1" in choose([], None)


@pytest.mark.parametrize("case", ["ZORD07", "ZORD10", "BORD03", "BORD04", "BORD07"])
def test_a_case_about_orders_takes_in_quotes_if_they_are_presented(shared, case):
    protocol, fault = CASES[case].protocols[0], faults.SwapsItsSizes
    assert sit(shared, protocol, case, fault=fault).passed
    report = sit(shared, protocol, case, f"{case[0]}QTE02", fault=fault)
    assert "a quote without that side" in report.cases[0].reason


def test_sittings_lead_to_a_taic_that_opens_the_gateway(start_venue):
    venue = start_venue(CONFIG)

    def html(run):
        return venue.http("GET", f"/api/certifications/{run}/report.html")[1]

    [first] = sit(venue, FIX, "ZCNX", "ZORD10", fault=faults.IgnoresBusts).conformance
    orders = ["ZORD02", "ZORD07", "ZORD09", "ZORD10", "ZORD11"]
    assert (first.blocks, first.outstanding) == (["ZC", "ZI", "ZO"], ["ZIDF01", "ZIDF02", *orders])
    assert (first.sittings, first.functions, first.taic) == (1, [], "")

    venue.sigkill()
    [second] = sit(venue.start(), FIX, "ZIDF").conformance
    assert (second.sittings, second.outstanding, second.functions) == (2, orders, [])
    assert "Preliminary report for M3.T123351" in html(2)
    assert f"Still to pass: {' '.join(orders)}" in html(2)
    assert (second.taic, "TAIC" in html(2), "may use" in html(2)) == ("", False, False)

    [final] = sit(venue, FIX, *orders).conformance
    assert (final.sittings, final.outstanding) == (3, [])
    assert {"Communications: End a session", "Orders: Modify orders"} < set(final.functions)
    assert "Orders: Cancel orders in mass" not in final.functions
    assert f"Simulated TAIC: {final.taic}" in html(3)
    assert "<li>Orders: Modify orders" in html(3)

    venue.sigkill()
    venue.config.write_text(CONFIG + "meff.needs_taic = true")
    assert venue.start().get("certifications/3/report.json")["conformance"][0]["taic"] == final.taic
    made_up = ["", "SIM-0123456789-ABCDEF", taic.issue("T124", "another member's")]
    for kind, protocol, why in [(MeffFixClient, FIX, "TAIC"), (MeffBinaryClient, BINARY, "16")]:
        ports = venue.endpoints[f"{protocol}/M3"]
        for user, code in [("T124351", final.taic), *(("T123351", each) for each in made_up)]:
            client = kind(ports, user, own.MEFF_PASSWORD, taic=code)
            with client, pytest.raises(RefusedError, match=why):
                client.connect()
        with kind(ports, "T123351", own.MEFF_PASSWORD, taic=final.taic) as client:
            client.connect()
            assert venue.get(f"sessions/{own.SESSIONS[protocol]}")["logged_on"]


def test_a_block_brings_the_required_ones_and_delta_protection_its_reactivation(
    start_venue, tmp_path
):
    venue = start_venue(CONFIG)
    run = RemoteRun(ApiClient(DataFolder(venue.data)), 1)
    command = ["certify", "--data", venue.data, "--session", own.SESSIONS[BINARY], "--unattended"]
    with (
        ThreadPoolExecutor() as terminal,
        application(venue, BINARY, NeverReactivates) as member,
    ):
        chosen = ["--block", "bp", "--timeout", 15, "--json", tmp_path / "report"]
        done = terminal.submit(simvenue, *command, *chosen, status=1)
        wait_for(lambda: venue.get("certifications"))
        member.run = run
        go_through(run, member)
    cases = json.loads((tmp_path / "report").read_text())["cases"]
    expected = [f"BCNX0{n}" for n in "12456"] + ["BPAR01", "BPAR02", "BPAR03"]
    assert [case["id"] for case in cases] == expected
    assert "blocks BC BP, sittings: 1. Still to pass: BPAR03\n" in done.result().stdout

    with application(venue, BINARY) as member:
        run.resume()
        [final] = go_through(run, member).conformance
    assert (final.sittings, taic.is_issued_to("T123", final.taic)) == (2, True)
    assert "needs a session of meff-fix" in one_line_error(*command, "--block", "ZO")


def test_a_drop_copy_application_earns_its_taic_without_entering_an_order(tmp_path):
    simvenue("certify", "--self", "--block", "Z1", "--json", tmp_path / "report")
    [standing] = json.loads((tmp_path / "report").read_text())["conformance"]
    assert (standing["blocks"], standing["outstanding"]) == (["ZC", "ZI", "Z1"], [])
    assert "Privileged trader: Follow the member's other traders" in standing["functions"]
    assert taic.is_issued_to("T123", standing["taic"])

"""Which runs have the SIM cycles, and a sample of their wrong members."""

import pytest

from simvenue.ops.certification import own
from simvenue.ops.certification.cases import CASES, choose, fitting
from simvenue.ops.config import load_config
from tests.ops.certification.mutation import optiq, sim
from tests.ops.certification.mutation.mutant import OWN, Rehearsal
from tests.ops.certification.mutation.sittings import Sittings, complaint
from tests.rig import independent_cases_venue

COD = [f"COD{number}" for number in range(1, 6)]


@pytest.fixture(scope="module")
def sittings(venues):
    with venues() as start:
        yield Sittings(start(own.CONFIG, script=independent_cases_venue.__file__))


def taken(session, *names):
    venue = load_config().venue
    spec = venue.sessions[session]
    return fitting(choose(names, spec.protocol), names, venue, spec)


def test_an_exchanges_session_has_them_only_when_it_asks():
    assert taken("FIRM1") == taken("UTP01") == COD
    assert [len(taken(each, "sim")) for each in ("CLIENT1", "FIRM1", "UTP01")] == [36, 34, 22]
    assert {CASES[each].author for each in taken("CLIENT1", "SIM")} == {"simvenue"}


def test_a_standard_session_has_those_that_fit_it():
    assert taken("CLIENT1") == taken("CLIENT1", "SIM")
    assert set(taken("CLIENT1")) - set(taken("CLIENT3")) == {"SSEQ2", "SFOV2"}


def test_an_optiq_session_has_its_own_cycle_and_all_are_marked_as_ours():
    cases = taken("OPTIQ101.1")
    assert cases == taken("OPTIQ101.1", "SIM", "OPTQ")
    assert (len(cases), {CASES[each].author for each in cases}) == (27, {"simvenue"})


@pytest.mark.parametrize(
    ("case", "protocol", "member"),
    [
        ("SLOG3", "fix", sim.HangsUpInPlaceOfALogout),
        ("SSEQ6", "standard-fix", sim.AddsUpEveryLastQty),
        ("SSEQ9", "standard-fix", sim.TakesALowNumber),
        ("SORD4", "utp", sim.KeepsTheFirstId),
        ("SREJ2", "fix", sim.TakesACancelForDone),
        ("SUNS2", "utp", sim.IgnoresChangesToFills),
        ("SMKT2", "standard-fix", sim.KeepsItsOldLevels),
        ("STHR2", "utp", sim.IgnoresTheRate),
        ("SFOV1", "fix", sim.ResetsAtEachLogon),
        ("OPTQ2", "optiq", optiq.SendsOnlyPersistentOrders),
        ("OPTQ7", "optiq", optiq.VoidsEverything),
        ("OPTQ9", "optiq", optiq.IgnoresSynchronization),
        ("OPTQ11", "optiq", optiq.ReadsOnPastAGap),
    ],
)
def test_a_wrong_member_fails_at_once(sittings, case, protocol, member):
    [mutant] = (each for each in OWN[case] if issubclass(each, member))
    assert complaint(mutant, sittings.sit(Rehearsal(case, protocol), mutant)) == ""

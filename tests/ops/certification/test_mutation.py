"""A sample of `make mutants`, and what a report says of a wrong member."""

import json

import pytest

from simvenue.ops.certification import own
from simvenue.ops.certification.cases import CASES
from simvenue.ops.certification.reports import as_html, as_junit
from simvenue.ops.certification.results import Report
from tests.ops.certification.mutation import euronext, general
from tests.ops.certification.mutation.mutant import OWN, Rehearsal, variant
from tests.ops.certification.mutation.proof import prove
from tests.ops.certification.mutation.sittings import Sittings, complaint
from tests.rig import independent_cases_venue

# Each of Euronext's own wrong members once, but for those that only a timeout shows
SAMPLE = {
    mutant.__name__: (case, mutant)
    for case, mutants in OWN.items()
    for mutant in mutants
    if hasattr(euronext, mutant.__name__) and not mutant.waits
}


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start(own.CONFIG, script=independent_cases_venue.__file__)


@pytest.fixture(scope="module")
def sittings(venue):
    return Sittings(venue)


def sit(sittings, case, mutant=None):
    return sittings.sit(Rehearsal(case, CASES[case].protocols[0]), mutant)


@pytest.mark.parametrize("name", SAMPLE)
def test_a_wrong_member_fails_at_once_and_leaves_the_markets_open(venue, sittings, name):
    case, mutant = SAMPLE[name]
    result = sit(sittings, case, mutant)
    assert complaint(mutant, result) == ""
    assert {book["phase"] for book in venue.get("books")} == {"continuous"}


@pytest.mark.parametrize(
    ("case", "protocol", "member"),
    [
        ("ANNEX1", "mmtp", "Wrong side 4"),
        ("C03.3", "mmtp", "Guesses"),
        ("C04.3", "mmtp", "IgnoresSync"),
        ("P01.1", "mmtp", "Guesses"),
        ("T01.2", "mmtp", "Wrong"),
        ("COD2", "fix", "NeverReadsItsSocket"),
        ("COD3", "utp", "Wrong price"),
        ("COD4", "fix", "Garbage"),
    ],
)
def test_the_correct_member_passes_where_the_wrong_one_fails(sittings, case, protocol, member):
    outcomes = dict(prove(sittings, case, protocol, member))
    assert outcomes
    assert outcomes == dict.fromkeys(outcomes, "")


def test_a_finding_fails_the_case_with_its_proof_and_not_the_next(sittings):
    result = sit(sittings, "C02.6", variant(general.ReusesIds))
    [finding] = result.findings
    assert (result.verdict, finding.rule) == ("fail", "order-id-reused")
    assert [each.direction for each in finding.evidence] == ["in", "in"]
    for write in (as_html, as_junit):
        assert write(Report([result])).count("message_id=F01 function=0001") >= 2
    assert sit(sittings, "C02.6").verdict == "pass"


def test_a_reject_is_shown_with_the_message_that_it_answers(sittings):
    result = sit(sittings, "T01.1", variant(euronext.CutsItsMessagesShort))
    *_, request, reject = next(e for e in result.observed if e.fact == "the reject").messages
    assert ("function=0001" in request, "function=0144" in reject) == (True, True)


def test_a_seed_repeats_its_draws(venue):
    def traded(seed):
        result = sit(Sittings(venue, seed), "P01.10")
        assert result.seed == seed
        return result.attested[0].expected

    assert traded(5) == traded(5) != traded(6)


def test_a_run_keeps_its_seed_and_its_messages_to_itself_until_it_stops(venue):
    class Pries(general.Mutant):
        def last_field(self, **question):
            run = venue.get("certifications")[-1]["id"]
            seen.append(json.dumps(venue.get(f"certifications/{run}/report.json")))
            seen.append((venue.data / "certifications" / f"{run}.json").read_text())
            return super().last_field(**question)

    seen = []
    result = sit(Sittings(venue, None), "P01.10", Pries)
    assert (result.verdict, "function=0103" in str(result.observed)) == ("pass", True)
    assert "function=0103" not in seen[0]
    assert [str(result.seed) in each for each in seen] == [False, False]

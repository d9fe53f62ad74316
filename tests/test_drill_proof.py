"""A quick sample of `make proof`: short scenarios, played to the member with and without a bug."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from simvenue.ops.audit.rules import RULES
from tests.drilled.clients import CORRECT, PLANTED, REPOSITORY
from tests.drilled.drilling import drill
from tests.drilled.planted import table
from tests.rig.forked import RELAYED

SHIPPED = REPOSITORY / "ops" / "scenarios" / "shipped"
SAMPLE = {  # one for the auditor, and one for the book
    "gap-ignored": "lost-fill",
    "bust-ignored": "busted-fill",
}


def test_the_drill_catches_a_sample_of_the_bugs_and_passes_the_correct_member(tmp_path):
    def play(name, client, scenario):
        # Its orders then rest, and no cancel can come before the scenario's fill.
        client = replace(client, command=(*client.command, "--style", "burst"))
        return drill(client, tmp_path / name, RELAYED, scenario=SHIPPED / f"{scenario}.toml")

    with ThreadPoolExecutor(len(SAMPLE) + 1) as pool:
        correct = pool.submit(play, "correct", CORRECT["member"](1), "lost-fill")
        planted = {name: pool.submit(play, name, PLANTED[name][1], SAMPLE[name]) for name in SAMPLE}
    assert (correct.result().status, correct.result().rules) == (0, []), correct.result().output
    assert "gap-ignored" in correct.result().runs[0]["exercised"]
    for name, future in planted.items():
        drilled, (bug, _) = future.result(), PLANTED[name]
        assert drilled.status == 1, drilled.output
        assert set(bug.rules) & set(drilled.rules), drilled.output


def test_each_bug_names_rules_that_exist_and_has_its_row_in_the_page():
    bugs = [bug for bug, _ in PLANTED.values()]
    assert {rule for bug in bugs for rule in bug.rules} <= set(RULES)
    assert table(bugs) in (REPOSITORY / "docs" / "drill-proof.md").read_text()

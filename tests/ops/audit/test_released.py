"""Journals that a release wrote, before there were faults, can be audited."""

from simvenue.ops.audit.auditor import audit
from simvenue.store import format
from simvenue.store.journal import Journal
from tests.store.test_released_formats import unpack


def test_a_journal_that_was_pruned_after_chaos(tmp_path):
    unpack("format-1-pruned.mdb.gz", tmp_path / "journal")
    with Journal(tmp_path / "journal", readonly=True) as journal:
        actors = [each[1:-1].decode() for each in journal.prefixes(format.STREAMS)]
    judged = [each for each in (audit(tmp_path, name) for name in actors) if each.judged]
    assert {each.protocol for each in judged} == {"fix", "mmtp", "utp", "meff-fix", "meff-binary"}
    assert [each.findings for each in judged] == [[]] * len(judged)
    assert all("have been pruned" in each.limits[0] for each in judged)

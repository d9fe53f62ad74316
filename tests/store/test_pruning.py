"""The pruning of a real venue's journal, a transaction at a time and under its readers' feet."""

import shutil

import lmdb
import pytest
from msgspec.structs import replace

from simvenue.actors.history import restore
from simvenue.actors.retention import prunings
from simvenue.actors.specs import Retention
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.records import decode_base, encode
from simvenue.ops.certification.auditing import RunAudit
from simvenue.ops.certification.results import CaseResult, Run
from simvenue.ops.certification.trial import Exchange, NotRunError, Trial
from simvenue.ops.inspection.replay import Replay, book_at, verify
from simvenue.store import format, pruning
from simvenue.store.errors import DamagedError, PrunedError
from simvenue.store.journal import Journal
from tests.rig.desk import DEFAULT_VENUE
from tests.rig.member import BUY, SELL, XT1
from tests.store.pruned import burst, wait_until_filed

ONE_DAY, TWO_DAYS = Retention(1, 2**40), Retention(2, 2**40)
NOTHING = Retention(1, 1)


@pytest.fixture(scope="module")
def three_days(venues):
    """FIRM3 is owed a fill from each. The venue was killed, and has pruned nothing."""
    with venues() as start:
        venue = start()
        absent, firm = venue.member("FIRM3"), venue.member("FIRM1", judge=None)
        absent.rest(BUY, 10, 99, "59=1")
        absent.log_out()
        for day in range(3):
            if day:
                wait_until_filed(venue, "FIRM1")
                venue.post("clock/roll")
            firm.rest(SELL, 1, 99)
            firm.expect("150=2")
            for _ in range(3):
                burst(firm, 4)
    return venue.data / "journal"


@pytest.fixture
def path(three_days, tmp_path):
    return shutil.copytree(three_days, tmp_path / "journal")


@pytest.fixture
def journal(path):
    with Journal(path, sync=False) as journal:
        yield journal


def prune(journal, retention):
    for each in prunings(journal, retention):
        journal.keep_up(each)


def problems(journal):
    return {verdict.actor: verdict.problem for verdict in verify(journal) if verdict.problem}


def all_that_is_needed(journal, state_types):
    """Each actor restored, and all that it has yet to take."""
    needed = {}
    for actor, state_type in state_types.items():
        history = restore(journal, actor, state_type)
        due = journal.inbox(actor, dict.fromkeys(state_types, 0) | history.consumed)
        needed[actor] = history.snapshot(), list(due)
    return needed


def state_types_of(journal):
    replay = Replay(journal)
    for position, record in journal.records():
        replay.fold(position, record)
    return {actor: type(history.state) for actor, history in replay.histories.items()}


def test_it_may_stop_after_any_transaction(journal, monkeypatch):
    monkeypatch.setattr(pruning, "_KEYS_PER_SWEEP", 40)
    types, head = state_types_of(journal), journal.head()
    before, stops = all_that_is_needed(journal, types), 0
    assert len(before["FIRM3"][1]) == 3
    for retention in (TWO_DAYS, NOTHING):
        while first := next((each for each in prunings(journal, retention) if each.puts), None):
            journal.keep_up(first)
            stops += 1
            assert (all_that_is_needed(journal, types), journal.head()) == (before, head)
            assert problems(journal) == {}
    assert stops > 6
    assert journal.horizon().position >= head - 1


def test_a_remnant_holds_only_what_is_awaited_and_is_no_record(journal):
    owed = next(journal.inbox("FIRM3", {"unit-1": restore_of_absent(journal)}))
    assert len(journal.record(owed.position).events) > len(owed.events)
    prune(journal, ONE_DAY)
    remnant = journal.remains(owed.position, pruning.decode_outline)
    assert (len(remnant.events), list(remnant.routes)) == (len(owed.events), ["FIRM3"])
    with pytest.raises(PrunedError):
        journal.record(owed.position)


def restore_of_absent(journal):
    return restore(journal, "FIRM3", state_types_of(journal)["FIRM3"]).consumed["unit-1"]


def prune_at_a_read(journal, monkeypatch, count, retention):
    """As a venue in another process may."""
    record, reads = journal.record, iter(range(count, -(10**6), -1))

    def read(position):
        if next(reads) == 0:
            prune(journal, retention)
        return record(position)

    monkeypatch.setattr(journal, "record", read)


@pytest.mark.parametrize("count", [0, 2])
@pytest.mark.parametrize(
    "read",
    [
        lambda journal: restore(journal, "unit-1", UnitState).snapshot(),
        lambda journal: book_at(journal, XT1, None, 10),
        problems,
    ],
    ids=["restore", "book", "verify"],
)
def test_a_reader_that_is_overtaken_gives_the_same(journal, monkeypatch, read, count):
    before = read(journal)
    prune_at_a_read(journal, monkeypatch, count, NOTHING)
    assert read(journal) == before
    assert journal.horizon().position


def test_records_and_inboxes_pass_over_what_goes_meanwhile(journal):
    records, filed = journal.records(), journal.inbox("FIRM1.persist", {"FIRM1": 0})
    next(records), next(filed)
    prune(journal, ONE_DAY)
    horizon = journal.horizon().position
    assert [at for at, _ in records] == list(range(horizon + 1, journal.head() + 1))
    assert list(filed) == list(journal.inbox("FIRM1.persist", {"FIRM1": horizon})) != []


def tampered(path, tamper):
    with Journal(path) as journal:
        prune(journal, TWO_DAYS)
        horizon = journal.horizon().position
        [remnant] = (at for at in journal.positions(format.RECORDS, 0) if at <= horizon)
    with lmdb.open(str(path)) as env, env.begin(write=True) as transaction:
        tamper(transaction, horizon, remnant)
    return Journal(path, readonly=True)


def owed_key(remnant):
    return format.key(format.inbox_prefix("FIRM3", "unit-1"), remnant)


LOSSES = {
    "the first record": lambda horizon, remnant: [format.key(format.RECORDS, horizon + 1)],
    "a remnant": lambda horizon, remnant: [format.key(format.RECORDS, remnant)],
    "its index": lambda horizon, remnant: [owed_key(remnant)],
    "both": lambda horizon, remnant: [format.key(format.RECORDS, remnant), owed_key(remnant)],
    "an idle actor's base": lambda horizon, remnant: [format.base_key("ccg-b")],
    "the list of bases": lambda horizon, remnant: [format.BASED_KEY],
    "the horizon": lambda horizon, remnant: [format.HORIZON_KEY],
}


def lose(name):
    def tamper(transaction, *places):
        assert all(transaction.delete(key) for key in LOSSES[name](*places))

    return tamper


@pytest.mark.parametrize("name", LOSSES)
def test_what_is_missing_and_was_not_pruned_is_damage(path, name):
    with tampered(path, lose(name)) as journal, pytest.raises(DamagedError, match="is missing"):
        verify(journal)


def test_a_recipient_does_not_pass_over_a_lost_remnant(path):
    with tampered(path, lose("a remnant")) as journal, pytest.raises(DamagedError):
        list(journal.inbox("FIRM3", {"unit-1": 0}))


@pytest.mark.parametrize(("change", "words"), [("order_count", "digest"), ("number", "snapshot")])
def test_verify_finds_a_wrong_base(path, change, words):
    def tamper(transaction, *_):
        base = decode_base(format.unseal(transaction.get(format.base_key("unit-1"))))
        state = UnitState.load(base.snapshot.state)
        setattr(state, change, 77)
        wrong = replace(base, snapshot=replace(base.snapshot, state=state.dump()))
        transaction.put(format.base_key("unit-1"), format.seal(encode(wrong)))

    with tampered(path, tamper) as journal:
        assert {actor: words in text for actor, text in problems(journal).items()} == {
            "unit-1": True
        }


def test_the_certifier_does_not_judge_from_what_is_left(journal):
    run = Run(1, "FIRM1", [], 1, 1, {}, [], began_ns=0)
    result, audit = CaseResult("COD1", "", "FIRM1", False), RunAudit(DEFAULT_VENUE, journal)
    trial = Trial(Exchange(DEFAULT_VENUE, None, journal, {}), run, result, None, audit, 1)
    prune(journal, ONE_DAY)
    trial.look_back(journal.horizon().position)
    assert trial.lines
    with pytest.raises(NotRunError, match="pruned"):
        trial.look_back(journal.horizon().position - 1)

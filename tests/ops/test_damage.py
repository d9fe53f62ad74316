"""What a damaged journal still gives, by the very command that the error prints."""

import shlex
import struct
from pathlib import Path

import lmdb
import pytest

from simvenue.actors.retention import prunings
from simvenue.actors.specs import Retention
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.fork import fork
from simvenue.ops.inspection.replay import verify
from simvenue.store import format
from simvenue.store.journal import Journal
from simvenue.store.pruning import sweep
from tests.rig.member import BUY
from tests.rig.venue import Venue, one_line_error, simvenue
from tests.store.test_released_formats import unpack

TRADING, HEAD = "format-1-trading.mdb.gz", 449
LAST_ORDER = 446  # the position of the message with 11=last
PAGE = 4096


@pytest.fixture
def data(tmp_path):
    (tmp_path / "old data").mkdir()
    unpack(TRADING, tmp_path / "old data/journal")
    return tmp_path / "old data"


def edit_file(data, edit):
    file = data / "journal/data.mdb"
    file.write_bytes(edit(file.read_bytes()))


def edit_value(data, prefix, edit, after=0):
    with lmdb.open(str(data / "journal")) as env, env.begin(write=True) as transaction:
        cursor = transaction.cursor()
        assert cursor.set_range(format.key(prefix, after + 1))
        assert cursor.key().startswith(prefix)
        if (value := edit(cursor.value())) is None:
            cursor.delete()
        else:
            cursor.put(cursor.key(), value)


def flipped(value):
    return value[:-1] + bytes([value[-1] ^ 1])


def zero_pages(data, choose):
    def edit(raw):
        pages = [raw[at : at + PAGE] for at in range(0, len(raw), PAGE)]
        chosen = choose(pages)
        return b"".join(bytes(PAGE) if n in chosen else page for n, page in enumerate(pages))

    edit_file(data, edit)


def with_the_last_order(pages):
    return [number for number, page in enumerate(pages) if b"\x0111=last\x01" in page]


def roots(pages):
    return [struct.unpack_from("=Q", page, 128)[0] for page in pages[:2]]


DAMAGE = {
    "record": (
        lambda data: edit_file(data, lambda raw: raw.replace(b"11=last", b"11=lost")),
        range(LAST_ORDER - 1, LAST_ORDER),
    ),
    "lost record": (
        lambda data: edit_value(data, format.RECORDS, lambda _: None, after=300),
        range(300, 301),
    ),
    "snapshot": (
        lambda data: edit_value(data, format.snapshot_prefix("unit-1"), flipped),
        range(HEAD, HEAD + 1),
    ),
    "index entry": (
        lambda data: edit_value(data, format.stream_prefix("FIRM1"), lambda _: None, after=200),
        range(HEAD, HEAD + 1),
    ),
    "page": (lambda data: zero_pages(data, with_the_last_order), range(400, LAST_ORDER)),
    "roots": (lambda data: zero_pages(data, roots), range(HEAD, HEAD + 1)),
    "first page": (lambda data: zero_pages(data, lambda _: [0]), range(LAST_ORDER, HEAD + 1)),
    "cut short": (lambda data: edit_file(data, lambda raw: raw[: 52 * PAGE]), range(300, HEAD)),
}


def follow_advice(said):
    """Gives the position and the new folder, which verifies."""
    [command] = [line.split("with: ")[1] for line in said.splitlines() if "with: " in line]
    program, *arguments = shlex.split(command)
    assert program == "simvenue"
    simvenue(*arguments)
    new = DataFolder(Path(arguments[-1]))
    assert_sound(new)
    return int(arguments[arguments.index("--at") + 1]), new.path


def assert_sound(folder):
    with Journal(folder.journal, readonly=True) as journal:
        assert [each for each in verify(journal) if each.problem] == []


@pytest.mark.parametrize("kind", DAMAGE)
def test_the_printed_command_recovers_all_that_is_sound(data, kind):
    damage, good = DAMAGE[kind]
    damage(data)
    before = (data / "journal/data.mdb").read_bytes()
    position, _ = follow_advice(simvenue("replay", "--data", data, "--verify", status=1).stderr)
    assert position in good
    assert (data / "journal/data.mdb").read_bytes() == before


def test_each_command_gives_the_same_advice_and_leaves_nothing(data, tmp_path):
    DAMAGE["record"][0](data)
    (tmp_path / "old data-recovered").mkdir()
    listed, new = set(tmp_path.iterdir()), tmp_path / "new"
    words = "the journal in {0}/journal is damaged: the record at position"
    advice = "simvenue replay --data '{0}' --at 445 --into '{0}-recovered-2'"
    for command in (
        ["backup", new],
        ["log"],
        ["export", "--orders", tmp_path / "orders.csv"],
        ["replay", "--book", "FTEST"],
        ["replay", "--into", new],
        ["replay", "--into", new, "--at", LAST_ORDER],
    ):
        said = one_line_error(*command, "--data", data)
        assert (words.format(data) in said, said.endswith(advice.format(data))) == (True, True)
    assert set(tmp_path.iterdir()) == listed


def test_a_refused_start_leads_to_a_venue_that_trades(start_venue, tmp_path, exported_dictionary):
    old = start_venue(sound=False)
    firm = old.member()
    firm.rest(BUY, 1, 99, id="kept")
    firm.rest(BUY, 1, 98, id="DAMAGE-ME")
    old.sigkill()
    edit_file(old.data, lambda raw: raw.replace(b"DAMAGE-ME", b"DAMAGE-MF"))
    _, recovered = follow_advice(one_line_error(*old.run_arguments))

    new = Venue(tmp_path, exported_dictionary)
    recovered.rename(new.data)
    try:
        new.start().member(number=3).rest(BUY, 1, 97, id="next")
        assert new.live_ids("FIRM1") == {"kept", "next"}
    finally:
        new.close()


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: edit_file(data, lambda raw: b"not a journal" * 1000),
        lambda data: (data / "journal/data.mdb").unlink(),
        lambda data: edit_value(data, format.RECORDS, flipped),
    ],
)
def test_without_a_sound_position_it_says_to_restore_a_backup(data, damage):
    damage(data)
    said = one_line_error("replay", "--data", data, "--verify")
    assert ("restore a backup" in said, "--into" in said) == (True, False)


def test_any_position_before_the_damage_makes_a_sound_folder(data, tmp_path):
    zero_pages(data, with_the_last_order)
    for position in (1, 2, 60, 200, 399):
        assert fork(DataFolder(data), position, tmp_path / str(position)).position == position
        assert_sound(DataFolder(tmp_path / str(position)))


@pytest.mark.parametrize("swept", [False, True])
def test_a_pruned_journal_is_recovered_with_what_it_still_owes(data, swept):
    def owed(journal):
        for upkeep in sweep(journal):
            journal.keep_up(upkeep)
        inboxes = journal.prefixes(format.INBOXES)
        return {(each, at) for each in inboxes for at in journal.positions(each, 0) if at <= cut}

    with Journal(data / "journal") as journal:
        for upkeep in prunings(journal, Retention(5, journal.used_bytes() * 3 // 4)):
            journal.keep_up(upkeep)
            if (cut := journal.horizon().position) and journal.horizon().swept == swept:
                break
    DAMAGE["record"][0](data)
    position, new = follow_advice(one_line_error("replay", "--data", data, "--verify"))
    assert 0 < cut < position == LAST_ORDER - 1
    with Journal(data / "journal") as old, Journal(new / "journal") as recovered:
        assert owed(recovered) == owed(old) != set()
        assert recovered.horizon() == old.horizon()


def test_verify_says_what_it_checked(data):
    assert simvenue("replay", "--data", data, "--verify").stdout.splitlines() == [
        f"Checked the journal in {data / 'journal'}:",
        "  449 records, at positions 1 to 449, with their checksums, order and index entries",
        "  48 actors, each rebuilt and compared with the digest in every record",
        "  30 snapshots, each compared with the rebuilt state",
        "  76 pages of the file",
        "Every actor agrees with its records.",
    ]

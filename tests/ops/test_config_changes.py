"""An edit between two starts keeps the state, or is refused until its loss is accepted."""

import shutil

import pytest

from simvenue.ops.clients import MmtpClient
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.replay import verify
from simvenue.ops.server.preflight import check_folder
from simvenue.store.journal import Journal
from tests.ops.busy_folder import CHOSEN, CONFIG, adding, edited, fill
from tests.ops.test_run import files_of, refusal
from tests.rig.member import BUY
from tests.rig.venue import Venue, one_line_error, simvenue
from tests.rig.waiting import wait_for

ACME = '"ACME", unit = "one", tick = 0.01, reference_price = 50'
ONE, TWO, DESK = '{ name = "one"', '{ name = "two"', '{ name = "DESK1"'
NEW_DAY = ("Honolulu", "Kiritimati")


def with_key(entry, key):
    return entry, f"{entry}, {key}"


# The journal alone shows these.
LOSSES = [
    ([('"ACME", unit = "one"', '"ACME", unit = "two"')],
     "ACME has live orders and a reference price of 54.00 on one, but the config moves it to the"
     " unit two (4 orders would end)"),
    (['{ symbol = "HALT"'], "HALT has a halt on two"),
    ([('"DEAL"', '"RENAMED"')], "DEAL has today's trades on two"),
    (['{ symbol = "CALL"'], "CALL has live orders and the phase opening-call on two"),
    (['{ symbol = "DECL"'], "DECL has pending declarations on tcs"),
    ([with_key(ACME, "collar_percent = 1")], "ACME has live orders beyond its new collars"),
    ([with_key(ACME, 'currency = "USD"')], "changes its currency (4 orders would end)"),
    ([with_key(ONE, "number = 7")], "unit number 1 belongs to one, but the config gives one the"),
    ([('"two"', '"deux"')], "unit number 2 belongs to two, but the config gives it to deux"),
    ([with_key(ONE, 'engine = "tcs"')], "changes the unit's engine to tcs (4 orders would end)"),
    ([(', engine = "tcs"', "")], "tcs has pending declarations"),
    ([with_key(TWO, 'timetable = "never"')], "an auction under way in CALL"),
    ([NEW_DAY], "has live orders, trades, negotiations and numbered messages"),
    ([DESK], "the session DESK1 has live orders on one, but the config removes the session"),
    ([with_key(DESK, 'member = "M"')], "does not let the session act for the member DESK1"),
    ([with_key(ONE, 'market = "X"'), with_key(DESK, 'markets = ["RM"]')], "the market X"),
    ([('"AWAY"', '"BACK"')], "the session AWAY has reports that it has not had"),
    (['{ name = "SLE2"'], "the member SLE2 has pending declarations on tcs"),
    ([with_key('{ name = "QUIET"', 'protocol = "utp"')], "its protocol from fix to utp"),
    ([with_key(DESK, 'begin_string = "FIXT.1.1"')], "from FIX.4.2 to FIXT.1.1"),
    ([adding('layouts = "own.toml"')], "the session UTP1 has numbered messages"),
    ([adding("limits.remembered_orders = 2")], "two has 2 of today's finished orders or trades"),
    (['{ name = "TEST"'], "FTEST has live orders and pending block trades on meff-M3"),
    ([('cycle = "never"', 'cycle = "never", multiplier = 3')], "changes its multiplier"),
    ([("price = 90", "price = 200")], "has a member's definition on meff-M3"),
    ([('"00"', '"01"')], "FTEST has the filters of the group 00"),
    (['{ member = "T123"'], "the session M3.T123351 has live orders on meff-M3"),
]  # fmt: skip
NOTES = [
    ([("Honolulu", "Pago_Pago")], "from Pacific/Honolulu to Pacific/Pago_Pago; the business day"),
    ([with_key(ONE, 'timetable = "never"')], "one is in the phase closed"),
    (['{ name = "QUIET"'], "removes QUIET, whose sequence numbers stay in the folder"),
    ([with_key(DESK, 'reset = "logon"')], "resets the sequence numbers of DESK1 at the next logon"),
    ([adding('fix.comp_id = "NEW"')], "fix.comp_id changes from CCG to NEW"),
    ([("test.meff", "another")], "password for T123351 takes the place of the one that it chose"),
    ([("tick = 1, reference_price = 100", "tick = 2, reference_price = 100")], "off its new tick"),
]
HARMLESS = [
    [],
    [(DESK, '{ name = "NEW" },\n' + DESK), ("sle.word", "another"), adding("ports.http = 1")],
    [(ACME, '"NEW", unit = "one", tick = 1, reference_price = 5 }, { symbol = ' + ACME)],
    ['{ name = "spare"', '{ symbol = "IDLE"', '{ name = "UNUSED"'],
    [with_key('{ name = "spare"', "number = 9"), with_key(DESK, "cancel_on_disconnect = true")],
    [with_key(ACME, 'group = "B2"'), adding("store.keep_days = 3\nlimits.max_live_orders = 1")],
]


class Restartable(Venue):
    flags = ()

    @property
    def run_arguments(self):
        return [*super().run_arguments, *self.flags]

    def notes(self):
        """Of the last start."""
        wait_for(lambda: "Operate it" in self.output.read_text())
        return self.output.read_text().rpartition("Operate it")[2]


@pytest.fixture(scope="module")
def busy(venues):
    with venues() as start:
        venue = start(CONFIG)
        fill(venue)
        venue.stop()
        venue.config.with_name("own.toml").write_text("utp.codes.error.price = 999")
        yield venue


@pytest.fixture(scope="module")
def unrecorded(busy, tmp_path_factory):
    """As a release that kept no record of its config left it."""
    data = shutil.copytree(busy.data, tmp_path_factory.mktemp("unrecorded") / "data")
    DataFolder(data).last_run_file.unlink()
    return data


@pytest.fixture
def copy(busy, tmp_path, exported_dictionary):
    venue = Restartable(tmp_path, exported_dictionary, CONFIG)
    shutil.copytree(busy.data, venue.data)
    yield venue
    if hasattr(venue, "process"):
        venue.close()
        assert "crashed" not in venue.output.read_text()
        with Journal(venue.data / "journal", readonly=True) as journal:
            assert [each for each in verify(journal) if each.problem] == []


def check(busy, changes, data=None):
    """What `run --check` prints, and whether it refuses."""
    file, lines = busy.config.with_name("edited.toml"), []
    file.write_text(edited(*changes))
    try:
        for line in check_folder(
            load_config(file), DataFolder(data or busy.data), accept_loss=False
        ):
            lines.append(line)
    except UserError:
        return lines, True
    return lines[:-1], False


@pytest.mark.parametrize(("changes", "words"), LOSSES, ids=range(len(LOSSES)))
def test_an_edit_that_loses_something_is_refused(busy, unrecorded, changes, words):
    for data in (busy.data, unrecorded):
        lines, refused = check(busy, changes, data)
        assert refused
        assert any(line.startswith("loss: ") and words in line for line in lines), lines


def test_history_is_not_pruned_unasked(busy):
    assert check(busy, [adding("store.keep_days = 1")]) == (
        [
            "loss: the journal has 2 older business days of history, but the config lowers"
            " store.keep_days to 1"
        ],
        True,
    )


@pytest.mark.parametrize(("changes", "words"), NOTES, ids=range(len(NOTES)))
def test_an_edit_that_does_what_it_says_is_noted(busy, changes, words):
    [line], refused = check(busy, changes)
    assert words in line
    assert not refused


@pytest.mark.parametrize("changes", HARMLESS, ids=range(len(HARMLESS)))
def test_a_harmless_edit(busy, unrecorded, changes):
    assert check(busy, changes) == check(busy, changes, unrecorded) == ([], False)


def test_the_record_has_no_password(busy):
    record = DataFolder(busy.data).last_run_file.read_text()
    assert "DESK1" in record
    assert not any(each in record for each in ("sle.word", "test.meff", CHOSEN))


def test_an_accepted_loss_is_reported_and_not_asked_about_again(copy):
    copy.config.write_text(
        edited(
            ('"two"', '"deux"'),
            ('"ACME", unit = "one"', '"ACME", unit = "spare"'),
            with_key('{ name = "QUIET"', 'protocol = "mmtp"'),
            ("[11, 12] },", '[11, 12] }, { code = "M7", number = 92, fix_ports = [13, 14] },'),
            '{ name = "TEST"',
        )
    )
    assert refusal(copy).endswith("or pass --accept-loss to start all the same")
    copy.flags = ["--accept-loss"]
    assert "ACME lost live orders and a reference price of 54.00 on one" in copy.start().notes()
    assert copy.get("orders") == []
    copy.sigkill()
    copy.flags = []
    copy.output.unlink()
    assert "Note" not in copy.start().notes()

    def reports(member, count):
        messages = iter(member.receive, None)
        found = (each for each in messages if each[35] == "8")
        return {(each[11], each[39]) for _, each in zip(range(count), found, strict=False)}

    desk, away = copy.connect("DESK1"), copy.connect("AWAY")
    desk.log_on("141=Y")
    assert reports(desk, 3) == {("day", "4"), ("odd", "4"), ("called", "4")}
    away.log_on("141=Y")
    assert reports(away, 1) == {("filled while away", "2")}  # from the unit that is gone
    trader = copy.connect_trader()
    trader.log_on("29001=N", password=CHOSEN)
    assert reports(trader, 1) == {("future", "4")}
    copy.connect_trader(endpoint="meff-fix/M7").log_on("29001=N", password=CHOSEN)
    with MmtpClient(copy.endpoints["mmtp/QUIET"], "QUIET", "") as sle:
        sle.connect()
        sle.enter("IR-01", "ACME", "buy", 1, "50")
        sle.wait(lambda: sle.files.state_of("IR-01") == "Acked")


def test_a_request_behind_a_held_link_is_rejected_when_its_unit_goes(copy):
    copy.start().post("links/ccg/spare/hold")
    member = copy.connect("UNUSED", judge=None)
    member.log_on()
    member.order(BUY, 1, 50, symbol="IDLE", id="waiting")
    wait_for(lambda: copy.get("sessions/UNUSED")["next_in"] == 3)
    copy.stop()
    copy.config.write_text(edited('{ name = "spare"', '{ symbol = "IDLE"'))
    assert "the session UNUSED has 1 request on the way to spare" in refusal(copy)
    copy.flags = ["--accept-loss"]
    member = copy.start().connect("UNUSED", judge=None)
    member.log_on("141=Y")
    member.expect("35=8|11=waiting|39=8")


def test_a_session_that_comes_back_carries_on_and_hears_what_it_lost(copy):
    copy.config.write_text(edited(DESK))
    copy.flags = ["--accept-loss"]
    copy.start().stop()
    copy.config.write_text(CONFIG)
    copy.flags = []
    numbers = copy.start().get("sessions/DESK1")
    assert numbers["next_in"] > 1
    desk = copy.member("DESK1", number=numbers["next_in"])
    assert next(each for each in iter(desk.receive, None) if each[35] == "8").has("11=day|39=4")


def test_reports_that_wait_are_not_dropped_unasked(copy):
    copy.start().post("clock/roll")
    copy.stop()
    lines, _ = check(copy, [adding("store.keep_days = 1\nstore.keep_owed_days = 1")])
    assert any("the session AWAY has older reports that it has not had" in each for each in lines)
    lines, _ = check(copy, [adding("store.keep_days = 1\nstore.keep_owed_days = 2")])
    assert not any("AWAY" in each for each in lines)


def test_a_name_cannot_go_to_another_kind_of_actor(copy):
    copy.config.write_text(edited('{ name = "QUIET"', ('"spare"', '"QUIET"')))
    copy.flags = ["--accept-loss"]
    assert "QUIET is a session there, so the trading-unit needs another name" in refusal(copy)


def test_a_start_without_its_config_names_the_file_and_so_does_a_backup(busy, tmp_path):
    simvenue("backup", "--data", busy.data, tmp_path / "backup")
    before = files_of(busy)
    for data in (busy.data, tmp_path / "backup"):
        line = one_line_error("run", "--data", data, "--ports", "auto")
        assert f"more, which --check lists. It last ran with --config {busy.config}." in line
    assert files_of(busy) == before


def test_check_reads_the_folder_of_a_running_venue_and_makes_none(venue, tmp_path):
    said = simvenue("run", "--check", "--data", venue.data).stdout
    assert (
        f"note: this is the default config; the folder last ran with --config {venue.config}"
        in said
    )
    assert "can start on" in simvenue("run", "--check", "--data", tmp_path / "new").stdout
    assert not (tmp_path / "new").exists()


def test_the_generated_flow_is_no_loss(start_venue):
    venue = start_venue("flow.rate = 20")
    wait_for(lambda: venue.get("trades"))
    venue.sigkill()
    venue.config.write_text("meff.markets = []\ninstruments = []")
    assert venue.start().get("orders") == []

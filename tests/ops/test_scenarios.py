"""Scenario files: their mistakes, their triggers, and the shipped ones against stock QuickFIX."""

import json
import tomllib
from contextlib import ExitStack
from decimal import Decimal

import pytest

from simvenue.ops.catalog import ACTIONS
from simvenue.ops.errors import UserError
from simvenue.ops.scenarios.reading import STEP_KEYS, read_scenario, shipped
from simvenue.ops.testing import Venue
from tests.rig.member import stamp
from tests.rig.stock_client import StockClient
from tests.rig.venue import one_line_error, simvenue
from tests.rig.waiting import wait_for

NAMES = {name: f"S{number}" for number, name in enumerate(shipped())}
CONFIG = """
store.sync = false
flow.enabled = false
meff.markets = []
listing.unknown_symbols = 50
sessions = [{ name = "UTP01", protocol = "utp" }, %s]
""" % ", ".join(  # noqa: UP031
    f'{{ name = "{each}", protocol = "standard-fix" }}' for each in ("CLIENT1", *NAMES.values())
)
FIRST = '[[steps]]\ndo = "halt"\nsymbol = "XT0000000001"\n\n[[steps]]\n'  # the next line is 6


@pytest.fixture(scope="module")
def shared():
    with Venue(CONFIG) as venue:
        yield venue


@pytest.fixture
def written(tmp_path):
    def write(text):
        (tmp_path / "s.toml").write_text(text)
        return tmp_path / "s.toml"

    return write


@pytest.mark.parametrize(
    ("step", "line", "words"),
    [
        ('do = "hlat"', 6, "there is no action 'hlat'; did you mean 'halt'?"),
        ('do = "kill"', 5, "actor: is required"),
        ('do = "kill"\nactor = "unit-1"\ndwn_s = 1', 8, "unknown key; did you mean 'down_s'?"),
        ('do = "kill"\nactor = "unit-1"\ndown_s = "x"', 8, "expected a number, got text"),
        ('do = "kill"\nactor = "unit-99"', 7, "there is no actor 'unit-99'"),
        ('do = "cancel"\norder_id = "$odrer"', 7, "did you mean '$order'?"),
        ('do = "halt"\nsymbol = "NONE"', 7, "no instrument 'NONE'"),
        ('do = "disconnect"\nsession = "NOBODY"', 7, "there is no session 'NOBODY'"),
        ('do = "fault"\nkind = "lose-outbund"', 7, "did you mean lose-outbound?"),
        ('do = "fault"\nkind = "duplicate"\nparts = 2', 8, "duplicate does not use it"),
        ('do = "fault"\nsession = "UTP01"\nkind = "duplicate"', 8, "makes no sense in UTP"),
        ('do = "kill_client"', 6, "only `simvenue drill --scenario` can"),
        ('when = "loggedon"', 6, "or one of: logged-on"),
        ('when = "struck"', 6, "no step before this one arms a fault"),
        ('when = { direction = "in", typ = "D" }', 6, "did you mean 'type'?"),
        ('when = { direction = "in", type = "Nothing" }', 6, "no message called 'Nothing'"),
        ('when = { type = "D" }', 6, "when.direction: is required"),
        ('wait = "soon"', 6, "must be a duration"),
        ('wait = "2d"', 6, "must be a day at most"),
        ('timeout = "1s"\ndo = "clock"', 6, "which the step lacks"),
        ('go_on = "yes"\ndo = "clock"', 6, "must be true or false"),
        ("", 5, "a step needs `do`, `when` or `wait`"),
    ],
)
def test_a_mistake_is_named_by_its_line_before_anything_runs(shared, written, step, line, words):
    with pytest.raises(UserError) as raised:
        shared.play(written(FIRST + step))
    assert words in str(raised.value)
    assert str(raised.value).endswith(f"(at line {line})")
    assert not shared.book("XT0000000001").halted


def test_no_action_has_a_parameter_that_a_step_would_take_for_its_own():
    assert not {e.name for action in ACTIONS.values() for e in action.offered} & set(STEP_KEYS)


def test_a_scenario_is_written_as_it_was_read(written):
    for path in shipped().values():
        scenario = read_scenario(path).scenario
        assert read_scenario(written(scenario.as_toml())).scenario == scenario
    odd = 'title = "a \\"b\\" é"\n[[steps]]\ndo = "fault"\nkind = "cut"\nfields = { 11 = "\\\\" }'
    assert tomllib.loads(read_scenario(written(odd)).scenario.as_toml()) == tomllib.loads(odd)


def test_a_trigger_that_does_not_come_stops_the_scenario_unless_it_may_go_on(shared, written):
    late = '[[steps]]\nwhen = "logon"\ntimeout = "20ms"\n%sdo = "clock"'
    with pytest.raises(UserError, match=r"steps\[1\].when: its trigger did not come.*line 2"):
        shared.play(written(late % ""))
    [taken] = shared.play(written(late % "go_on = true\n"))
    assert taken.trouble == "its trigger did not come in time"
    assert "market_time" in taken.answer


def test_a_step_acts_on_the_order_that_set_it_off(shared, written):
    scenario = """
        [[steps]]
        when = { direction = "out", type = "ack", fields = { Side = "2" }, nth = 2 }
        do = "cancel"
        order_id = "$order"
    """
    with StockClient(shared) as client:
        client.wait_for_logon()
        with shared.playing(written(scenario)) as taken:
            kept = [client.order(2, 10, "101"), client.order(1, 10, "99")]
            wait_for(lambda: len(client.reports("0")) == 2)
            assert taken == []
            client.order(2, 10, "102")
        assert [each.client_id for each in shared.orders(session="CLIENT1")] == kept


def test_ctl_plays_lists_and_refuses(shared, written):
    ctl = ("ctl", "--data", shared.data)
    path = written(
        '[[steps]]\ndo = "fault"\nkind = "latency"\nms = 5\n[[steps]]\ndo = "clear-faults"'
    )
    assert simvenue(*ctl, "play", path).stdout.splitlines() == [
        '1. fault kind="latency" ms=5',
        "2. clear_faults",
    ]
    first, _ = simvenue(*ctl, "--json", "play", path, "--session", "UTP01").stdout.splitlines()
    assert json.loads(first)["answer"]["id"] == shared.faults("UTP01")[0].id
    assert "gap-at-logon" in simvenue(*ctl, "scenarios").stdout
    assert "did you mean 'gap-at-logon'?" in one_line_error(*ctl, "play", "gap-at-login")


def test_stock_quickfix_recovers_from_every_shipped_scenario(shared):
    together = [each for each in NAMES if each != "fail-over"]  # which would disturb the others
    sessions = list(NAMES.values())
    with StockClient(shared, sessions[0], others=sessions[1:], HeartBtInt=1) as client:
        client.wait_for_logon(len(sessions))

        def send(name, kind, body):
            about = f"55={name}|54=1|60={stamp()}|38=100"
            client.send(kind, f"49={NAMES[name]}|56=SIMVENUE|{body}|{about}")

        for names in (together, ["fail-over"]):
            with ExitStack() as stack:
                for name in names:
                    taken = stack.enter_context(shared.playing(name, session=NAMES[name]))
                    send(name, "D", "11=A|40=2|44=10")
                    if name == "fill-overtakes-cancel":
                        send(name, "F", "11=B|41=A")
            assert len(taken) == len(read_scenario(name).scenario.steps)

        def filled(session):
            reports = {each[17]: each for each in client.reports("F", "H") if each[56] == session}
            return sum(Decimal(e[32]) * (1 if e[150] == "F" else -1) for e in reports.values())

        unfilled = ("lost-order", "cut-before-ack", "dead-line", "busted-fill")
        wanted = {session: 0 if name in unfilled else 100 for name, session in NAMES.items()}
        wait_for(lambda: {each: filled(each) for each in wanted} == wanted)
        for name, session in NAMES.items():
            assert any(each.struck for each in shared.faults(session)), name
            assert len(shared.orders(session=session)) == (name in unfilled[:3]), name

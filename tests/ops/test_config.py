import pytest

from simvenue.ops.config import default_text, load_config
from simvenue.ops.errors import UserError

INSTRUMENT = 'instruments = [{{ symbol = "A", unit = "unit-1", reference_price = 10, {} }}]'
STEPS = '[timetables.t]\nsteps = [{{ at = "9:00", phase = "continuous" }}, {{ {} }}]'


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "my.toml"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return load_config(path)

    return load


def test_the_default_config():
    config = load_config()
    assert (config.host, config.sync) == ("127.0.0.1", True)
    instruments = [unit.instruments for unit in config.venue.units.values()][:3]
    assert [(i.symbol, i.tick, i.lot, i.reference_price, i.collar_bp) for (i,) in instruments] == [
        (f"XT000000000{n}", 10_000, 1, 100_000_000, 1000) for n in (1, 2, 3)
    ]
    firms = [each.member for each in config.venue.sessions_behind("ccg")]
    assert len(set(firms)) == len(firms)


def test_what_is_left_out_keeps_its_default(load):
    config = load("[limits]\nslow_reader_s = 0.5")
    assert config.venue.limits.slow_reader_ns == 500_000_000
    assert config.venue.limits.max_frame_bytes == 65536
    assert config.venue.sessions == load_config().venue.sessions


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_files_as_editors_save_them(load, encoding, newline):
    assert load(default_text().replace("\n", newline).encode(encoding)).venue == load_config().venue


@pytest.mark.parametrize("tick", ["0.0001", '"0.0001"', "1e-4"])
def test_decimals_are_exact(load, tick):
    assert (
        load(INSTRUMENT.format(f"tick = {tick}")).venue.units["unit-1"].instruments[0].tick == 100
    )


def test_a_toml_time_is_a_time(load):
    text = 'units = [{ name = "u", timetable = "t" }]\ninstruments = []\n'
    config = load(text + STEPS.format('at = 17:30:00, phase = "closed"'))
    assert [str(at) for at, _ in config.venue.units["u"].timetable.steps] == [
        "09:00:00",
        "17:30:00",
    ]


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("[store\n", "not valid TOML: Expected ']' at the end of a table declaration (at line 1"),
        (b"# caf\xc3\xa9\n# caf\xe9\n", "line 2: is not UTF-8 text"),
        ("[store]\nsnyc = true", "store.snyc: unknown key; did you mean 'sync'?"),
        ("colour = 1", "colour: unknown key; there are: timezone, listen"),
        ('store.sync = "yes"', "store.sync: expected true or false, got text"),
        ("ports.http = 70000", "ports.http: expected a whole number <= 65535"),
        ("ports.http = 9880", "ports.ccg-fix: 9880 is already taken by ports.http"),
        ('timezone = "Mars"', "timezone: 'Mars' is not a zone"),
        ("[sessions]\nname = 1", "sessions: expected a list, got a table"),
        ('sessions = [{ name = "A" }, {}]', "sessions[2].name: is required"),
        ('sessions = [{ name = "a b" }]', "sessions[1].name: must be 1 to 32 letters"),
        (
            'sessions = [{ name = "unit-1" }]',
            "sessions[1].name: 'unit-1' is already taken by units[1]",
        ),
        (
            'sessions = [{ name = "A", reset = "x" }]',
            "sessions[1].reset: must be one of: never, logon",
        ),
        (
            'sessions = [{ name = "A", cancel_on_disconnect = ["X"] }]',
            "sessions[1].cancel_on_disconnect: there is no market 'X'; there are: Arca",
        ),
        ('units = [{ name = "nsc-vw" }]', "instruments[1].provider: needs a unit whose engine"),
        ('units = [{ name = "unit-1", engine = "midpoint" }]', "instruments[1].lit_symbol: is req"),
        ('units = [{ name = "u", execution_wait_ms = 5 }]', "units[1].execution_wait_ms: only"),
        ('sessions = [{ name = "A", markets = ["X"] }]', "sessions[1].markets: there is no market"),
        ('sessions = [{ name = "A", member = "EXCHANGE" }]', "sessions[1]: the member 'EXCHANGE'"),
        (
            'units = [{ name = "u" }]\n' + INSTRUMENT.format("tick = 1"),
            "instruments[1].unit: there is no unit 'unit-1'; there are: u",
        ),
        (INSTRUMENT.format("tick = 0"), "instruments[1].tick: must be above 0"),
        (INSTRUMENT.format('tick = "0,01"'), "instruments[1].tick: must be a number"),
        (INSTRUMENT.format("tick = nan"), "instruments[1].tick: is not a decimal number"),
        (INSTRUMENT.format("tick = 1e-13"), "instruments[1].tick: has more than 12 decimals"),
        (INSTRUMENT.format("tick = 3"), "instruments[1].reference_price: is not a multiple"),
        (INSTRUMENT.format("tick = 1, collar_percent = -1"), "instruments[1].collar_percent: must"),
        (STEPS.format('at = "8:00", phase = "closed"'), "timetables.t.steps: the times must rise"),
        (
            STEPS.format('at = "25:00", phase = "closed"'),
            "timetables.t.steps[2].at: must be a time",
        ),
        (STEPS.format('at = "9:30", phase = "continuous"'), "timetables.t.steps: the last phase"),
    ],
)
def test_a_wrong_config_names_the_file_the_key_and_the_cause(load, tmp_path, text, complaint):
    with pytest.raises(UserError) as raised:
        load(text)
    assert str(raised.value).startswith(f"{tmp_path / 'my.toml'}: {complaint}")

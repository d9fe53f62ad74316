"""The config's `[optiq]` table."""

import pytest

from simvenue.actors.optiq.ids import derived_index
from simvenue.actors.optiq.specs import optiq_of
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError

ACME = '{ symbol = "ACME", unit = "one", tick = 0.000005, reference_price = 5 }'
TWINS = "plumless", "buckeroo"  # which have the same CRC-32


@pytest.fixture
def load(tmp_path):
    def load(text, *settings):
        (tmp_path / "venue.toml").write_text(f"meff.markets = []\n{text}")
        return load_config(tmp_path / "venue.toml", settings)

    return load


def sessions(config):
    return [name for name, each in config.venue.sessions.items() if each.protocol == "optiq"]


def test_the_defaults(load):
    config = load("")
    assert (config.ports["optiq-oeg/1"], sessions(config)) == (9911, ["OPTIQ101.1", "OPTIQ102.1"])
    first = optiq_of(config.venue).by_index[1]
    assert first.instrument.symbol == "XT0000000001"
    assert (first.price_decimals, first.quantity_decimals) == (4, 0)
    assert config.venue.gateways["optiq-1"].nodes == ("optiq-1-a", "optiq-1-b")


@pytest.mark.parametrize(
    "older",
    [
        'sessions = [{ name = "DESK" }]',
        'units = [{ name = "tcs", engine = "tcs" }]',
        'more_sessions = [{ name = "OPTIQ101.1" }]',
        "optiq.partitions = []",
    ],
)
def test_a_config_that_the_defaults_do_not_fit_has_no_optiq(load, older):
    config = load(older)
    assert (sessions(config), "optiq-oeg/1" in config.ports) == ([], False)


def test_the_default_port_gives_way_and_one_that_is_named_does_not_move(load):
    assert load("ports.http = 9911").ports["optiq-oeg/1"] is None
    named = load("optiq.partitions = [{ id = 1, port = 9878 }]")
    assert (named.ports["optiq-oeg/1"], named.ports["fix"], named.movable) == (9878, None, ("fix",))


def test_a_symbol_index_depends_on_no_other_instrument_and_decimals_follow_the_tick(load):
    others = '{ symbol = "AAA", unit = "one", tick = 1, reference_price = 5 },'
    for listed in (ACME, others + ACME):
        config = load(f'units = [{{ name = "one" }}]\ninstruments = [{listed}]')
        acme = optiq_of(config.venue).by_symbol["ACME"]
        assert (acme.index, acme.price_decimals) == (870_968_842, 6)


def test_symbols_whose_indexes_would_clash_are_left_out_with_a_note(load):
    assert len(set(map(derived_index, TWINS))) == 1
    listed = ", ".join(ACME.replace("ACME", each) for each in TWINS)
    text = f'units = [{{ name = "one" }}]\ninstruments = [{listed}]\n'
    assert "Optiq leaves out plumless, buckeroo" in load(text).notes[0]
    settled = load(text + 'optiq.instruments = [{ symbol = "plumless", index = 5 }]')
    assert (len(optiq_of(settled.venue).by_index), settled.notes) == (2, ())


def test_a_session_reaches_only_its_segment(load):
    venue = load("""
        optiq.partitions = [{ id = 1 }, { id = 7, segment = "funds", units = ["unit-3"] }]
        optiq.accesses = [{ id = 5, firm = "00000005", segment = "funds" }]
    """).venue
    assert [each.name for each in venue.units_of(venue.sessions["OPTIQ5.7"])] == ["unit-3"]
    assert list(optiq_of(venue).segments["funds"]) == [3]


def test_a_setting_changes_one_assumption_and_leaves_the_others(load):
    config = load("optiq.assumed.queue_factor = 2", "optiq.assumed.errors.throttled = 7")
    assumed = optiq_of(config.venue).assumed
    assert (assumed.queue_factor, assumed.errors.throttled, assumed.errors.collar) == (2, 7, 2120)


ERRORS = {
    "partitions = [{ id = 1 }, { id = 1 }]": "partitions[2].id: 1 is already taken",
    "partitions = [{ id = 1 }, { id = 2 }]": "partitions[2].units: no lit unit is left for it",
    'partitions = [{ id = 1, units = ["tcs"] }]': "units: there is no lit unit 'tcs'",
    'partitions = [{ id = 1, units = ["arca", "arca"] }]': "'arca' is already taken",
    "partitions = [{ id = 1, port = 8480 }]": "port: 8480 is already taken by the port of http",
    'accesses = [{ id = 1, firm = "FIRM" }]': "accesses[1].firm: must be eight digits",
    'accesses = [{ id = 1, firm = "00000001", partitions = [2] }]': "has no partition 2",
    'accesses = [{ id = 1, firm = "00000001", segment = "x" }]': "there is no segment 'x'",
    'instruments = [{ symbol = "NONE", index = 1 }]': "instruments[1].symbol: there is no",
    'instruments = [{ symbol = "DEMO1", index = 1, price_decimals = 1 }]': "must be from 2 to 6",
    "assumed.errors.throtled = 1": "did you mean 'throttled'?",
    'assumed.trade_identifier = "{index.real}"': "trade_identifier: must be letters and digits",
}


@pytest.mark.parametrize("line", ERRORS)
def test_an_error_names_its_key_and_its_cause(load, line):
    with pytest.raises(UserError, match=r"venue.toml: optiq\..*line 2") as caught:
        load(f"optiq.{line}")
    assert ERRORS[line] in str(caught.value)

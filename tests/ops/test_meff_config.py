import pytest

from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from tests.rig.venue import one_line_error

MARKET = 'markets = [{{ code = "M3", number = 91, fix_ports = [1, 2] }}, {{ {} }}]'
MEMBER = 'members = [{{ code = "T123" }}, {{ code = "T124", clearer = "T123" }}, {{ {} }}]'
TRADER = 'traders = [{{ member = "T123", code = "351", password = "a" }}, {{ {} }}]'
PRODUCT = 'products = [{{ name = "A", group = "AA", tick = 1, reference_price = 10, {} }}]'
SECOND = 'member = "T123", code = "352"'
OPTION = 'kind = "option", strike_step'


@pytest.fixture
def load(tmp_path):
    def load(content):
        path = tmp_path / "my.toml"
        path.write_text(f"[meff]\n{content}")
        return load_config(path)

    return load


def meff_sessions(config):
    return {name: each for name, each in config.venue.sessions.items() if each.trader}


def test_the_default_ports_are_the_guide_s_and_the_secondary_has_the_next():
    guide = {
        **{"meff-fix/M3": 8501, "meff-md/M3": 8301, "meff-binary/M3": 8101},
        **{"meff-fix/M7": 8571, "meff-md/M7": 8371, "meff-fix/MD": 8555, "meff-md/MD": 8355},
    }
    config, ports = load_config(), {}
    for name, listener in config.venue.listeners.items():
        if name.startswith("meff"):
            ports.setdefault(listener.endpoint, []).append(config.ports[name])
    assert ports == {name: [port, port + 1] for name, port in guide.items()}


def test_the_guide_s_traders_are_in_every_market():
    sessions = meff_sessions(load_config())
    for name in (f"{m}.T123{code}" for m in ("M3", "M7", "MD") for code in (351, 352)):
        for session in (sessions[name], sessions[f"{name}.md"]):
            assert session.accepts("test.meff")
            assert (session.gateway, session.second_gateway) == ("meff-fix-1", "meff-fix-2")
            assert (session.trader.logon_hours, session.trader.needs_taic) == (None, False)


def test_a_trader_has_sessions_only_on_its_markets_ports(load):
    traders = TRADER.format(f'{SECOND}, password = "a", markets = ["XX"], max_rate = 0')
    markets = MARKET.format('code = "XX", number = 92, fix_ports = [3, 4], md_ports = [5, 6]')
    sessions = meff_sessions(load(f"max_rate = 7\n{markets}\n{traders}"))
    assert {name: each.max_rate for name, each in sessions.items()} == {
        **dict.fromkeys(("M3.T123351", "XX.T123351", "XX.T123351.md"), 7),
        **dict.fromkeys(("XX.T123352", "XX.T123352.md"), 0),
    }


def test_an_empty_list_of_markets_is_none(load):
    sessions = meff_sessions(load(TRADER.format(f'{SECOND}, password = "a", markets = []')))
    assert {each.user for each in sessions.values()} == {"T123351"}


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        ("timetables = true", "meff.timetables: unknown key; did you mean 'timetable'?"),
        ('needs_taic = "yes"', "meff.needs_taic: expected true or false"),
        ("max_rate = -1", "meff.max_rate: expected a whole number >= 0"),
        (MARKET.format('code = "m7", number = 92, fix_ports = [3, 4]'), "[2].code: must be two"),
        (MARKET.format('code = "M3", number = 92, fix_ports = [3, 4]'), "'M3' is already taken"),
        (MARKET.format('code = "M7", number = 91, fix_ports = [3, 4]'), "91 is already taken"),
        (MARKET.format('code = "M7", number = 1, fix_ports = [3, 4]'), "taken by units[1].number"),
        (MARKET.format('code = "M7", number = 92, fix_ports = [3, 2]'), "2 is already taken"),
        (MARKET.format('code = "M7", number = 92, fix_ports = [3, 8480]'), "taken by ports.http"),
        (MARKET.format('code = "M7", number = 92, fix_ports = [3]'), "[2].fix_ports: expected a"),
        (MARKET.format('code = "M7", number = 92, fix_ports = 3'), "[2].fix_ports: expected a"),
        (MARKET.format('code = "M7", number = 92'), "meff.markets[2].fix_ports: is required"),
        (MEMBER.format('code = "T12"'), "meff.members[3].code: must be four capital letters"),
        (MEMBER.format('code = "T125", clearer = "T999"'), "there is no member 'T999'"),
        (MEMBER.format('code = "T125", clearer = "T124"'), "'T124' is no clearing member"),
        (MEMBER.format('code = "T125", capacities = ["agent"]'), "must be one of: own-account"),
        (MEMBER.format('code = "T125", xrolling_clients = ["X"]'), "there is no member 'X'"),
        (TRADER.format('member = "T999", code = "351", password = "a"'), "no member 'T999'"),
        (TRADER.format('member = "T123", code = "351", password = "a"'), "'T123351' is already"),
        (TRADER.format(SECOND), "meff.traders[2].password: is required"),
        (TRADER.format(f'{SECOND}, password = "a", markets = ["M9"]'), "there are: M3, M7, MD"),
        (PRODUCT.format('market = "M9"'), "meff.products[1].market: there is no market 'M9'"),
        (PRODUCT.format('cycle = "weekly"'), "cycle: must be one of: monthly"),
        (PRODUCT.format('kind = "option"'), "needs a strike_step"),
        (PRODUCT.format("strike_step = 1"), "an option, and no other product"),
        (PRODUCT.format(f"{OPTION} = 0"), "strike_step: must be above 0"),
        (PRODUCT.format(f"{OPTION} = nan"), "meff.products[1].strike_step: "),
        (PRODUCT.format(f"{OPTION} = 1, spreads = true"), "spreads: only a future"),
        (PRODUCT.format("expiries = 1, spreads = true"), "with several expiries"),
        (PRODUCT.format("collar_percent = 101"), "collar_percent: must be from 0 to 100"),
        (PRODUCT.replace("tick = 1", "tick = 3").format("flexible = true"), "multiple of the tick"),
    ],
)
def test_a_mistake_is_named(load, content, complaint):
    with pytest.raises(UserError, match=r"my\.toml: ") as raised:
        load(content)
    assert complaint in str(raised.value)


def test_the_command_names_a_long_password_without_showing_it(tmp_path):
    config = tmp_path / "my.toml"
    config.write_text("meff." + TRADER.format(f'{SECOND}, password = "eleven.long"'))
    line = one_line_error("run", "--data", tmp_path / "data", "--config", config, "--ports", "auto")
    assert "meff.traders[2].password: is longer than its field of 10 bytes" in line
    assert "eleven" not in line

"""The security list and the states of contracts and sessions: x, e and g."""

import itertools

import pytest

from tests.rig.trader import FUTURE, entries

PORTS = ["meff-fix/M3", "meff-md/M3"]
RATIOS = itertools.count(2)


def stir(meff):
    """News of each kind: a new contract, and a halt of the whole market."""
    listed = meff.get("meff/M3/contracts")
    one, other, *_ = (each["symbol"] for each in listed if each["contract"]["kind"] == "option")
    ratio = next(RATIOS)  # so that it is a new one
    legs = [{"symbol": one, "side": "buy", "ratio": ratio}, {"symbol": other, "side": "sell"}]
    strategy = meff.post("meff/M3/strategies", legs=legs)
    meff.post("market/halt", unit="meff-M3")
    meff.post("market/resume", unit="meff-M3")
    return strategy


@pytest.mark.parametrize("port", PORTS)
def test_a_logon_implies_the_list_the_states_and_their_updates(meff, join, port):
    join("T123351", port)
    trader = meff.connect_trader(endpoint=port)
    trader.log_on()
    news, real = (
        trader.drain(),
        {c["symbol"]: str(c["code"]) for c in meff.get("meff/M3/contracts")},
    )
    lists, states, sessions = ([each for each in news if each[35] == kind] for kind in "yfh")
    assert {entry[55]: entry[48] for each in lists for entry in entries(each, 55)} == real
    assert [each.has(f"393={len(real)}")[893] for each in lists] == [*"N" * (len(lists) - 1), "Y"]
    assert {each.has("326=17")[55]: each[48] for each in states} == real
    assert sorted(each.has("340=2|625=3")[336] for each in sessions) == ["100", "105", "107"]

    strategy = stir(meff)
    news = trader.drain()
    news[0].has(f"35=BK|980=A|55={strategy['symbol']}|167=MLEG|555=2")
    own = [(each[326], each[327]) for each in news if each.get(55) == FUTURE]
    assert own == [("18", "101"), ("17", "0")]
    assert [each[340] for each in news if each.get(336) == "100"] == ["1", "2"]


@pytest.mark.parametrize(
    ("kind", "tag", "update"), [("x", 320, "BK"), ("e", 324, "f"), ("g", 335, "h")]
)
def test_a_subscription_lasts_until_it_or_the_connection_ends(meff, trader, kind, tag, update):
    def updates(trader, *requests):
        sent = (trader.encode(kind, f"{tag}=mine|263={each}") for each in requests)
        trader.socket.sendall(b"".join(sent))
        assert all(each[tag] == "mine" for each in trader.drain())
        stir(meff)
        return {each[35] for each in trader.drain()}

    assert updates(trader, 0) == set()
    assert updates(trader, 1, 2) == set()
    assert updates(trader, 1) == {update}
    assert updates(meff.trader()) == set()


@pytest.mark.parametrize("name", [f"55={FUTURE}", "48=1|22=8"])
def test_one_contract_is_followed_by_symbol_or_by_code(meff, trader, name):
    trader.send("x", f"320=list|{name}")
    trader.expect(f"35=y|146=1|55={FUTURE}|48=1|167=FUT|969=1.00|231=10|15=EUR|893=Y")
    trader.send("e", f"324=state|263=1|{name}")
    trader.expect(f"35=f|324=state|55={FUTURE}|326=17")
    stir(meff)
    assert [each.has(f"55={FUTURE}|325=Y")[326] for each in trader.drain()] == ["18", "17"]


def test_ending_one_subscription_leaves_the_others(meff, trader):
    for fields in (f"324=a|263=1|55={FUTURE}", "324=b|263=1|55=XFOR01", "324=b|263=2"):
        trader.send("e", fields)
    trader.drain()
    stir(meff)
    assert {each[55] for each in trader.drain()} == {FUTURE}


def test_an_implied_subscription_can_be_ended(meff, trader):
    trader.reconnect()
    trader.send("e", "324=any|263=2")
    trader.drain()
    stir(meff)
    assert {each[35] for each in trader.drain()} == {"BK", "h"}
    trader.send("e", "324=any|263=2")
    trader.expect("35=j|372=e|379=any|380=1")


def test_a_connection_has_forty_subscriptions_of_a_kind(trader):
    trader.send("e", "324=refused|263=1|55=NONE")
    trader.expect("35=j")
    for n in range(41):
        trader.send("e", f"324={n}|263=1|55={FUTURE}")
    assert [each.get(379) for each in trader.drain() if each[35] != "f"] == ["40"]


@pytest.mark.parametrize("port", PORTS)
def test_an_unknown_contract_is_refused(join, port):
    trader = join("T123351", port)
    for kind, tag in (("x", 320), ("e", 324)):
        trader.send(kind, f"{tag}=mine|263=1|55=NONE")
        trader.expect(f"35=j|372={kind}|379=mine|380=2")

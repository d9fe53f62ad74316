"""The default markets, their contracts and calendar, and the timetable."""

from collections import defaultdict
from datetime import date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest

from simvenue.actors.trading_unit.derivatives.catalogue import listed_on
from simvenue.ops.config import load_config
from tests.rig.member import BUY, SELL
from tests.rig.trader import entries, markets

MADRID = ZoneInfo("Europe/Madrid")
# The guide's table: by underlying and ProductComplex (1227), the deliveries. R is a time spread.
CLASSES = {
    "M3": {
        **{("SAN", family): "CP" for family in "FRO"},
        ("SAND", "F"): "C",
        **{("IBEX", family): "C" for family in "FRO"},
        **{(index, family): "C" for index in ("BANK", "IDIV") for family in "FR"},
        **{("B10", family): "P" for family in "FR"},
        **{("FOR01", family): "P" for family in "FROX"},
        **{("FOR02", family): "C" for family in "FROX"},
        ("TEST", "F"): "C",
    },
    "M7": {("BASE", "F"): "C"},
    "MD": {("EURUSD", "F"): "C"},
}


def contracts(trader):
    trader.send("x", "320=all")
    return [entry for each in trader.drain() if each[35] == "y" for entry in entries(each, 55)]


def advance(venue, day, clock):
    moment = datetime.fromisoformat(f"{day}T{clock}").replace(tzinfo=MADRID)
    venue.post("clock/advance", to=moment.isoformat())


@pytest.fixture(scope="module")
def default(venues):
    with venues() as start:
        yield start("meff.timetable = false")


@pytest.mark.parametrize("market", CLASSES)
def test_each_market_has_its_classes_and_trades_them(default, market):
    trader = default.connect_trader(endpoint=f"meff-fix/{market}")
    trader.log_on("29001=N").has(f"49={market}|21504=100")
    listed, deliveries = contracts(trader), defaultdict(set)
    for each in listed:
        deliveries[each[311], each[1227]].add(each[1193])
    assert {key: "".join(sorted(found)) for key, found in deliveries.items()} == CLASSES[market]
    feed = default.trader(endpoint=f"meff-md/{market}", secondary=True)
    assert [each[55] for each in contracts(feed)] == [each[55] for each in listed]

    prices = {c["symbol"]: c["reference_price"] for c in default.get(f"meff/{market}/contracts")}
    one_of_each = {(each[1151], each[1227]): each[55] for each in listed if each[1227] != "X"}
    for symbol in one_of_each.values():
        for side in (BUY, SELL):
            trader.order(side, 1, prices[symbol], symbol=symbol)
        fills = [each for each in trader.drain() if each.get(150) == "F" and each[55] == symbol]
        assert [each[31] for each in fills] == [prices[symbol]] * 2
    if market == "M3":
        assert {each[231] for each in listed if each[311] == "IBEX"} == {"10", "1", "0.1"}
    else:
        trader.order(BUY, 1, 9000)
        trader.expect("150=8|103=1")


@pytest.mark.parametrize(
    ("name", "day", "expected"),
    [
        ("IBX", "2027-01-15", {"FIBXF7": "2027-01-15", "FIBXG7": "2027-02-19"}),
        ("IBX", "2029-12-01", {"FIBXZ9": "2029-12-21", "FIBXF0": "2030-01-18"}),
        ("BANK", "2027-03-20", {"FBANKM7": "2027-06-18", "FBANKU7": "2027-09-17"}),
        ("IDIV", "2027-01-04", {"FIDIVZ7": "2027-12-17", "FIDIVZ8": "2028-12-15"}),
        ("B10", "2028-06-01", {"FB10M8": "2028-06-08", "FB10U8": "2028-09-07"}),
        ("BASE", "2027-01-30", {"FBASEG7": "2027-02-26", "FBASEH7": "2027-03-31"}),
    ],
)
def test_expiries(name, day, expected):
    products = (each for unit in load_config().venue.units.values() for each in unit.products)
    listed = listed_on(date.fromisoformat(day), next(p for p in products if p.name == name))
    assert {e.symbol: str(e.contract.expiry) for e in listed if not e.contract.legs} == expected


def test_contracts_follow_the_business_date(meff, trader):
    def futures(trader):
        return [each for each in contracts(trader) if (each[1151], each[1227]) == ("IX", "F")]

    near, far = futures(trader)
    if (last_day := date.fromisoformat(near[541])) > date.fromisoformat(
        meff.get("clock")["business_day"]
    ):
        advance(meff, last_day, "12:00")
        trader.expect_logout("business day has ended")
        trader = meff.trader()
    trader.rest(BUY, 1, 9900, symbol=near[55])
    meff.post("clock/roll")
    trader = meff.trader()
    trader.expect(f"150=C|55={near[55]}")
    front, new = futures(trader)
    front.has(f"55={far[55]}|48={far[48]}")
    assert new[541] > far[541]
    assert int(new[48]) > int(far[48])
    for name in (f"55={near[55]}", f"48={near[48]}"):
        trader.send("D", f"11={name[:2]}|{name}|54=1|38=1|40=2|44=9900")
        trader.expect("150=8|103=1")
    trader.rest(BUY, 1, 9900, symbol=new[55])


def test_a_day_by_madrid_s_timetable_in_winter_and_in_summer(start_venue):
    venue = start_venue(f"meff.max_rate = 0\nmeff.timetable = true\n{markets('M3')}")
    today = date.today()
    days = (today + timedelta(days=n) for n in range(2, 400))
    fridays = [each for each in days if each.weekday() == 4]
    by_offset = {datetime.combine(day, time(12), MADRID).utcoffset(): day for day in fridays[::-1]}
    winter_and_summer = sorted(by_offset.values())
    assert len(winter_and_summer) == 2

    def no_logon():
        late = venue.connect_trader()
        late.send_logon()
        late.expect_logout("no logons at this time of day")

    def news(day, clock):
        advance(venue, day, clock)
        # A unit publishes as its step ends, which can be after it has answered the first.
        return trader.drain() + trader.drain()

    def sessions(messages):
        return {each[336]: each[340] for each in messages if each[35] == "h"}

    for friday in winter_and_summer:
        advance(venue, friday, "06:58")
        no_logon()
        advance(venue, friday, "07:00")
        trader = venue.trader()
        trader.send("g", "335=hours|263=1")
        assert sessions(trader.drain()) == {"100": "3", "105": "3", "107": "3"}
        assert {each["phase"] for each in venue.get("books") if each["unit"] == "meff-M3"} == {
            "closed"
        }
        assert news(friday, "08:29") == []
        trader.order(BUY, 1, 10000)
        trader.expect("150=8|103=2")

        assert sessions(news(friday, "08:30")) == {"100": "4", "107": "4"}
        trader.rest(BUY, 5, 10010)
        trader.rest(SELL, 3, 10010)
        trader.rest(SELL, 1, 10020, "59=2", id="at the opening")
        assert sessions(news(friday, "08:33")) == {"105": "4"}
        assert news(friday, "08:34") == []
        opening = news(friday, "08:35")
        assert sessions(opening) == {"100": "2", "107": "2"}
        assert [(e[31], e[32]) for e in opening if e.get(150) == "F"] == [("10010.00", "3")] * 2
        assert [e[151] for e in opening if e.get(11) == "at the opening"] == ["0"]
        assert sessions(news(friday, "08:45")) == {"105": "2"}
        assert sessions(news(friday, "16:00")) == {"105": "3", "107": "3"}
        assert sessions(news(friday, "16:31")) == {"100": "3"}
        venue.trader("T123352").log_out()

        assert news(friday, "16:35") == []
        no_logon()
        trader.ping()
        advance(venue, friday + timedelta(days=1), "10:00")
        no_logon()

"""A venue with every kind of state that an edit of its config could lose."""

from simvenue.ops.clients import MmtpClient, UtpClient
from tests.rig.member import BUY, SELL

CHOSEN = "my.own"
CONFIG = """
timezone = "Pacific/Honolulu"
flow.enabled = false
timetables.never = { weekdays = ["sun"], steps = [
    { at = "01:00", phase = "continuous" }, { at = "01:01", phase = "closed" },
] }
units = [
    { name = "one" },
    { name = "two" },
    { name = "tcs", engine = "tcs" },
    { name = "spare" },
]
instruments = [
    { symbol = "ACME", unit = "one", tick = 0.01, reference_price = 50 },
    { symbol = "HALT", unit = "two", tick = 0.01, reference_price = 50 },
    { symbol = "DEAL", unit = "two", tick = 0.01, reference_price = 50 },
    { symbol = "CALL", unit = "two", tick = 0.01, reference_price = 50 },
    { symbol = "DECL", unit = "tcs", tick = 0.01, reference_price = 50 },
    { symbol = "IDLE", unit = "spare", tick = 0.01, reference_price = 50 },
]
sessions = [
    { name = "DESK1", euronext_tags = false },
    { name = "AWAY", euronext_tags = false },
    { name = "QUIET", euronext_tags = false },
    { name = "UNUSED" },
    { name = "SLE1", protocol = "mmtp", password = "sle.word" },
    { name = "SLE2", protocol = "mmtp" },
    { name = "UTP1", protocol = "utp" },
]
meff.markets = [
    { code = "M3", number = 91, fix_ports = [11, 12] },
]
meff.traders = [
    { member = "T123", code = "351", password = "test.meff" },
    { member = "T124", code = "351", password = "test.meff" },
]
meff.products = [
    { name = "TEST", group = "00", tick = 1, reference_price = 100, cycle = "never" },
    { name = "OP", group = "OP", kind = "option", tick = 1, reference_price = 90, strike_step = 5 },
]
"""


def fill(venue):
    """It is noon, on the third business day."""
    venue.post("clock/roll")
    venue.post("clock/roll")
    venue.post("clock/advance", seconds=12 * 3600)
    venue.post("books/ACME/reference", price="54")
    away, desk = venue.member("AWAY"), venue.member("DESK1")
    venue.member("QUIET").log_out()
    away.rest(BUY, 5, 50, symbol="DEAL", id="filled while away")
    away.log_out()
    desk.rest(SELL, 5, 50, symbol="DEAL")
    desk.expect("35=8|39=2")
    desk.rest(BUY, 10, 56, symbol="ACME", id="day")
    desk.rest(BUY, 10, "53.01", "59=1", symbol="ACME", id="odd")
    desk.rest(BUY, 10, 50, "59=1", symbol="CALL", id="called")
    desk.log_out()
    for _ in range(2):
        venue.post("orders", symbol="DEAL", side="buy", quantity=1, price="49")
    venue.post("orders/cancel", symbol="DEAL")
    with UtpClient(*venue.endpoints["utp-direct"], "UTP1") as utp:
        utp.connect()
        order = utp.enter("ACME", "buy", 10, "52")
        utp.wait(lambda: order.status == "live")
    with MmtpClient(venue.endpoints["mmtp/SLE1"], "SLE1", "sle.word") as sle:
        sle.connect()
        sle.enter("IR-01", "ACME", "buy", 10, "51")
        sle.wait(lambda: sle.files.state_of("IR-01") == "Acked")
    venue.post("market/halt", symbol="HALT")
    venue.post("market/phase", symbol="CALL", phase="opening-call")
    deal = {"symbol": "DECL", "side": "buy", "quantity": 5, "price": "50"}
    venue.post("tcs/declarations", **deal, member="SLE1", counterparty="SLE2")
    _fill_meff(venue)


def _fill_meff(venue):
    trader = venue.connect_trader()
    trader.log_on(f"925={CHOSEN}|29001=N")
    trader.rest(BUY, 1, 99, id="future")
    trader.log_out()
    _, one, other, *_ = (each["symbol"] for each in venue.get("meff/M3/contracts"))
    legs = [{"symbol": one, "side": "buy"}, {"symbol": other, "side": "sell"}]
    venue.post("meff/M3/strategies", legs=legs)
    venue.post("meff/M3/rules", id="cap", kind="volume", limit=10, group="00")
    venue.post("meff/M3/blocks", symbol="FTEST", quantity=1, price="100", seller="T124")


def edited(*changes):
    """Each is a text and what replaces it, or the beginning of a line that is to go."""
    text = CONFIG
    for change in changes:
        if isinstance(change, str):
            [line] = (each for each in text.splitlines() if each.strip().startswith(change))
            change = line, ""
        assert change[0] in text
        text = text.replace(*change)
    return text


def adding(line):
    return "flow.enabled = false", f"flow.enabled = false\n{line}"

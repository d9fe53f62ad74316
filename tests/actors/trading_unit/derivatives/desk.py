"""Four traders on M3, and their business messages as text."""

import re
from itertools import count

from tests.rig.member import BUY, SELL
from tests.rig.trader import FUTURE, MEFF, PASSWORD

CONFIG = f"""{MEFF}
meff.markets = [{{ code = "M3", number = 91, fix_ports = [8501, 8502] }}]
meff.members = [
    {{ code = "T123", xrolling_clients = ["T124"] }},
    {{ code = "T124", clearer = "T123" }},
    {{ code = "T125", xrolling_clients = ["T124"] }},
]
meff.traders = [
    {{ member = "T123", code = "351", password = "{PASSWORD}" }},
    {{ member = "T123", code = "352", password = "{PASSWORD}" }},
    {{ member = "T124", code = "351", password = "{PASSWORD}" }},
    {{ member = "T125", code = "351", password = "{PASSWORD}" }},
    {{ member = "T125", code = "352", password = "{PASSWORD}", manages_filters = false }},
]
"""
ROLLING = "XFOR01"
_ids = count(1)


def new_id():
    return f"r{next(_ids)}"


def joined(*parts):
    return "|".join(filter(None, parts))


def group(tag, entries):
    return joined(f"{tag}={len(entries)}", *entries) if entries else ""


def parties(*named):
    return group(453, [f"448={name}|447=D|452={role}" for name, role in named])


def stipulations(limits):
    return group(232, [f"233={name}|234={value}" for name, value in limits.items()])


def values(message, tag):
    """All of them, for a tag in a repeating group."""
    return re.findall(rf"\|{tag}=([^|]*)", repr(message))


def refused(trader, fields, words):
    message = trader.expect(fields)
    assert words in (message.get(58) or message[496]), message
    return message


def blocked(trader, words, *terms, **options):
    return refused(trader, f"35=8|150=8|11={trader.order(*terms, **options)}", words)


def drain(trader):
    """All that the unit has said to it so far."""
    trader.send("H", f"11=no such order|55={FUTURE}|54=1")
    return list(_until_status(trader))


def _until_status(trader):
    while (message := trader.receive()).get(150) != "I":
        yield message


def registration(trader, more="", *, id=None, change="0", earlier=None, **limits):
    id = id or new_id()
    trader.send(
        "o", joined(f"513={id}|514={change}|508={earlier or id}", more, stipulations(limits))
    )
    return id


def register(trader, *more, **options):
    return trader.expect(f"35=p|506=A|513={registration(trader, *more, **options)}")[513]


def unregister(trader, id):
    register(trader, change="2", earlier=id)


def on(kind, member, trader=None):
    """The parties of a filter."""
    named = [f"448={member}|447=D|452=13|802=1|523={kind}"]
    return group(453, named + [f"448={trader}|447=D|452=11"] * bool(trader))


def quote(trader, bid=None, ask=None, symbol=FUTURE):
    """Each side is a size and a price."""
    sides = (bid and f"132={bid[1]}|134={bid[0]}", ask and f"133={ask[1]}|135={ask[0]}")
    trader.send("S", joined(f"117={(id := new_id())}|55={symbol}", *sides))
    return id


def quoted(trader, *sides, **options):
    return trader.expect(f"35=AI|297=0|117={quote(trader, *sides, **options)}")


def report_block(trader, buyer, seller, quantity=100, price=10000, contract=None, id=None):
    sides = [f"54={side}|{parties((m, 13))}" for side, m in ((BUY, buyer), (SELL, seller))]
    terms = f"{contract or f'55={FUTURE}'}|32={quantity}|31={price}|{group(552, sides)}"
    trader.send("AE", f"571={id or new_id()}|856=0|{terms}")


def answer_block(trader, number, code, more=""):
    trader.send("AE", joined(f"571={new_id()}|1003={number}|856={code}", more))


def request(trader, terms, *to, id=None):
    addressees = parties(*((member, 17) for member in to))
    trader.send("R", joined(f"131={id or new_id()}|146=1|{terms}", addressees))


def respond(trader, number, code, more=""):
    trader.send("AJ", joined(f"693={new_id()}|117={number}|694={code}", more))


def hedge(trader, number, state, more="", *, id=None, terms=f"55={ROLLING}|54=1"):
    status = "1" if state == "F" else state
    head = f"37={number}|17={id or new_id()}|150={state}|39={status}|{terms}|151=0|14=0"
    trader.send("8", joined(head, more))


def define(trader, *legs):
    """Each is a symbol, a side, a ratio, and for the coverage its price."""
    given = [
        joined(f"600={symbol}|623={ratio}|624={side}", *(f"566={each}" for each in cover))
        for symbol, side, ratio, *cover in legs
    ]
    trader.send("c", joined(f"320={new_id()}|321=1", group(555, given)))


def strategy(trader, *legs):
    define(trader, *legs)
    return trader.expect("35=d|323=5")[55]


def all_hear(fields, *traders):
    """Gives the first one's message."""
    first, *_ = [trader.expect(fields) for trader in traders]
    return first


class DerivativesDesk:
    """`clearer` and `colleague` are T123's, which clears for `cleared`, T124. `rival` is T125."""

    def __init__(self, venue):
        self.venue = venue
        self.log_on()

    def log_on(self):
        self.traders = [self.venue.trader(u) for u in ("T123351", "T123352", "T124351", "T125351")]
        self.clearer, self.colleague, self.cleared, self.rival = self.traders
        self.t123 = self.traders[:2]

    def settle(self):
        for trader in self.traders:
            drain(trader)

    def expect_quiet(self):
        for trader in self.traders:
            trader.expect_quiet()

    def get(self, subject):
        return self.venue.get(f"meff/M3/{subject}")

    def post(self, path, status=200, /, **body):
        return self.venue.post(f"meff/M3/{path}", status, **body)

    def symbols(self, product, kind):
        """The listed ones, by expiry, then strike, then call before put."""
        found = [(each["contract"], each["symbol"]) for each in self.get("contracts")]
        return [
            symbol
            for contract, symbol in found
            if (contract["product"], contract["kind"], contract["flexible"])
            == (product, kind, False)
        ]

    def roll(self):
        """The day's end logs everyone out. Its reports come after the next logon."""
        self.venue.post("clock/roll")
        for trader in self.traders:
            while (message := trader.receive()) and message[35] != "5":
                pass
            trader.close()
        self.log_on()

    def clear(self):
        """A new day, without the filters and the halts that outlast one."""
        for rule in self.get("rules"):
            self.post(f"rules/{rule['owner']}/{rule['id']}/remove")
        self.venue.post("orders/cancel")
        self.venue.post("market/resume", unit="meff-M3")
        self.venue.post("market/phase", unit="meff-M3", phase="continuous")
        self.venue.post(f"books/{FUTURE}/reference", price="10000")
        self.roll()
        self.settle()

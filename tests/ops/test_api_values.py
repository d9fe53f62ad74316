"""Bad values for each parameter that the OpenAPI description names, among sound ones for the rest.

The fixture fails if an actor crashes, or if the journal does not verify.
"""

import http.client
import json
import os
import random
import re
from contextlib import closing
from urllib.parse import quote

from tests.rig.member import XT1, XT3
from tests.rig.waiting import TIMEOUT_S

TRIES = int(os.environ.get("SIMVENUE_BAD_VALUES", "3"))  # for each parameter; 200 tries them all

NUMBERS = [
    *(str(sign * 2**bits + more) for sign in (1, -1) for bits in (63, 64) for more in (0, -1)),
    *("0", "-1", "-0.0", "0.5", "1e-400", "1e400", "1e18", "999999999999999999", "9" * 5000),
    *("999999999.999999", "-999999999", "0e999999999", "1e" + "9" * 30, "NaN", "Infinity"),
    *(str(2**31), str(2**32), "9" * 9, "9" * 12, "0.000001"),
]
MOMENTS = [
    *("0000-00-00", "0001-01-01", "9999-12-31", "2263-01-01", "2031-02-30", "1969-12-31"),
    *("0001-01-01T00:00:00", "0001-01-01T00:00:00+23:59", "9999-12-31T23:59:59.9999999"),
    *("9999-12-31T23:59:59-23:59", "2263-01-01T00:00:00Z", "2031-01-01T23:59:60Z"),
]
TEXTS = ["", " ", "\0", "a\x01b=c", "\n", "é€😀", "\ud800", "٣", "²", "x" * 7000, "../..", "%"]
TEXTS += ["sNaN", "-inf", "{0}", "EXCHANGE", "supervisor"]
SHAPES = ["null", "true", "[]", "{}", "[null]", '[""]', "[{}]", "[" * 30_000 + "]" * 30_000]
SHAPES += ["[" * 900 + "]" * 900, '"\udcff"']  # the last is sent as a byte that is not UTF-8

ORDER = {"symbol": XT3, "side": "buy", "quantity": 10, "price": "99.50"}
DECLARATION = ORDER | {"symbol": "XT0000000701", "counterparty": "00000002"}
BLOCK = {"symbol": "FTEST", "quantity": 500, "price": 10000, "buyer": "T123"}
RFQ = {"symbol": "FTEST", "quantity": 100, "side": "buy", "addressees": ["T123"]}
TRADE = {"symbol": XT3, "buyer": "FIRM1", "seller": "FIRM3", "price": 100, "quantity": 1}
FLEXIBLE = {"symbol": "IBEX", "expiry": "2031-01-02", "strike": 10000}
PATH_PARTS = {"symbol": XT1, "market": "M3", "gateway": "ccg", "unit": "unit-2", "id": "1"}
PATH_PARTS |= {"owner": "EXCHANGE", "name": "SLE01", "partition": "1"}
MAKERS = {  # of the thing whose id is in a path
    "orders": ORDER,
    "trades": TRADE,
    "tcs/declarations": DECLARATION,
    "meff/M3/blocks": BLOCK,
    "meff/M3/rfqs": RFQ,
}
SOUND = {  # by the end of the path
    **{path.removeprefix("meff/M3/"): [body] for path, body in MAKERS.items()},
    "blocks": [BLOCK, BLOCK | FLEXIBLE],
    "rfqs": [RFQ, RFQ | FLEXIBLE],
    "rules": [{"id": "f", "kind": kind, "limit": 10**6} for kind in ("price", "volume")],
    "offer": [{"member": "T123", "ask": 10001}],
    **{each: [{"member": "T123"}] for each in ("accept", "decline", "{id}/pass", "fill")},
    "reference": [{"price": 100}],
    "phase": [{"phase": "continuous", "symbol": XT1}],
    "collar-breach": [{"session": "FIRM1"}],
    "ioc-remainder": [{"session": "FIRM1"}],
    "certifications": [{"session": "BUREAU1", "cases": ["C01.1"]}],
    "answer": [{"step": 1}],
    **{each: [{"symbol": "DEMO1", "seconds": 0.1}] for each in ("crash", "drought", "storm")},
    "feed/{symbol}": [
        {"steps": [{"do": do, "id": 101, "side": "buy", "quantity": 1, "price": 99}]}
        for do in ("enter", "modify", "trade")
    ],
}
LAST = re.compile(r"halt|/end|/links/|/clock/|/actors/")  # they would spoil the others' chances


def places(schema, above=()):
    """Each field of a body, with those of a list's first item."""
    for name, part in schema.get("properties", {}).items():
        yield (*above, name)
        if "items" in part:
            yield (*above, name, 0)
            yield from places(part["items"], (*above, name, 0))


def spoiled(sound, place, raw):
    """The body's bytes, with the raw JSON at that place."""
    body = holder = json.loads(json.dumps(sound))
    for key in place[:-1]:
        holder = holder[key] if key == 0 else holder.setdefault(key, [{}])
    holder[place[-1]] = "@@"
    return json.dumps(body).replace('"@@"', raw).encode(errors="surrogateescape")


def requests(venue, path, operation, choose, unused):
    """Targets and bodies, each with one thing wrong. `unused` keeps ids until a call succeeds."""
    maker = next((each for each in MAKERS if each.split("/")[-1] + "/{id}" in path), None)

    def target(**wrong):
        parts = PATH_PARTS | wrong
        if maker and "id" not in wrong:
            unused[maker] = unused.get(maker) or venue.post(maker, **MAKERS[maker])["id"]
            parts["id"] = unused[maker]
        return path.format(**parts)

    sound = next((each for end, each in SOUND.items() if path.endswith(f"/{end}")), [{}])
    if path.endswith("strategies"):
        options = [e for e in venue.get("meff/M3/contracts") if e["contract"]["kind"] == "option"]
        sound = [{"legs": [{"symbol": each["symbol"], "side": "buy"} for each in options[:2]]}]
    for parameter in operation.get("parameters", []):
        for text in choose(NUMBERS + TEXTS):
            name, given = parameter["name"], quote(text, safe="", errors="surrogatepass")
            if parameter["in"] == "query":
                yield f"{target()}?{name}={given}", None
            else:
                yield target(**{name: given}), json.dumps(sound[0])
    if "requestBody" in operation:
        raws = NUMBERS + SHAPES + [json.dumps(each) for each in NUMBERS + MOMENTS + TEXTS]
        for place in places(operation["requestBody"]["content"]["application/json"]["schema"]):
            for body in sound:
                yield from ((target(), spoiled(body, place, raw)) for raw in choose(raws))


def test_no_value_gets_a_500_or_crashes_an_actor(start_venue):
    config = 'store.sync = false\nflow.symbols = ["DEMO1"]\n[meff]'
    venue, chance = start_venue(config), random.Random(1)
    paths = json.loads(venue.http("GET", "/openapi.json")[1])["paths"]
    headers = {"Authorization": f"Bearer {venue.token}"}
    faults, statuses, unused = [], set(), {}

    def choose(values):
        return chance.sample(values, min(TRIES, len(values)))

    address = "127.0.0.1", *venue.endpoints["http"]
    with closing(http.client.HTTPConnection(*address, timeout=TIMEOUT_S)) as server:
        for path in sorted(paths, key=lambda path: bool(LAST.search(path))):
            for method, operation in paths[path].items():
                for target, body in requests(venue, path, operation, choose, unused):
                    server.request(method.upper(), target, body, headers)
                    response = server.getresponse()
                    answer = json.loads(text := response.read())
                    statuses.add(response.status)
                    if response.status == 200:
                        unused.clear()
                    elif response.status >= 500 or not answer["error"]:
                        faults.append((response.status, target[:80], (body or "")[:200], text))
    assert faults == []
    assert statuses >= {200, 400, 404, 409}

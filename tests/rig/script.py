"""Plays a conversation in FIX that is written one step to a line.

> G 11=Y|41=X|38=80    is sent, with the usual fields of a buy of 100 at 100.00. Lines that
                       follow each other go in one write, and `44=` leaves a field out.
< 35=9|37={order}      must come next. `{order}` is the first OrderID seen.
ping                   all that was sent has been read
sell 20                the exchange sells 20 at 100.00
post PATH KEY=JSON     the operator acts. `{trade}` is the id of the latest trade.
kill NAME, restart     an actor or the process dies, and the member logs on again if it must
"""

import json

from tests.rig.member import XT1, stamp

_NAMING = {"55": XT1, "54": "1"}
_ORDER = _NAMING | {"21": "1", "38": "100", "40": "2", "44": "100"}
_USUAL = {"D": _ORDER, "G": _ORDER, "F": _NAMING, "H": _NAMING, "q": {}, "AF": {}}
_HEADER = {"50", "57", "97", "115", "116", "142", "143"}


def body_of(kind, text):
    given = dict(field.split("=", 1) for field in text.split("|"))
    fields = _USUAL[kind] | ({} if kind in ("H", "AF") else {"60": stamp()}) | given
    in_order = sorted(fields.items(), key=lambda field: field[0] not in _HEADER)
    return "|".join(f"{tag}={value}" for tag, value in in_order if value)


def play(venue, firm, script):
    names, unsent = {}, []
    for line in script.strip().splitlines():
        step, _, rest = line.strip().partition(" ")
        if "{trade}" in rest:
            names["trade"] = max(trade["id"] for trade in venue.get("trades"))
        rest = rest.format(**names)
        if step == ">":
            kind, _, text = rest.partition(" ")
            unsent.append(firm.encode(kind, body_of(kind, text)))
            continue
        firm.socket.sendall(b"".join(unsent))
        unsent.clear()
        if step == "<":
            if (order_id := firm.expect(rest).get(37, "")).isdigit():
                names.setdefault("order", order_id)
        else:
            _act(venue, firm, step, rest)
    firm.expect_quiet()


def _act(venue, firm, step, rest):
    if step == "ping":
        firm.ping()
    elif step == "sell":
        venue.post("orders", symbol=XT1, side="sell", quantity=int(rest), price="100")
    elif step == "post":
        path, *pairs = rest.split()
        venue.post(path, **{k: json.loads(v) for k, v in (each.split("=") for each in pairs)})
    elif step == "kill":
        venue.kill(rest)
        if rest == firm.name:
            firm.reconnect()
    else:
        assert step == "restart", step
        venue.sigkill()
        venue.start()
        firm._port = venue.port
        firm.reconnect()

"""FIX 5.0's order state matrices, for those that can occur. `A` is an order for 10 at 9000.

A step is a request and its answers, or an act of the exchange's and what the member then hears.
Steps that are joined by `+` go in one write. `37=*` is the order's id.
"""

import pytest

from tests.rig.trader import FUTURE

TERMS = f"55={FUTURE}|54=1|40=2"


def new(id="A", quantity=10, more="", head=""):
    return "D", f"{head}11={id}|{TERMS}|38={quantity}|44=9000" + f"|{more}" * bool(more)


def replace(id, earlier, quantity=10, price=9000, more="", head=""):
    fields = f"{head}11={id}|41={earlier}|{TERMS}|38={quantity}|44={price}"
    return "G", fields + f"|{more}" * bool(more)


def cancel(id, earlier, head=""):
    return "F", f"{head}11={id}|41={earlier}|55={FUTURE}|54=1"


def status(id, side=1):
    return "H", f"11={id}|55={FUTURE}|54={side}"


def sell(quantity):
    return "orders", {"symbol": FUTURE, "side": "sell", "quantity": quantity, "price": 9000}


AGAIN = "97=Y|"
ENTERED = (new(), "150=0|39=0|11=A|14=0|151=10")
PART = [ENTERED, (sell(4), "150=F|39=1|11=A|32=4|14=4|151=6")]
FILLED = [*PART, (sell(6), "150=F|39=2|32=6|14=10|151=0")]
LIVE = "37=*|39=1"
STATE = f"{LIVE}|38=10|14=4|151=6|54=1"
BUST, CORRECT = ("trades/{trade}/bust", {}), ("trades/{trade}/correct", {"price": 8999})
HALT, RESUME = ((f"market/{each}", {"unit": "meff-M3"}) for each in ("halt", "resume"))

MATRICES = {
    "A.1.a": [(new("Z", 0), "150=8|39=8|37=NONE|14=0|151=0"), *FILLED],
    "B.1.a": [ENTERED, (cancel("B", "A"), "150=4|39=4|11=B|41=A|14=0|151=0")],
    "B.1.b": [*PART, (cancel("B", "A"), "150=4|39=4|11=B|41=A|14=4|151=0")],
    "B.1.c": [*FILLED, (cancel("B", "A"), "35=9|434=1|102=0|37=*|39=2|11=B|41=A")],
    "B.1.d, B.1.e": [([new(), cancel("B", "A")], "150=0|11=A", "150=4|11=B|41=A")],
    "B.1.f": [(cancel("B", "X"), "35=9|434=1|102=1|37=NONE|39=8|41=X")],
    "C.1.a": [ENTERED, (replace("B", "A", 11), "150=5|39=0|11=B|41=A|38=11|151=11")],
    "C.1.b": [
        *PART,
        (replace("B", "A", 12), "150=5|39=1|14=4|151=8"),
        (sell(8), "150=F|39=2|11=B|14=12"),
    ],
    "C.1.c": [*FILLED, (replace("B", "A", 12), "35=9|434=2|102=0|37=*|39=2")],
    "C.2.a": [*FILLED, (replace("B", "A", price=9001), "35=9|434=2|102=0|37=*|39=2|41=A")],
    "C.3.a": [*PART, (replace("B", "A", 8), "150=5|39=1|151=4"), (sell(4), "39=2|11=B|14=8")],
    "C.3.b, C.3.c": [
        *PART,
        (replace("B", "A", 4), f"35=9|{LIVE}|41=A"),
        (replace("C", "A", 3), f"35=9|{LIVE}|41=A"),
    ],
    "D.1.a": [
        *PART,
        (replace("B", "A", 8), "150=5|11=B|41=A"),
        (replace("C", "B", 6), "150=5|11=C|41=B|151=2"),
    ],
    "D.1.b, D.1.c": [
        *PART,
        (replace("B", "A", more="59=5"), f"35=9|11=B|41=A|{LIVE}"),
        (replace("C", "A", 6), "150=5|11=C|41=A|151=2"),
    ],
    "D.2.a": [*PART, ([replace("B", "A", 8), replace("C", "B", 7)], "11=B|41=A", "11=C|41=B")],
    "D.2.b": [
        *PART,
        (
            [replace("B", "A", price=9000.5), replace("C", "B", 9), cancel("D", "C")],
            *(f"35=9|11={id}|41=A|{LIVE}" for id in "BCD"),
        ),
        (
            [replace("E", "A", more="59=5"), replace("F", "E", 9)],
            *(f"35=9|11={id}|41=A|{LIVE}" for id in "EF"),
        ),
    ],
    "D.2.c": [
        *PART,
        (
            [replace("B", "A", 8), replace("C", "B", price=9000.5), replace("D", "A", 7)],
            "150=5|11=B",
            *(f"35=9|11={id}|41=B|{LIVE}" for id in "CD"),
        ),
    ],
    "E.1.b": [*PART, (("orders/{order}/cancel", {}), "150=4|39=4|11=A|41=|14=4|151=0")],
    "E.1.c, E.1.d": [*PART, (("orders/{order}/modify", {"quantity": 7}), "150=5|11=A|41=|151=3")],
    "E.1.f": [
        (("D", f"11=A|55={FUTURE}|54=1|38=10|40=4|44=8000|99=11000"), "150=0|39=0"),
        (("orders", {"symbol": FUTURE, "side": "sell", "quantity": 1, "price": 11000}),),
        (
            ("orders", {"symbol": FUTURE, "side": "buy", "quantity": 1, "price": 11000}),
            "150=L|39=0",
        ),
    ],
    "F.1.a": [
        *PART,
        (new(quantity=20), f"150=8|103=6|11=A|{STATE}"),
        (new(quantity=20, more="59=5"), f"150=8|103=6|11=A|{STATE}"),
        (replace("A", "A", 8), f"35=9|102=6|{LIVE}"),
        (replace("B", "A"), "150=5"),
        (new(quantity=20), f"150=8|103=6|11=A|{STATE}"),
    ],
    "F.1.b": [
        *PART,
        (new(head=AGAIN), f"150=I|11=A|17=0|{STATE}"),
        (replace("B", "A", 9, head=AGAIN), "150=5|11=B"),
        (replace("B", "A", 9, head=AGAIN), f"150=I|11=B|41=A|{LIVE}|151=5"),
        (cancel("C", "B"), "150=4"),
        (cancel("C", "B", head=AGAIN), "150=I|11=C|39=4|14=4"),
        (new("N", head=AGAIN), "150=0|11=N"),
        (new("Z", 0), "150=8"),
        (new("Z", 0, head=AGAIN), "150=I|39=8|37=NONE|11=Z"),
    ],
    "G.1.a": [(status("X"), "150=I|39=8|37=NONE|103=5|11=X|14=0|151=0")],
    "G.1.b, G.1.c": [
        ([new(), status("A")], "150=0", "150=I|39=0|14=0|151=10"),
        (sell(4), "150=F"),
        (status("A", side=2), f"150=I|{STATE}"),
        (status("A", side=5), f"150=I|{STATE}"),
        (replace("B", "A"), "150=5"),
        (status("A"), f"150=I|11=B|{STATE}"),
    ],
    "I.1.a": [(sell(4),), (new(more="59=4"), "150=0", "150=4|39=4|14=0|151=0")],
    "I.1.b": [(sell(4),), (new(more="59=3"), "150=0", "150=F|39=1", "150=4|39=4|14=4|151=0")],
    "J.1.a": [
        *FILLED,
        (CORRECT, "150=F|39=2|828=24|31=8999.00|14=10"),
        (BUST, "150=H|14=4|151=0"),
    ],
    "J.1.b": [*PART, (cancel("B", "A"), "150=4"), (BUST, "150=H|39=4|14=0|151=0")],
    "K.1.a": [
        *PART,
        (HALT,),
        (replace("B", "A", 8), f"35=9|{LIVE}"),
        (RESUME,),
        (sell(6), "150=F|39=2|11=A"),
    ],
}


def walk(venue, trader, steps, prefix):
    """Each matrix has ids of its own, so that all share a business day."""
    known = {}

    def own(fields):
        pairs = (each.split("=") for each in fields.split("|"))
        named = {"37*": known.get("order")}
        return "|".join(
            f"{t}={prefix + v if t in ('11', '41') and v else named.get(t + v, v)}"
            for t, v in pairs
        )

    for asked, *answers in steps:
        if isinstance(asked[1], dict):
            venue.post(asked[0].format(**known), **asked[1])
        else:
            together = asked if isinstance(asked, list) else [asked]
            trader.socket.sendall(b"".join(trader.encode(k, own(f)) for k, f in together))
        for answer in answers:
            message = trader.expect(own(answer))
            known |= {"order": message[37]} if message.get(150) == "0" else {}
            known |= {"trade": message[880]} if 880 in message else {}
    assert trader.drain() == []


@pytest.fixture(scope="module")
def member(one_venue):
    trader = one_venue.trader()
    yield trader
    trader.close()
    one_venue.post("clock/roll")


@pytest.mark.parametrize("matrix", MATRICES)
def test_a_matrix(one_venue, member, matrix):
    member.drain()
    try:
        walk(one_venue, member, MATRICES[matrix], f"{matrix}-")
    finally:
        one_venue.post("orders/cancel")

"""The order state matrices of FIX 4.2, Appendix D. docs/fix.md says why some are missing."""

import pytest

from tests.rig.script import play

NEW = """
    > D 11=X
    < 11=X|20=0|150=0|39=0|38=100|14=0|151=100|32=0"""
PART = f"""{NEW}
    sell 20
    < 11=X|20=0|150=1|39=1|38=100|14=20|151=80|32=20"""
FILLED = f"""{PART}
    sell 80
    < 11=X|20=0|150=2|39=2|38=100|14=100|151=0|32=80"""
NEXT_DAY = """
    > D 11=X|59=1
    < 11=X|150=0|59=1
    sell 20
    < 11=X|150=1|14=20
    post clock/roll"""

# While the link is held, a request and an execution pass each other.
HOLD = 'post links/ccg/unit-1/hold direction="to-unit"'
RESTORE = "post links/ccg/unit-1/restore"

MATRICES = {
    "D1 filled": FILLED,
    "D1 rejected": """
        > D 11=X|44=100.001
        < 11=X|37=NONE|20=0|150=8|39=8|38=100|14=0|151=0|32=0""",
    "D2 the day ends": PART
    + """
        post clock/roll
        < 11=X|150=C|39=C|38=100|14=20|151=0|32=0""",
    "D3 cancel": NEW
    + """
        > F 11=Y|41=X
        < 11=Y|41=X|150=4|39=4|38=100|14=0|151=0|32=0""",
    "D4 a fill passes a cancel": f"""{PART}
        {HOLD}
        > F 11=Y|41=X
        ping
        sell 30
        < 11=X|150=1|39=1|14=50|151=50
        {RESTORE}
        < 11=Y|41=X|150=4|39=4|38=100|14=50|151=0|32=0""",
    "D5 too late to cancel": f"""{PART}
        {HOLD}
        > F 11=Y|41=X
        ping
        sell 80
        < 11=X|150=2|39=2
        {RESTORE}
        < 35=9|11=Y|41=X|37={{order}}|39=2|102=0|434=1""",
    "D6 more of an unfilled order": NEW
    + """
        > G 11=Y|41=X|38=110
        < 11=Y|41=X|150=5|39=5|38=110|14=0|151=110|32=0
        sell 10
        < 11=Y|41=|150=1|39=1|38=110|14=10|151=100""",
    "D7 a fill passes a replace": f"""{PART}
        {HOLD}
        > G 11=Y|41=X|38=120
        ping
        sell 1
        < 11=X|150=1|38=100|14=21|151=79
        {RESTORE}
        < 11=Y|41=X|150=5|39=1|38=120|14=21|151=99|32=0
        sell 99
        < 11=Y|150=2|39=2|14=120""",
    "D8 more of a filled order": FILLED
    + """
        > G 11=Y|41=X|38=120
        < 35=9|11=Y|41=X|37={order}|39=2|102=0|434=2""",
    "D9 a new price, too late": FILLED
    + """
        > G 11=Y|41=X|44=99
        < 35=9|11=Y|41=X|37={order}|39=2|102=0|434=2""",
    "D10 less, but more than has traded": PART
    + """
        > G 11=Y|41=X|38=80
        < 11=Y|41=X|150=5|39=1|38=80|14=20|151=60
        sell 60
        < 11=Y|150=2|39=2|38=80|14=80|151=0""",
    "D11 just what has traded": PART
    + """
        > G 11=Y|41=X|38=20
        < 11=Y|41=X|150=5|39=2|38=20|14=20|151=0|32=0
        sell 1""",
    "D12 less than has traded": PART
    + """
        > G 11=Y|41=X|38=10
        < 11=Y|41=X|150=5|39=2|38=20|14=20|151=0|32=0
        > H 11=Y
        < 20=3|39=2""",
    "D13 two replaces": PART
    + """
        > G 11=Y|41=X|38=80
        < 11=Y|41=X|150=5|39=1|38=80|151=60
        > G 11=Z|41=Y|38=60
        < 11=Z|41=Y|150=5|39=1|38=60|151=40""",
    "D14 a refused replace, and another": PART
    + """
        > G 11=Y|41=X|38=80|44=100.001
        < 35=9|11=Y|41=X|37={order}|39=1
        > G 11=Z|41=X|38=60
        < 11=Z|41=X|150=5|39=1|38=60|151=40""",
    "D16 two replaces at once": PART
    + """
        > G 11=Y|41=X|38=80
        > G 11=Z|41=Y|38=70
        < 11=Y|41=X|150=5|39=1|38=80|151=60
        < 11=Z|41=Y|150=5|39=1|38=70|151=50""",
    "D17 the second of two is refused": PART
    + """
        > G 11=Y|41=X|38=80
        > G 11=Z|41=Y|38=70|44=100.001
        < 11=Y|41=X|150=5|39=1|38=80
        < 35=9|11=Z|41=Y|37={order}|39=1""",
    "D19 cancelled unasked": PART
    + """
        post orders/{order}/cancel
        < 11=X|41=|150=4|39=4|38=100|14=20|151=0""",
    "D20 replaced unasked": PART
    + """
        post orders/{order}/modify quantity=120
        < 11=X|41=|150=D|378=4|39=1|38=120|14=20|151=100
        post orders/{order}/modify price="99"
        < 11=X|150=D|378=3|39=1|44=99.00""",
    "D21 reduced unasked": NEW
    + """
        post orders/{order}/modify quantity=90
        < 11=X|150=D|378=5|39=0|38=90|151=90""",
    "D22 a duplicate": PART
    + """
        > D 11=X|38=200
        < 11=X|37={order}|20=0|150=8|39=1|103=6|38=100|14=20|151=80|32=0
        sell 80
        < 11=X|150=2""",
    "D24 the status of an unknown order": NEW
    + """
        > H 11=Y
        < 11=Y|37=NONE|20=3|150=8|39=8|103=5|14=0|151=0""",
    "D25 D26 the status at each stage": """
        > D 11=X
        > H 11=X
        < 20=0|150=0
        < 11=X|20=3|17=0|150=0|39=0|14=0|151=100
        sell 20
        < 150=1
        > H 11=X
        < 11=X|20=3|150=1|39=1|14=20|151=80|32=0
        > G 11=Y|41=X|38=120
        < 150=5
        > H 11=X
        < 11=Y|41=X|20=3|39=1|38=120|151=100
        > H 11=Y
        < 11=Y|20=3|39=1|38=120|151=100""",
    "D27 a GTC order trades the next day": NEXT_DAY
    + """
        sell 10
        < 11=X|150=1|39=1|38=100|14=30|151=70""",
    "D29 and is cancelled": NEXT_DAY
    + """
        > F 11=Y|41=X
        < 11=Y|41=X|150=4|39=4|14=20|151=0""",
    "D30 and is replaced": NEXT_DAY
    + """
        > G 11=Y|41=X|38=150|59=1
        < 11=Y|41=X|150=5|39=1|38=150|14=20|151=130""",
    "D31 a possible resend": NEW
    + """
        > D 97=Y|11=X
        < 11=X|37={order}|20=3|150=0|39=0|38=100|151=100
        > D 97=Y|11=Y|38=150
        < 11=Y|20=0|150=0|39=0|38=150""",
    "D32 fill or kill": """
        sell 99
        > D 11=X|59=4
        < 11=X|150=0|39=0|151=100
        < 11=X|150=4|39=4|38=100|14=0|151=0""",
    "D33 immediate or cancel": """
        sell 10
        > D 11=X|59=3
        < 11=X|150=0
        < 11=X|150=1|39=1|14=10|151=90
        < 11=X|150=4|39=4|38=100|14=10|151=0""",
    "D34 a correction and a bust": FILLED
    + """
        post trades/{trade}/correct price="99"
        < 11=X|20=2|150=2|39=2|14=100|31=99.00|6=99.20
        post trades/{trade}/bust
        < 11=X|20=1|150=1|39=4|14=20|151=0|6=100.00""",
    "D35 a bust after a cancel": PART
    + """
        > F 11=Y|41=X
        < 150=4
        post trades/{trade}/bust
        < 11=Y|20=1|150=1|39=4|38=100|14=0|151=0""",
}


@pytest.mark.parametrize("name", MATRICES)
def test_matrix(shared, firm, name):
    play(shared, firm, MATRICES[name])

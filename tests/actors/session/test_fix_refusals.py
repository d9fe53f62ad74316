"""No reject misreports a live order, whatever its cause, and a PossResend does nothing twice."""

import pytest

from tests.rig import buggy_venue
from tests.rig.member import XT2
from tests.rig.script import play

LIVE = """
    > D 11=A|59=1
    < 11=A|150=0
    sell 40
    < 11=A|150=1"""
STANDS = "37={order}|39=1"
REFUSED = f"35=9|{STANDS}|102=2"
DUPLICATE = f"11=A|{STANDS}|20=0|150=8|103=6|38=100|14=40|151=60"
PRESENT = f"{STANDS}|20=3|14=40"
DOWN, UP = "post links/ccg/unit-1/cut", "post links/ccg/unit-1/restore"

CASES = {
    "a duplicate for another unit": f"> D 11=A|55={XT2}|54=2\n< {DUPLICATE}|54=1",
    "a duplicate with a field that is refused": f"> D 11=A|18=6\n< {DUPLICATE}",
    "a duplicate for no instrument": f"> D 11=A|55=NOPE\n< {DUPLICATE}",
    "a duplicate of yesterday's": f"post clock/roll\n> D 11=A|55={XT2}\n< {DUPLICATE}",
    "a duplicate of an order still on its way": f"""
        > D 11=N|55={XT2}|44=99
        > D 11=N
        < 11=N|150=0
        < 11=N|150=8|103=6|39=0|55={XT2}|44=99.00""",
    "a duplicate of the first of many ids": "\n".join(
        f"> G 11=A{n + 1}|41=A{n or ''}\n< 150=5" for n in range(10)
    )
    + f"\n> D 11=A\n< {DUPLICATE}\n> F 11=B|41=A1\n< {REFUSED}|41=A10",
    "a duplicate of a rejected order": """
        > D 11=N|44=100.001
        < 11=N|150=8|39=8
        > D 11=N
        < 11=N|37=NONE|150=8|39=8|103=6""",
    "a duplicate of a refused replace": f"""
        > G 11=B|41=A|44=100.001
        > D 11=B
        < {REFUSED}
        < 11=B|37=NONE|150=8|39=8|103=6""",
    "a cancel with a used id": f"> F 11=A|41=A\n< {REFUSED}|11=A|41=A",
    "a replace with a used id": f"> G 11=A|41=A\n< {REFUSED}|11=A|41=A",
    "the wrong side": f"> F 11=B|41=A|54=2\n< {REFUSED}",
    "a side that is refused": f"> G 11=B|41=A|54=5\n< {REFUSED}",
    "an unknown symbol": f"> F 11=B|41=A|55=NOPE\n< {REFUSED}|58=Unknown instrument",
    "another unit's symbol": f"> G 11=B|41=A|55={XT2}\n< {REFUSED}|41=A",
    "a wrong order id": f"> F 11=B|41=A|37=99999901\n< {REFUSED}",
    "an order id beside another order's name": f"""
        > D 11=N|44=99
        < 150=0
        > F 11=B|41=N|37={{order}}
        < {REFUSED}|41=A""",
    "a status request with the wrong side": f"> H 11=A|54=2\n< {PRESENT}",
    "a status request for another unit": f"> H 11=A|55={XT2}\n< {PRESENT}",
    "a status request for no instrument": f"> H 11=A|55=NOPE\n< {PRESENT}",
    "a chain whose first link the unit refuses": f"""
        > G 11=B|41=A|44=100.005
        > G 11=C|41=B|38=90
        > F 11=D|41=C
        > H 11=A
        < {REFUSED}|11=B|41=A
        < {REFUSED}|11=C|41=A
        < {REFUSED}|11=D|41=A
        < {PRESENT}|38=100""",
    "a chain whose first link the session refuses": f"""
        > G 11=B|41=A|18=G
        > G 11=C|41=B
        < {REFUSED}|11=B|41=A
        < {REFUSED}|11=C|41=A""",
    "a chain whose first link is malformed": f"""
        > G 11=B|41=A|38=many
        > F 11=C|41=B
        < 35=3|371=38
        < {REFUSED}|11=C|41=A""",
    "a free id that then goes to an order": """
        > G 11=B|41=A|18=G
        < 35=9
        > D 11=B|44=99
        < 11=B|150=0
        > F 11=C|41=B
        < 11=C|41=B|150=4|44=99.00
        > F 11=D|41=C|55=NOPE
        < 35=9|39=4""",
    "a unit that is cut off": f"""
        {DOWN}
        > G 11=B|41=A
        < {REFUSED}|58=System Unavailable
        > F 11=C|41=B
        < {REFUSED}|41=A|58=System Unavailable
        > D 11=A
        < {DUPLICATE}
        > F 11=D|41=NOBODY
        < 35=9|37=NONE|39=8
        {UP}""",
    "a resent order": f"> D 97=Y|11=A|38=5\n< 11=A|{PRESENT}|38=100|151=60",
    "a resent order of yesterday": f"post clock/roll\n> D 97=Y|11=A\n< 11=A|{PRESENT}",
    "a resent order that was rejected": """
        > D 11=N|44=100.001
        > D 97=Y|11=N|44=100.001
        < 11=N|20=0|39=8
        < 11=N|20=3|39=8""",
    "a resent replace": f"""
        > G 11=B|41=A|38=90
        > G 97=Y|11=B|41=A|38=90
        < 11=B|20=0|150=5
        < 11=B|41=A|{PRESENT}|38=90""",
    "a resent replace that was refused": f"""
        > G 11=B|41=A|44=100.001
        > G 97=Y|11=B|41=A|44=100.001
        < {REFUSED}|11=B
        < {REFUSED}|11=B|41=A""",
    "a resent cancel": """
        > F 97=Y|11=B|41=A
        < 11=B|20=0|150=4
        > F 97=Y|11=B|41=A
        < 11=B|41=A|37={order}|20=3|39=4|14=40""",
    "a resent mass cancel": f"""
        > q 97=Y|11=M|530=1|55={XT2}
        < 35=r|533=-1
        < 35=r|533=0
        > D 11=N|55={XT2}
        < 11=N|150=0
        > q 97=Y|11=M|530=1|55={XT2}
        < 35=r|11=M|531=1|533=0
        > q 11=M|530=1|55={XT2}
        < 35=r|11=M|531=0""",
}


def lines(*parts):
    return "\n".join(part.strip() for part in parts)


@pytest.mark.parametrize("name", CASES)
def test_the_answer_has_the_order_s_state(shared, firm, name):
    play(shared, firm, lines(LIVE, CASES[name]))


def test_it_survives_every_kind_of_kill(venue):
    again = f"""
        > G 11=C{{0}}|41=B|55={XT2}
        < {REFUSED}|41=A
        > D 11=A|55={XT2}
        < {DUPLICATE}
        > G 97=Y|11=B|41=A
        < {REFUSED}|11=B"""
    script = [LIVE, f"> G 11=B|41=A|44=100.001\n< {REFUSED}"]
    for n, death in enumerate(("kill unit-1", "kill FIRM1", "restart")):
        script += [death, again.replace("{0}", str(n))]
    # Yesterday's order, of which the restored session has heard nothing
    script += ["post clock/roll", "kill FIRM1", f"> D 11=A|18=6|55={XT2}\n< {DUPLICATE}"]
    script += [f"> F 11=E|41=A|55={XT2}\n< {REFUSED}"]
    # It cannot know the status, so the reject waits for the unit, through another kill.
    script += ["kill FIRM1", DOWN, "> F 11=F|41=A\nping", "kill FIRM1", UP]
    script += [f"< {REFUSED}|58=System Unavailable"]
    play(venue, venue.member(), lines(*script))


def test_an_order_that_is_entered_while_the_units_are_searched_for_it(shared, firm):
    script = f"""
        kill {firm.name}
        > D 11=N|18=6
        > F 11=C|41=N
        > D 11=N
        < 11=N|150=0
        < 11=N|150=8|37={{order}}|39=0
        < 35=9|37={{order}}|39=0"""
    play(shared, firm, script)


def test_a_request_that_is_throttled_does_not_break_the_chain(start_venue):
    venue = start_venue('sessions = [{ name = "A", max_rate = 4, euronext_tags = false }]')
    script = """
        > D 11=A
        > H 11=A
        > H 11=A
        > H 11=A
        > G 11=B|41=A
        < 35=j|379=B
        < 150=0
        < 20=3
        < 20=3
        < 20=3
        kill A
        > F 11=C|41=B
        < 35=9|37={order}|39=0|41=A"""
    play(venue, venue.member("A"), script)


def test_a_replace_that_is_set_aside(start_venue):
    venue = start_venue(script=buggy_venue.__file__, sound=False)
    script = f"""
        > G 11=poison|41=A
        > F 11=C|41=poison
        < {REFUSED}|11=poison
        < {REFUSED}|11=C|41=A"""
    play(venue, venue.member(), lines(LIVE, script))

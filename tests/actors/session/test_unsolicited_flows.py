"""Each of the guide's flows, provoked with `ctl`, in the guide's order."""

import pytest

from tests.rig.literal import Sle, Utp
from tests.rig.member import BUY, XT1

LENGTHS = {b"0172": 288, b"0105": 225, b"0144": 101, b"0138": 188, b"0175": 70, b"0103": 200}


@pytest.mark.parametrize(
    ("command", "flow"),
    [
        ("cancel-all --session SLE01", "0172"),
        ("global-cancel --member 00000001", "0138"),
        (f"mass-cancel SLE01 --symbol {XT1}", "0138 0175"),
        (f"corporate-event {XT1} --price 50", "0138"),
        (f"collar-breach {XT1} --session SLE01", "0172 0105 0144"),
        (f"ioc-remainder {XT1} --session SLE01", "0172 0105 0138"),
        (f"create-trade {XT1} --buyer SLE01 --seller EXCHANGE --price 99 --quantity 1", "0103"),
        (f"enter {XT1} sell 2 95", "0105"),
        ("modify 101 --quantity 3", "0172"),
    ],
)
def test_the_flow(venue, command, flow):
    firm = Sle(venue).start()
    firm.rest(b"R", b"A", 5, 9500)
    venue.ctl(*command.split())
    came = [firm.expect(code, LENGTHS[code]) for code in flow.encode().split()]
    assert (came[0][34:35] == b"S") == command.startswith("cancel-all")
    firm.rest(b"NOTHING-ELSE", b"A", 1, 4900)


def test_what_the_operator_does_for_a_member_reaches_fix_and_utp_direct(venue):
    firm, direct = venue.member(), Utp(venue).log_on()
    ack = firm.rest(BUY, 5, 99)
    venue.post(f"orders/{ack[37]}/modify", price="98")
    firm.expect(f"150=D|378=3|11={ack[11]}|44=98.00|41=")
    firm.cancel(ack)
    firm.expect("150=4")
    venue.post(f"books/{XT1}/ioc-remainder", session="FIRM1", lots=3)
    assert [firm.receive()[150] for _ in range(3)] == ["0", "1", "4"]
    venue.post(f"books/{XT1}/collar-breach", session="UTP01")
    for kind, length in ((b"a", 60), (b"2", 92), (b"8", 110)):
        direct.expect(kind, length, 0)


def test_a_flow_that_cannot_be_staged_changes_nothing(venue):
    venue.post("market/halt", symbol=XT1)
    for path, status, body, words in [
        (f"books/{XT1}/collar-breach", 409, {"session": "SLE01"}, "halted"),
        ("books/XT0000000002/collar-breach", 404, {"session": "NOBODY"}, "no session"),
        ("books/XT0000000601/ioc-remainder", 409, {"session": "SLE01"}, "not a lit book"),
        ("books/XT0000000002/corporate-event", 409, {"price": "1.001"}, "tick"),
        ("books/XT0000000002/ask-for-quote", 409, {}, "needs another engine"),
        ("sessions/SLE01/mass-cancel", 409, {"member": "00000002"}, "may not route"),
    ]:
        assert words in venue.post(path, status, **body)["error"]
    assert venue.get("orders") == []

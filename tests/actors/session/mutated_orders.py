"""Two members' orders, in bursts. Many have an unusual field, and some a wrong one."""

import random

from simvenue.codecs.market import Side
from simvenue.ops.members.base import Terms
from tests.rig.member import frame

# All orders of a burst have one of these, so that the later ones are like the first.
FIX_HABITS = [
    *("", "", "", "1=ACC", "1=caf\xe9", "50=DESK", "115=OTHER", "58=note", "59=3", "59=1", "18=1"),
    *("54=5", "40=1", "40=4|99=100", "110=5", "111=5", "110=0.5", "15=EUR", "15=USD", "526=X"),
    *("59=6|432=20300108", "43=Y|122=20300107-10:00:00", "97=Y", "168=20300107-10:00:00.100"),
    *("453=1|448=A|447=D|452=3", "7001=a", "354=4|355=a\x01b=", "354=6|355=a\x0138=1", "60", "44"),
    *("40=1|44", "38", "55=NONE", "55=EUR/USD", "49=WHO", "1=" + "A" * 65, "58=" + "x" * 900),
]
FIX_SLIPS = {
    "11": ["", "1", "2", "x" * 64, "y" * 65, "\xff"],
    "38": ["", "0", "-1", "1.5", "10.0", "010", "1e1", "9" * 9, "9" * 10, "\xb2"],
    "44": ["", "0", "-1", "100.001", "100.0000001", "100.", ".5", "1" + "0" * 9, "x"],
    "60": ["", "20300230-10:00:00", "20300107-10:00:60", "20300107-10:00:00.123456", "x"],
    "52": ["20300107-10:00:01", "20300107-09:00:00", "20300107-11:00:00", "20300107-25:00:00", ""],
    "34": ["1", "x", ""],
}
BYTES = b"0019 AVZ\0\xff"


def trade(cores, sessions, seed, bursts, **options):
    draw, number = random.Random(seed), 0
    members = {name: cores.member(name, resends=False, **options) for name in sessions}
    symbol = next((each.symbol for each in cores.unit.instruments), "")
    for _ in range(bursts):
        session = draw.choice(sessions)
        member, habit = members[session], draw.randrange(2**32)
        for _ in range(2):
            cores.now_ns += draw.randrange(50_000_000)
            cores.connect(session, member)
            frames = []
            for _ in range(draw.randint(1, 6)):
                side, price = draw.choice(list(Side)), draw.choice(["99.00", "100.00", "101.00"])
                terms = Terms(symbol, side, draw.randint(1, 20), price, security_code=1)
                order = member.order(number := number + 1, terms)
                changed = _fix_changed if order.startswith(b"8=FIX") else _bytes_changed
                frames.append(changed(order, random.Random(habit), draw))
            cores.send(session, b"".join(frames))
            cores.settle()
    if order.startswith(b"8=FIX"):
        _slip_each_way(cores, sessions[0], members[sessions[0]], terms)


def _slip_each_way(cores, session, member, terms):
    """Each after an order that is right, and otherwise the same."""
    slips = [(tag, value) for tag, values in FIX_SLIPS.items() for value in values]
    for number, (tag, value) in enumerate(slips):
        cores.connect(session, member)
        cores.send(session, member.order(f"right-{number}", terms))
        begin, fields = _fields(member.order(f"slipped-{number}", terms))
        cores.send(session, _framed(begin, fields | {tag: value}))
        cores.settle()


def _fields(order):
    begin, _, *pairs, _, _ = (e.partition("=") for e in order.decode("latin-1").split("\x01"))
    return begin[2], {tag: value for tag, _, value in pairs}


def _framed(begin, fields):
    header = ("35", "49", "56", "34", "52", "50", "57", "115", "43", "97", "122")
    ordered = sorted(fields.items(), key=lambda pair: pair[0] not in header)
    return frame("".join(f"{tag}={value}|" for tag, value in ordered), begin)


def _fix_changed(order, habit, draw):
    begin, fields = _fields(order)
    for tag, has_value, value in (
        each.partition("=") for each in habit.choice(FIX_HABITS).split("|")
    ):
        if has_value:
            fields[tag] = value
        else:
            fields.pop(tag, None)
    if draw.random() < 0.2:
        tag = draw.choice([*FIX_SLIPS, *["11", "38", "44", "60", "52"] * 3])
        fields[tag] = draw.choice(FIX_SLIPS[tag])
    return _framed(begin, fields)


def _bytes_changed(order, habit, draw):
    """Its length and its number stay, mostly, or little else would be tried."""
    raw = bytearray(order)
    for each, chance in ((habit, 0.6), (draw, 0.2)):
        if each.random() < chance:
            raw[each.randrange(8 if each.random() < 0.1 else 15, len(raw) - 1)] = each.choice(BYTES)
    return bytes(raw)

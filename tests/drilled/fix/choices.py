"""What the standard leaves open, and ways to trade. Every combination is a correct member."""

import random
from types import SimpleNamespace

# The first value is the default. One that is listed twice is drawn twice as often.
CHOICES = {
    "version": ("4.4", "4.2", "5.0"),
    "session": ("CLIENT1", "CLIENT1", "CLIENT2", "CLIENT3"),
    "early": ("queue", "drop"),  # a message that comes before its turn
    "asks": ("open", "closed", "chunks"),  # the range of a ResendRequest
    "stale": ("resend", "gap-fill"),  # an old request that the venue asks for
    "next_expected": ("no", "no", "yes"),  # NextExpectedMsgSeqNum (789), from FIX 4.4 on
    "status": ("no", "yes"),  # status requests after each logon
    "garbled": ("skip", "skip", "disconnect"),
    "at_logon": ("wait", "wait", "trade"),  # until its Logon is answered
    "in_gap": ("trade", "wait"),  # while messages are missing
    "counts": ("fills", "cum-qty"),  # where the filled quantity comes from
    "unacknowledged": ("open", "absent"),  # how the book shows such an order
    "book": ("always", "at-exit"),
    "exit": ("logout", "at-once"),
    "style": ("steady", "steady", "burst", "one-at-a-time", "taker"),
    "size": ("round", "round", "one", "fraction"),
}


def choose(seed=None, **given):
    """The defaults, or a draw from the seed; and on top of either, what is given."""
    draw = random.Random(seed).choice
    drawn = {name: each[0] if seed is None else draw(each) for name, each in CHOICES.items()}
    choices = SimpleNamespace(**drawn | given)
    if choices.session == "CLIENT3":
        # Each logon starts the numbers again, so only a status report can say what was missed.
        choices.status, choices.counts, choices.next_expected = "yes", "cum-qty", "no"
    if choices.version == "4.2":
        choices.next_expected = "no"
    return choices

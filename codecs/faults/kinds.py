"""Every kind of fault, with its parameters."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum, auto

from simvenue.codecs.faults.trigger import APPLICATION, Direction

IN, OUT = Direction.IN, Direction.OUT
BUSINESS = "business"  # the group whose kinds strike requests and reports, and not frames
REQUIRED = ...  # in the place of a parameter's default


class Family(StrEnum):
    """FIX's gists have tag numbers and message types, and any other protocol's have names."""

    FIX = "FIX"
    OTHER = "other"


class Now(StrEnum):
    """What `now` means to a kind."""

    NEXT_MESSAGE = auto()  # it needs a message, and takes the next of any type
    LOGGED_ON = auto()  # at once, and only while the member is logged on
    ALWAYS = auto()  # at once
    NEVER = auto()


@dataclass(frozen=True)
class Kind:
    name: str
    group: str
    does: str  # a sentence for the manual
    directions: tuple[Direction, ...]  # of the messages that it can strike; the natural one first
    now: Now
    parameters: Mapping[str, object] = field(default_factory=dict)  # with their defaults
    special: bool = False  # it suits only the protocols that list it
    type: str = APPLICATION  # unless the trigger names another
    application_only: bool = False
    in_resend: bool = False  # it strikes only resent messages


_CUT = {"where": "after", "how": "fin"}
_NEXT, _LOGGED_ON, _ALWAYS = Now.NEXT_MESSAGE, Now.LOGGED_ON, Now.ALWAYS

# fmt: off
_ALL = (
    Kind("latency", "line",
         "Delays the message by `ms` and up to `jitter_ms` more. Later ones queue behind it."
         " With `for_s`, every message in that direction is delayed for so long.",
         (OUT, IN), _NEXT, {"ms": 1000, "jitter_ms": 0, "for_s": 0}),
    Kind("silence", "line",
         "Discards all that goes one `way` or both, from this message on. It ends with the"
         " connection, or after `for_s` if that is sooner.",
         (IN, OUT), _LOGGED_ON, {"way": "both", "for_s": 0}),
    Kind("cut", "line",
         "Ends the connection `before`, `inside` or `after` the message, by `fin` or `rst`.",
         (IN, OUT), _LOGGED_ON, _CUT),
    Kind("split", "line",
         "Writes the message in pieces of so many `bytes`, `ms` apart.",
         (OUT,), _NEXT, {"bytes": 16, "ms": 10}),
    Kind("join", "line",
         "Holds the message until `count` can go in one write, or for `ms` at most.",
         (OUT,), _NEXT, {"count": 2, "ms": 1000}),
    Kind("stop-reading", "line",
         "Takes nothing from the member for `for_s`, from this message on. Nothing is lost.",
         (IN, OUT), _LOGGED_ON, {"for_s": 5}),
    Kind("refuse-connections", "line",
         "Ends the connection after the message. For `for_s`, each new one is accepted, recorded"
         " and closed.",
         (IN, OUT), _ALWAYS, {"for_s": 5}),

    Kind("lose-outbound", "frame",
         "Numbers and files the message, and does not write it. The member sees a gap.",
         (OUT,), _NEXT),
    Kind("lose-inbound", "frame",
         "Ignores the member's message. The venue sees a gap.",
         (IN,), _NEXT),
    Kind("bad-checksum", "frame",
         "Writes the message with a wrong CheckSum (10).",
         (OUT,), _NEXT, special=True),
    Kind("bad-length", "frame",
         "Writes the message with a length that is too short.",
         (OUT,), _NEXT, special=True),
    Kind("set-tag", "frame",
         "Gives the first field with this `tag` the `value`, or adds the field.",
         (OUT,), _NEXT, {"tag": REQUIRED, "value": REQUIRED}, special=True),
    Kind("add-tag", "frame",
         "Adds a field, even if the message has that `tag` already.",
         (OUT,), _NEXT, {"tag": REQUIRED, "value": REQUIRED}, special=True),
    Kind("remove-tag", "frame",
         "Removes every field with this `tag`.",
         (OUT,), _NEXT, {"tag": REQUIRED}, special=True),

    Kind("set-next-in", "session",
         "Sets the number that the venue expects next to `number`, or moves it `by` so many.",
         (IN, OUT), _ALWAYS, {"number": 0, "by": -1}, special=True),
    Kind("set-next-out", "session",
         "Sets the number that the venue sends next to `number`, or moves it `by` so many.",
         (IN, OUT), _ALWAYS, {"number": 0, "by": 5}, special=True),
    Kind("resend-request", "session",
         "Asks for the member's messages from `first` to `last` (0 for no end), or for the"
         " latest `back` of them.",
         (IN, OUT), _LOGGED_ON, {"first": 0, "last": 0, "back": 5}, special=True),
    Kind("duplicate", "session",
         "Sends the message again under the same number, with PossDupFlag (43) and"
         " OrigSendingTime (122).",
         (OUT,), _LOGGED_ON, special=True),
    Kind("poss-resend", "session",
         "Sends the message again under a new number, with PossResend (97) and the same ExecID.",
         (OUT,), _LOGGED_ON, special=True, application_only=True),
    Kind("gap-fill", "session",
         "Sends a SequenceReset with GapFillFlag (123), which skips `by` unused numbers.",
         (IN, OUT), _LOGGED_ON, {"by": 5}, special=True),
    Kind("hard-reset", "session",
         "Sends a SequenceReset without GapFillFlag (123), which skips `by` unused numbers.",
         (IN, OUT), _LOGGED_ON, {"by": 5}, special=True),
    Kind("gap-in-resend", "session",
         "Loses the `nth` message that is resent.",
         (OUT, IN), _NEXT, special=True, type="any", in_resend=True),
    Kind("cut-in-resend", "session",
         "Ends the connection at the `nth` message that is resent, as `cut` does.",
         (OUT, IN), _NEXT, _CUT, special=True, type="any", in_resend=True),
    Kind("test-request", "session",
         "Sends a test request, or in MMTP a Ping.",
         (IN, OUT), _LOGGED_ON, special=True),
    Kind("logout", "session",
         "Logs the member out, with this `text` in FIX, and waits two seconds for the reply.",
         (IN, OUT), _LOGGED_ON, {"text": "Logged out by the venue"},
         special=True),
    Kind("refuse-logon", "session",
         "Refuses the next logon, with this `text` if the protocol can carry one.",
         (IN,), _NEXT, {"text": "The venue takes no logons now"}, special=True, type="logon"),

    Kind("reject", BUSINESS,
         "Rejects the request, with this `code` and `text`.",
         (IN,), Now.NEVER, {"code": "", "text": ""}),
    Kind("late-ack", BUSINESS,
         "Answers the request `ms` late.",
         (IN,), Now.NEVER, {"ms": 1000}),
    Kind("fill", BUSINESS,
         "Fills `percent` of the order's open quantity, in so many `parts`, each after `ms`."
         " With `now` it fills all live orders, or the newest `count`.",
         (IN, OUT), _ALWAYS, {"parts": 1, "ms": 0, "percent": 100, "count": 0}),
    Kind("overtake", BUSINESS,
         "Fills `percent` of the order just before the cancel or replace reaches it.",
         (IN,), Now.NEVER, {"percent": 100}),
    Kind("cancel", BUSINESS,
         "Cancels the order unasked, after `ms`.",
         (IN, OUT), _ALWAYS, {"ms": 0, "text": ""}),
    Kind("restate", BUSINESS,
         "Restates the order unasked with half of its open quantity, after `ms`.",
         (IN, OUT), _ALWAYS, {"ms": 0, "text": ""}),
    Kind("bust", BUSINESS,
         "Busts the fill, after `ms`.",
         (OUT,), _ALWAYS, {"ms": 0, "text": ""}),
    Kind("throttle", BUSINESS,
         "Admits only `per_s` requests a second, for `for_s`.",
         (IN,), _ALWAYS, {"per_s": 1, "for_s": 5}),
)
# fmt: on

KINDS = {each.name: each for each in _ALL}

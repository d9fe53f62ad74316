"""Faults on one session's wire and in its business."""

from typing import Annotated, Any, Literal

from msgspec import Meta, Struct
from msgspec.structs import asdict

from simvenue.codecs import operations as ops
from simvenue.codecs.events.session import Path
from simvenue.codecs.faults.checks import fault_from, suited
from simvenue.codecs.faults.fault import LARGEST_NUMBER, BadFaultError
from simvenue.codecs.faults.kinds import KINDS
from simvenue.codecs.faults.trigger import Direction
from simvenue.codecs.faults.words import own_settings, when
from simvenue.ops.actions import business_faults
from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, BadRequestError, Fields, seconds_in
from simvenue.ops.actions.sessions import Name
from simvenue.ops.actions.venue import Venue
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.tables import table


def _show(answer: Any) -> None:
    rows = answer if isinstance(answer, list) else [answer]
    for row in rows:
        row["settings"] = " ".join(f"{name}={each}" for name, each in row["settings"].items())
    table("id", "kind", "settings", "when", "state", "matched", "struck")(rows)


FAULTS = Group("Faults", _show)

_Count = Annotated[int, Meta(ge=1, le=LARGEST_NUMBER)]
_Whole = Annotated[int, Meta(ge=0, le=LARGEST_NUMBER)]
_Signed = Annotated[int, Meta(ge=-LARGEST_NUMBER, le=LARGEST_NUMBER)]
_Ms = Annotated[int, Meta(ge=0, le=3_600_000)]
_Word = Annotated[str, Meta(min_length=1, max_length=64)]
_Text = Annotated[str, Meta(max_length=1000)]
_Table = Annotated[dict[_Word, _Text | int], Meta(max_length=20)]


def _field(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UserError(f"{text!r} is not a field and its value, such as 150=F")
    return name, value


class When(Fields, kw_only=True):
    now: Annotated[bool, About("Strike at once.")] = False
    direction: Annotated[Direction | None, About("`in` to the venue, or `out` from it.")] = None
    type: Annotated[
        _Word | None, About("A type of message, or `application`, `session` or `any`.")
    ] = None
    fields: Annotated[
        _Table | None,
        About("Values that the message must have, such as 150=F.", option="--field", parse=_field),
    ] = None
    nth: Annotated[_Count | None, About("Begin at this matching message.")] = None
    times: Annotated[_Whole | None, About("Strike so often; 0 for until it is cleared.")] = None
    rate: Annotated[
        Annotated[float, Meta(ge=0, le=1)] | None, About("Strike this share of the matches.")
    ] = None
    seed: Annotated[
        Annotated[int, Meta(ge=0, le=2**63 - 1)] | None, About("For the rate and the jitter.")
    ] = None
    path: Annotated[Path | None, About("Only this MMTP path.")] = None


class How(Fields, kw_only=True):
    ms: Annotated[_Ms | None, About("A delay, in milliseconds.")] = None
    jitter_ms: Annotated[_Ms | None, About("The most that is added to the delay.")] = None
    for_s: Annotated[
        Annotated[float, Meta(gt=0, le=86_400)] | None,
        About("How long it lasts.", parse=seconds_in),
    ] = None
    way: Annotated[Literal["in", "out", "both"] | None, About("Of a silence.")] = None
    where: Annotated[Literal["before", "inside", "after"] | None, About("Of a cut.")] = None
    how: Annotated[Literal["fin", "rst"] | None, About("Of a cut.")] = None
    bytes: Annotated[_Count | None, About("In each piece of a split message.")] = None
    count: Annotated[
        Annotated[int, Meta(ge=1, le=1000)] | None,
        About("Of messages to join, or of orders to fill now."),
    ] = None
    tag: Annotated[_Count | _Word | None, About("A FIX field's number or name.")] = None
    value: Annotated[_Text | int | None, About("For that field.")] = None
    number: Annotated[_Count | None, About("The next sequence number.")] = None
    by: Annotated[_Signed | None, About("How far the sequence number moves.")] = None
    first: Annotated[_Count | None, About("The first message to ask for.")] = None
    last: Annotated[_Whole | None, About("The last message to ask for; 0 for no end.")] = None
    back: Annotated[_Count | None, About("Ask for so many of the latest messages.")] = None
    text: Annotated[_Text | None, About("What the member is told.")] = None
    code: Annotated[_Word | _Whole | None, About("Of a reject.")] = None
    parts: Annotated[Annotated[int, Meta(ge=1, le=1000)] | None, About("Of a fill.")] = None
    percent: Annotated[
        Annotated[int, Meta(ge=1, le=100)] | None, About("Of the open quantity.")
    ] = None
    per_s: Annotated[_Count | None, About("The requests that a throttle admits.")] = None


class ArmedFault(Struct, frozen=True):
    id: int
    kind: str
    settings: dict[str, Any]
    when: str
    state: Literal["armed", "in force", "spent", "cleared"]
    matched: int
    struck: int


@FAULTS.action("POST sessions/{name}/faults")
async def fault(
    venue: Venue,
    session: Name,
    kind: Annotated[str, About(f"One of {', '.join(KINDS)}.")],
    *,
    trigger: When,
    settings: How,
) -> ArmedFault:
    """Arm a fault. With only its kind, it strikes the session's next application message, once."""
    spec = venue.session(session)
    try:
        asked = fault_from(kind, asdict(trigger) | asdict(settings))
        asked = suited(asked, venue.spec.protocols[spec.protocol].frames(venue.spec.catalogs))
    except BadFaultError as error:
        raise BadRequestError(str(error)) from None
    act = await business_faults.prepare(venue, session, asked)
    [armed] = await _ask(venue, session, ops.ArmFault(asked))
    await act(armed.id)
    return armed


@FAULTS.action("GET sessions/{name}/faults")
async def faults(venue: Venue, session: Name) -> list[ArmedFault]:
    """List a session's armed faults, and those that were spent or cleared last."""
    return await _ask(venue, session, ops.ShowFaults())


@FAULTS.action("POST sessions/{name}/faults/clear")
async def clear_faults(
    venue: Venue, session: Name, id: Annotated[_Count | None, About("Only this fault.")] = None
) -> list[ArmedFault]:
    """Disarm a session's faults, and end at once what they have put in force."""
    return await _ask(venue, session, ops.ClearFaults(id))


async def _ask(venue: Venue, session: str, operation: ops.Operation) -> list[ArmedFault]:
    return [
        ArmedFault(
            *(each.id, each.fault.kind, own_settings(each.fault), when(each.fault.trigger)),
            *(each.state, each.matched, each.struck),
        )
        for each in await venue.ask(venue.session(session).name, operation)
    ]

"""The operator's actions on certification runs."""

from typing import TYPE_CHECKING, Annotated, Any

from msgspec import Meta

from simvenue.ops.actions.action import Group
from simvenue.ops.actions.parameters import About, BadRequestError
from simvenue.ops.actions.venue import Venue
from simvenue.ops.certification.results import Progress, Report, Turn, UserCase

if TYPE_CHECKING:
    from simvenue.ops.certification.certifier import Certifier

CERTIFICATION = Group("Certification runs", part="certification", ctl=None)

RunId = Annotated[int, About(http="id", noun="certification run")]
Seconds = Annotated[float, Meta(gt=0, le=86_400)]
_MAX_NESTING = 10  # an answer is written out again, which Python cannot do at any depth


@CERTIFICATION.action("GET certifications")
async def runs(venue: Venue) -> list[Progress]:
    """List the certification runs."""
    return _certifier(venue).all_progress()


@CERTIFICATION.action("POST certifications")
async def begin(
    venue: Venue,
    session: str,
    cases: tuple[str, ...] = (),
    *,
    mandatory: bool = False,
    timeout_s: Seconds = 300,
    watch_s: Seconds = 15,
    seed: Annotated[int, Meta(ge=0, le=2**53)] | None = None,
    user_cases: Any = None,
) -> Progress:
    """Begin a certification run. Give the `seed` of an earlier one to draw what it drew."""
    from simvenue.ops.certification.user_cases import checked

    theirs = checked(user_cases or [], list[UserCase])
    return _certifier(venue).begin(
        session,
        list(cases),
        mandatory=mandatory,
        timeout_s=timeout_s,
        watch_s=watch_s,
        seed=seed,
        user_cases=theirs,
    )


@CERTIFICATION.action("GET certifications/{id}")
async def progress(
    venue: Venue, run_id: RunId, *, after: int = 0, wait_s: Annotated[float, Meta(ge=0, le=30)] = 0
) -> Progress:
    """Show a run, after waiting up to `wait_s` for a step whose number is above `after`."""
    return await _certifier(venue).next_progress(run_id, after, wait_s)


@CERTIFICATION.action("POST certifications/{id}/answer")
async def answer(
    venue: Venue, run_id: RunId, step: int, value: Any = None, *, skip: bool = False
) -> Progress:
    """Answer or skip a step."""
    if _is_deeper(value, _MAX_NESTING):
        raise BadRequestError(f"the value is nested more than {_MAX_NESTING} deep")
    _certifier(venue).answer(run_id, step, value, skip=skip)
    return _certifier(venue).progress(run_id)


@CERTIFICATION.action("POST certifications/{id}/conduct")
async def conduct(venue: Venue, run_id: RunId, move: Any, ticket: str = "") -> Turn:
    """Make a move in a user's case, as `simvenue certify --cases` does."""
    from simvenue.ops.certification.user_cases import Move, checked

    if _is_deeper(move, _MAX_NESTING):
        raise BadRequestError(f"the move is nested more than {_MAX_NESTING} deep")
    return _certifier(venue).conduct(run_id, checked(move, Move), ticket)


@CERTIFICATION.action("POST certifications/{id}/pause")
async def pause(venue: Venue, run_id: RunId) -> Progress:
    """Pause a run."""
    return await _certifier(venue).pause(run_id)


@CERTIFICATION.action("POST certifications/{id}/resume")
async def resume(
    venue: Venue, run_id: RunId, *, timeout_s: Seconds | None = None, watch_s: Seconds | None = None
) -> Progress:
    """Resume a run, with whatever has not passed."""
    return _certifier(venue).resume(run_id, timeout_s, watch_s)


@CERTIFICATION.action("GET certifications/{id}/report.json", write=lambda it: _text("json", it))
async def report(venue: Venue, run_id: RunId) -> Report:
    """Give a run's report."""
    return _certifier(venue).report(run_id)


@CERTIFICATION.action("GET certifications/{id}/report.html", media_type="text/html", write=str)
async def html_report(venue: Venue, run_id: RunId) -> str:
    """Give a run's report, as a page."""
    return _text("html", await report(venue, run_id))


@CERTIFICATION.action("GET certifications/{id}/report.xml", media_type="application/xml", write=str)
async def junit_report(venue: Venue, run_id: RunId) -> str:
    """Give a run's report, as JUnit XML."""
    return _text("xml", await report(venue, run_id))


def _certifier(venue: Venue) -> "Certifier":
    from simvenue.ops.certification.certifier import Certifier

    return venue.service(Certifier)


def _text(form: str, report: Report) -> str:
    from simvenue.ops.certification.reports import FORMATS  # or every start would load Jinja

    return FORMATS[form](report)


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, list | dict):
        return False
    items = value.values() if isinstance(value, dict) else value
    return not levels or any(_is_deeper(each, levels - 1) for each in items)

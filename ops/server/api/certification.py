"""Routes for certification runs."""

from typing import Annotated, Any

from aiohttp import web
from msgspec import Meta, field

from simvenue.codecs.operations import NotFoundError
from simvenue.ops.server.api.calls import BadRequestError, Call, Parameters, Routes

routes = Routes()

Seconds = Annotated[float, Meta(gt=0, le=86_400)]
_MAX_NESTING = 10  # an answer is written out again, which Python cannot do at any depth


class NewRun(Parameters):
    session: str
    cases: list[str] = field(default_factory=list)
    mandatory: bool = False
    timeout_s: Seconds = 300
    watch_s: Seconds = 15


class Patience(Parameters):
    timeout_s: Seconds | None = None
    watch_s: Seconds | None = None


class Waiting(Parameters):
    after: int = 0
    wait_s: Annotated[float, Meta(ge=0, le=30)] = 0


class Answer(Parameters):
    step: int
    value: Any = None
    skip: bool = False


@routes("GET", "/api/certifications")
async def runs(call: Call) -> object:
    return call.certifier.all_progress()


@routes("POST", "/api/certifications")
async def begin(call: Call) -> object:
    new = call.parameters(NewRun)
    return call.certifier.begin(
        new.session,
        new.cases,
        mandatory=new.mandatory,
        timeout_s=new.timeout_s,
        watch_s=new.watch_s,
    )


@routes("GET", "/api/certifications/{id}")
async def progress(call: Call) -> object:
    waiting = call.parameters(Waiting)
    return await call.certifier.next_progress(_run_id(call), waiting.after, waiting.wait_s)


@routes("POST", "/api/certifications/{id}/answer")
async def answer(call: Call) -> object:
    given = call.parameters(Answer)
    if _is_deeper(given.value, _MAX_NESTING):
        raise BadRequestError(f"the value is nested more than {_MAX_NESTING} deep")
    call.certifier.answer(_run_id(call), given.step, given.value, skip=given.skip)
    return call.certifier.progress(_run_id(call))


@routes("POST", "/api/certifications/{id}/pause")
async def pause(call: Call) -> object:
    return await call.certifier.pause(_run_id(call))


@routes("POST", "/api/certifications/{id}/resume")
async def resume(call: Call) -> object:
    patience = call.parameters(Patience)
    return call.certifier.resume(_run_id(call), patience.timeout_s, patience.watch_s)


@routes("GET", "/api/certifications/{id}/report.{format:json|html|xml}")
async def report(call: Call) -> object:
    from simvenue.ops.certification.reports import FORMATS  # or every start would load Jinja

    render, content_type = FORMATS[call.path("format")]
    text = render(call.certifier.report(_run_id(call)))
    return web.Response(text=text, content_type=content_type)


def _is_deeper(value: object, levels: int) -> bool:
    if not isinstance(value, list | dict):
        return False
    items = value.values() if isinstance(value, dict) else value
    return not levels or any(_is_deeper(each, levels - 1) for each in items)


def _run_id(call: Call) -> int:
    text = call.path("id")
    if not (text.isascii() and text.isdigit() and len(text) < 10):
        raise NotFoundError(f"there is no certification run {text!r}")
    return int(text)

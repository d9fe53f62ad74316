"""What a route's handler is given, and how handlers become routes."""

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from typing import Annotated, Any, TypeVar

import msgspec
from aiohttp import web

from simvenue.actors.runtime.runtime import Runtime, UnavailableError
from simvenue.actors.specs import Engine, VenueSpec
from simvenue.codecs.instants import SECOND_NS
from simvenue.codecs.market import UNIT_NUMBERS, id_in
from simvenue.codecs.operations import NotFoundError, Operation, ShowDerivatives
from simvenue.codecs.prices import price_of
from simvenue.ops.certification.certifier import Certifier
from simvenue.ops.flow.flow import Flow
from simvenue.ops.inspection.plain import plain
from simvenue.ops.server.api.bodies import read_body
from simvenue.ops.server.api.errors import BadRequestError as BadRequestError

Limit = Annotated[int, msgspec.Meta(ge=1, le=10_000)]


class Parameters(msgspec.Struct, forbid_unknown_fields=True):
    """A POST's JSON body, or a GET's query."""


class Page(Parameters):
    limit: Limit = 100


P = TypeVar("P", bound=msgspec.Struct)


@dataclass(frozen=True)
class Call:
    venue: VenueSpec
    runtime: Runtime
    certifier: Certifier
    flow: Flow
    request: web.Request
    body: bytes

    def path(self, name: str) -> str:
        return self.request.match_info[name]

    def parameters(self, kind: type[P]) -> P:
        try:
            if self.request.method == "GET":
                return msgspec.convert(dict(self.request.query), kind, strict=False)
            if self.request.query:
                raise BadRequestError("a POST takes its parameters as a JSON body")
            return msgspec.json.decode(self.body or b"{}", type=kind)
        except (msgspec.DecodeError, UnicodeError, RecursionError) as error:
            raise BadRequestError(str(error).replace("$.", "")) from None

    async def ask(self, actor: str, operation: Operation) -> Any:
        return await self.runtime.ask(actor, operation)

    async def ask_units(self, operation: Operation, symbol: str = "", unit: str = "") -> list[Any]:
        """The symbol's unit, the named unit, or else all. Their answers are lists, here joined."""
        units = list(self.venue.units)
        if unit and unit not in units:
            raise NotFoundError(f"there is no trading unit {unit!r}")
        if symbol and unit not in ("", owner := await self.unit_of(symbol)):
            raise NotFoundError(f"{symbol} is not on {unit}")
        if symbol or unit:
            units = [unit or owner]
        return await self.ask_each(units, operation)

    async def ask_each(self, units: list[str], operation: Operation) -> list[Any]:
        self.runtime.require(units)  # or the others would act on a call that then fails
        answers = await asyncio.gather(*(self.ask(each, operation) for each in units))
        return [item for answer in answers for item in answer]

    async def unit_of(self, symbol: str) -> str:
        """A derivatives unit lists its own contracts, and so must be asked."""
        if symbol in self.venue.unit_of:
            return self.venue.unit_of[symbol].name
        unavailable = None
        for unit in self.derivatives_units():
            try:
                listed = await self.ask(unit, ShowDerivatives("contracts"))
            except UnavailableError as error:
                unavailable = error
                continue
            if any(each.symbol == symbol for each in listed):
                return unit
        raise unavailable or NotFoundError(f"there is no instrument {symbol!r}")

    def derivatives_units(self) -> list[str]:
        return [
            each.name for each in self.venue.units.values() if each.engine is Engine.DERIVATIVES
        ]

    def session_name(self) -> str:
        name = self.path("name")
        if name not in self.venue.sessions:
            raise NotFoundError(f"there is no session {name!r}")
        return name

    def owner_of_id(self, noun: str) -> tuple[str, int]:
        """The unit that issued the order or trade id in the path, and that id."""
        text = self.path("id")
        if (number := id_in(text)) is not None:
            for unit in self.venue.units.values():
                if unit.number == number % UNIT_NUMBERS:
                    return unit.name, number
        raise NotFoundError(f"there is no {noun} {text!r}")


Handler = Callable[[Call], Awaitable[object]]
Route = tuple[str, str, Handler]  # with its method and its path


class Routes(list[Route]):
    def __call__(self, method: str, path: str) -> Callable[[Handler], Handler]:
        def add(handler: Handler) -> Handler:
            self.append((method, path, handler))
            return handler

        return add


def mount(
    app: web.Application,
    venue: VenueSpec,
    runtime: Runtime,
    certifier: Certifier,
    flow: Flow,
    routes: Iterable[Route],
) -> None:
    async def handle(handler: Handler, request: web.Request) -> web.Response:
        body = await read_body(request, venue.limits.logon_timeout_ns / SECOND_NS)
        call = Call(venue, runtime, certifier, flow, request, body)
        given = request.query or body.strip() not in (b"", b"{}", b"null")
        if request.method == "POST" and given and not _takes_parameters(handler):
            call.parameters(Parameters)  # which refuses all that the route would ignore
        result = await handler(call)
        return result if isinstance(result, web.Response) else web.json_response(plain(result))

    for method, path, handler in routes:
        app.router.add_route(method, path, partial(handle, handler))


def _takes_parameters(handler: Handler) -> bool:
    """Whether it, or a function of its module that it names, uses `call.parameters`."""
    named = (handler.__globals__.get(name) for name in handler.__code__.co_names)
    functions = (each for each in (handler, *named) if inspect.isfunction(each))
    return any("parameters" in each.__code__.co_names for each in functions)


def price(value: Decimal) -> int:
    try:
        return price_of(value)
    except ValueError as error:
        raise BadRequestError(f"the price {error}") from None


def price_if_given(value: Decimal | None) -> int | None:
    return None if value is None else price(value)

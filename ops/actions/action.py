"""An action's declaration, and how it is run."""

import inspect
import json
import re
from collections.abc import Awaitable, Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Any, TypeVar, get_type_hints

import msgspec

from simvenue.ops.actions.parameters import (
    BadRequestError,
    Fields,
    Parameter,
    is_struct,
    parameters_of,
)
from simvenue.ops.actions.venue import Venue, as_result
from simvenue.ops.inspection.tables import Printer, table

Handler = Callable[..., Awaitable[Any]]
H = TypeVar("H", bound=Handler)


def as_json(result: object) -> str:
    return json.dumps(msgspec.to_builtins(result, builtin_types=[datetime, Decimal]), default=_text)


def _text(value: datetime | Decimal) -> str:
    """Python would write the price 0.00000001 as 1E-8."""
    return f"{value:f}" if isinstance(value, Decimal) else _time_text(value)


def _time_text(moment: datetime) -> str:
    """An instant is in UTC, and market time in the market's zone."""
    if moment.tzinfo is UTC:
        return f"{moment:%Y-%m-%dT%H:%M:%S.%fZ}"
    return moment.isoformat(timespec="milliseconds")


@dataclass(frozen=True)
class Action:
    """The handler gives the name, the parameters, the result and the help."""

    group: "Group"
    handler: Handler
    route: str  # the method, and the path under /api/
    command: str | None  # its words after `ctl`
    by_position: int | None  # see `arguments`
    show: Printer  # prints the JSON for `ctl`
    usage: str  # of a command that is written by hand
    wrapped: bool  # the fixture's method is written by hand, around `_name`
    gives: str  # what the fixture gives in place of the result: one of its fields, or "json"
    media_type: str
    write: Callable[[Any], str]  # the result, as the route's answer

    @property
    def name(self) -> str:
        return ".".join(filter(None, (self.group.part, self.handler.__name__)))

    @property
    def help(self) -> str:
        return " ".join((self.handler.__doc__ or "").split())

    @property
    def method(self) -> str:
        return self.route.split()[0]

    @property
    def path(self) -> str:
        return f"/api/{self.route.split()[1]}"

    @cached_property
    def parameters(self) -> list[Parameter]:
        return sorted(parameters_of(self.handler), key=lambda each: not each.positional)

    @cached_property
    def offered(self) -> list[Parameter]:
        return [each for each in self.parameters if not each.about.route_only]

    @property
    def arguments(self) -> int:
        """How many parameters `ctl` takes by position: unless declared, the required ones."""
        return self.by_position or sum(each.positional and each.required for each in self.offered)

    @cached_property
    def in_path(self) -> list[Parameter]:
        by_name = {each.http_name: each for each in self.parameters}
        return [by_name[name] for name in re.findall(r"\{(\w+)\}", self.route)]

    @cached_property
    def request(self) -> type[msgspec.Struct]:
        """A POST's JSON body, or a GET's query."""
        others = [each for each in self.parameters if each not in self.in_path]
        return self._struct(others, {each.name: each.http_name for each in others})

    @property
    def result(self) -> Any:
        return self._hints["return"]

    def check(self, given: Mapping[str, object]) -> dict[str, Any]:
        """The parameters in their declared types, with the defaults. It needs no venue."""
        try:
            return msgspec.structs.asdict(msgspec.convert(given, self._offer))
        except msgspec.ValidationError as error:
            raise BadRequestError(str(error).replace("$.", "")) from None

    async def run(self, venue: Venue, given: Mapping[str, object]) -> Any:
        defaults = {each.name: each.default for each in self.parameters}
        return await self.perform(venue, defaults | self.check(given))

    async def perform(self, venue: Venue, values: Mapping[str, Any]) -> Any:
        """With a checked value for every parameter. An actor's answer becomes the declared type."""
        _venue, *names = inspect.signature(self.handler).parameters
        answer = await self.handler(venue, **{name: self._argument(name, values) for name in names})
        return answer if type(answer) is self.result else as_result(answer, self.result)

    def _argument(self, name: str, values: Mapping[str, Any]) -> object:
        kind = self._hints[name]
        if is_struct(kind):
            return kind(**{each: values[each] for each in kind.__struct_fields__})
        return values[name]

    @cached_property
    def _hints(self) -> dict[str, Any]:
        return get_type_hints(self.handler)

    @cached_property
    def _offer(self) -> type[msgspec.Struct]:
        return self._struct(self.offered, {})

    def _struct(self, parameters: list[Parameter], names: dict[str, str]) -> type[msgspec.Struct]:
        title = re.sub("[._]", "", self.name.title())
        fields = [(each.name, _described(each), each.default) for each in parameters]
        return msgspec.defstruct(title, fields, bases=(Fields,), kw_only=True, rename=names)


def _described(parameter: Parameter) -> Any:
    words = parameter.about.help
    return Annotated[parameter.type, msgspec.Meta(description=words)] if words else parameter.type


@dataclass(frozen=True)
class Group:
    """Actions that are listed together."""

    title: str
    show: Printer = field(default_factory=table)  # unless an action has its own
    part: str = ""  # the fixture has them under this attribute
    bound: str = ""  # a parameter that the fixture's part holds
    ctl: str | None = ""  # `ctl` has them under this word, or with None not at all
    help: str = ""  # of that word
    actions: list[Action] = field(default_factory=list, compare=False, repr=False)

    def beside(self, title: str, show: Printer) -> "Group":
        """Another group, in the same part of the fixture and of `ctl`."""
        return replace(self, title=title, show=show, actions=[])

    def action(
        self,
        route: str,
        *,
        ctl: str | None = "",
        arguments: int | None = None,
        show: Printer | None = None,
        usage: str = "",
        wrapped: bool = False,
        gives: str = "",
        media_type: str = "application/json",
        write: Callable[[Any], str] = as_json,
    ) -> Callable[[H], H]:
        """`ctl` is the command's name, if not the handler's. See `Action` for the rest."""

        def declare(handler: H) -> H:
            command = None
            if ctl is not None and self.ctl is not None and not usage:
                command = f"{self.ctl} {ctl or handler.__name__.replace('_', '-')}".strip()
            by_hand = f"{self.ctl} {usage}".strip() if usage else ""
            for_ctl = (command, arguments, show or self.show, by_hand)
            self.actions.append(
                Action(self, handler, route, *for_ctl, wrapped, gives, media_type, write)
            )
            return handler

        return declare

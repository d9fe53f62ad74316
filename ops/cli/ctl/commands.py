"""Makes a command of each action."""

import json
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from inspect import Parameter as Argument
from inspect import Signature
from typing import Annotated, Any, cast, get_origin

import typer

from simvenue.ops.actions.action import Action, Group
from simvenue.ops.actions.parameters import Parameter, choices, essence
from simvenue.ops.catalog import ACTIONS, GROUPS
from simvenue.ops.cli.options import DEFAULT_DATA, AsJson, Data
from simvenue.ops.folder import DataFolder
from simvenue.ops.launch.client import ApiClient

app = typer.Typer(help="Operate a running venue.", no_args_is_help=True)
APPS = {"": app}  # by the word that they have after `ctl`


@dataclass(frozen=True)
class Terminal:
    api: ApiClient
    as_json: bool

    def ask(self, name: str, /, **values: object) -> Any:
        action = ACTIONS[name]
        named = {each.http_name: values.get(each.name) for each in action.parameters}
        return self.api.call(action.route, named)

    def show(self, name: str, /, **values: object) -> None:
        answer = self.ask(name, **values)
        if self.as_json:
            print(json.dumps(answer, indent=2))
        else:
            ACTIONS[name].show(answer)


@app.callback()
def _connect(context: typer.Context, data: Data = DEFAULT_DATA, as_json: AsJson = False) -> None:
    context.obj = Terminal(ApiClient(DataFolder(data)), as_json)


def command(group: Group, name: str, help: str) -> Callable[[Callable[..., None]], object]:
    return APPS[group.ctl or ""].command(name, help=help, rich_help_panel=group.title)


def function_for(
    parameters: Sequence[Parameter], arguments: int, name_in: Callable[[Any], str]
) -> Callable[..., None]:
    """What typer makes a command of. `name_in` finds the action's name from the values."""

    def run(context: typer.Context, **given: Any) -> None:
        values = {each.name: _read(each, given[each.name]) for each in parameters}
        context.obj.show(name_in(values), **values)

    declared = [Argument("context", Argument.KEYWORD_ONLY, annotation=typer.Context)]
    declared += (_declared(each, place < arguments) for place, each in enumerate(parameters))
    vars(run)["__signature__"] = Signature(declared)
    run.__annotations__ = {each.name: each.annotation for each in declared}
    return run


def _declared(parameter: Parameter, is_argument: bool) -> Argument:
    """An option whose default is empty is left out of the call."""
    about, (kind, many) = parameter.about, essence(parameter.type)
    many |= get_origin(kind) is dict  # an option for each entry
    if choices(kind) and not about.parse:
        kind = one_of(choices(kind))
    elif about.parse or kind not in (bool, int, float):
        kind = str  # the venue reads prices and dates
    default = Argument.empty if parameter.required else parameter.default
    if default in ("", (), [], {}):
        default = None
    elif (about.parse or isinstance(default, StrEnum)) and default not in (None, Argument.empty):
        default = str(default)
    option = parameter.option
    if kind is bool and default is True:
        option += f"/--no-{option[2:]}"
    settings: dict[str, Any] = {"help": about.help, "min": about.least}
    how = typer.Argument(**settings) if is_argument else typer.Option(option, **settings)
    kind = list[kind] if many else kind  # type: ignore[valid-type]
    annotation = Annotated[kind | None if default is None else kind, how]  # type: ignore[valid-type]
    return Argument(parameter.name, Argument.KEYWORD_ONLY, default=default, annotation=annotation)


def one_of(words: Iterable[str]) -> Any:
    """A type for which typer takes only these words."""
    return StrEnum("Word", {each: each for each in words})


def _read(parameter: Parameter, given: Any) -> object:
    parse = parameter.about.parse
    if parse is None or given is None:
        return given
    if get_origin(essence(parameter.type)[0]) is dict:
        return dict(cast("tuple[str, str]", parse(each)) for each in given)
    return [parse(each) for each in given] if isinstance(given, list) else parse(given)


def _add(action: Action, name: str) -> None:
    function = function_for(action.offered, action.arguments, lambda _: action.name)
    command(action.group, name, action.help)(function)


for _group in GROUPS:
    if _group.ctl is not None and _group.ctl not in APPS:
        APPS[_group.ctl] = typer.Typer(help=_group.help, no_args_is_help=True)
        app.add_typer(APPS[_group.ctl], name=_group.ctl, rich_help_panel="Groups of commands")
    for _action in _group.actions:
        if _action.command:
            _add(_action, _action.command.split()[-1])

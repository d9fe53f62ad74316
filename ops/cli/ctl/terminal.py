"""What the commands of `ctl` share: the call, its printing, and common options."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from simvenue.codecs.events.session import Path
from simvenue.ops.cli.options import DEFAULT_DATA, AsJson, Data
from simvenue.ops.errors import UserError
from simvenue.ops.folder import DataFolder
from simvenue.ops.inspection.tables import Row, print_table
from simvenue.ops.launch.client import ApiClient

app = typer.Typer(help="Operate a running venue.", no_args_is_help=True)

_UNITS_S = {"ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86_400, "": 1}

Context = typer.Context
Printer = Callable[[Any], None]
Actor = Annotated[str, typer.Argument(help="As `actors` lists it. `ccg` is the serving node.")]
Gateway = Annotated[
    str, typer.Option(help="The gateway at the link's other end, such as meff-fix-1.")
]
OneSymbol = Annotated[str | None, typer.Option("--symbol", help="Only this instrument.")]
OneUnit = Annotated[str | None, typer.Option("--unit", help="Only this trading unit.")]
OneSession = Annotated[str | None, typer.Option("--session", help="Only this session.")]
OnePath = Annotated[Path | None, typer.Option(help="Only this MMTP path.")]
Limit = Annotated[int, typer.Option(help="The most to show.")]


def table(*columns: str, flat: Callable[[Any], Row] = dict) -> Printer:
    """Of a list, or of one thing. `flat` brings what is nested in each up to its columns."""
    return lambda answer: print_table(
        map(flat, answer if isinstance(answer, list) else [answer]), columns
    )


@dataclass(frozen=True)
class Terminal:
    api: ApiClient
    as_json: bool


def show(context: Context, printer: Printer, /, *path: object, **query: object) -> None:
    _print(context, printer, context.obj.api.get(*path, **query))


def post(context: Context, printer: Printer, /, *path: object, **body: object) -> None:
    _print(context, printer, context.obj.api.post(*path, **body))


def _print(context: Context, printer: Printer, answer: Any) -> None:
    if context.obj.as_json:
        print(json.dumps(answer, indent=2))
    else:
        printer(answer)


def seconds_in(text: str) -> float:
    match = re.fullmatch(r"(\d+(?:\.\d+)?)(ms|s|m|h|d|)", text)
    if match is None:
        raise UserError(f"{text!r} is not a duration such as 500ms, 30s, 15m, 2h or 1d")
    return float(match[1]) * _UNITS_S[match[2]]


@app.callback()
def _connect(context: Context, data: Data = DEFAULT_DATA, as_json: AsJson = False) -> None:
    context.obj = Terminal(ApiClient(DataFolder(data)), as_json)

"""The commands that choose between actions, or work out an action's parameters."""

from datetime import datetime, time, timedelta
from typing import Annotated

import typer
from msgspec import NODEFAULT

from simvenue.ops.actions.action import Group, as_json
from simvenue.ops.actions.clock import CLOCK
from simvenue.ops.actions.faults import FAULTS
from simvenue.ops.actions.meff_deals import BLOCKS, RFQS
from simvenue.ops.actions.parameters import About, Parameter, seconds_in
from simvenue.ops.actions.sessions import SESSIONS
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.cli.ctl.commands import APPS, command, function_for, one_of
from simvenue.ops.errors import UserError
from simvenue.ops.userfiles.text import read_text


@command(SESSIONS, "sessions", "List the sessions, or show one.")
def _sessions(context: typer.Context, name: Annotated[str | None, typer.Argument()] = None) -> None:
    context.obj.show("session" if name else "sessions", name=name)


@command(CLOCK, "advance", ACTIONS["advance"].help)
def _advance(
    context: typer.Context,
    when: Annotated[str, typer.Argument(help="By 15m, to the next 17:30, or to 2030-01-31T09:00.")],
) -> None:
    if ":" not in when:
        context.obj.show("advance", seconds=seconds_in(when))
        return
    try:
        if "-" in when:
            moment = datetime.fromisoformat(when)
        else:
            now = datetime.fromisoformat(context.obj.ask("clock")["market_time"])
            moment = datetime.combine(now.date(), time.fromisoformat(when.zfill(5)))
            moment += timedelta(days=moment.time() <= now.time())
    except ValueError:
        raise UserError(f"{when!r} is not a time such as 17:30 or 2030-01-31T09:00") from None
    context.obj.show("advance", to=moment.isoformat())


@APPS["flow"].callback(invoke_without_command=True, no_args_is_help=False)
def _flow(context: typer.Context) -> None:
    if context.invoked_subcommand is None:
        context.obj.show("flow")


@command(FAULTS, "play", "Play a scenario: a file of steps, or one that `scenarios` lists.")
def _play(
    context: typer.Context,
    file: Annotated[str, typer.Argument(help="A TOML file, or a shipped scenario's name.")],
    session: Annotated[str, typer.Option(help="In the place of the file's own.")] = "",
) -> None:
    from simvenue.ops.scenarios.player import playing
    from simvenue.ops.scenarios.reading import read_scenario
    from simvenue.store.journal import Journal

    scenario, folder = read_scenario(file), context.obj.api.folder
    context.obj.ask("clock")  # to hear that no venue is running, before its journal is missed
    with Journal(folder.journal, readonly=True) as journal:
        for taken in playing(scenario, folder, journal, session):
            print(as_json(taken) if context.obj.as_json else taken, flush=True)


@command(FAULTS, "scenarios", "List the shipped scenarios, or print one.")
def _scenarios(name: Annotated[str | None, typer.Argument()] = None) -> None:
    from simvenue.ops.scenarios.reading import read_scenario, shipped

    if name:
        print(read_text(read_scenario(name).path), end="")
        return
    for each, path in shipped().items():
        print(f"{each:<26}{read_scenario(path).scenario.title}")


def _choice(group: Group, name: str, help: str) -> None:
    """Its first argument picks the action, by the last word of its route."""
    actions = {each.route.split("/")[-1]: each for each in group.actions if each.usage}
    choice = Parameter("action", one_of(actions), NODEFAULT, True, About())
    parameters = [choice, *next(iter(actions.values())).offered]
    function = function_for(parameters, 2, lambda values: actions[values["action"]].name)
    command(group, name, help)(function)


_choice(BLOCKS, "block", "Answer a block trade as a party, or decide on it as supervision.")
_choice(RFQS, "rfq", "Answer a request for quote. A fill is for xRolling.")

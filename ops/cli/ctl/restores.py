"""`kill` and `start`, which wait for the actor and say what became of it."""

import json
import time
from typing import Annotated, Any

import typer

from simvenue.ops.actions.actors import ACTORS
from simvenue.ops.actions.parameters import seconds_in
from simvenue.ops.catalog import ACTIONS
from simvenue.ops.cli.ctl.commands import Terminal, command
from simvenue.ops.errors import UserError
from simvenue.ops.inspection.tables import Row
from simvenue.ops.launch.client import ApiClient, UnreachableError, given_up

_POLL_S = 0.02
_UP = ("running", "standby")

Actor = Annotated[str, typer.Argument(help=ACTIONS["kill"].parameters[0].about.help)]
Wait = Annotated[str, typer.Option(help="How long to wait for it to come back. 0 does not wait.")]


@command(ACTORS, "kill", ACTIONS["kill"].help)
def _kill(
    context: typer.Context,
    actor: Actor,
    down: Annotated[str, typer.Option(help="Keep it down this long, such as 30s.")] = "0",
    wait: Wait = "60s",
) -> None:
    down_s, wait_s = seconds_in(down), seconds_in(wait)
    killed = context.obj.ask("kill", actor=actor, down_s=down_s)
    _report(context.obj, killed, wait_s, f"{down_s:.10g} s" if down_s else "")


@command(ACTORS, "start", ACTIONS["start_actor"].help)
def _start(context: typer.Context, actor: Actor, wait: Wait = "60s") -> None:
    wait_s = seconds_in(wait)
    _report(context.obj, context.obj.ask("start_actor", actor=actor), wait_s)


def _report(terminal: Terminal, asked: Row, wait_s: float, down: str = "") -> None:
    """`asked` is the API's answer, whose fields the JSON keeps. `down` is how long it stays so."""
    name = asked["name"]
    try:
        actor, overview = _await(terminal.api, name, 0 if down else wait_s)
    except UnreachableError as error:
        raise UserError(f"{name} did not come back: {error}") from None
    back = actor["state"] in _UP
    gateway, node = _gateway_and_node(overview, name)
    failed = not back and not down and wait_s > 0
    if terminal.as_json:
        print(json.dumps({**asked, "back": back, "serving": node, "now": actor}, indent=2))
    else:
        ACTORS.show(actor)
        if not failed:
            print(_outcome(actor, down))
        if gateway:
            print(f"{node or 'No node'} is serving the gateway {gateway}.")
    if failed:
        when = "" if given_up(actor["state"], actor["last_failure"]) else f" within {wait_s:g} s"
        facts = f"it is {actor['state']}, and its last failure was: {actor['last_failure']}"
        raise UserError(f"{name} did not come back{when}; {facts}")


def _await(api: ApiClient, name: str, wait_s: float) -> tuple[Row, Any]:
    give_up = time.monotonic() + wait_s
    with api.kept_alive():
        while True:
            overview = api.get("console", "overview")
            [actor] = (each for each in overview["actors"] if each["name"] == name)
            settled = actor["state"] in _UP or given_up(actor["state"], actor["last_failure"])
            if settled or time.monotonic() >= give_up:
                return actor, overview
            time.sleep(_POLL_S)


def _gateway_and_node(overview: Any, name: str) -> tuple[str | None, str | None]:
    """If the actor is a gateway's node: that gateway, and the node that serves it."""
    running = {each["name"] for each in overview["actors"] if each["state"] == "running"}
    for gateway in overview["gateways"]:
        if name in gateway["nodes"]:
            return gateway["name"], next(iter(running.intersection(gateway["nodes"])), None)
    return None, None


def _outcome(actor: Row, down: str) -> str:
    name = actor["name"]
    if actor["state"] in _UP:
        role = ", as the standby" if actor["state"] == "standby" else ""
        return f"{name} is back{role}. It was restored in {actor['recovery_s']:.3f} s."
    if down:
        return f"{name} is kept down for {down}. `simvenue ctl start {name}` restores it sooner."
    return f"{name} is not back yet. `simvenue ctl actors` shows when it is."

"""What the console needs to make a form for each action, and for each kind of fault."""

from typing import Any

from simvenue.codecs.faults.checks import OF_A_MESSAGE, OF_THE_TRIGGER
from simvenue.codecs.faults.frames import LOGON, Frames
from simvenue.codecs.faults.kinds import BUSINESS, KINDS, REQUIRED, Kind, Now
from simvenue.codecs.faults.trigger import CLASSES, ROLES
from simvenue.ops.actions.action import Action
from simvenue.ops.actions.parameters import Parameter
from simvenue.ops.actions.request_schema import Schema, request_schema


def form_of(action: Action) -> dict[str, Any]:
    """Each parameter has its JSON Schema."""
    schemas = request_schema(action.request)["properties"]
    return {
        "name": action.name,
        "group": action.group.title,
        "help": action.help,
        "method": action.method,
        "path": action.path.removeprefix("/api/"),
        "media_type": action.media_type,
        "parameters": [
            {
                "name": each.name,
                "key": each.http_name,
                "required": each.required,
                "in_path": each in action.in_path,
                "schema": schemas.get(each.http_name) or _of_a_path_part(each),
            }
            for each in action.offered
        ],
    }


def _of_a_path_part(parameter: Parameter) -> Schema:
    default = {} if parameter.required else {"default": parameter.default}
    return {"type": "string", "description": parameter.about.help, **default}


def fault_kinds(frames: Frames, *, trades: bool) -> list[dict[str, Any]]:
    """Those that suit a session, each with only the parameters that it takes there."""
    suited = (each for each in KINDS.values() if frames.suits(each.name))
    return [_kind(each, frames) for each in suited if trades or each.group != BUSINESS]


def _kind(kind: Kind, frames: Frames) -> dict[str, Any]:
    has_text = not kind.special or kind.name in frames.kinds_with_text
    own = {name: each for name, each in kind.parameters.items() if has_text or name != "text"}
    takes = {
        "now": kind.now is not Now.NEVER,
        "direction": len(kind.directions) > 1,
        "path": frames.has_paths,
    }
    needs_message = kind.now is Now.NEXT_MESSAGE
    idle_now = {*OF_A_MESSAGE, "where"} - ({"direction", "where"} if needs_message else set())
    return {
        "name": kind.name,
        "group": kind.group,
        "does": kind.does,
        "settings": [
            {"name": name, "required": each is REQUIRED, "default": each is not REQUIRED and each}
            for name, each in own.items()
        ],
        "trigger": [name for name in OF_THE_TRIGGER if takes.get(name, True)],
        "types": [*ROLES, LOGON, *CLASSES],
        "not_with_now": sorted(idle_now if "jitter_ms" in own else {*idle_now, "seed"}),
    }

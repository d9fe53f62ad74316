"""The config of a run: `venue.toml`, less what the seed leaves out, and edited between starts."""

import json
import tomllib
from collections.abc import Collection
from enum import StrEnum
from functools import cache
from pathlib import Path
from typing import Any

from simvenue.actors.specs import Protocol
from simvenue.ops.chaos import names
from simvenue.ops.chaos.plan import Feature, Plan
from simvenue.ops.protocols import PROTOCOLS

CONFIG = Path(__file__).with_name("venue.toml")

Tables = dict[str, Any]


class Edit(StrEnum):
    """Each is made at one start, and taken back at a later one."""

    SPARE_INSTRUMENT = "a spare instrument"
    FINER_LOT = "a finer lot"
    NO_LISTING = "no listing of unknown symbols"
    MORE_SNAPSHOTS = "more snapshots"


# The books in which an edit, or taking it back, may end orders
EDITED_BOOKS = {Edit.FINER_LOT: names.FRACTION, Edit.NO_LISTING: names.LISTED}


def write_config(folder: Path, plan: Plan, edits: Collection[Edit] = ()) -> Path:
    tables, path = json.loads(_whole_config()), folder / "chaos.toml"
    _add_protocols(tables["sessions"])
    _leave_out(tables, plan)
    _edit(tables, edits)
    path.write_text("".join(f"{key} = {_as_toml(value)}\n" for key, value in tables.items()))
    return path


@cache
def _whole_config() -> str:
    """As JSON, which is quicker to read again."""
    return json.dumps(tomllib.loads(CONFIG.read_text()))


def _add_protocols(sessions: list[Tables]) -> None:
    """One session for each protocol of which the file has none."""
    named = {each["protocol"] for each in sessions}
    for number, each in enumerate(PROTOCOLS.values()):
        if each.member.chaos and not each.configured_elsewhere and each.name not in named:
            session = {"name": f"NEW{number}", "protocol": each.name, "markets": ["RM"]}
            sessions.append(session | ({"password": "chaos"} if "password" in each.keys else {}))


def _leave_out(tables: Tables, plan: Plan) -> None:
    sessions = tables["sessions"] = [
        each
        for each in tables["sessions"]
        if (each["protocol"] == Protocol.FIX or plan.has(each["protocol"]))
        and (plan.has(Feature.DROP_COPY) or "drop_copy" not in each)
    ]
    if not plan.has(Protocol.MMTP):  # which alone carries declarations and a warrant's quotes
        units = tables["units"] = [each for each in tables["units"] if "engine" not in each]
        kept = {each["name"] for each in units}
        tables["instruments"] = [each for each in tables["instruments"] if each["unit"] in kept]
        for session in sessions:
            session["markets"] = ["RM"]
    if not plan.has(Feature.MEFF):
        tables["meff"] = {"markets": []}
    if not plan.has(Feature.OPTIQ):
        tables["optiq"] = {"partitions": [], "accesses": [], "instruments": []}
    if not plan.has(Feature.PRUNING):
        tables["store"]["keep_days"] = 10_000
    if plan.drops_reports:
        tables["store"]["keep_owed_days"] = names.OWED_DAYS


def _edit(tables: Tables, edits: Collection[Edit]) -> None:
    instruments = {each["symbol"]: each for each in tables["instruments"]}
    if Edit.SPARE_INSTRUMENT in edits:
        tables["instruments"].insert(0, instruments[names.LIT[0]] | {"symbol": "SPARE"})
    if Edit.FINER_LOT in edits:
        instruments[names.FRACTION]["lot"] = 0.001
    if Edit.NO_LISTING in edits:
        tables["listing"]["unknown_symbols"] = 0
    if Edit.MORE_SNAPSHOTS in edits:
        tables["store"]["snapshot_every_events"] //= 4


def _as_toml(value: object) -> str:
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {_as_toml(each)}' for key, each in value.items())} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_as_toml, value))}]"
    return json.dumps(value)

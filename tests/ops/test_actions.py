"""One declaration gives an action its checks, its description, its method and its page."""

import asyncio
import subprocess
import sys
from decimal import Decimal
from typing import Annotated

import pytest
from msgspec import Meta, Struct

from simvenue.ops.actions.action import Group
from simvenue.ops.actions.fixture_source import fixture_source
from simvenue.ops.actions.parameters import About, BadRequestError
from simvenue.ops.actions.reference import reference_page
from simvenue.ops.catalog import ACTIONS, GROUPS
from simvenue.ops.server.api import openapi

BELLS = Group("Bells")


class Ringing(Struct):
    bell: str
    fee: Decimal


@BELLS.action("GET bells/{name}/toll")
async def toll(
    venue,
    bell: Annotated[str, About(http="name")],
    *,
    times: Annotated[int, Meta(ge=1)] = 3,
) -> Ringing:
    """Sound a bell."""
    return {"bell": bell, "fee": f"{times}.50", "undeclared": True}


def test_an_action_runs_from_a_dict_and_gives_its_declared_result():
    [action] = BELLS.actions
    assert asyncio.run(action.run(None, {"bell": "b"})) == Ringing("b", Decimal("3.50"))


@pytest.mark.parametrize(
    ("name", "given", "words"),
    [
        ("kill", {}, "missing required field `actor`"),
        ("kill", {"actor": "ccg", "down_s": -1}, "at `down_s`"),
        ("cut", {"unit": "unit-1", "direction": "both"}, "unknown field `direction`"),
        ("meff.report_block", {"symbol": "F", "quantity": 1, "price": "x"}, "at `price`"),
    ],
)
def test_parameters_are_checked_without_a_venue(name, given, words):
    with pytest.raises(BadRequestError, match=words):
        ACTIONS[name].check(given)


def test_a_new_action_is_described_without_more_ado():
    operation = openapi.document(BELLS.actions)["paths"]["/api/bells/{name}/toll"]["get"]
    assert operation["summary"] == "Sound a bell."
    name, times = operation["parameters"]
    assert (name["in"], times["in"]) == ("path", "query")
    assert times["schema"] == {"type": "integer", "minimum": 1, "default": 3}
    assert "`simvenue ctl toll BELL [--times]`" in reference_page([BELLS])


def test_a_new_action_has_a_method():
    module = {}
    exec(fixture_source(BELLS.actions), module)
    venue, sent = module["VenueMethods"](), []
    venue._send = lambda *request: sent.append(request) or '{"bell": "a/b", "fee": "2.50"}'
    assert venue.toll("a/b", times=2) == Ringing("a/b", Decimal("2.50"))
    assert sent == [("GET", "/api/bells/a%2Fb/toll?times=2", None)]


def test_no_two_actions_share_a_name_a_route_or_a_command():
    actions = [each for group in GROUPS for each in group.actions]
    commands = [each.command for each in actions if each.command]
    assert len(ACTIONS) == len({each.route for each in actions}) == len(actions)
    assert len(set(commands)) == len(commands)


def test_ctl_and_the_fixture_load_no_actor_and_no_server():
    script = "import sys, simvenue.ops.cli, simvenue.ops.testing.venue; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    heavy = ("simvenue.actors", "simvenue.ops.server", "aiohttp", "pykka", "jinja2")
    assert [each for each in loaded if each.startswith(heavy)] == []

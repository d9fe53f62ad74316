"""What `make lowest` needs to hold with any release of the dependencies."""

import re
import tomllib

import typer
from typer.testing import CliRunner

from simvenue.ops.cli import app
from tests.rig.initiator import REPOSITORY


def test_every_dependency_has_a_lower_bound():
    project = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
    assert [each for each in project["dependencies"] if not re.match(r"[\w-]+>=\d", each)] == []


def test_every_command_has_help(capsys):
    ahead, seen = [([], typer.main.get_command(app))], 0
    while ahead:
        words, command = ahead.pop()
        ahead += (([*words, name], each) for name, each in getattr(command, "commands", {}).items())
        command.main(["--help"], prog_name=" ".join(["simvenue", *words]), standalone_mode=False)
        assert "Usage:" in capsys.readouterr().out, words
        seen += 1
    assert seen > 80


def test_a_wrong_command_line_is_no_crash():
    for words in (["nonsense"], ["ctl", "kill"], ["ctl", "hold", "unit-1", "--direction", "up"]):
        result = CliRunner().invoke(app, words)
        assert (result.exit_code, "Usage:" in result.output) == (2, True), result.exception

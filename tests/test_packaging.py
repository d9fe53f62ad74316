"""The package: its version, its systems, and what must hold with any release of a dependency."""

import re
import subprocess
import sys
import tomllib

import pytest
import typer
from typer.testing import CliRunner

from simvenue.ops.cli import app
from simvenue.ops.testing import Venue
from simvenue.store.system import UnsupportedSystemError, require_supported_system
from tests.rig.initiator import REPOSITORY

PROJECT = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())["project"]
# Other packages read sys.platform as they load, so it changes only when they have.
AS_ON_WINDOWS = """
import importlib, sys, sysconfig
sysconfig.get_config_vars()
sys.modules.update(dict.fromkeys(["fcntl", "resource", "termios", "uvloop"]))
from simvenue.ops.cli import app, main
sys.platform = "win32"
for name in ("actors.runtime.connection", "ops.server.ports", "ops.server.process"):
    try:
        importlib.import_module(f"simvenue.{name}")
    except Exception as error:
        print(error)
main()
"""


def test_every_dependency_has_a_lower_bound():
    assert [each for each in PROJECT["dependencies"] if not re.match(r"[\w-]+>=\d", each)] == []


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


def test_the_changelog_begins_with_the_version():
    headings = re.findall(r"^## (.*)", (REPOSITORY / "CHANGELOG.md").read_text(), re.MULTILINE)
    assert headings[0] == PROJECT["version"]


def test_windows_gets_one_line_from_the_command_and_from_an_import(tmp_path):
    command = [sys.executable, "-c", AS_ON_WINDOWS, "run", "--ports", "auto"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    line = "the venue runs on Linux, and this is Windows: run it in WSL 2 or in a container\n"
    assert (done.returncode, done.stdout, done.stderr) == (1, line * 3, f"simvenue: {line}")


def test_another_unix_is_refused_until_its_user_opts_in(monkeypatch, request):
    monkeypatch.setattr(sys, "platform", "darwin")
    with pytest.raises(UnsupportedSystemError, match=r"not tested on macOS.*SIMVENUE_ANY_UNIX=1"):
        Venue()
    with pytest.raises(pytest.fail.Exception, match="simvenue: the venue runs on Linux"):
        request.getfixturevalue("venue_factory")
    monkeypatch.setenv("SIMVENUE_ANY_UNIX", "1")
    require_supported_system()

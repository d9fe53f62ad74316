"""The files under deploy/, and the programs that judge them."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from tests.rig.initiator import REPOSITORY

DEPLOY = REPOSITORY / "deploy"


def load(name):
    return yaml.safe_load((DEPLOY / name).read_text())


def dashboard():
    return json.loads((DEPLOY / "grafana/dashboards/simvenue.json").read_text())


def alerts():
    return [rule for group in load("prometheus/alerts.yml")["groups"] for rule in group["rules"]]


def tool(name):
    """Debian's may be missing, except under .ci/run."""
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    if not (found := shutil.which(name, path=path)):
        give_up = pytest.fail if os.environ.get("SIMVENUE_REQUIRE_TOOLS") else pytest.skip
        give_up(f"{name} is not installed; on Debian, .ci/tools installs it")
    return found


def check(name, *arguments):
    done = subprocess.run([tool(name), *arguments], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr

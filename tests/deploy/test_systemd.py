"""The unit, as systemd reads it, and its command run by hand."""

import os
import re
import socket
import subprocess
import tomllib

from simvenue.ops.clients import FixClient, MeffFixClient, MmtpClient, StandardFixClient, UtpClient
from simvenue.ops.folder import DataFolder
from tests.deploy.shipped import DEPLOY, check
from tests.rig.venue import SIMVENUE, simvenue
from tests.rig.waiting import TIMEOUT_S

UNIT = DEPLOY / "systemd/simvenue.service"
INSTALLED_HERE = UNIT.read_text().replace("/opt/simvenue/bin/simvenue", SIMVENUE)


def setting(name):
    [value] = re.findall(rf"^{name}=(.*)", INSTALLED_HERE, re.MULTILINE)
    return value


def test_systemd_finds_no_fault_and_little_exposure(tmp_path):
    (tmp_path / UNIT.name).write_text(INSTALLED_HERE)
    assert UNIT.name not in check("systemd-analyze", "verify", tmp_path / UNIT.name)
    check("systemd-analyze", "security", "--offline=true", "--threshold=15", UNIT)


def test_its_command_says_when_it_is_ready_and_takes_the_generated_credentials(secrets, tmp_path):
    command = setting("ExecStart").replace("%S", str(tmp_path)).replace("%d", str(secrets))
    assert f"--config {secrets / setting('LoadCredential').partition(':')[0]}" in command
    config = tomllib.loads((secrets / "simvenue.toml").read_text())
    standard, fix, _, sle, _, utp = config["sessions"]
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind(str(tmp_path / "n"))
        systemd.settimeout(TIMEOUT_S)
        environment = os.environ | {"NOTIFY_SOCKET": systemd.getsockname()}
        with subprocess.Popen([*command.split(), "--ports", "auto"], env=environment) as process:
            try:
                assert systemd.recv(100) == b"READY=1"
                folder = DataFolder(tmp_path / setting("StateDirectory"))
                at, password = folder.endpoints(), config["meff"]["traders"][0]["password"]
                for client in (
                    StandardFixClient(*at["fix"], standard["name"], password=standard["password"]),
                    FixClient(*at["ccg-fix"], fix["name"], password=fix["password"]),
                    MmtpClient(at["mmtp/SLE01"], sle["name"], sle["password"]),
                    UtpClient(*at["utp-direct"], utp["name"]),
                    MeffFixClient(at["meff-fix/M3"], "T123351", password),
                ):
                    with client:
                        client.connect()
            finally:
                process.terminate()
    assert process.returncode == 0


def test_a_refusal_is_not_restarted_and_a_port_in_use_is_but_not_for_ever(tmp_path):
    _, *command = (
        setting("ExecStart").replace("%S", str(tmp_path)).replace("%d", str(tmp_path)).split()
    )
    final = setting("RestartPreventExitStatus").split()
    (tmp_path / "simvenue.toml").write_text("timezone = 1")
    refused = simvenue(*command, status=78)
    assert refused.stderr.startswith("simvenue: ")
    misspelt = simvenue(*command, "--no-such-flag", status=2)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        (tmp_path / "simvenue.toml").write_text(f"ports.http = {taken.getsockname()[1]}")
        busy = simvenue(*command, status=1)
    assert [str(each.returncode) in final for each in (refused, misspelt, busy)] == [
        True,
        True,
        False,
    ]
    (tmp_path / "simvenue/journal").mkdir(parents=True)
    assert "is damaged" in simvenue(*command, "--ports", "auto", status=78).stderr
    interval_s = 60 * int(setting("StartLimitIntervalSec").removesuffix("min"))
    assert 4 * int(setting("RestartSec")) * int(setting("StartLimitBurst")) < interval_s

"""Each tutorial's commands are run, and print what its page shows."""

import json
import re
import shlex
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

from tests.rig.engine import QUICKFIX_PYTHON
from tests.rig.initiator import REPOSITORY
from tests.rig.venue import simvenue

# Without it, most of a drill's time would go on starting MEFF's actors.
LIGHT = "store.sync = false\nflow.enabled = false\nmeff.markets = []\n"
LIGHT += 'sessions = [{ name = "CLIENT1", protocol = "standard-fix" }]'
PORT = r"(?<=127\.0\.0\.1:)\d+"
ANY_NUMBER = r"\b[0-9a-f]{12}\b|T\d+[BS]|\d+"


def blocks(name):
    text = (REPOSITORY / "docs" / name).read_text()
    return re.findall(r"^```(\w+)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def commands(block):
    return [each.partition("\n")[::2] for each in re.split(r"(?m)^\$ ", block)[1:]]


def check(shown, printed, varying=PORT):
    """`...` stands for a part of a line or, alone, for any lines. Columns may shift."""

    def lines(text):
        return [" ".join(line.split()) for line in re.sub(varying, "0", text).splitlines()]

    pattern = "".join(
        r"(.*\n)*" if line == "..." else ".*".join(map(re.escape, line.split("..."))) + r"\n"
        for line in lines(shown)
    )
    assert re.fullmatch(pattern, "\n".join([*lines(printed), ""])), f"{shown}\nis not:\n{printed}"


def test_connect_and_trade(start_venue, tmp_path):
    venue = start_venue()
    (tmp_path / "simvenue-data").symlink_to(venue.data)
    (_, start), (_, log_on), *steps = blocks("tutorial-connect.md")
    [(command, greeting)] = commands(log_on)
    _, script, *flags = shlex.split(command)
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen(
        [QUICKFIX_PYTHON, REPOSITORY / script, *flags, "--data", venue.data], **pipes
    ) as client:
        check(greeting, client.stdout.readline())
        check(commands(start)[0][1], venue.output.read_text())
        for kind, block in steps:
            for command, shown in commands(block):
                check(shown, simvenue(*shlex.split(command)[1:], cwd=tmp_path).stdout)
            for line in block.splitlines(keepends=True) if kind == "text" else ():
                if line.startswith("buy "):
                    client.stdin.write(line)
                else:
                    check(line, client.stdout.readline())


def test_drill_and_fix(tmp_path):
    (_, copy), (_, first), (_, diff), (_, second), _ = blocks("tutorial-drill.md")
    _, source, name = commands(copy)[0][0].split()
    faulty = (REPOSITORY / source).read_text()
    before, after = (re.sub(rf"(?m)^[{other}].*\n|^.", "", diff) for other in "+-")
    assert before in faulty
    config = tmp_path / "venue.toml"
    config.write_text(LIGHT)

    def drill(block, code, status):
        folder = tmp_path / str(status)
        folder.mkdir()
        (folder / name).write_text(code)
        [(command, shown)] = commands(block)
        words = shlex.split(command.replace(" python ", f" {shlex.quote(QUICKFIX_PYTHON)} "))
        done = simvenue(words[1], "--config", config, *words[2:], status=status, cwd=folder)
        printed = done.stdout.replace(QUICKFIX_PYTHON, "python").replace(f" --config {config}", "")
        check(shown, printed, ANY_NUMBER)
        [results] = folder.glob("simvenue-drills/*/drill.json")
        return printed, *json.loads(results.read_text())["runs"]

    with ThreadPoolExecutor() as pool:
        mended = pool.submit(drill, second, faulty.replace(before, after), 0)
        printed, run = drill(first, faulty, 1)
    [found] = run["findings"]
    assert found["rule"] == "fill-counted-twice"
    assert any("|97=Y|" in each["frame"] for each in found["evidence"])
    assert f"--scenario {run['scenario']} --" in printed
    _, run = mended.result()
    assert (run["findings"], run["scenario"]) == ([], None)
    assert "fill-counted-twice" in run["exercised"]


def test_use_it_in_ci(tmp_path):
    (_, code), (_, run), *_ = blocks("tutorial-ci.md")
    [(command, shown)] = commands(run)
    (tmp_path / command.split()[-1]).write_text(code)
    words = [sys.executable, "-m", *command.split(), "-p", "no:hypothesispytest"]
    done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    check(shown, done.stdout, r"[\d.]+s\b")

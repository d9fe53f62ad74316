"""The docs say what is true."""

import os
import re
import subprocess
import tomllib
from pathlib import Path

from simvenue.actors.session.fix.ccg_codes import REJECT_CODES
from simvenue.ops.certification.applications import MmtpApplication, OrderApplication
from simvenue.ops.certification.applications.sle import SleApplication
from simvenue.ops.config import default_text, load_config, load_layouts
from simvenue.ops.reference_pages import pages
from tests.rig.initiator import REPOSITORY
from tests.rig.venue import SIMVENUE

APPLICATIONS = (MmtpApplication, SleApplication, OrderApplication)


def page(name):
    return (REPOSITORY / "docs" / name).read_text()


def test_the_readme_s_commands_work(venue, tmp_path):
    (tmp_path / "simvenue-data").symlink_to(venue.data)
    (tmp_path / "examples").symlink_to(REPOSITORY / "examples")
    commands = re.findall(r"^\$ (.*)", (REPOSITORY / "README.md").read_text(), re.MULTILINE)
    path = f"{Path(SIMVENUE).parent}:{os.environ['PATH']}"
    output = subprocess.check_output(
        ["bash", "-ec", "\n".join(commands)], cwd=tmp_path, env={"PATH": path}, text=True
    )
    assert "FIRM1: order 101 filled, 100 at 100.25" in output
    assert re.search(r"^101 +XT0000000001 +100.25 +100", output, re.MULTILINE)


def test_the_generated_pages_are_current():
    for name, text in pages().items():
        assert page(name) == text, "run: make docs"


def test_every_metric_is_documented_and_exists(venue):
    served = set(re.findall(r"# TYPE (simvenue_\w+)", venue.http("GET", "/metrics")[1]))
    documented = set(re.findall(r"simvenue_\w+", page("operations.md")))
    assert documented == {name for name in served if not name.endswith("_created")}


def test_the_reject_codes():
    for reason, codes in REJECT_CODES.items():
        row = (codes.error_code, reason.replace("_", " "), codes.order, codes.cancel)
        assert f"| {' | '.join(map(str, row))} |" in page("fix.md")


def test_the_default_limits():
    for key, value in tomllib.loads(default_text())["limits"].items():
        assert f"| `{key}` | {value} |" in page("configuration.md")


def test_the_clients_page_runs(venue):
    defaults = load_config().ports
    real = {"ccg-fix": venue.port, "utp-direct": venue.endpoints["utp-direct"][0]}
    real |= dict(
        zip(("mmtp/SLE01/in", "mmtp/SLE01/out"), venue.endpoints["mmtp/SLE01"], strict=True)
    )
    ports = {str(defaults[name]): str(port) for name, port in real.items()}
    for code in re.findall(r"```python\n(.*?)```", page("clients.md"), re.DOTALL):
        exec(re.sub(r"\b9\d{3}\b", lambda match: ports[match[0]], code), {})
    assert venue.metric("simvenue_orders_total") == 3


def test_the_example_of_an_override_loads(tmp_path):
    [example] = re.findall(r"```toml\n(.*?)```", page("fidelity.md"), re.DOTALL)
    (tmp_path / "official.toml").write_text(example)
    assert load_layouts(tmp_path / "official.toml").sle.layouts["cancel"].length == 56


def test_every_action_and_question_is_documented():
    names = {name for each in APPLICATIONS for name in vars(each)}
    for name in {name for name in names if not name.startswith("_")} - {"settle"}:
        assert f"`{name}`" in page("certification.md")

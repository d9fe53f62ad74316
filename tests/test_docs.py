"""The docs say what is true."""

import os
import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import msgspec
import typer

from simvenue.actors.session.ccg.codes import REJECT_CODES
from simvenue.actors.session.meff.fix import codes as meff_codes
from simvenue.ops.certification.applications import (
    FixApplication,
    MeffBinaryApplication,
    MeffFixApplication,
    MmtpApplication,
    OrderApplication,
)
from simvenue.ops.certification.applications.meff import MeffApplication
from simvenue.ops.certification.applications.optiq import OptiqApplication
from simvenue.ops.certification.applications.sle import SleApplication
from simvenue.ops.certification.cases import CASES
from simvenue.ops.cli import ctl
from simvenue.ops.cli.reference_pages import pages
from simvenue.ops.config import default_text, load_config, load_layouts, meff_schema
from tests.rig.forked import RELAYED
from tests.rig.initiator import REPOSITORY
from tests.rig.parents import ADDRESS
from tests.rig.venue import SIMVENUE

APPLICATIONS = {
    "Euronext's steps": (MmtpApplication, SleApplication),
    "The steps": (OrderApplication, FixApplication, OptiqApplication),
    "MEFF's steps": (MeffApplication, MeffFixApplication, MeffBinaryApplication),
}
STEPS_PAGES = {"The steps": "certification-sim.md", "MEFF's steps": "certification-meff.md"}
OF_COD = {"Euronext's steps": {"fall_silent", "cancelled_quantity", "reject_text"}}
MEFF_TABLES = {
    "`[meff]`": meff_schema.Meff,
    "`[[meff.markets]]`": meff_schema.Market,
    "`[[meff.members]]`": meff_schema.Member,
    "`[[meff.traders]]`": meff_schema.Trader,
    "`[[meff.products]]`": meff_schema.Product,
}


def page(name):
    return (REPOSITORY / "docs" / name).read_text()


def section(name, heading):
    return page(name).split(f"# {heading}\n")[1].split("\n#")[0]


def column(text, place=0):
    """What is in backticks there, over all the tables."""
    rows = (line.split("|")[place + 1] for line in text.splitlines() if line.startswith("| "))
    return [word for cell in rows for word in re.findall(r"`(.*?)`", cell)]


def run_commands(text, venue, tmp_path):
    (tmp_path / "simvenue-data").symlink_to(venue.data)
    (tmp_path / "examples").symlink_to(REPOSITORY / "examples")
    commands = re.findall(r"^\$ (.*)", text, re.MULTILINE)
    path = f"{Path(SIMVENUE).parent}:{os.environ['PATH']}"
    script = "\n".join([f'simvenue() {{ {shlex.join(RELAYED)} "$@"; }}', *commands])
    environment = {"PATH": path, ADDRESS: os.environ[ADDRESS]}
    return subprocess.check_output(
        ["bash", "-ec", script], cwd=tmp_path, env=environment, text=True
    )


def test_the_readme_s_commands_work(venue, tmp_path):
    output = run_commands((REPOSITORY / "README.md").read_text(), venue, tmp_path)
    assert "FIRM1: order 101 filled, 100 at 100.25" in output
    assert re.search(r"^101 +XT0000000001 +100.25 +100", output, re.MULTILINE)


def test_meff_s_commands_work(start_venue, tmp_path):
    output = run_commands(page("meff.md"), start_venue("[meff]"), tmp_path)
    assert re.search(r"^191 +FTEST +10000.00 +500 .* block", output, re.MULTILINE)
    assert re.search(r"^291 +FTEST +10001.00 +100 .* rfq", output, re.MULTILINE)


def test_every_link_leads_somewhere():
    for file in (REPOSITORY / "docs").glob("*.md"):
        for name, anchor in re.findall(r"\]\(([\w.-]*)#?([\w-]*)\)", file.read_text()):
            headings = re.findall(r"^#+ (.*)", page(name or file.name).lower(), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each).replace(" ", "-") for each in headings]
            assert anchor in ("", *anchors), f"{file.name} links to {name}#{anchor}"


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


def test_the_clients_page_runs(start_venue):
    venue = start_venue("[meff]")
    defaults = load_config().ports
    real = {"ccg-fix": venue.port, "utp-direct": venue.endpoints["utp-direct"][0]}
    real |= {name: venue.endpoints[name][0] for name in ("fix", "optiq-oeg/1")}
    real |= dict(
        zip(("mmtp/SLE01/in", "mmtp/SLE01/out"), venue.endpoints["mmtp/SLE01"], strict=True)
    )
    for name in ("meff-fix/M3", "meff-md/M3", "meff-binary/M3"):
        real |= zip((f"{name}/primary", f"{name}/secondary"), venue.endpoints[name], strict=True)
    ports = {str(defaults[name]): str(port) for name, port in real.items()}
    for code in re.findall(r"```python\n(.*?)```", page("clients.md"), re.DOTALL):
        exec(re.sub(r"\b[89]\d{3}\b", lambda match: ports[match[0]], code), {})
    assert venue.metric("simvenue_orders_total") == 7


def test_the_example_of_an_override_loads(tmp_path):
    [example] = re.findall(r"```toml\n(.*?)```", page("fidelity.md"), re.DOTALL)
    (tmp_path / "official.toml").write_text(example)
    assert load_layouts(tmp_path / "official.toml").sle.layouts["cancel"].length == 56


def test_every_action_and_question_is_documented():
    for heading, applications in APPLICATIONS.items():
        names = {name for each in applications for name in vars(each) if not name.startswith("_")}
        documented = set(column(section(STEPS_PAGES.get(heading, "certification.md"), heading)))
        assert documented - {"wait", "answer"} == names - {
            "settle",
            "close",
            "listener",
        } | OF_COD.get(heading, set())


def test_each_of_simvenues_cycles_is_documented_with_its_protocols():
    words = {
        "standard-fix": "standard FIX",
        "standard-fix fix": "FIX",
        "standard-fix fix utp": "FIX, UTP",
        "standard-fix fix optiq": "FIX, Optiq",
        "standard-fix fix utp optiq": "all",
    }
    rows = [
        (case.id + "*" * (not case.mandatory), words[" ".join(case.protocols)])
        for case in CASES.values()
        if "SIM" in case.names
    ]
    documented = re.findall(r"^\| (S[A-Z]{3}\d\*?) \| (.*?) \|", page("certification-sim.md"), re.M)
    assert sorted(documented) == sorted(rows)


def test_the_number_of_cases():
    assert f"There are {len(CASES)}:" in page("certification.md")


def test_every_command_of_ctl_is_documented():
    usages = re.findall(r"`simvenue (ctl.*)`", page("actions.md"))
    ahead = [("ctl", typer.main.get_command(ctl.app))]
    while ahead:
        words, command = ahead.pop()
        assert any(f"{each} ".startswith(f"{words} ") for each in usages), words
        ahead += ((f"{words} {n}", each) for n, each in getattr(command, "commands", {}).items())


def test_meff_s_config_keys_are_documented():
    for heading, table in MEFF_TABLES.items():
        keys = {each.name for each in msgspec.structs.fields(table)}
        assert set(column(section("meff-configuration.md", heading))) == keys


def test_meff_s_example_config_loads(tmp_path):
    [example] = re.findall(r"```toml\n(.*?)```", page("meff-configuration.md"), re.DOTALL)
    (tmp_path / "venue.toml").write_text(example)
    assert "M3.T900001" in load_config(tmp_path / "venue.toml").venue.sessions


def test_meff_s_stipulations_are_documented_with_their_source():
    names = [name for limits in meff_codes.LIMITS.values() for name in limits.values()]
    for name in (*names, meff_codes.RETAIL):
        assert name in page("meff-fix.md")
        assert f"`{name}`" in page("fidelity.md")

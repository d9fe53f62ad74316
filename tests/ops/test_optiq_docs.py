"""Optiq's pages say what is true."""

import json
import re

import msgspec

from simvenue.actors.optiq.assumptions import Assumptions
from simvenue.ops.config import load_config
from simvenue.ops.config.optiq import schema
from tests.rig.initiator import REPOSITORY


def section(page, heading):
    text = (REPOSITORY / "docs" / page).read_text()
    return text.partition(f"\n## {heading}\n")[2].partition("\n## ")[0]


def test_fidelity_has_each_assumption_with_its_default():
    assumed = msgspec.to_builtins(Assumptions())
    del assumed["fail_over"]  # which has a page of its own
    assumed |= assumed.pop("errors")
    assumed |= {f"kill_reasons.{key}": code for key, code in assumed.pop("kill_reasons").items()}
    text = section("fidelity.md", "Optiq's order entry")
    rows = re.findall(r"^\| `(.*?)` \| (.*?) \|", text, re.MULTILINE)
    assert {key: json.loads(default) for key, default in rows} == assumed


def test_each_key_is_documented():
    tables = {"[optiq]": schema.Optiq, "partitions": schema.Partition, "accesses": schema.Access}
    for heading, table in (tables | {"instruments": schema.Instrument}).items():
        keys = re.findall(r"^\| `(\w+)`", section("optiq-configuration.md", f"`{heading}`"), re.M)
        assert set(keys) == set(table.__struct_fields__)


def test_the_examples_run(start_venue, tmp_path):
    text = (REPOSITORY / "docs/optiq-configuration.md").read_text()
    (tmp_path / "venue.toml").write_text(re.search(r"```toml\n(.*?)```", text, re.DOTALL)[1])
    made = [each for each in load_config(tmp_path / "venue.toml").venue.sessions if "OPTIQ" in each]
    assert made == re.findall(r"`(OPTIQ[\d.]+)`", text)
    venue = start_venue("sessions = []\noptiq.max_rate = 0")
    code = re.search(r"```python\n(.*?)```", section("optiq.md", "Connect"), re.DOTALL)[1]
    exec(code.replace("9911", str(*venue.endpoints["optiq-oeg/1"])), {})
    assert len(venue.get("trades")) == 1

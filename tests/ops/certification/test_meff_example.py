"""An application on QuickFIX, with none of our code, earns its TAIC."""

import re
import subprocess

import pytest

from simvenue.ops.certification.cases import CASES
from tests.rig.engine import QUICKFIX_PYTHON
from tests.rig.initiator import REPOSITORY

SCRIPT = REPOSITORY / "examples" / "meff_quickfix.py"
WITHOUT_SIMVENUE = (
    "import runpy, sys; sys.modules['simvenue'] = None; del sys.argv[0];"
    " runpy.run_path(sys.argv[0], run_name='__main__')"
)


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start("# meff, as the default config has it")


@pytest.fixture
def example(venue, exported_dictionary):
    def run(*arguments, status=0):
        command = [
            QUICKFIX_PYTHON,
            "-c",
            WITHOUT_SIMVENUE,
            SCRIPT,
            "--data",
            venue.data,
            *arguments,
        ]
        done = subprocess.run(
            command, cwd=exported_dictionary.parent, capture_output=True, text=True, timeout=100
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


def test_it_passes_every_case_of_zc_zi_and_zo(venue, example):
    output = example()
    taic = re.search(r"Simulated TAIC: (SIM-\S+)", output)[1]
    run = venue.get("certifications")[-1]["id"]
    assert venue.get(f"certifications/{run}/report.json")["conformance"][0]["taic"] == taic
    output += example("--trader", "353", "ZORD08")
    wanted = [each for each in CASES if each[:4] in ("ZCNX", "ZIDF", "ZORD")]
    assert sorted(re.findall(r"(?m)^(\w+) pass", output)) == sorted(wanted)


def test_it_fails_if_the_venue_breaks_the_dictionary(example, exported_dictionary, tmp_path):
    text = exported_dictionary.with_name("MEFF.xml").read_text()
    (tmp_path / "strict.xml").write_text(re.sub(r'<value enum="17"[^>]*>', "", text))
    output = example("--trader", "352", "--dictionary", tmp_path / "strict.xml", "ZIDF02", status=1)
    assert re.search(r"QuickFIX refused a message: .*\|371=326\|", output)
    assert "Simulated TAIC: none until" in output


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--password", "wrong", "ZCNX01"], "password"),
        (["--trader", "999"], "there is no session"),
        (["ZIOI01"], "cannot do the step `indicate`"),
        (["--dictionary", "absent.xml"], "there is no absent.xml"),
    ],
)
def test_it_stops_with_the_cause_and_leaves_no_run_under_way(venue, example, arguments, words):
    assert words in example("--trader", "352", *arguments, status=1)
    assert "running" not in [run["state"] for run in venue.get("certifications")]

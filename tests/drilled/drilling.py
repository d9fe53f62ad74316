"""Runs `simvenue drill` as a user would, and reads its JSON."""

import json
import subprocess
import sys
import time
from dataclasses import dataclass

from .clients import REPOSITORY


@dataclass(frozen=True)
class Drilled:
    status: int
    runs: list[dict]
    seconds: float
    output: str

    @property
    def findings(self):
        return [finding for run in self.runs for finding in run["findings"]]

    @property
    def rules(self):
        return list(dict.fromkeys(finding["rule"] for finding in self.findings))

    @property
    def trouble(self):
        """Why the drill could not judge, if it could not."""
        if self.status in (0, 1) and self.runs:
            return ""
        reasons = [run["reason"] for run in self.runs if run["reason"]]
        return (reasons or self.output.splitlines() or [f"exit status {self.status}"])[-1]


def drill(client, out, program=(sys.executable, "-m", "simvenue.ops"), **options):
    flags = [text for name, value in options.items() for text in (f"--{name}", str(value))]
    command = [*program, "drill", "--session", client.session]
    command += [*client.flags, *flags, "--out", str(out), "--", *client.command]
    began = time.monotonic()
    done = subprocess.run(
        command, cwd=REPOSITORY, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    report = out / "drill.json"
    runs = json.loads(report.read_text())["runs"] if report.exists() else []
    return Drilled(done.returncode, runs, time.monotonic() - began, done.stdout)

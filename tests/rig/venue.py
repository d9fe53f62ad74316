"""A real venue process, operated from outside."""

import http.client
import json
import subprocess
import sys
import tempfile
from contextlib import closing
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from tests.rig.forked import Forked
from tests.rig.member import STOCK_FIX42, Member
from tests.rig.trader import Trader
from tests.rig.waiting import TIMEOUT_S, wait_for

SIMVENUE = str(Path(sys.executable).with_name("simvenue"))


def simvenue(*arguments, status=0, cwd="."):
    with tempfile.TemporaryDirectory() as folder:
        outputs = Path(folder, "out"), Path(folder, "err")
        process = Forked(arguments, *outputs, cwd)
        ended = process.wait(100)
        process.kill()
        done = subprocess.CompletedProcess(arguments, ended, *map(Path.read_text, outputs))
    assert done.returncode == status, done
    return done


def one_line_error(*arguments):
    [line] = simvenue(*arguments, status=1).stderr.splitlines()
    return line


class Venue:
    def __init__(self, folder, exported_dictionary, config="", *, launcher=(), script=None):
        """A `launcher` is the command of a fresh process. A `script` is forked, to save time."""
        self.data, self.config = folder / "data", folder / "venue.toml"
        self.output = folder / "output.txt"
        without_meff = "meff" not in config  # it has most of the actors, and so of the start's time
        self.config.write_text("meff.markets = []\n" * without_meff + config)
        self.launcher, self._script = launcher, script
        self._exported = exported_dictionary
        self._members = []

    @property
    def run_arguments(self):
        return ["run", "--data", self.data, "--config", self.config, "--ports", "auto"]

    def start(self):
        text = self.config.read_bytes()  # a test may have rewritten it
        if text.isascii() and b"flow" not in text:
            self.config.write_bytes(b"flow.enabled = false\n" + text)
        endpoints = self.data / "endpoints.json"
        endpoints.unlink(missing_ok=True)
        if self.launcher:
            with self.output.open("a") as output:
                command = [*self.launcher, *self.run_arguments]
                self.process = subprocess.Popen(command, stdout=output, stderr=output)
        else:
            self.process = Forked(self.run_arguments, self.output, self.output, script=self._script)
        wait_for(lambda: endpoints.exists() or self.process.poll() is not None)
        assert self.process.poll() is None, self.output.read_text()
        self.endpoints = json.loads(endpoints.read_text())
        [self.port] = self.endpoints["ccg-fix"]
        self.token = (self.data / "admin.token").read_text()
        return self

    def stop(self):
        self.process.terminate()
        assert self.process.wait(TIMEOUT_S) == 0, self.output.read_text()

    def sigkill(self):
        self.process.kill()
        self.process.wait()

    def close(self):
        self.sigkill()
        for member in self._members:
            member.close()

    def connect(self, name="FIRM1", **options):
        """FIRM2 has Euronext's tags. The others must get stock FIX 4.2, apart from `r`."""

        def judge(message):
            return self._exported if name == "FIRM2" or message[35] == "r" else STOCK_FIX42

        self._members.append(Member(self.port, name, **{"judge": judge, **options}))
        return self._members[-1]

    def member(self, name="FIRM1", heartbeat_s=60, **options):
        member = self.connect(name, **options)
        member.log_on(heartbeat_s=heartbeat_s)
        return member

    def connect_trader(self, user="T123351", endpoint="meff-fix/M3", *, secondary=False):
        port, market = self.endpoints[endpoint][secondary], endpoint[-2:]
        self._members.append(Trader(port, user, market, self._exported.parent))
        return self._members[-1]

    def trader(self, user="T123351", endpoint="meff-fix/M3", **options):
        """Logged on, without the implied subscriptions."""
        trader = self.connect_trader(user, endpoint, **options)
        trader.log_on("29001=N")
        return trader

    def http(self, method, path, body=None, *, token=True):
        headers = {"Authorization": f"Bearer {self.token if token is True else token}"}
        [port] = self.endpoints["http"]
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=TIMEOUT_S)) as server:
            server.request(method, path, body, headers if token else {})
            response = server.getresponse()
            return response.status, response.read().decode()

    def get(self, path):
        status, text = self.http("GET", f"/api/{path}")
        assert status == 200, text
        return json.loads(text)

    def post(self, path, status=200, /, **body):
        got, text = self.http("POST", f"/api/{path}", json.dumps(body))
        assert got == status, text
        return json.loads(text)

    def ctl(self, *arguments):
        return simvenue("ctl", "--data", self.data, *arguments).stdout

    def log(self, *arguments):
        lines = simvenue("log", "--data", self.data, "--json", *arguments).stdout.splitlines()
        return [json.loads(line) for line in lines]

    def actor(self, name):
        return next(actor for actor in self.get("actors") if actor["name"] == name)

    def kill(self, name):
        """Returns when the actor has been restored."""
        killed = self.post(f"actors/{name}/kill")
        wait_for(lambda: self.actor(killed["name"])["restarts"] > killed["restarts"])

    def wait_until_running(self, name):
        wait_for(lambda: self.actor(name)["state"] == "running")

    def wait_for_standby(self):
        wait_for(lambda: any(actor["state"] == "standby" for actor in self.get("actors")))

    def live_ids(self, session):
        return {order["client_id"] for order in self.get(f"orders?session={session}&limit=10000")}

    def wait_logged_off(self, session):
        wait_for(lambda: not self.get(f"sessions/{session}")["logged_on"])

    def metric(self, name, **labels):
        lines = self.http("GET", "/metrics", token=None)[1].splitlines(keepends=True)
        named = "".join(line for line in lines if line.startswith(name))  # the parser is slow
        families = text_string_to_metric_families(named)
        samples = [sample for family in families for sample in family.samples]
        found = [s for s in samples if s.name == name and labels.items() <= s.labels.items()]
        assert found, f"no sample of {name} with {labels}"
        return sum(sample.value for sample in found)

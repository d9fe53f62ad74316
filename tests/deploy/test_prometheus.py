"""The shipped scrape config, rules and dashboard, in a real Prometheus that watches a venue."""

import http.client
import json
import re
import subprocess
from contextlib import closing, suppress
from urllib.parse import urlencode

import pytest
import yaml

from simvenue.ops.server import ports
from tests.deploy.shipped import DEPLOY, alerts, check, dashboard, load, tool
from tests.rig.member import BUY, SELL
from tests.rig.waiting import TIMEOUT_S, wait_for

PATIENCE_S = 60  # Prometheus takes 5 s to find its targets


class Prometheus:
    def __init__(self, folder, target):
        config = load("prometheus/prometheus.yml")
        config["global"] |= {"scrape_interval": "500ms", "evaluation_interval": "500ms"}
        config["scrape_configs"][0]["static_configs"][0]["targets"] = [target]
        (folder / "prometheus.yml").write_text(yaml.safe_dump(config))
        (folder / "alerts.yml").symlink_to(DEPLOY / "prometheus/alerts.yml")
        with ports.bind("prometheus", "127.0.0.1", None) as free:
            self.address = f"127.0.0.1:{free.getsockname()[1]}"
        flags = [f"--web.listen-address={self.address}", f"--storage.tsdb.path={folder}/data"]
        flags.append(f"--config.file={folder}/prometheus.yml")
        self.target = target
        self.process = subprocess.Popen([tool("prometheus"), *flags])

    def get(self, path, **query):
        with closing(http.client.HTTPConnection(self.address, timeout=TIMEOUT_S)) as server:
            server.request("GET", f"{path}?{urlencode(query)}")
            response = server.getresponse()
            return response.status, response.read()

    def is_ready(self):
        assert self.process.poll() is None
        with suppress(ConnectionRefusedError):
            return self.get("/-/ready")[0] == 200

    def api(self, path, **query):
        status, body = self.get(f"/api/v1/{path}", **query)
        assert status == 200, (query, body)
        return json.loads(body)["data"]

    def wait_for(self, expression):
        """Gives the series of the expression, once it has any."""
        return wait_for(lambda: self.api("query", query=expression)["result"], PATIENCE_S)


@pytest.fixture
def watched(start_venue, tmp_path):
    tool("prometheus")
    venue = start_venue("# with meff")
    prometheus = Prometheus(tmp_path, f"127.0.0.1:{venue.endpoints['http'][0]}")
    try:
        wait_for(prometheus.is_ready, PATIENCE_S)
        prometheus.wait_for('up{job="simvenue"} == 1')
        yield venue, prometheus
    finally:
        prometheus.process.kill()
        prometheus.process.wait()


def metrics_in(expression):
    """What is left of PromQL without its matchers, ranges, groupings and functions."""
    bare = re.sub(r"\{.*?\}|\[.*?\]|\b(by|without|on|group_left) \(.*?\)", " ", expression)
    names = set(re.findall(r"\b[a-z_]\w*\b(?!\s*\()", bare)) - {"bool", "and", "or", "unless"}
    assert names, expression
    return names


def test_promtool_accepts_the_configs_and_the_rules():
    configs = (DEPLOY / "prometheus" / name for name in ("prometheus.yml", "kubernetes.yml"))
    assert f"{len(alerts())} rules found" in check("promtool", "check", "config", *configs)


def test_each_alert_fires_and_keeps_quiet_when_it_should():
    check("promtool", "test", "rules", DEPLOY / "prometheus/alerts.test.yml")
    tests = load("prometheus/alerts.test.yml")["tests"]
    seen = {
        (each["alertname"], "exp_alerts" in each) for t in tests for each in t["alert_rule_test"]
    }
    assert seen == {(rule["alert"], fires) for rule in alerts() for fires in (True, False)}


def test_prometheus_sees_faults_and_has_data_for_every_rule_and_panel(watched):
    venue, prometheus = watched
    firm = venue.member()
    for member, price in ((firm, 100), (venue.trader(), 10000)):
        member.rest(BUY, 1, price)
        member.rest(SELL, 1, price)
    firm.order(BUY, 1, "99.999")
    wait_for(lambda: venue.metric("simvenue_rejects_total"))
    venue.kill("ccg")
    venue.post("actors/unit-2/kill", down_s=3600)
    venue.post("links/ccg/unit-3/hold")

    [down] = prometheus.wait_for('simvenue_actor_up{kind="trading-unit"} == 0')
    assert down["metric"]["actor"] == "unit-2"
    prometheus.wait_for('increase(simvenue_actor_restarts_total{actor="ccg-a"}[5m]) > 0')
    prometheus.wait_for('simvenue_trades_total{unit="meff-M3"} == 1')
    prometheus.wait_for('ALERTS{alertname="ActorDown", actor="unit-2"}')
    prometheus.wait_for('ALERTS{alertname="LinkFaultLeftOn", unit="unit-3", state="held"}')
    [group] = prometheus.api("rules")["groups"]
    assert [rule["health"] for rule in group["rules"]] == ["ok"] * len(alerts())

    panels = [each["expr"] for panel in dashboard()["panels"] for each in panel.get("targets", ())]
    scraped = set(prometheus.api("label/__name__/values"))
    for expression in (*panels, *(rule["expr"] for rule in alerts())):
        assert metrics_in(expression) <= scraped, expression
    assert not [name for name in scraped if name.endswith("_created")]

    venues = dashboard()["templating"]["list"][1]["query"]
    series, label = re.fullmatch(r"label_values\((.*), (\w+)\)", venues).groups()
    assert prometheus.api(f"label/{label}/values", **{"match[]": series}) == [prometheus.target]
    for expression in panels:
        expression = expression.replace("$instance", prometheus.target)
        prometheus.wait_for(expression.replace("$__rate_interval", "5m"))

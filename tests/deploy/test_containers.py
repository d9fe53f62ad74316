"""No container runs here. The files are held against their schemas, each other and the product."""

import os
import re
import subprocess
import sys
import tomllib
from dataclasses import replace
from importlib import resources
from json import loads
from pathlib import PurePosixPath

import jsonschema
import kubernetes_validate
import pytest
import yaml
from dockerfile_parse import DockerfileParser
from typer.main import get_command

from simvenue.ops.cli import app
from simvenue.ops.config import load_config
from simvenue.ops.server.exposure import refuse_default_credentials
from tests.deploy.shipped import DEPLOY, alerts, check, dashboard, load, tool
from tests.rig.initiator import REPOSITORY

OLDEST_KUBERNETES = "1.29"
PROJECT = tomllib.loads((REPOSITORY / "pyproject.toml").read_text())
IMAGE = "simvenue:local"
COMPOSE = load("compose.yaml")
MANIFESTS = {
    path.stem if manifest["kind"] == "Job" else manifest["kind"]: manifest
    for path in (DEPLOY / "kubernetes").glob("*.yaml")
    for manifest in yaml.safe_load_all(path.read_text())
}
with (DEPLOY / "Dockerfile").open("rb") as file:
    _parsed = DockerfileParser(fileobj=file)
    INSTRUCTIONS, DATA = _parsed.structure, _parsed.envs["SIMVENUE_DATA"]


def values(instruction):
    return [each["value"] for each in INSTRUCTIONS if each["instruction"] == instruction]


def numbers(span):
    first, _, last = span.partition("-")
    return set(range(int(first), int(last or first) + 1))


def options_of(arguments):
    """As the real command line parses them. An unknown command or flag raises."""
    name, *flags = arguments
    return get_command(app).commands[name].make_context(name, flags).params


def config_of(arguments):
    """The file that a container's `run` reads. It must be reachable, and guarded."""
    options = options_of(arguments)
    assert (arguments[0], options["host"]) == ("run", "0.0.0.0")
    assert not options["allow_default_credentials"]
    return PurePosixPath(options["config"])


def mounted(service, path):
    """The shipped file that a Compose service finds at the path."""
    for volume in COMPOSE["services"][service]["volumes"]:
        source, target, *_ = volume.split(":")
        if PurePosixPath(path).is_relative_to(target):
            return DEPLOY / source / PurePosixPath(path).relative_to(target)
    raise AssertionError(f"{service} has nothing at {path}")


def pod_of(kind):
    pod = MANIFESTS[kind]["spec"]["template"]["spec"]
    [container] = pod["containers"]
    return pod, container


@pytest.fixture(scope="module")
def venue(venues):
    with venues() as start:
        yield start()


def test_the_generated_secrets_are_private_new_and_fit_for_a_network(secrets, tmp_path):
    assert secrets.stat().st_mode & 0o777 == 0o700
    refuse_default_credentials(replace(load_config(secrets / "simvenue.toml"), host="0.0.0.0"))
    make = [sys.executable, DEPLOY / "make-secrets"]
    assert b"File exists" in subprocess.run([*make, secrets], capture_output=True).stderr
    subprocess.run([*make, tmp_path / "more"], check=True)
    for path in secrets.iterdir():
        assert path.read_text() != (tmp_path / "more" / path.name).read_text()


def test_hadolint_finds_nothing():
    assert check("hadolint", "--failure-threshold", "style", DEPLOY / "Dockerfile") == ""


def test_the_image_is_built_from_the_package_and_nothing_else():
    copies = (each.split()[:-1] for each in values("COPY") if not each.startswith("--from"))
    copied = {source for sources in copies for source in sources}
    folders = PROJECT["tool"]["setuptools"]["package-dir"].values()
    assert copied == {*folders, "pyproject.toml", "constraints.txt", PROJECT["project"]["readme"]}
    ignored = (REPOSITORY / ".dockerignore").read_text().splitlines()
    assert "*" in ignored
    assert {line[1:] for line in ignored if line.startswith("!")} == copied


def test_both_stages_have_the_newest_python_that_the_package_names():
    classifiers = "\n".join(PROJECT["project"]["classifiers"])
    minor = max(map(int, re.findall(r"Python :: 3\.(\d+)", classifiers)))
    assert [each.split("-")[0] for each in values("FROM")] == [f"python:3.{minor}"] * 2


def test_the_image_s_ports_volume_and_command():
    exposed = {port for line in values("EXPOSE") for span in line.split() for port in numbers(span)}
    assert exposed == set(load_config().ports.values())
    assert values("VOLUME") == [DATA]
    assert loads(*values("ENTRYPOINT")) == list(PROJECT["project"]["scripts"])
    assert config_of(loads(*values("CMD"))) == config_of(pod_of("StatefulSet")[1]["args"])


def test_the_health_check_tells_a_venue_from_none(venue, tmp_path):
    program, *arguments = loads(values("HEALTHCHECK")[0].partition(" CMD ")[2])
    for data, status in ((venue.data, 0), (tmp_path, 1)):
        done = subprocess.run([tool(program), *arguments], env={"SIMVENUE_DATA": str(data)})
        assert done.returncode == status


def test_compose_fits_its_specification():
    schemas = resources.files("check_jsonschema.builtin_schemas.vendor")
    jsonschema.validate(COMPOSE, loads((schemas / "compose-spec.json").read_text()))


def test_compose_publishes_the_venue_s_ports_on_loopback_only(secrets):
    published = {}
    for name, service in COMPOSE["services"].items():
        for host, outside, inside in (each.split(":") for each in service["ports"]):
            assert (host, outside) == ("127.0.0.1", inside)
            published.setdefault(name, set()).update(numbers(inside))
    assert published["venue"] == set(load_config(secrets / "simvenue.toml").ports.values())


def test_compose_gives_each_service_its_files(secrets):
    venue, prometheus, grafana = COMPOSE["services"].values()
    assert venue["image"] == IMAGE
    assert (DEPLOY / venue["build"]["context"] / venue["build"]["dockerfile"]).is_file()
    assert venue["volumes"] == [f"venue:{DATA}"]
    files = {each["file"] for each in COMPOSE["secrets"].values()}
    assert files == {f"./secrets/{path.name}" for path in secrets.iterdir()}
    assert str(config_of(venue["command"])) == f"/run/secrets/{venue['secrets'][0]}"
    password = grafana["environment"]["GF_SECURITY_ADMIN_PASSWORD__FILE"]
    assert password == f"/run/secrets/{grafana['secrets'][0]}"

    flags = dict(each.split("=") for each in prometheus["command"])
    [job] = yaml.safe_load(mounted("prometheus", flags["--config.file"]).read_text())[
        "scrape_configs"
    ]
    assert job["static_configs"] == [{"targets": [f"venue:{load_config().ports['http']}"]}]
    check("prometheus", *prometheus["command"], "--version")  # which knows the flags' names

    provisioning = mounted("grafana", "/etc/grafana/provisioning")
    [source] = load(provisioning / "datasources/prometheus.yml")["datasources"]
    assert source["url"] == f"http://prometheus:{prometheus['ports'][0].split(':')[-1]}"
    [provider] = load(provisioning / "dashboards/simvenue.yml")["providers"]
    home = mounted("grafana", grafana["environment"]["GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH"])
    assert list(mounted("grafana", provider["options"]["path"]).iterdir()) == [home]


def test_the_dashboard_s_panels_are_distinct_and_do_not_overlap():
    panels = dashboard()["panels"]
    assert len({panel["id"] for panel in panels}) == len(panels)
    cells = [
        (box["x"] + across, box["y"] + down)
        for box in (panel["gridPos"] for panel in panels)
        for across in range(box["w"])
        for down in range(box["h"])
    ]
    assert len(set(cells)) == len(cells)
    assert max(cells)[0] < 24


@pytest.mark.parametrize("kind", sorted(MANIFESTS))
def test_a_manifest_fits_the_kubernetes_schema(kind):
    kubernetes_validate.validate(MANIFESTS[kind], OLDEST_KUBERNETES, strict=True)


@pytest.mark.parametrize("kind", ["StatefulSet", "chaos", "drill"])
def test_a_pod_is_confined_as_its_namespace_demands(kind):
    pod, container = pod_of(kind)
    user = pod["securityContext"]
    assert MANIFESTS[kind]["metadata"]["namespace"] == MANIFESTS["Namespace"]["metadata"]["name"]
    assert container["image"] == IMAGE or kind == "drill"  # whose image has the user's client
    assert values("USER") == [f"{user['runAsUser']}:{user['fsGroup']}"]
    assert all((user["runAsUser"], user["runAsNonRoot"]))
    assert user["seccompProfile"] == {"type": "RuntimeDefault"}
    assert container["securityContext"]["allowPrivilegeEscalation"] is False
    assert container["securityContext"]["capabilities"] == {"drop": ["ALL"]}
    mounts = {each["mountPath"]: each["name"] for each in container["volumeMounts"]}
    assert any(each["name"] == mounts["/tmp"] and "emptyDir" in each for each in pod["volumes"])


def test_each_venue_has_a_volume_a_config_ports_and_probes(venue):
    default, (pod, container) = load_config(), pod_of("StatefulSet")
    mounts = {each["mountPath"]: each["name"] for each in container["volumeMounts"]}
    [claim] = MANIFESTS["StatefulSet"]["spec"]["volumeClaimTemplates"]
    assert mounts[DATA] == claim["metadata"]["name"]
    gigabytes = int(claim["spec"]["resources"]["requests"]["storage"].removesuffix("Gi"))
    assert gigabytes << 30 > default.max_journal_bytes
    [secret] = (each for each in pod["volumes"] if "secret" in each)
    assert mounts[str(config_of(container["args"]).parent)] == secret["name"]
    ports = {name.replace("/", "-"): port for name, port in default.ports.items()}
    for port in container["ports"]:
        assert ports[port["name"]] == port["containerPort"]
    for probe in ("startupProbe", "readinessProbe", "livenessProbe"):
        request = container[probe]["httpGet"]
        assert request["port"] == "http"
        assert venue.http("GET", request["path"], token=None)[0] == 200


def test_prometheus_finds_the_venues_through_their_service():
    service, venues = MANIFESTS["Service"], MANIFESTS["StatefulSet"]["spec"]
    name, namespace = service["metadata"]["name"], service["metadata"]["namespace"]
    assert venues["serviceName"] == name
    labels = venues["template"]["metadata"]["labels"]
    assert service["spec"]["selector"] == venues["selector"]["matchLabels"] == labels
    [port] = service["spec"]["ports"]
    assert port["port"] == load_config().ports[port["targetPort"]]
    cluster, single = load("prometheus/kubernetes.yml"), load("prometheus/prometheus.yml")
    [found] = cluster["scrape_configs"][0].pop("dns_sd_configs")
    assert found["names"] == [f"_{port['name']}._tcp.{name}.{namespace}.svc.cluster.local"]
    del single["scrape_configs"][0]["static_configs"]
    assert cluster == single


def run_index(job, index, folder, program):
    """The pod's command, with a script in the place of simvenue."""
    _, container = pod_of(job)
    (folder / "simvenue").write_text(f"#!/bin/sh\n{program}\n")
    (folder / "simvenue").chmod(0o755)
    environment = {each["name"]: each["value"] for each in container["env"]}
    environment |= {"PATH": f"{folder}:{os.defpath}", "JOB_COMPLETION_INDEX": str(index)}
    command = [each.replace("/tmp/", f"{folder}/") for each in container["command"]]
    command += container.get("args", [])
    return subprocess.run(command, env=environment, text=True, capture_output=True)


@pytest.mark.parametrize(("job", "wanted"), [("chaos", range(1000)), ("drill", range(1, 101))])
def test_a_job_runs_each_seed_once(job, wanted, tmp_path):
    seeds = []
    for index in range(MANIFESTS[job]["spec"]["completions"]):
        line = run_index(job, index, tmp_path, 'echo "$@"').stdout
        first, runs = map(int, re.match(rf"{job} .*--seed (\d+) --runs (\d+)", line).groups())
        seeds += range(first, first + runs)
    assert options_of(line.split())["runs"] == runs
    assert MANIFESTS[job]["spec"]["completionMode"] == "Indexed"
    assert seeds == list(wanted)


def test_a_drill_s_pod_fails_with_a_finding_and_logs_its_scenario(tmp_path):
    finds = 'mkdir "$5"; echo "[[step]]" > "$5/gap-ignored.toml"; exit 1'
    done = run_index("drill", 0, tmp_path, finds)
    assert done.returncode == 1
    assert done.stdout.endswith("gap-ignored.toml <==\n[[step]]\n")


def test_every_alert_is_documented():
    page = (REPOSITORY / "docs/deployment.md").read_text().partition("| Alert |")[2]
    documented = re.findall(r"^\| `([A-Z][a-z]\w+)` \|", page, re.MULTILINE)
    assert documented == [rule["alert"] for rule in alerts()]

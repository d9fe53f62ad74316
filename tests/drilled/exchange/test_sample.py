"""One short scenario for each protocol, against the bug that it is meant to show."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from simvenue.codecs.faults.trigger import Direction
from simvenue.ops.config import load_layouts
from simvenue.ops.drill.episodes import Episode, fault, step
from simvenue.ops.drill.plan import Lessons, plan
from simvenue.ops.drill.run import Course, run
from simvenue.ops.drill.setup import Setup
from simvenue.ops.protocols import PROTOCOLS
from simvenue.ops.scenarios.steps import Awaited, Message

from ..clients import PLANTED, REPOSITORY

LIGHT = """store.sync = false
units = [{ name = "unit-1", number = 1 }]
instruments = [{ symbol = "XT0000000001", unit = "unit-1", tick = 0.01, reference_price = 100 }]
"""
AT_THE_CCG = f"""{LIGHT}meff.markets = []
sessions = [
    {{ name = "UTP01", protocol = "utp" }},
    {{ name = "SLE01", protocol = "mmtp", password = "test0001", ports = [9901, 9902] }},
]"""
AT_MEFF = f"""{LIGHT}sessions = []
[meff]
products = [{{ name = "TEST", group = "00", tick = 1, reference_price = 10000, cycle = "never" }}]
[[meff.markets]]
code = "M3"
number = 91
fix_ports = [8501, 8502]
md_ports = [8301, 8302]
binary_ports = [8101, 8102]
"""


def until(what, **given):
    return step(when=what, timeout="20s", **given)


CAUGHT_UP, STRUCK = until(Awaited.CAUGHT_UP), until(Awaited.STRUCK)
FILLS = fault("fill", times=0, percent=20)
# The bug, the one rule that it then breaks, the config and the steps
SAMPLE = [
    (
        *("utp-resends-all", "order-sent-again", AT_THE_CCG),
        [fault("cut", type="order"), STRUCK, until(Awaited.LOGON), CAUGHT_UP],
    ),
    (
        *("mmtp-resends-blindly", "order-sent-again", AT_THE_CCG),
        [
            *(step("lag"), until(Message(Direction.IN, "order", nth=2)), CAUGHT_UP, CAUGHT_UP),
            *(step("kill", actor="$gateway"), until(Awaited.LOGON), CAUGHT_UP),
        ],
    ),
    (
        *("meff-binary-skips-one", "restart-point-wrong", AT_MEFF),
        [fault("lose-outbound", type="ack"), STRUCK, until(Awaited.LOGON)],
    ),
    (
        *("meff-fix-repeats-counted", "fill-counted-twice", AT_MEFF),
        [
            *(fault("set-next-out", now=True, by=9), CAUGHT_UP),  # which is no fault of its own
            *(FILLS, fault("poss-resend", type="fill"), STRUCK),
        ],
    ),
]


def test_a_scenario_shows_a_bug_in_each_protocol(tmp_path, monkeypatch):
    monkeypatch.chdir(REPOSITORY)

    def broken(row):
        bug, rule, config, steps = row
        (config_file := tmp_path / f"{bug}.toml").write_text(config)
        client = PLANTED[bug][1]
        course = Course([Episode(bug, (until(Awaited.LOGGED_ON), *steps))], sought=rule)
        setup = Setup(client.session, client.command, config_file)
        return [each.rule for each in run(setup, tmp_path / bug, course, Lessons()).findings]

    with ThreadPoolExecutor() as pool:
        assert list(pool.map(broken, SAMPLE)) == [[row[1]] for row in SAMPLE]


@pytest.mark.parametrize(
    ("protocol", "has", "lacks"),
    [
        ("utp", {"set-next-in", "lose-inbound"}, {"restate", "lag"}),
        ("mmtp", {"lag", "sync", "deafen", "lose-inbound"}, {"restate"}),
        ("meff-binary", {"restate", "logout"}, {"lose-inbound", "lag"}),
        ("meff-fix", {"restate", "poss-resend"}, {"lag"}),
    ],
)
def test_every_run_kills_the_client_and_has_only_what_suits_its_protocol(protocol, has, lacks):
    frames = PROTOCOLS[protocol].frames(load_layouts())
    runs = [
        {each.fault_kind or each.do for e in plan(seed, frames, Lessons()) for each in e.steps}
        for seed in range(5)
    ]
    assert all("kill_client" in each for each in runs)
    assert set().union(*runs) & (has | lacks) == has

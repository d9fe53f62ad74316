"""The episodes that only Optiq has, against the correct member and the bugs that they show."""

from concurrent.futures import ThreadPoolExecutor
from random import Random

from simvenue.codecs.optiq.frames import OptiqFrames
from simvenue.ops.drill import run
from simvenue.ops.drill.episodes import START, Episode
from simvenue.ops.drill.optiq_episodes import SCRIPTS
from simvenue.ops.drill.plan import Lessons, plan
from simvenue.ops.drill.setup import Setup

from ..clients import REPOSITORY, optiq_member

CONFIG = """store.sync = false
units = [{ name = "unit-1", number = 1 }]
instruments = [{ symbol = "XT0000000001", unit = "unit-1", tick = 0.01, reference_price = 100 }]
meff.markets = []
sessions = []
optiq.heartbeat_s = 1
"""
BURST = ("--seed", "4")  # its orders then rest, so that there is always something to undo


def test_the_books_differ_only_if_the_member_misreads_a_fail_over_or_a_disconnection(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(REPOSITORY)
    (config := tmp_path / "simvenue.toml").write_text(CONFIG)

    def verdict(bug, *names):
        client = optiq_member(*BURST, *(("--bug", bug) if bug else ()))
        episodes = [Episode(name, tuple(SCRIPTS[name](Random(1)))) for name in names]
        course = run.Course([START, *episodes], sought="fill-lost")  # which shortens the calm
        setup = Setup(client.session, client.command, config)
        return run.run(setup, tmp_path / (bug or "correct"), course, Lessons())

    lagging, _, disconnection, *_ = SCRIPTS
    with ThreadPoolExecutor() as pool:
        correct = pool.submit(verdict, "", *SCRIPTS)
        ignores = pool.submit(verdict, "optiq-synchronization-ignored", lagging)
        forgets = pool.submit(verdict, "optiq-persistent-forgotten", disconnection)
    assert (correct.result().reason, correct.result().findings) == ("", [])
    assert "fill-counted-twice" in correct.result().exercised
    [kept] = (each for each in ignores.result().findings if each.rule == "fill-counted-twice")
    assert {"Fill", "SynchronizationTime"} <= {e.description.split()[0] for e in kept.evidence}
    assert [each.rule for each in forgets.result().findings] == ["order-state-wrong"]


def test_every_run_has_them_and_loses_no_message_on_a_live_connection():
    for seed in range(5):
        episodes = plan(seed, OptiqFrames(None), Lessons())
        done = {step.fault_kind or step.do for each in episodes for step in each.steps}
        assert {each.name for each in episodes} >= set(SCRIPTS)
        assert "kill_client" in done
        assert done.isdisjoint(("lose-inbound", "lose-outbound", "gap-in-resend", "bad-length"))

"""The config's [chaos] table."""

import statistics

import pytest

from simvenue.actors.history import restore
from simvenue.actors.specs import Chaos
from simvenue.actors.supervisor.chaos import kill_number
from simvenue.actors.trading_unit.state import UnitState
from simvenue.codecs.events.supervisor import ActorKilled
from simvenue.ops.config import load_config
from simvenue.ops.errors import UserError
from tests.rig.member import BUY
from tests.rig.waiting import wait_for
from tests.store.pruned import opened

SOAK = """
[chaos]
enabled = true
seed = 7
mean_interval_s = 0.03
kinds = ["trading-unit", "persist-file"]
"""


def kills(venue, at_least):
    def recorded():
        records = [record for _, record in journal.stream("supervisor")]
        found = [(r.at_ns, e) for r in records for e in r.events if isinstance(e, ActorKilled)]
        return len(found) >= at_least and found

    with opened(venue) as journal:
        return wait_for(recorded)


def test_the_venue_follows_the_seed_s_schedule_across_a_restart(start_venue):
    venue = start_venue(SOAK)
    firm = venue.member()
    firm.order(BUY, 1, 99)
    answer = firm.expect("35=8")
    before = len(kills(venue, 4))
    venue.sigkill()
    made = kills(venue.start(), before + 4)

    spec = load_config(venue.config).venue
    planned = [kill_number(spec.chaos, number) for number in range(1, len(made) + 1)]
    assert [(each.actor, each.text) for _, each in made] == [(p.victim, p.cause) for p in planned]
    assert made[0][1].text.startswith("kill 1 of the chaos schedule with seed 7")
    assert {spec.kinds[each.actor] for _, each in made} <= {"trading-unit", "persist-file"}
    for (last_ns, _), (at_ns, _), kill in zip(made, made[1:], planned[1:], strict=False):
        assert at_ns - last_ns >= kill.wait_ns
    with opened(venue) as journal:
        orders = restore(journal, "unit-1", UnitState).state.live_orders()
    assert len(orders) == (answer[150] == "0")


def test_a_seed_gives_one_sequence_with_the_mean_asked_for():
    def schedule(seed):
        kills = (kill_number(Chaos(seed, 10**9, ("a", "b", "c")), n) for n in range(1, 2001))
        return [(kill.victim, kill.wait_ns // 10**6) for kill in kills]

    assert schedule(1)[:3] == [("a", 194), ("a", 266), ("a", 764)]  # in every process and release
    assert schedule(1)[:3] != schedule(2)[:3]
    assert {victim for victim, _ in schedule(1)} == {"a", "b", "c"}
    assert statistics.mean(wait_ms for _, wait_ms in schedule(1)) == pytest.approx(1000, rel=0.05)


def test_it_is_off_by_default_and_can_be_kept_to_some_actors(tmp_path):
    assert load_config().venue.chaos is None
    (tmp_path / "c.toml").write_text(SOAK + 'actors = ["unit-2", "FIRM1.persist"]')
    assert load_config(tmp_path / "c.toml").venue.chaos.victims == ("FIRM1.persist", "unit-2")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('chaos.kinds = ["supervisor"]', r"chaos.kinds\[1\]: must be one of"),
        ("chaos.mean_interval_s = 0", "chaos.mean_interval_s"),
        (SOAK + 'actors = ["nobody"]', r"chaos.actors\[1\]: there is no actor"),
        (SOAK + 'actors = ["FIRM1"]', "chaos.kinds leaves out"),
        ("store.keep_days = 0", "store.keep_days"),
    ],
)
def test_a_wrong_key_is_named(tmp_path, text, words):
    (tmp_path / "c.toml").write_text(text)
    with pytest.raises(UserError, match=words):
        load_config(tmp_path / "c.toml")

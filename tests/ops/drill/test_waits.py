"""What a run waits for, and when it gives a client up. No venue or client is started."""

from collections import Counter
from types import SimpleNamespace

import pytest

from simvenue.ops.drill import run, subject
from simvenue.ops.drill.episodes import fault
from simvenue.ops.drill.plan import Lessons
from simvenue.ops.drill.setup import Setup
from simvenue.ops.scenarios.player import Outcome

SETUP = Setup("CLIENT1", ["client"], None)


class Member:
    """In the place of the player. It uses a number for each test request that it answers."""

    def __init__(self, next_in, *, answers=True, logged_on=True):
        self.next_in, self.answers, self.taken = next_in, answers, []
        self.watch = SimpleNamespace(logged_on=logged_on, has_gap=False)

    def ask(self, action, **_):
        return {"next_in": self.next_in}

    def take(self, step):
        self.taken.append(step.fault_kind or "ping")
        self.next_in += self.answers and not step.fault_kind
        return Outcome(self.answers, "", None)


@pytest.mark.parametrize(
    ("member", "last", "pings"),
    [
        (Member(3), 5, 3),
        (Member(6), 5, 0),
        (Member(3), 0, 0),
        (Member(3), 500, 0),
        (Member(3, answers=False), 5, 1),
        (Member(3, logged_on=False), 5, 0),
    ],
    ids=["behind", "past it", "no end", "too far", "silent", "away"],
)
def test_the_venue_asks_again_only_for_numbers_that_the_member_has_used(
    monkeypatch, member, last, pings
):
    monkeypatch.setattr(run, "Player", lambda *_: member)
    this = run._Run(SETUP, run.Course([]), Lessons(), SimpleNamespace(folder=None), None, None)
    this._take(fault("resend-request", now=True, first=2, last=last))
    assert member.taken == [*["ping"] * pings, "resend-request"]


class Process:
    running = True

    def __init__(self, *_):
        self.starts = 0

    def start(self):
        self.starts += 1

    def kill(self):
        pass

    def last_words(self):
        return ""


@pytest.fixture
def restarted(tmp_path, monkeypatch):
    """A client that has logged on and been killed, and a way to let time pass."""
    clock = SimpleNamespace(now=0, time_ns=lambda: 0)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(subject, "time", clock)
    monkeypatch.setattr(subject, "Client", Process)
    data = SimpleNamespace(path=tmp_path, endpoints=lambda: {"fix": [1]})
    client = subject.Subject(SETUP, tmp_path, data, Lessons())
    watch = SimpleNamespace(logged_on=True, logon_at=5, disconnection_at=6, ending="refused")
    vars(watch).update(kinds=Counter(), received=0, refusals=0, in_force=set())

    def after(seconds):
        clock.now += seconds
        client.check(watch, lambda: True)

    client.start()
    after(1)
    watch.logged_on = False
    client.restart(watch)
    return client, watch, after


def test_a_restarted_client_whose_logon_a_fault_refuses_is_started_again_unblamed(restarted):
    client, watch, after = restarted
    watch.kinds["refuse-logon"] += 1
    watch.refusals += 1
    after(1)
    after(3)
    assert client.client.starts == 2
    after(2)
    assert (client.client.starts, client.findings) == (3, [])
    assert "so the drill restarted it" in client.notes[0]


def test_a_restarted_client_that_never_comes_is_blamed(restarted):
    client, _, after = restarted
    after(60)
    with pytest.raises(subject.EndedError, match="did not log on again"):
        after(6)
    assert [each.rule for each in client.findings] == ["never-reconnected"]

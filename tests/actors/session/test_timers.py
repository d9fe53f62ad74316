"""The session's timing rules, on a clock of our own."""

from simvenue.actors.session.fix.gap import Gap
from simvenue.actors.session.liveness import Due, Liveness
from simvenue.actors.session.throttle import Throttle

S = 10**9


def run(liveness, until_s):
    events = []
    while (now_ns := liveness.deadline_ns()) <= until_s * S:
        assert liveness.due(now_ns - 1) is None
        events.append((now_ns / S, liveness.due(now_ns)))
        if events[-1][1] is Due.LOST:
            break
    return events


def test_ten_seconds_ten_more_and_one():
    assert run(Liveness(10 * S, 0, 0), 60) == [
        (10, Due.TEST_REQUEST),
        (20, Due.HEARTBEAT),
        (21, Due.LOST),
    ]


def test_grace_delays_the_test_request_and_not_the_end():
    assert run(Liveness(30 * S, S, 0), 100) == [
        (30, Due.HEARTBEAT),
        (31, Due.TEST_REQUEST),
        (61, Due.LOST),
    ]


def test_any_message_answers_a_test_request():
    liveness = Liveness(10 * S, 0, 0)
    run(liveness, 10)
    liveness.heard(19 * S)
    assert run(liveness, 29) == [(20, Due.HEARTBEAT), (29, Due.TEST_REQUEST)]


def test_a_resend_is_asked_for_again_only_when_it_has_stuck():
    gap = Gap()
    assert gap.should_ask(2, 100, 0)
    assert not gap.should_ask(2, 101, 4 * S)
    assert not gap.should_ask(50, 102, 8 * S)
    assert gap.should_ask(50, 103, 13 * S)


def test_the_throttle_s_second_slides():
    throttle = Throttle(2)
    answers = [throttle.admits(round(at * S)) for at in (0, 0.6, 0.9, 1, 1.5, 1.6)]
    assert answers == [True, True, False, True, False, True]

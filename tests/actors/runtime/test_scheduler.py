"""The order in which tasks run, and what a task that waits or never ends costs the others."""

import threading
from contextlib import closing

import pytest

from simvenue.actors.runtime import scheduler as scheduling
from simvenue.actors.runtime.scheduler import Scheduler, Task
from tests.rig.waiting import wait_for


@pytest.fixture
def scheduler():
    with closing(Scheduler()) as scheduler:
        yield scheduler


@pytest.fixture
def patient(monkeypatch):
    """The watch never takes the lead away."""
    monkeypatch.setattr(scheduling, "_PATIENCE_S", 3600)


@pytest.fixture
def go_on():
    event = threading.Event()
    yield event
    event.set()


def test_what_is_woken_together_runs_in_order_on_one_thread_before_what_follows(patient, scheduler):
    ran, threads = [], set()
    unit = Task(lambda: ran.append("unit"))

    def session(number):
        ran.append(number)
        threads.add(threading.get_ident())
        scheduler.wake(unit)

    assert scheduler.pause()
    for number in range(200):
        scheduler.wake(Task(lambda number=number: session(number)))
    assert ran == []
    scheduler.resume()
    wait_for(lambda: "unit" in ran)
    assert (ran, len(threads)) == ([*range(200), "unit"], 1)


def test_a_task_that_is_woken_last_gives_way_once(patient, scheduler):
    ran = []

    def report():
        ran.append("report")
        if len(ran) < 3:
            scheduler.wake(again)

    again = Task(report)
    scheduler.pause()
    scheduler.wake(again)
    scheduler.wake_last(Task(lambda: ran.append("update")))
    scheduler.resume()
    wait_for(lambda: len(ran) == 4)
    assert ran == ["report", "report", "update", "report"]


def test_tasks_that_always_have_more_to_do_take_turns(patient, scheduler):
    ran = []

    def greedy(name):
        def run():
            ran.append(name)
            if len(ran) < 300:
                scheduler.wake(task)

        task = Task(run)
        return task

    scheduler.pause()
    for name in "abc":
        scheduler.wake(greedy(name))
    scheduler.resume()
    wait_for(lambda: len(ran) >= 300)
    assert ran[:300] == list("abc" * 100)


def test_a_task_that_steps_aside_holds_up_no_other_and_never_runs_twice_at_once(
    patient, scheduler, go_on
):
    ran = []

    def wait():
        ran.append("begun")
        scheduler.step_aside()
        go_on.wait()
        ran.append("ended")

    scheduler.wake(task := Task(wait))
    wait_for(lambda: ran)
    scheduler.wake(task)
    scheduler.wake(Task(lambda: ran.append("other")))
    wait_for(lambda: "other" in ran)
    go_on.set()
    wait_for(lambda: len(ran) == 5)
    assert ran == ["begun", "other", "ended", "begun", "ended"]


@pytest.mark.parametrize("spins", [False, True], ids=["blocked", "in a loop"])
def test_tasks_that_are_stuck_without_a_word_hold_up_no_other(scheduler, go_on, spins):
    def stuck():
        while not go_on.wait(0 if spins else None):
            pass

    def workers():
        return {each for each in threading.enumerate() if each.name == "actors"} - earlier

    earlier, ran = set(threading.enumerate()), []
    for _ in range(2 if spins else scheduling._SPARE_THREADS + 2):
        scheduler.wake(Task(stuck))
    scheduler.wake(Task(lambda: ran.append("other")))
    wait_for(lambda: ran)
    go_on.set()
    wait_for(lambda: len(workers()) <= scheduling._SPARE_THREADS)
    scheduler.close()
    wait_for(lambda: not workers())


def test_a_pause_that_is_never_ended_ends_by_itself(scheduler):
    ran = []
    assert scheduler.pause()
    scheduler.wake(Task(lambda: ran.append("task")))
    wait_for(lambda: ran)


def test_pauses_without_a_break_starve_nobody(patient, scheduler):
    ran = []
    scheduler.pause()
    scheduler.wake(Task(lambda: ran.append("task")))

    def pause_again():
        scheduler.resume()
        scheduler.pause()
        return ran

    wait_for(pause_again)


def test_the_earliest_alarm_counts_and_a_run_cancels_it(patient, scheduler):
    ran = []
    late, early = Task(lambda: ran.append("late")), Task(lambda: ran.append("early"))
    scheduler.wake_after(late, 3600)
    scheduler.wake_after(early, 3600)
    scheduler.wake_after(early, 0.001)
    wait_for(lambda: ran)
    assert (ran, early.due_s) == (["early"], None)
    scheduler.wake(late)
    wait_for(lambda: "late" in ran)
    assert late.due_s is None


def test_two_schedulers_know_nothing_of_each_other(patient, scheduler, go_on):
    ran = []
    scheduler.wake(Task(go_on.wait))
    with closing(Scheduler()) as other:
        other.wake(Task(lambda: ran.append("other")))
        wait_for(lambda: ran)

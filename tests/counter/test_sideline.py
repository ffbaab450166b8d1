"""Work beside the caller: who ends whom, and where the cores go."""

import threading
import time

import pytest

import bpe
from bpe_core.parallel.threads import run_all
from counter.sideline import Sideline


def forever(budget):
    while True:
        budget.check()
        time.sleep(0.001)


@pytest.fixture
def budget():
    before = threading.active_count()
    yield bpe.Budget(timeout=30, jobs=3)
    assert threading.active_count() <= before


def test_answer_ends_the_foreground_and_survives_a_restart(budget):
    foreground = budget.share(1)
    with Sideline(budget, foreground) as sideline:
        sideline.start(lambda own: "answer")
        with pytest.raises(bpe.TimeLimitError):
            forever(foreground)
        assert not sideline.start(forever)
        assert sideline.finish() == "answer"


def test_dropped_task_ends_nothing_else(budget):
    foreground = budget.share(1)
    with Sideline(budget, foreground) as sideline:
        sideline.start(forever)
        assert sideline.start(lambda own: None)
        assert sideline.finish() is None
        sideline.start(forever)
    assert foreground.seconds_left > 0


def test_failure_reaches_the_caller(budget):
    with Sideline(budget, budget.share(1)) as sideline:
        sideline.start(lambda own: 1 // 0)
        with pytest.raises(ZeroDivisionError):
            sideline.finish()


def test_task_gets_the_last_core_when_the_caller_is_done(budget):
    seen, started = [], threading.Event()

    def task(own):
        seen.append(own.jobs)
        started.set()
        while own.jobs == seen[0]:
            own.check()
        return own.jobs

    with Sideline(budget, budget.share(1)) as sideline:
        sideline.start(task)
        started.wait()
        assert [*seen, sideline.finish()] == [2, 3]


def test_core_that_comes_free_joins_a_list_of_tasks():
    budget, meeting = bpe.Budget(jobs=1), threading.Barrier(2, timeout=30)

    def free_a_core(own):
        budget.jobs = 2
        return -1

    def meet(own):
        return meeting.wait()

    assert sorted(run_all([free_a_core, meet, meet], budget)) == [-1, 0, 1]

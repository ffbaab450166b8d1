"""The runner holds to its limits even a job that ignores them."""

import os
import signal
from functools import partial

import psutil
import pytest

from bpe.file_jobs import Counting, Input
from bpe.jobs.job import CrashError, Job
from bpe.jobs.local_pool import LocalPool
from scripts.loopback import alive, descendants, eventually, jobs_under
from tests import unruly_works as works
from tests.support import GATE

EASY = Job(Counting(Input("gate", GATE.encode())))


@pytest.fixture(scope="module")
def pool():
    with LocalPool(1) as pool:
        yield pool


def assert_still_works(pool):
    assert pool.submit(EASY).result(60).unwrap().answer["count"] == "5"


def test_each_job_has_a_new_process_from_the_same_warm_one(pool):
    first, second = (pool.submit(Job(works.family)).result(60).unwrap() for _ in range(2))
    assert first["pid"] != second["pid"]
    assert first["parent"] == second["parent"] != os.getpid()
    assert first["threads"] == 1


def test_job_that_ignores_the_clock_is_stopped_and_its_last_result_kept(pool):
    outcome = pool.submit(Job(works.sleep, timeout=0.01)).result(60)
    assert (outcome.status, outcome.result) == ("timeout", "asleep")
    assert_still_works(pool)


def test_job_that_ignores_its_memory_is_stopped_and_the_next_starts_small(pool):
    outcome = pool.submit(Job(works.hoard, memory=150)).result(60)
    assert outcome.status == "memory"
    assert pool.submit(EASY).result(60).peak_bytes < 150 * 2**20 <= outcome.peak_bytes + 2**22


@pytest.mark.parametrize(
    ("work", "message"),
    [
        (partial(works.die, signal.SIGKILL), "killed by signal 9"),
        (works.leave, "exited with status 7"),
        (works.fail, r"internal fault: KeyError"),
    ],
)
def test_crash_costs_one_job(pool, work, message):
    with pytest.raises(CrashError, match=message):
        pool.submit(Job(work)).result(60).unwrap()
    assert_still_works(pool)


def test_cancelling_ends_a_running_job_and_drops_a_queued_one(pool):
    running, queued = pool.submit(Job(works.sleep)), pool.submit(Job(works.sleep))
    jobs = eventually(lambda: jobs_under(os.getpid()))
    assert queued.cancel()
    assert running.cancel()
    assert_still_works(pool)
    assert not alive(jobs)


def test_killed_supervisor_takes_its_job_along_and_is_replaced(pool):
    future = pool.submit(Job(works.sleep))
    (job,) = eventually(lambda: jobs_under(os.getpid()))
    job.parent().kill()
    assert "supervisor was killed" in str(future.result(60).error)
    eventually(lambda: not alive([job]))
    assert_still_works(pool)


def test_supervisor_that_died_idle_costs_no_job(pool):
    supervisor = psutil.Process(pool.submit(Job(works.family)).result(60).unwrap()["parent"])
    supervisor.kill()
    eventually(lambda: not alive([supervisor]))
    assert_still_works(pool)


def test_leaving_the_pool_leaves_no_process():
    before = set(descendants(os.getpid()))
    with LocalPool(1) as pool:
        pool.submit(Job(works.sleep))
        eventually(lambda: set(jobs_under(os.getpid())) - before)
        family = set(descendants(os.getpid())) - before
    assert len(family) == 2
    assert not alive(family)


def test_supervisor_that_fails_to_start_is_not_said_to_be_killed(monkeypatch):
    hang_up = "import os, sys, time; os.close(int(sys.argv[1])); time.sleep(0.05); sys.exit(7)"
    monkeypatch.setattr("bpe.jobs.runner._START", hang_up)
    with LocalPool(1) as pool:
        assert "status 7" in str(pool.submit(EASY).result(60).error)

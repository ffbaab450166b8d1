import gc
import math
import threading
import weakref
from contextlib import closing
from functools import partial
from random import Random

import pytest

import bpe
from bpe_core.scheduling.contender import LEAD, LEAST_FRACTION
from bpe_core.scheduling.method import PATIENCE, Method, Steps
from bpe_core.scheduling.scheduler import FIRST_SLICE, GROWTH, Scheduler
from tests.made_up_methods import Fixed, boastful, honest, hopeless

MILLION, BILLION = 10**6, 10**9


@pytest.fixture
def scheduler():
    with closing(Scheduler(bpe.Budget(jobs=1))) as made:
        yield made


def add(scheduler, name, share=1, wait=0, **options):
    return scheduler.add(name, partial(Fixed, result=name, **options), share, wait)


def test_methods_get_work_in_proportion_to_their_shares(scheduler):
    small, large = add(scheduler, "small", 1), add(scheduler, "large", 5)
    assert scheduler.run(100 * BILLION) is None
    assert large.had / small.had == pytest.approx(5, rel=0.05)


def test_share_follows_the_promise_and_fades_as_that_goes_unkept(scheduler):
    whole, modest = add(scheduler, "whole", 1), add(scheduler, "modest", 8)
    modest.method.promise = lambda: 1 / 2
    scheduler.run(PATIENCE / 2)
    assert modest.had / whole.had == pytest.approx(2, rel=GROWTH)
    scheduler.run(10_000 * PATIENCE)
    assert modest.had / whole.had == pytest.approx(8 * LEAST_FRACTION, rel=0.1)


def test_methods_that_can_go_on_divide_the_memory(scheduler, monkeypatch):
    monkeypatch.setattr(bpe.Budget, "spare_bytes", lambda _: BILLION)
    rows = [scheduler.add("any", Fixed, memory=memory) for memory in (1, 3, 4)]
    whole = bpe.Budget().usable_bytes()
    scheduler.run(BILLION)
    assert [8 * row.budget.usable_bytes() / whole for row in rows] == pytest.approx([1, 3, 4])
    rows.pop().method.forecast = hopeless
    scheduler.run(BILLION)
    assert [4 * row.budget.usable_bytes() / whole for row in rows] == pytest.approx([1, 3])


def test_slices_grow(scheduler):
    log = []
    add(scheduler, "one", log=log)
    add(scheduler, "other")
    scheduler.run(BILLION)
    slices = [ticks for _, ticks in log[:-1]]
    assert slices == sorted(slices)
    assert slices[0] == FIRST_SLICE < slices[-1] / 20


def test_lone_method_is_never_paused(scheduler):
    log = []
    add(scheduler, "lone", cost=100 * BILLION, log=log)
    assert (scheduler.run()[1], log) == ("lone", [("lone", math.inf)])


def test_long_step_waits_until_it_is_due(scheduler):
    other = add(scheduler, "other")
    add(scheduler, "long", share=2, cost=BILLION, least=BILLION)
    assert scheduler.run()[1] == "long"
    assert BILLION / 2 / (1 + GROWTH) <= other.had <= BILLION / 2


def test_method_sits_out_its_wait(scheduler):
    first = add(scheduler, "first", share=2)
    add(scheduler, "late", wait=BILLION, cost=1)
    assert scheduler.run()[1] == "late"
    assert first.had == pytest.approx(2 * BILLION, rel=GROWTH)


def test_method_that_foresees_its_end_runs_once_the_others_have_had_their_part(scheduler):
    log = []
    other = add(scheduler, "other", log=log)
    add(scheduler, "sure", cost=BILLION, forecast=honest, share=0.001, log=log)
    assert scheduler.run()[1] == "sure"
    assert BILLION / LEAD <= other.had <= (1 + GROWTH) * BILLION / LEAD
    names = [name for name, _ in log]
    assert names == sorted(names)


def test_forecast_past_the_time_limit_gains_nothing():
    with closing(Scheduler(bpe.Budget(timeout=1000, jobs=1))) as scheduler:
        add(scheduler, "search", cost=900 * BILLION)
        sure = add(scheduler, "sure", cost=1000 * BILLION, forecast=honest, share=0.001)
        assert scheduler.run()[1] == "search"
        assert sure.had < BILLION


def test_forecast_that_proves_wrong_loses_its_place(scheduler):
    steady = add(scheduler, "steady")
    boaster = add(scheduler, "boaster", share=0.001, forecast=boastful)
    scheduler.run(100 * BILLION)
    assert boaster.had < steady.had / 5


@pytest.mark.parametrize("seed", range(200))
def test_winner_is_delayed_by_at_most_the_stated_bound(scheduler, seed):
    rng = Random(seed)
    cost, share, foresees = 10 ** rng.uniform(4, 9.5), 10 ** rng.uniform(-1, 1), seed % 2
    losers = [(10 ** rng.uniform(-1, 1), rng.random() < 0.3) for _ in range(rng.randint(1, 6))]
    for number, (own, boasts) in enumerate(losers):
        add(scheduler, f"loser {number}", own, forecast=boastful if boasts else None)
    add(scheduler, "winner", share, cost=cost, forecast=honest if foresees else None)
    assert scheduler.run()[1] == "winner"
    for_boasting = 1 + (1 + GROWTH) * LEAD * sum(boasts for _, boasts in losers)
    shares = (share + sum(own for own, _ in losers)) / share
    assert scheduler.spent <= for_boasting * shares * ((1 + GROWTH) * cost + FIRST_SLICE)
    if foresees and for_boasting == 1:
        assert scheduler.spent <= cost + (1 + GROWTH) * cost / LEAD + FIRST_SLICE


def test_one_core_gives_one_sequence_of_decisions_and_names_each():
    def notes():
        budget, lines, log = bpe.Budget(jobs=1), [], []
        budget.progress.note = lines.append
        with closing(Scheduler(budget)) as scheduler:
            add(scheduler, "search", log=log)
            add(scheduler, "sure", cost=100 * MILLION, forecast=honest, share=0.001, log=log)
            scheduler.run()
        assert len(lines) == len(log)
        return lines

    lines = notes()
    assert lines == notes()
    assert lines[0] == "slice for search: 2M ticks, after 0M at share 1"
    assert any(line.startswith("slice for sure") and "foresees 100M more" in line for line in lines)


def test_scheduler_is_stuck_once_all_methods_have_given_up(scheduler):
    add(scheduler, "hopeless", forecast=hopeless)
    scheduler.add("short", lambda budget: Steps((None for _ in range(3)), budget), 1)
    assert (scheduler.run(), scheduler.is_stuck) == (None, True)


def test_method_that_reports_no_work_starves_no_one(scheduler):
    class Idle(Method):
        def step(self, ticks):
            return None

    scheduler.add("idle", lambda _: Idle(), 1)
    add(scheduler, "worker", cost=10 * MILLION)
    assert scheduler.run()[1] == "worker"


@pytest.mark.parametrize(("needed", "is_released"), [(1, False), (2**60, True)])
def test_others_release_their_memory_only_if_it_is_needed(scheduler, needed, is_released):
    other, greedy = add(scheduler, "other"), add(scheduler, "greedy", cost=10 * MILLION)
    greedy.method.bytes_needed = lambda: needed
    scheduler.run()
    assert (other.method.is_released, greedy.method.is_released) == (is_released, False)


def test_work_counts_for_a_scheduler_around_this_one():
    budget = bpe.Budget(jobs=1)
    with closing(Scheduler(budget)) as scheduler:
        add(scheduler, "one", cost=BILLION)
        scheduler.run()
    assert budget.spent == BILLION


class Meeting(Method):
    """Its step ends only when all parties are in theirs."""

    def __init__(self, budget, barrier, cores=1):
        self._barrier, self._cores = barrier, cores

    def least_step(self):
        return BILLION

    def cores(self):
        return self._cores

    def step(self, ticks):
        self._barrier.wait()
        return "met"


class Endless(Method):
    def __init__(self, budget, started):
        self._budget, self._started = budget, started
        self.is_in_step = self.was_closed_in_step = self.is_closed = False

    def least_step(self):
        return BILLION

    def step(self, ticks):
        self.is_in_step = True
        self._started.set()
        try:
            while True:
                self._budget.check()
                self._started.wait()
        finally:
            self.is_in_step = False

    def close(self):
        self.is_closed, self.was_closed_in_step = True, self.is_in_step


@pytest.fixture
def three_cores():
    before = threading.active_count()
    with closing(Scheduler(bpe.Budget(timeout=60, jobs=3))) as made:
        yield made
    assert threading.active_count() <= before


@pytest.mark.parametrize("cores", [(1, 1, 1), (1, 2), (3,)])
def test_spare_cores_go_to_the_methods_that_can_use_them(three_cores, cores):
    barrier = threading.Barrier(3, timeout=60)
    for own in cores:
        three_cores.add("party", partial(Meeting, barrier=barrier, cores=own), 1)
    assert three_cores.run()[1] == "met"


def test_dropped_method_is_stopped_then_closed_and_fails_nothing(three_cores):
    started = threading.Event()
    endless = three_cores.add("endless", partial(Endless, started=started), 100)
    first = add(three_cores, "first", cost=BILLION)
    assert three_cores.run()[1] == "first"
    assert started.wait(60)
    for contender in (endless, first):
        three_cores.drop(contender)
    add(three_cores, "second", cost=BILLION)
    assert three_cores.run()[1] == "second"
    three_cores.close()
    assert (endless.method.is_closed, endless.method.was_closed_in_step) == (True, False)


def test_closed_scheduler_keeps_no_method_alive(three_cores):
    endless = partial(Endless, started=threading.Event())
    method = weakref.ref(three_cores.add("endless", endless, 100).method)
    add(three_cores, "first", cost=BILLION)
    three_cores.run()
    three_cores.close()
    gc.collect()
    assert method() is None


def test_failure_on_another_thread_reaches_the_caller(three_cores):
    three_cores.add("endless", partial(Endless, started=threading.Event()), 1)
    failing = add(three_cores, "failing", least=BILLION)
    failing.method.step = lambda ticks: 1 // 0
    with pytest.raises(ZeroDivisionError):
        three_cores.run()


def test_interrupt_comes_on_the_callers_thread_and_ends_all_others():
    started, before = threading.Event(), threading.active_count()

    class Impatient(bpe.Progress):
        def advance(self, share):
            assert threading.current_thread() is threading.main_thread()
            if started.is_set():
                raise KeyboardInterrupt

    with closing(Scheduler(bpe.Budget(jobs=2, progress=Impatient()))) as scheduler:
        for name in "ab":
            scheduler.add(name, partial(Endless, started=started), 1)
        with pytest.raises(KeyboardInterrupt):
            scheduler.run()
    assert threading.active_count() <= before

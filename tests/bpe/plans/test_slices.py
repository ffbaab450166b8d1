"""No method runs far past the slice that it is given."""

from collections import defaultdict
from contextlib import suppress
from functools import partial
from random import Random

import pytest

import bpe
from bpe_core.scheduling.scheduler import FIRST_SLICE, Scheduler
from counter.catalog import CATALOG
from scripts.generators import colourings, networks, projected_families
from scripts.generators.fault_trees import fault_tree
from scripts.generators.random_circuit import circuit
from scripts.generators.uniform_cnf import uniform_cnf
from tests.made_up_methods import change_rows

# As docs/internals/counting.md states it.
MOST_OVERRUN = 10
TICKS = 100_000_000
PROBLEMS = [
    lambda: uniform_cnf(120, 200),
    lambda: projected_families.generate("3sat", 200, 60),
    lambda: colourings.one_hot(60, colourings.random_matchings(60, 7), 4),
    lambda: fault_tree(Random(1), 600, shared=0.5),
    lambda: networks.encode(networks.random_network(Random(1), 150, reach=40), "cells"),
    lambda: circuit(1500),
]
QUESTIONS = {
    "count": partial(bpe.count, digits=20),
    "estimate": partial(bpe.count, approx=True, seed=1),
    "marginals": partial(bpe.marginals, digits=17),
    "sample": lambda problem, budget: list(bpe.sample(problem, 1, seed=1, budget=budget)),
    "best": bpe.best,
}


@pytest.mark.parametrize("question", QUESTIONS)
def test_no_method_overruns_its_slice_by_more_than_the_stated_factor(monkeypatch, question):
    # With equal shares and no waits, each method gets slices early, when they are shortest.
    change_rows(monkeypatch, lambda row: row._replace(share=1, wait=0))
    overruns, work = defaultdict(float), Scheduler._work

    def watched(scheduler, running):
        before = running.contender.had
        work(scheduler, running)
        name, taken = running.contender.name, running.contender.had - before
        overruns[name] = max(overruns[name], taken / max(running.ticks, FIRST_SLICE))
        if scheduler.spent > TICKS:
            budget.cancel()

    monkeypatch.setattr(Scheduler, "_work", watched)
    for problem in PROBLEMS:
        budget = bpe.Budget(jobs=1, timeout=60)
        with suppress(bpe.TimeLimitError):
            QUESTIONS[question](problem(), budget=budget)
    names = {row.name for row in CATALOG if question in row.questions and "auto" in row.engines}
    assert len(names & overruns.keys()) >= 2 / 3 * len(names)
    assert {name: overruns[name] for name in names if overruns[name] > MOST_OVERRUN} == {}

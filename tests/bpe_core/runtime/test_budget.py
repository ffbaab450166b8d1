"""Whom a cancel reaches."""

import weakref
from itertools import product

import pytest

from bpe import Budget, TimeLimitError

DERIVATIONS = [
    lambda budget: budget.share(0.5),
    lambda budget: budget.ending_early(1),
    lambda budget: budget.for_workers(2),
]


@pytest.mark.parametrize("timeout", [None, 1000])
@pytest.mark.parametrize(("first", "second"), list(product(DERIVATIONS, repeat=2)))
def test_cancel_reaches_all_that_is_derived_and_nothing_else(timeout, first, second):
    parent = Budget(timeout)
    cancelled, sibling = first(parent), first(parent)
    child, grandchild = second(cancelled), first(second(cancelled))
    cancelled.cancel()
    for ended in (cancelled, child, grandchild, second(cancelled)):
        assert ended.seconds_left <= 0
        for look in (ended.check, ended.poll):
            with pytest.raises(TimeLimitError, match="cancelled"):
                look()
    for running in (parent, sibling, second(parent)):
        running.check()
        assert not running.poll()


def test_share_of_nothing_of_a_cancelled_budget_has_ended():
    budget = Budget()
    budget.cancel()
    with pytest.raises(TimeLimitError):
        budget.share(0).check()


def test_budget_does_not_keep_its_shares_alive():
    budget = Budget()
    share = weakref.ref(budget.share(1))
    assert share() is None

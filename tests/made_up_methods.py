"""Methods that only report ticks, for the tests of scheduling."""

import math

from bpe_core.scheduling.method import Method
from counter import catalog


class Fixed(Method):
    """Gives its `result` after so many ticks. `forecast` maps what is left to what it claims."""

    def __init__(self, budget, cost=math.inf, result="done", forecast=None, least=0, log=None):
        self.budget, self.cost, self.result = budget, cost, result
        self.forecast, self.least = forecast, least
        self.log = [] if log is None else log
        self.is_closed = self.is_released = False

    def step(self, ticks):
        assert not self.is_closed
        self.log.append((self.result, ticks))
        self.budget.spend(min(ticks, self.cost - self.budget.spent))
        return self.result if self.budget.spent >= self.cost else None

    def remaining(self):
        return self.forecast and self.forecast(self.cost - self.budget.spent)

    def least_step(self):
        return self.least

    def release(self):
        self.is_released = True

    def close(self):
        self.is_closed = True


def honest(left):
    return left


def hopeless(left):
    return math.inf


def boastful(left):
    return 1


def made_up_row(name, on, start, **options):
    """`start` takes a part and a budget."""
    attribute = f"start_{len(globals())}"
    globals()[attribute] = lambda part, _, budget: start(part, budget)
    return catalog.Row(name, f"{__name__}:{attribute}", on, (), (), **options)


def change_rows(monkeypatch, change):
    """`change` gives a row of the catalog another form, or drops it by giving something false."""
    monkeypatch.setattr(catalog, "CATALOG", tuple(filter(None, map(change, catalog.CATALOG))))

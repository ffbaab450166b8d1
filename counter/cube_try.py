"""The turns that `auto` gives to the engine `cubes`."""

from bpe_core.budget import Budget
from bpe_core.residual import Residual
from counter.disjoint import report, start_search
from counter.pair import Gates
from counter.search_options import SearchOptions
from counter.tally import IntegerWeights, Tally
from counter.threads import Poll

# A turn goes on while its pace promises an end within this many ticks. More finishes longer counts,
# and keeps `components` waiting longer.
_HORIZON = 1_500_000_000


class CubeTry:
    """A search for cubes that goes on from turn to turn. The residual is left as it is."""

    def __init__(self, residual: Residual, budget: Budget) -> None:
        pair = Gates(residual, budget).pair(with_dual=False)
        self._weights = IntegerWeights(pair.residual)
        self._poll = Poll(budget)
        self._search = start_search(
            pair, self._weights.weights, SearchOptions("cubes"), self._poll, listing=False
        )

    def turn(self, ticks: int, budget: Budget) -> Tally | None:
        """Search for so many ticks, and for as many again each time that the end is in sight."""
        search, self._poll.budget = self._search, budget
        for slices_left in reversed(range(max(1, _HORIZON // ticks))):
            budget.check()
            before = search.progress
            answer = search.run(ticks)
            if answer is not None or (search.progress - before) * slices_left < 1 - search.progress:
                break
        report(f"cubes try, {search.progress:.1%} done", search, budget)
        return None if answer is None else self._weights.tally(*answer)

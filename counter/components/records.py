"""The search that leaves a circuit for a question, and the one that logs for a certificate."""

from typing import IO

from bpe_core.budget import Budget
from bpe_core.writing.output import scratch_file, write_chunks
from counter.components import _native
from counter.components.lone import LoneSearch
from counter.components.search import SmallLimits
from counter.options import SearchOptions
from counter.parts import Part
from counter.question import Trace
from counter.tally import IntegerWeights, Logged

# Of the spare memory, what the circuit may fill. A pass over it takes as much again, and a growing
# array is held twice for a moment.
_CIRCUIT_SHARE = 0.4


class Tracing(LoneSearch):
    def _begin(self, search: _native.ComponentSearch) -> None:
        search.start_recording()

    def _keep_up(self, search: _native.ComponentSearch) -> bool:
        return search.recorded_bytes <= _CIRCUIT_SHARE * self.budget.spare_bytes()

    def _result(self, search: _native.ComponentSearch, answer: tuple[int, bool, int]) -> Trace:
        return Trace(search.take_dnnf(), self.residual)


class Logging(LoneSearch):
    """Its log goes to a file without a name, as it may have to start anew."""

    # The search on bit sets has steps that the checker does not know.
    small = SmallLimits(variables=0)

    def __init__(self, part: Part, budget: Budget, folder: str | None) -> None:
        super().__init__(part, SearchOptions(), budget)
        self._folder = folder
        self._log: IO[bytes] | None = None

    def close(self) -> None:
        if self._log:
            self._log.close()

    def _whole_weights(self) -> list[int]:
        self._weights = IntegerWeights(self.residual)
        return self._weights.weights

    def _begin(self, search: _native.ComponentSearch) -> None:
        self.close()
        self._log = scratch_file(self._folder)
        search.start_logging()

    def _keep_up(self, search: _native.ComponentSearch) -> bool:
        assert self._log is not None
        write_chunks(self._log, [search.take_log()])
        return True

    def _result(self, search: _native.ComponentSearch, answer: tuple[int, bool, int]) -> Logged:
        assert self._log is not None
        log, self._log = self._log, None
        return Logged(self._weights.tally(*answer), log)

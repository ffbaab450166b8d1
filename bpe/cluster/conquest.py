"""One count on many workers: cut the problem by cubes, count the pieces anywhere, and add up.

Pieces share no cache, so a cut can add work as well as spread it. A piece is therefore cut again
only when workers are idle, and its own job goes on, racing its parts.
"""

import time
from collections import Counter, deque
from concurrent.futures import FIRST_COMPLETED, Future, wait
from fractions import Fraction
from typing import Any, NamedTuple

from bpe.cluster import connect
from bpe.cluster.pieces import CountPiece, Cube, CutPiece, Piece
from bpe.jobs.job import CrashError, Job, Outcome, Pool
from bpe.plans import counting
from bpe.plans.reduction import reduce_before
from bpe_core.errors import BpeError, InputError, MemoryLimitError
from bpe_core.numbers.complex_numbers import as_real
from bpe_core.numbers.rationals import product, ratio
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.wording import amount
from counter.options import SearchOptions
from counter.tally import Tally
from preproc.options import Options
from preproc.output.assembly import Layout, assemble

# More pieces even out the load; fewer repeat less work.
PIECES_PER_SLOT = 4
# A piece that has run for less is likely to end before a cut could help it.
PATIENCE_SECONDS = 1.0
# From this size on a cluster can spare a slot for the uncut problem, in case cutting does not pay.
SLOTS_TO_RACE_WHOLE = 8
# A crash can be the machine's doing. One that repeats is the job's.
_MOST_CRASHES = 3
_POLL_SECONDS = 0.05


def count_on_cluster(
    address: str,
    residual: Residual,
    search: SearchOptions,
    options: Options | None,
    budget: Budget,
) -> Tally:
    """Preprocess here, then count on the workers."""
    if search.trace:
        raise InputError("a count on a cluster has no trace")
    with connect(address, budget.progress) as pool:
        reduce_before("count", residual, options, budget)
        if not residual.num_variables:
            return counting.count(residual, search, None, budget)[0]
        reduced = assemble(residual, Layout())
        multiplier, reduced.multiplier = reduced.multiplier, Fraction(1)
        source = reduced.to_dimacs().encode()
        tally = Conquest(source, search, pool, budget).count()
    return Tally(product([as_real(tally.value), multiplier]), tally.satisfiable)


class _Step(NamedTuple):
    """Count a piece, or with `parts` cut it."""

    piece: Piece
    parts: int = 0


class Conquest:
    def __init__(self, source: bytes, search: SearchOptions, pool: Pool, budget: Budget) -> None:
        self._source, self._search, self._pool, self._budget = source, search, pool, budget
        self._waiting: deque[_Step] = deque()
        # In the order of their start, with its time.
        self._running: dict[Future[Outcome[Any]], tuple[_Step, float]] = {}
        # Pieces whose count, and whose cut, has been asked for.
        self._counted: set[Piece] = set()
        self._cut: set[Piece] = set()
        # Pieces that cannot be cut, and pieces that cannot be counted whole. None may be both.
        self._indivisible: set[Piece] = set()
        self._too_large: dict[Piece, BpeError] = {}
        self._crashes: Counter[_Step] = Counter()

    def count(self) -> Tally:
        root = Piece()
        while not (slots := self._pool.slots):
            self._budget.check()
            time.sleep(_POLL_SECONDS)
        self._ask_cut(root, PIECES_PER_SLOT * slots)
        if slots >= SLOTS_TO_RACE_WHOLE:
            self._ask_count(root)
        while root.tally is None:
            self._budget.progress.work(f"pieces with {root.progress:.0%} of the assignments done")
            self._budget.check()
            self._fill_slots()
            for future in wait(self._running, _POLL_SECONDS, FIRST_COMPLETED).done:
                self._take(self._running.pop(future)[0], future.result())
            self._cancel_needless()
        self._budget.progress.note(
            f"cluster: {amount(len(self._counted), 'piece')}, {amount(len(self._cut), 'cut')}"
        )
        return root.tally

    def _ask_count(self, piece: Piece) -> None:
        if piece not in self._counted:
            self._counted.add(piece)
            self._waiting.append(_Step(piece))

    def _ask_cut(self, piece: Piece, parts: int) -> None:
        if piece not in self._cut:
            self._cut.add(piece)
            self._waiting.appendleft(_Step(piece, parts))

    def _fill_slots(self) -> None:
        slots = max(1, self._pool.slots)
        if not self._waiting and len(self._running) < slots:
            self._cut_stragglers(slots - len(self._running))
        while self._waiting and len(self._running) < slots:
            if (step := self._waiting.popleft()).piece.needed:
                self._running[self._pool.submit(self._job(step))] = step, time.monotonic()

    def _cut_stragglers(self, idle: int) -> None:
        if any(step.parts for step, _ in self._running.values()):
            return  # Work for the idle slots is on its way.
        long_ago = time.monotonic() - PATIENCE_SECONDS
        stragglers = [
            step.piece
            for step, started in self._running.values()
            if started <= long_ago and step.piece not in self._cut
        ][: max(1, idle // PIECES_PER_SLOT)]
        for piece in stragglers:
            self._ask_cut(piece, PIECES_PER_SLOT * idle // len(stragglers))

    def _job(self, step: _Step) -> Job[Any]:
        """Without a time limit: when this budget ends, or this process does, it is cancelled."""
        if step.parts:
            return Job(CutPiece(self._source, step.piece.cube, step.parts))
        return Job(CountPiece(self._source, step.piece.cube, self._search))

    def _take(self, step: _Step, outcome: Outcome[Any]) -> None:
        piece, error = step.piece, outcome.error
        if not piece.needed:
            return
        if isinstance(error, CrashError):
            self._crashes[step] += 1
            if self._crashes[step] >= _MOST_CRASHES:
                raise error
            self._waiting.appendleft(step)
        elif isinstance(error, MemoryLimitError) and not step.parts:
            self._too_large[piece] = error
            self._ask_cut(piece, PIECES_PER_SLOT)
        elif step.parts:
            self._divide(piece, [] if isinstance(error, MemoryLimitError) else outcome.unwrap())
        else:
            numerator, denominator, satisfiable = outcome.unwrap()
            piece.settle(Tally(ratio(numerator, denominator), satisfiable))
        if piece in self._indivisible and piece in self._too_large:
            raise self._too_large[piece]

    def _divide(self, piece: Piece, cubes: list[Cube]) -> None:
        if len(cubes) < 2:
            self._indivisible.add(piece)
        for part in piece.cut(cubes) if len(cubes) >= 2 else [piece]:
            self._ask_count(part)

    def _cancel_needless(self) -> None:
        for future, (step, _) in list(self._running.items()):
            if not step.piece.needed:
                future.cancel()
                del self._running[future]

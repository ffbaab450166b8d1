"""What the plans of marginals, samples and best models share: the rows of the count."""

from collections.abc import Iterable
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from bpe.plans.attempt import Outcome
from bpe.plans.counting import rows_for
from bpe.plans.plan import Plan, Row
from bpe.plans.preprocessing import preprocessing
from bpe_core.arrays import Ints
from bpe_core.budget import Budget
from bpe_core.errors import MemoryLimitError
from bpe_core.portions import paced
from bpe_core.residual import Residual
from bpe_core.scheduling.method import Method, SittingOut
from counter.catalog import CATALOG
from counter.dnnf._native import Dnnf
from counter.dnnf.answers import answer_from, way_down, weight_pairs
from counter.options import SearchOptions
from counter.parts import Part, independent_parts
from counter.question import Listing, Models, Question, Shares, Trace
from preproc.options import Options

# A way down holds several long numbers for each variable; about 275 bytes in all.
BYTES_PER_DRAWN = 230


def asking_plan(question: Question, options: Options | None, more: Iterable[Row] = ()) -> Plan:
    """Without `options`, nothing is preprocessed."""
    entries = (e._replace(home=e.tracing_home or e.home) for e in CATALOG if e.share)
    rows = [
        _on_clauses(row) for row in (*rows_for(entries, SearchOptions(question=question)), *more)
    ]
    first = preprocessing(options, kept=question.wanted)

    def split(residual: Residual) -> tuple[Residual, list[Part]]:
        return independent_parts(residual, question.wanted(residual))

    return Plan("search", "searching", first, rows, split, _has_no_weight)


def _on_clauses(row: Row) -> Row:
    """It sits out if reading the input has left no clause, which needs no method."""

    def start(part: Part, budget: Budget) -> Method[Any]:
        return row.start(part, budget) if part.residual.num_variables else SittingOut()

    return row._replace(start=start)


def _has_no_weight(result: object) -> bool:
    if isinstance(result, Trace):
        return not result.dnnf.is_satisfiable
    if isinstance(result, Models):
        return not result.descent.has_weight
    return isinstance(result, Shares) and result.by_variable is None


class Findings(NamedTuple):
    # What is in no part: fixed and free variables, and factors.
    outside: Residual
    # For each copy of each part; no circuit is left among them.
    results: list[Any]

    @classmethod
    def of(cls, outcome: Outcome | None, question: Question, budget: Budget) -> "Findings":
        if outcome is None:
            raise MemoryLimitError("no answer: the circuit has outgrown the memory limit")
        results = []
        for _, part, result in outcome.answers:
            if isinstance(result, Trace | Listing):
                result = answer_from(result, question, budget)
            twins = () if part.twins is None else part.twins[1:]
            results += [result, *(result.renamed(part.residual.originals, own) for own in twins)]
        (outside,) = outcome.outsides or [outcome.answers[0].part]
        return cls(outside.residual, results)

    @property
    def has_weight(self) -> bool:
        """Apart from the free variables and the multiplier, which is the first factor."""
        is_zero = self.outside.satisfiable is False or not all(self.outside.factors[1:])
        return not (is_zero or any(map(_has_no_weight, self.results)))

    @property
    def free(self) -> Ints:
        """Those that the problem mentions."""
        return np.concatenate((self.outside.originals[:0], *self.outside.free))

    def free_models(self, question: Question, budget: Budget) -> Models:
        unused = paced(repeat(None, self.outside.num_unused), budget)
        pairs = [*weight_pairs(self.outside, self.free), *unused]
        descent = way_down(Dnnf.true(), pairs, question.purpose, budget)
        return Models(descent, np.append(self.free, self.outside.unused()))

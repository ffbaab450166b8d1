"""What the plans of marginals, samples, best models and circuits have in common."""

from collections.abc import Callable, Sequence
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from bpe.plans.attempt import Results, carry_out
from bpe.plans.plan import Plan, Request
from bpe_core.arrays import Ints, Mask
from bpe_core.errors import MemoryLimitError
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from bpe_core.runtime.portions import paced
from counter.dnnf._native import Dnnf
from counter.dnnf.answers import answer_from, descent_of, weight_pairs
from counter.parts import Part, independent_parts
from counter.question import Listing, Models, PartCircuit, PartMarginals, Question, Trace
from preproc.output.completion import Completion

# A top-down pass holds several big integers for each variable; about 275 bytes in all.
BYTES_PER_DRAWN = 230


def asking_plan(question: str, request: Request) -> Plan:
    def split(residual: Residual) -> tuple[Residual, list[Part]]:
        return independent_parts(residual, request.question.wanted(residual))

    return Plan.of(question, request, "search", "searching", split, _has_no_weight)


def ask(question: str, request: Request, residual: Residual, budget: Budget) -> "Findings":
    # A method that takes a variable as defined moves its weight into the factors of its own copy of
    # the residual, where a 0 would go unseen. So all such weights are among the factors beforehand.
    outcome = carry_out(asking_plan(question, request), residual.without_even_weights(), budget)
    return Findings.of(outcome, request.question, budget)


def completed(outcome: Results | None) -> Results:
    """The search, which takes any formula, gives up only for lack of memory."""
    if outcome is None:
        raise MemoryLimitError("no answer: the circuit has outgrown the memory limit")
    return outcome


def _has_no_weight(result: object) -> bool:
    if isinstance(result, Trace | PartCircuit):
        return not result.dnnf.is_satisfiable
    if isinstance(result, Models):
        return not result.descent.has_weight
    return isinstance(result, PartMarginals) and result.by_variable is None


class Findings(NamedTuple):
    # What is in no part: fixed and free variables, and factors.
    outside: Residual
    # For each copy of each part; no `Trace` or `Listing` is left among them.
    results: list[Any]

    @classmethod
    def of(cls, outcome: Results | None, question: Question, budget: Budget) -> "Findings":
        outcome = completed(outcome)
        results = []
        for _, part, result in outcome.results:
            if isinstance(result, Trace | Listing):
                result = answer_from(result, question, budget)
            twins = () if part.twins is None else part.twins[1:]
            results += [result, *(result.renamed(part.residual.originals, own) for own in twins)]
        (outside,) = outcome.outsides or [outcome.results[0].part]
        return cls(outside.residual, results)

    @property
    def has_weight(self) -> bool:
        """Apart from the free variables and the multiplier, which is the first factor."""
        is_zero = self.outside.satisfiable is False or not all(self.outside.factors[1:])
        return not (is_zero or any(map(_has_no_weight, self.results)))

    def free_models(self, question: Question, budget: Budget) -> Models:
        free, unused = self.outside.all_free(), paced(repeat(None, self.outside.num_unused), budget)
        pairs = [*weight_pairs(self.outside, free), *unused]
        descent = descent_of(Dnnf.true(), pairs, question.purpose, budget)
        return Models(descent, np.append(free, self.outside.unused()))

    def completing(
        self, variables: Sequence[Ints], columns: Ints, budget: Budget
    ) -> Callable[[Mask], Mask]:
        """From rows with the `variables` of all parts side by side, to rows of the `columns`."""
        joined = np.concatenate(variables)
        given = np.flatnonzero(joined)
        completion = Completion(self.outside, joined[given], columns, budget)
        return lambda rows: completion.complete(rows.take(given, 1))

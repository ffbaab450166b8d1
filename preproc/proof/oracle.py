"""The checker's SAT solver: python-sat, and nothing of the passes."""

from collections.abc import Collection, Iterable

from pysat.solvers import Minisat22

from bpe_core.runtime.budget import Budget

_PROPAGATIONS_PER_SLICE = 200_000


class Oracle:
    def __init__(self, clauses: Iterable[Collection[int]], budget: Budget) -> None:
        self._solver = Minisat22()
        self._budget = budget
        # The solver's arrays grow with the largest variable, so it gets them numbered densely.
        self._numbers: dict[int, int] = {}
        for index, clause in enumerate(clauses):
            if index % 10_000 == 0:
                budget.check()
            self.add(clause)

    def _own(self, literals: Iterable[int]) -> list[int]:
        numbers = self._numbers
        own = []
        for literal in literals:
            if literal not in numbers:
                numbers[literal] = len(numbers) // 2 + 1
                numbers[-literal] = -numbers[literal]
            own.append(numbers[literal])
        return own

    def add(self, clause: Collection[int]) -> None:
        self._solver.add_clause(self._own(clause))

    def satisfiable(self, assumptions: Iterable[int] = ()) -> bool:
        own, answer = self._own(assumptions), None
        while answer is None:
            self._budget.check()
            self._solver.prop_budget(_PROPAGATIONS_PER_SLICE + 2 * len(self._numbers))
            answer = self._solver.solve_limited(own, expect_interrupt=True)
        return bool(answer)

    def implies(self, clause: Iterable[int]) -> bool:
        return not self.satisfiable(-literal for literal in clause)

    def values(self, variables: Collection[int]) -> list[int]:
        """The variables' literals in the last model; a variable in no clause may be either."""
        true = set(self._solver.get_model())
        return [
            v if own in true else -v for v, own in zip(variables, self._own(variables), strict=True)
        ]

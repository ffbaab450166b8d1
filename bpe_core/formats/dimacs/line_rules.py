"""The rules of a DIMACS file that has XOR or cardinality lines: each line is one."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import reduce
from heapq import merge

from bpe_core.arrays import Mask
from bpe_core.circuits.circuit import FALSE, Circuit
from bpe_core.circuits.constraints import rules_of
from bpe_core.clauses import Clauses
from bpe_core.formats.dimacs.bound_lines import Bound, bound_signals
from bpe_core.outline import Rule, Rules
from bpe_core.problem import Model, Problem
from bpe_core.runtime.budget import Budget


@dataclass
class LineRules(Model):
    rows: Clauses
    is_parity: Mask
    bounds: Sequence[Bound]
    # For each bound, how many rows stand before it, and its text.
    places: Sequence[tuple[int, str]]

    def rules(self, problem: Problem, budget: Budget) -> Rules:
        circuit = Circuit()

        def of_rows() -> Iterator[tuple[int, str, list[int]]]:
            for place, (row, is_parity) in enumerate(zip(self.rows, self.is_parity, strict=True)):
                text = "x" * bool(is_parity) + " ".join(map(str, [*row, 0]))
                if is_parity:
                    row = [reduce(lambda left, right: circuit.parity((left, right)), row, FALSE)]
                yield place, text, row

        signals = bound_signals(self.bounds, circuit, budget)
        of_bounds = ((*place, [x]) for place, x in zip(self.places, signals, strict=True))
        lines = enumerate(merge(of_bounds, of_rows(), key=lambda line: line[0]), 1)
        listed = ((Rule(number, text), [clause]) for number, (_, text, clause) in lines)
        return rules_of(listed, circuit, problem.num_variables, budget)

"""Other tools, for second opinions and benchmarks. Needs the extra `peers`.

`python -m scripts.peers ganak FILE`, and likewise `tididi`, `d4` and `approxmc`, print the
competition's count line, so they also serve as a `--counter`. `... vitri FILE OUT` preprocesses.
`unigen` draws samples, and `d4-compile` compiles.
Each prints the seconds that the tool itself took, without start-up. FILE may be `-`.
"""

import sys
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import bpe
from bpe_core.rationals import format_exact, parse_number, to_fraction
from scripts.oracles.brute_force import shown_variables

SAMPLES = 1000


def load_ganak(problem: bpe.Problem) -> Callable[[], Fraction]:
    import pyganak

    counter = pyganak.Counter() if problem.weights is None else pyganak.WeightedCounter()
    counter.new_vars(problem.num_variables)
    counter.add_clauses(list(problem.clauses))
    if problem.show is not None:
        counter.set_sampling_set(list(problem.show))
    if problem.weights is not None:
        weights = problem._real_weights()
        for variable in shown_variables(problem):
            for literal in (variable, -variable):
                counter.set_lit_weight(literal, float(weights.get(literal, 1)))
    return lambda: problem.multiplier * to_fraction(counter.count())


def load_tididi(problem: bpe.Problem) -> Callable[[], Fraction]:
    import tididi_cnf

    text = problem.to_dimacs()
    return lambda: to_fraction(tididi_cnf.count(text).count)


def d4_solver(problem: bpe.Problem) -> Any:
    import py_d4

    if problem.task != "mc":
        raise SystemExit("d4 is asked for plain counts only")
    # It crashes on repeated literals and tautologies, which some published files have.
    clauses = [sorted(set(c)) for c in problem.clauses if set(c).isdisjoint(-x for x in c)]
    return py_d4.Solver(clauses, problem.num_variables)


def load_d4(problem: bpe.Problem) -> Callable[[], Fraction]:
    solver = d4_solver(problem)
    return lambda: problem.multiplier * parse_number(solver.count().getResult())


def load_approxmc(problem: bpe.Problem) -> Callable[[], Fraction]:
    import pyapproxmc

    if problem.weights is not None:
        raise SystemExit("ApproxMC takes no weights")
    # pyapproxmc knows only the variables that are in a clause.
    used = {abs(literal) for clause in problem.clauses for literal in clause}
    free = [variable for variable in shown_variables(problem) if variable not in used]
    shown = [variable for variable in shown_variables(problem) if variable in used]
    counter = pyapproxmc.Counter()
    counter.add_clauses(list(problem.clauses))

    def estimate() -> Fraction:
        cell, halvings = counter.count(shown)
        return problem.multiplier * (int(cell) << (int(halvings) + len(free)))

    return estimate


def load_unigen(problem: bpe.Problem) -> Callable[[], object]:
    import pyunigen

    sampler = pyunigen.Sampler()
    for clause in problem.clauses:
        sampler.add_clause(clause)
    # It knows only the variables that are in a clause.
    sampler.add_clause([problem.num_variables, -problem.num_variables])
    return partial(sampler.sample, num=SAMPLES, sampling_set=shown_variables(problem))


def run_vitri(problem: bpe.Problem, output: Path) -> Fraction:
    """Writes the reduced formula, and returns what its count is to be multiplied by."""
    import vitri

    result = vitri.prepare(problem.to_dimacs(), mode=problem.task, vtree="balanced")
    texts = {"refuted": "p cnf 1 2\n1 0\n-1 0\n", "fully_resolved": "p cnf 1 1\n1 0\n"}
    output.write_text(texts.get(result.status) or result.reduced_cnf)
    lift = result.summary["lift"]
    return parse_number(lift["weight_lift"]) * (1 << int(lift["count_lift_pow2"]))


_COUNTERS = {"approxmc": load_approxmc, "d4": load_d4, "ganak": load_ganak, "tididi": load_tididi}
_WITHOUT_COUNT = {"unigen": load_unigen, "d4-compile": lambda problem: d4_solver(problem).compile}


def main(tool: str, path: str, output: str = "") -> None:
    problem = bpe.read(sys.stdin.buffer if path == "-" else path)
    if tool == "vitri":
        work: Callable[[], Any] = partial(run_vitri, problem, Path(output))
    else:
        work = (_COUNTERS.get(tool) or _WITHOUT_COUNT[tool])(problem)
    print("c o loaded", flush=True)
    started = time.monotonic()
    value = work()
    print(f"\nc o seconds {time.monotonic() - started:.3f}")
    if tool in _WITHOUT_COUNT:
        return
    kind = "int" if value.denominator == 1 else "float"
    label = {"vitri": "c o factor", "approxmc": "c s approx arb int"}.get(
        tool, f"c s exact arb {kind}"
    )
    print(label, format_exact(value))


if __name__ == "__main__":
    main(*sys.argv[1:])

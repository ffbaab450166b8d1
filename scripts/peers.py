"""Other tools, for second opinions and benchmarks. Needs the extra `peers`.

`python -m scripts.peers ganak FILE`, and likewise `tididi`, `d4` and `approxmc`, print the
competition's count line, so they also serve as a `--counter`. `... vitri FILE OUT` preprocesses.
`unigen` draws samples, and `d4-compile` compiles. `pyagrum` and `scram` (Debian's program) take the
network or fault tree that FILE encodes, and their time includes loading it.
Each prints the seconds that the tool itself took, without start-up. FILE may be `-`.
"""

import lzma
import re
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from fractions import Fraction
from functools import partial
from pathlib import Path
from typing import Any

import bpe
from bpe_core.numbers.rationals import format_exact, parse_number, to_fraction
from scripts.oracles.brute_force import shown_variables

SAMPLES = 1000
# The ending of the model that a field's own tool reads in place of the clauses.
SOURCES = {"pyagrum": "bif", "scram": "xml"}
# pyAgrum takes all memory on a wide network, which would disturb the run beside it.
_PYAGRUM_BYTES = 10 * 2**30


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


def source_of(cnf: Path, tool: str) -> Path | None:
    """It may lie in a neighbouring folder, as one model may have several encodings."""
    name = f"{cnf.name.partition('.cnf')[0]}.{SOURCES[tool]}.xz"
    return next(cnf.resolve().parent.parent.glob(f"*/{name}"), None)


def unpacked(source: Path, folder: str) -> str:
    (plain := Path(folder, source.stem)).write_bytes(lzma.decompress(source.read_bytes()))
    return str(plain)


def pyagrum_inference(network: str, evidence: set[int]) -> tuple[Any, Any]:
    """The network, and its inference. A CNF's first variables are the states, in their order."""
    import pyagrum

    loaded = pyagrum.loadBN(network)
    states = [
        (n, s) for n in sorted(loaded.nodes()) for s in range(loaded.variable(n).domainSize())
    ]
    inference = pyagrum.LazyPropagation(loaded)  # type: ignore[no-untyped-call, unused-ignore]
    inference.setNumberOfThreads(1)
    inference.setEvidence(dict(state for v, state in enumerate(states, 1) if v in evidence))
    return loaded, inference


def units_of(problem: bpe.Problem) -> set[int]:
    return set(problem.clauses.select(problem.clauses.sizes == 1).literals.tolist())


def load_pyagrum(problem: bpe.Problem, network: str) -> Callable[[], Fraction]:
    import pyagrum  # noqa: F401  Its import is start-up, and so not timed.

    resource.setrlimit(resource.RLIMIT_AS, (_PYAGRUM_BYTES, _PYAGRUM_BYTES))
    evidence = units_of(problem)
    return lambda: to_fraction(pyagrum_inference(network, evidence)[1].evidenceProbability())


def run_scram(tree: str) -> Fraction:
    command = ["scram", "--bdd", "--probability", "true", "--limit-order", "1", tree]
    report = subprocess.check_output(command, text=True)
    return parse_number(re.findall(r'probability="([^"]+)"', report)[0])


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
    elif tool in SOURCES:
        if (source := source_of(Path(path), tool)) is None:
            raise SystemExit(f"no .{SOURCES[tool]}.xz file has the name of {path}")
        scratch = tempfile.TemporaryDirectory()  # It goes when the process ends.
        model = unpacked(source, scratch.name)
        work = partial(run_scram, model) if tool == "scram" else load_pyagrum(problem, model)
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

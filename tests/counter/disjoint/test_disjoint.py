from itertools import pairwise, product
from random import Random

import pytest

import bpe
from bpe_core.residual import Residual
from bpe_core.runtime.budget import Budget
from counter.catalog import ENTAILMENTS
from counter.disjoint.engines import Dual
from counter.disjoint.pair import Kind, pair_of
from counter.gates import Gates
from counter.options import SearchOptions
from counter.parts import Part
from scripts.generators import dual_families
from scripts.generators.examples import DATA
from scripts.generators.pigeonhole import pigeonhole
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.shared_files import cases, expected_value
from tests.support import hard_to_count, parse, to_end

LISTING_MODES = [
    {"engine": "dual"},
    {"primal_only": True},
    {"blocking": True},
    *({"entailment": strength} for strength in ENTAILMENTS),
    {"engine": "cubes"},
    {"shrink": False},
]
MODES = [*LISTING_MODES, {"max_discount": 0}, {"max_discount": 10**6}]
MODES.append({"max_discount": 10**6, "primal_only": True})
SLIDES_EXAMPLE = "p cnf 3 3\nc p show 1 2 0\n1 0\n2 -3 0\n-2 3 0\n"


def three_sat(seed, total, density, **options):
    rng = Random(seed)
    variables = range(1, total + 1)
    clauses = [
        [rng.choice((v, -v)) for v in rng.sample(variables, 3)] for _ in range(int(density * total))
    ]
    return bpe.Problem(clauses, total, **options)


def expand(cubes, shown):
    """The assignments in the cubes, as in `brute_force.models`, with repeats."""
    rows = []
    for cube in cubes:
        assert [abs(literal) for literal in cube] == sorted({*map(abs, cube)} & {*shown})
        free = [(0, 1 << (v - 1)) for v in shown if v not in cube and -v not in cube]
        base = sum(1 << (literal - 1) for literal in cube if literal > 0)
        rows += [base + sum(bits) for bits in product(*free)]
    return sorted(rows)


def rules(problem, **options):
    lines = []
    bpe.count(problem, preprocess=False, trace=lines.append, **options)
    return [line.split()[1] for line in lines]


@pytest.mark.parametrize("task", TASKS)
def test_every_mode_matches_brute_force(task):
    for seed in range(100):
        problem = random_problem(seed, task)
        expected = brute_force.count(problem), bool(brute_force.models(problem))
        for mode in MODES:
            result = bpe.count(problem, preprocess=seed % 4 == 0, **mode)
            assert (result.value, result.satisfiable) == expected, (seed, mode)


@pytest.mark.parametrize("task", ["mc", "pmc"])
def test_cubes_are_disjoint_and_complete(task):
    for seed in range(100):
        problem = random_problem(seed, task, 10)
        shown, expected = brute_force.shown_variables(problem), sorted(brute_force.models(problem))
        for mode in LISTING_MODES:
            cubes = bpe.enumerate(problem, preprocess=seed % 3 == 0, **mode)
            assert expand(cubes, shown) == expected, (seed, mode)


@pytest.mark.parametrize("show", [None, "1-20"])
def test_modes_agree_with_components_where_conflicts_abound(show):
    for seed in range(5):
        problem = three_sat(seed, 50, 3.7, show=show)
        expected = bpe.count(problem, engine="components").value
        for mode in MODES:
            assert bpe.count(problem, preprocess=False, **mode).value == expected, (seed, mode)


def test_each_assignment_to_the_inputs_satisfies_one_side_of_the_pair():
    for seed in range(150):
        residual = Residual(random_problem(seed, "pmc", 8), Budget())
        pair = pair_of(Gates(residual, Budget()))
        if pair.dual is None or len(pair.dual.own) > 16:
            continue
        inputs = [v for v, kind in enumerate(pair.kinds, 1) if kind != Kind.ENCODING]
        primal, dual = (
            brute_force.models(bpe.Problem(side.clauses, len(side.own)), inputs)
            for side in (pair.primal, pair.dual)
        )
        assert not primal & dual
        assert len(primal | dual) == 2 ** len(inputs)


def test_every_rule_of_the_dual_calculus_fires():
    fired = set(rules(pigeonhole(7), primal_only=True))
    for seed, mode in product(range(40), MODES[:3]):
        fired.update(rules(random_problem(seed, "pmc"), **mode))
        fired.update(rules(three_sat(seed, 12, 3), **mode))
    assert fired == {
        *("EP0", "EP1", "EN0", "BP0F", "JP0", "BN0F", "BP1F", "BP1L"),
        *("DX", "DYS", "UP", "UNXY", "UNT", "FP"),
    }


def test_every_rule_of_the_chronological_calculus_fires():
    problems = (three_sat(seed, 12, 3.5, show="1-4") for seed in range(30))
    fired = {rule for problem in problems for rule in rules(problem, engine="chrono")}
    assert fired == {"EndTrue", "EndFalse", "Unit", "BackTrue", "BackFalse", "DecideX", "DecideY"}


def test_chrono_asserts_literals_below_the_current_level():
    lines = []
    bpe.count(three_sat(0, 40, 3.8), engine="chrono", preprocess=False, trace=lines.append)
    steps = [(int(line.split()[0]), line.split()[1]) for line in lines]
    assert any(
        rule == "BackFalse" and after[1] == "DecideX" and level < after[0] - 1
        for (level, rule), after in pairwise(steps)
    )


def test_discounting_counts_cubes_again():
    problem = three_sat(1, 30, 3.5)
    closed = [
        sum(rule in ("BN0F", "BP1F") for rule in rules(problem, primal_only=True, max_discount=n))
        for n in (0, 10**6)
    ]
    assert closed[0] <= bpe.count(problem).value < closed[1]


def test_one_clause_needs_no_decision():
    assert set(rules([[1, 2, 3, 4]], engine="dual")) <= {"UNT", "UNXY", "BN0F", "UP", "EN0"}


@pytest.mark.parametrize("text", [SLIDES_EXAMPLE, "x1 (x2 = y2)"])
@pytest.mark.parametrize("strength", ENTAILMENTS)
def test_only_forall_exists_finds_the_single_cube_of_the_slides(text, strength):
    cubes = bpe.enumerate(parse(text, show="1,2"), entailment=strength, preprocess=False)
    assert sorted(cubes) == ([[1]] if strength == "forall-exists" else [[1, -2], [1, 2]])


def test_each_entailment_strength_closes_a_cube_that_the_weaker_one_does_not():
    def cubes(text, strength):
        return len(list(bpe.enumerate(parse(text), entailment=strength, preprocess=False)))

    by_propagation = "a b | a !b | !a"
    assert cubes(by_propagation, "polynomial") == 1 < cubes(by_propagation, "syntactic")
    by_search = "a b | a !b | !a b | !a !b"
    assert cubes(by_search, "sat") == 1 < cubes(by_search, "polynomial")


@pytest.mark.parametrize(
    ("family", "size", "exponent"),
    [("clause", 2000, 2000), ("parity", 60, 120), ("parity-cnf", 40, 80)],
)
@pytest.mark.parametrize("engine", ["auto", "dual"])
def test_families_of_the_paper_are_counted_by_dual(family, size, exponent, engine):
    result = bpe.count(parse(dual_families.FAMILIES[family](size)), engine=engine, timeout=60)
    assert (result.value, result.engine) == (2**exponent - 1, "dual")


def try_dual(residual):
    return to_end(Dual(Part(residual), SearchOptions(), Budget()))


def test_gates_are_recovered_whatever_the_numbering():
    problem, rng = parse(dual_families.parity_cnf(30)), Random(0)
    images = rng.sample(range(1, problem.num_variables + 1), problem.num_variables)
    clauses = [[images[abs(x) - 1] * x // abs(x) for x in clause] for clause in problem.clauses]
    rng.shuffle(clauses)
    assert try_dual(Residual(bpe.Problem(clauses), Budget())).value == 4**30 - 1


def test_a_failed_try_leaves_the_residual_as_it_was():
    residual = Residual(bpe.read(DATA / "multiplier.cnf"), Budget())
    assert try_dual(residual) is None
    assert residual.support.all()


@pytest.mark.parametrize("engine", ["dual", "chrono", "cubes"])
def test_assumptions_and_limits_are_kept(engine):
    assert bpe.count([[1, 2], [-1, 3]], assume=[-3], engine=engine).value == 1
    with pytest.raises(bpe.TimeLimitError):
        bpe.count(hard_to_count(), engine=engine, preprocess=False, timeout=0.2)
    assert len(next(bpe.enumerate(hard_to_count(), engine=engine, preprocess=False))) > 0


@pytest.mark.parametrize(
    "options",
    [
        {"blocking": True, "max_discount": 1},
        {"engine": "dual", "entailment": "sat"},
        {"engine": "chrono", "primal_only": True},
        {"engine": "components", "trace": print},
        {"engine": "cubes", "trace": print},
        {"engine": "dual", "shrink": False},
        {"entailment": "strong"},
        {"max_discount": -1},
    ],
)
def test_options_that_do_not_go_together_are_refused(options):
    with pytest.raises(bpe.InputError):
        bpe.count([[1, 2]], **options)


@pytest.mark.parametrize("case", cases("dualiza") + cases("cases", "papers/"))
def test_shared_file_has_its_count_on_both_engines(case):
    problem = bpe.read(case["path"], dialect="dualiza" if "cnfs" in case["file"] else None)
    for engine, preprocess in product(("dual", "chrono"), (True, False)):
        result = bpe.count(problem, engine=engine, preprocess=preprocess, timeout=60)
        assert result.value == expected_value(case["expected"]), (engine, preprocess)

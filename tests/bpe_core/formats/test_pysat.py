import random
from itertools import product

import pytest
from pysat.formula import (
    CNF,
    ITE,
    PYSAT_FALSE,
    PYSAT_TRUE,
    WCNF,
    And,
    Atom,
    CNFPlus,
    Equals,
    Implies,
    Neg,
    Or,
    XOr,
)
from pysat.solvers import Solver

import bpe


def random_formula(rng, depth):
    """A formula, and its value as a function of the set of true names."""
    if depth == 0:
        name = rng.choice("abcde")
        return Atom(name), lambda true: name in true
    kind, arity, rule = rng.choice(
        [
            (And, 3, all),
            (Or, 2, any),
            (Neg, 1, lambda x: not x[0]),
            (Implies, 2, lambda x: x[1] or not x[0]),
            (Equals, 3, lambda x: len(set(x)) == 1),
            (XOr, 3, lambda x: sum(x) % 2 == 1),
            (ITE, 3, lambda x: x[1] if x[0] else x[2]),
        ]
    )
    parts, values = zip(*(random_formula(rng, depth - 1) for _ in range(arity)), strict=True)
    return kind(*parts), lambda true: rule([value(true) for value in values])


def test_formula_is_counted_over_its_own_atoms():
    for seed in range(100):
        formula, value = random_formula(random.Random(seed), 1 + seed % 3)
        names = sorted(atom.object for atom in formula.atoms())
        cases = [set(case) for case in product(*((name, "") for name in names))]
        assert bpe.count(formula).value == sum(map(value, cases)), seed
        with_first = sum(value(case) for case in cases if names[0] in case)
        assert bpe.count(formula, assume=names[0]).value == with_first


def test_count_does_not_depend_on_what_was_encoded_before():
    a, b, c = map(Atom, "abc")
    formula = (a | b) & c
    assert bpe.count(formula).value == 3
    assert list(Atom("other") ^ (a & Atom("more")))
    assert list(formula)
    assert bpe.count(formula).value == 3


def test_numbered_atom_keeps_its_number_and_gaps_do_not_count():
    formula = Atom(5) & ~Atom(2) & (Atom("x") | PYSAT_FALSE) & PYSAT_TRUE
    assert bpe.count(formula).value == 1
    assert list(bpe.enumerate(formula)) == [[-2, 5, 6]]


def test_cnf_may_be_an_operand():
    assert bpe.count(Or(CNF(from_clauses=[[1], [2]]), Atom("x"))).value == 5


def test_formula_does_not_pass_for_a_clause():
    formula = Atom("never") | Atom("encoded")
    with pytest.raises(bpe.InputError, match="not Or"):
        bpe.Problem([formula])
    assert formula.name is None


def at_most_one_of_four():
    cnf = CNFPlus()
    cnf.append([[1, 2, 3, 4], 1], is_atmost=True)
    return cnf


def declaring(total, cnf):
    cnf.nv = total
    return cnf


@pytest.mark.parametrize(
    ("given", "value"),
    [
        (declaring(4, CNF(from_clauses=[[1, 2]])), 12),
        (CNF(from_string="c 2 b\nc p show 1 2 0\np cnf 3 1\n1 2 3 0\n"), 4),
        (CNF(from_string="c p weight 1 3 0\nc p weight -1 2 0\np cnf 2 1\n1 2 0\n"), 8),
        (CNF(from_string="c p weight 1 1+0i 0\nc p weight -1 1 0\np cnf 2 1\n1 2 0\n"), 3),
        (CNF(from_string="c MUST MULTIPLY BY 5\np cnf 2 1\n1 2 0\n"), 15),
        (at_most_one_of_four(), 5),
        (Atom(5) | Atom("x"), 3),
        (bpe.Formula("a") ^ bpe.Formula("b"), 2),
        (bpe.Problem([[1, 2]], 3, show=[1, 3], weights={1: 2, -1: 3}, multiplier=7), 70),
    ],
)
def test_problem_of_an_object_is_what_count_takes_it_for(given, value):
    direct, problem = bpe.count(given), bpe.Problem(given)
    assert direct.value == bpe.count(problem).value == value
    assert direct.task == problem.task
    assert list(bpe.enumerate(problem)) == list(bpe.enumerate(given))


def test_arguments_of_a_problem_add_to_what_the_object_says():
    cnf = CNF(from_string="c 1 a\nc p weight 1 3 0\nc p weight -1 2 0\np cnf 2 1\n1 2 0\n")
    problem = bpe.Problem(cnf, 3, names={"b": 2}, weights={"b": 5, "-b": 1}, multiplier=2)
    assert problem.names == {"a": 1, "b": 2}
    assert bpe.count(problem).value == 2 * 2 * (3 * 6 + 2 * 5)
    assert bpe.count(bpe.Problem(at_most_one_of_four(), show=[1, 2])).value == 3
    assert bpe.count(bpe.Problem(at_most_one_of_four(), 6)).value == 20
    assert bpe.count(bpe.Problem(declaring(9, CNF(from_clauses=[[1, 2]])), 2)).value == 3
    with pytest.raises(bpe.InputError, match="has 2, and gates"):
        bpe.Problem(Atom("a") ^ Atom("b"), 9)
    with pytest.raises(bpe.InputError, match="soft clauses"):
        bpe.Problem(WCNF())


@pytest.mark.parametrize(
    ("clauses", "alone", "with_atom"),
    [([[1, 2], [-1, 3]], 4, 12), ([[1, -2, 3]], 7, 15), ([[-3]], 4, 12), ([], 1, 2)],
)
def test_count_stays_when_a_solver_has_seen_the_formula(clauses, alone, with_atom):
    cnf = CNF(from_clauses=clauses)
    either = cnf | Atom(4)
    with Solver(bootstrap_with=either) as solver:
        assert solver.solve()
    assert (bpe.count(cnf).value, bpe.count(either).value) == (alone, with_atom)
    assert bpe.count(bpe.Problem(cnf)).value == alone
    if clauses:
        assert bpe.count(cnf.copy()).value == alone
        total = cnf.nv + 1
        assert bpe.count(declaring(total, cnf)).value == alone << (total - 3)


def test_cardinality_constraints_match_their_definition():
    for seed in range(100):
        rng, cnf = random.Random(seed), CNFPlus()
        cnf.append([1, -2, 7])
        bounds = []
        for _ in range(2):
            literals = [rng.choice((1, -1)) * rng.randint(1, 7) for _ in range(rng.randint(1, 8))]
            weights = [rng.randint(-2, 4) if seed % 2 else 1 for _ in literals]
            bounds.append((literals, rng.randint(-1, 6), weights))
            cnf.append(list(bounds[-1][: 2 + seed % 2]), is_atmost=True)
        expected = sum(
            any(x in model for x in (1, -2, 7))
            and all(
                sum(w for x, w in zip(literals, weights, strict=True) if x in model) <= bound
                for literals, bound, weights in bounds
            )
            for model in product(*((v, -v) for v in range(1, 8)))
        )
        assert bpe.count(cnf).value == expected, seed


def test_cardinality_file_keeps_its_show_line_and_hides_its_encoding():
    text = "p cnf+ 4 1\n1 2 3 4 >= 3\n"
    assert bpe.count(CNFPlus(from_string=text)).value == 5
    assert bpe.count(CNFPlus(from_string="c ind 1 2 0\n" + text)).value == 3
    assert max(abs(x) for cube in bpe.enumerate(CNFPlus(from_string=text)) for x in cube) == 4


@pytest.mark.parametrize("constraint", [[[1, 2]], [[1, 2], 1.5], [[1, 2], 1, [1]], [[0], 1]])
def test_bad_cardinality_constraint_is_refused(constraint):
    cnf = CNFPlus()
    cnf.atmosts.append(constraint)
    with pytest.raises(bpe.InputError):
        bpe.count(cnf)

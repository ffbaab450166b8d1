import io
import signal
import sys
from fractions import Fraction

import pytest
from pysat.formula import CNF, WCNF

import bpe
from scripts.generators.random_problems import TASKS, random_problem
from scripts.oracles import brute_force
from tests.support import GATE, parse


@pytest.mark.parametrize("task", TASKS)
def test_count_matches_brute_force(task):
    for seed in range(200, 400):
        problem = random_problem(seed, task, 14)
        assume = [1, -2][: seed % 3]
        result = bpe.count(problem, assume=assume)
        assert result.value == brute_force.count(problem.assuming(assume)), seed
        assert result.satisfiable == bool(brute_force.models(problem.assuming(assume)))
        assert type(result.value) is (Fraction if "w" in task else int)


def test_pysat_formula_keeps_its_show_line():
    assert bpe.count(CNF(from_string=GATE)).value == 5
    assert bpe.count(CNF(from_string="c p show 1 2 0\n" + GATE)).value == 4


def test_maxsat_formula_is_refused():
    with pytest.raises(bpe.InputError):
        bpe.count(WCNF())


@pytest.mark.parametrize(
    "options",
    [
        {"engine": "magic"},
        {"preset": "x"},
        {"timeout": 0},
        {"timeout": float("nan")},
        {"max_conflicts": -1},
        {"max_resolvents": 2**70},
        {"timeout": 1, "budget": bpe.Budget()},
    ],
)
def test_bad_option_is_refused(options):
    with pytest.raises(bpe.InputError):
        bpe.count([[1]], **options)


def test_library_prints_nothing_and_leaves_the_interpreter_as_it_was(capfd):
    def settings():
        return (
            signal.getsignal(signal.SIGINT),
            sys.get_int_max_str_digits(),
            sys.getrecursionlimit(),
        )

    before = settings()
    assert len(str(bpe.count(parse("p cnf 20000 9\n1 2 0\n")))) == 6021
    bpe.preprocess(random_problem(1, "wmc", 60))
    assert settings() == before
    assert capfd.readouterr() == ("", "")


def test_every_public_name_loads():
    choices = {"EngineName", "Format", "Preset"}
    assert all(getattr(bpe, x).__name__ == ("Literal" if x in choices else x) for x in bpe.__all__)


@pytest.mark.parametrize(
    "call",
    [
        lambda: bpe.count([[1, 2]], assume={1: "no"}),
        lambda: bpe.count([[1, 2]], timeout="5"),
        lambda: bpe.count([[1, 2]], jobs=1.5),
        lambda: bpe.Problem([[1, 2]], names=["x", "y"]),
        lambda: bpe.Problem([[1, 2]], names={"x": 7}),
        lambda: list(bpe.preprocess([[1, 2]]).lift([1, 2])),
    ],
)
def test_argument_of_the_wrong_kind_is_refused(call):
    with pytest.raises(bpe.InputError):
        call()


def test_open_file_serves_as_a_problem_and_the_proof_member_as_a_proof():
    reduced = bpe.preprocess(io.StringIO(GATE), proof=True)
    assert bpe.verify(io.BytesIO(GATE.encode()), reduced, reduced.proof)


def test_protected_variables_keep_their_names_and_numbers():
    problem = parse("(a | b) & (c = a & b)")
    reduced = bpe.preprocess(problem, protect=["c"])
    assert reduced.names["c"] == 3
    assert bpe.count(reduced, assume="-c").value == bpe.count(problem, assume="-c").value == 2
